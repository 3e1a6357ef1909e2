//! What is written with an element reads back with it.

use proptest::prelude::*;

use crate::pearl73::control::{MappingElement, Number, Numeric, Sign, TimeField};
use crate::pearl73::field::{self, CharacterSource};
use crate::signal::Result;
use crate::value::{Clock, Datum, Duration};

impl CharacterSource for &[u8] {
    fn take(&mut self, width: usize) -> Result<Vec<u8>> {
        Ok(self.split_off(..width).unwrap().to_vec())
    }
}

fn written(mapping: &MappingElement, datum: &Datum, digits: u8) -> Vec<u8> {
    let mut text = Vec::new();
    field::write(mapping, datum, digits, &mut text).unwrap();
    text
}

/// Also asserts that reading takes exactly the characters that were written.
fn read_back(mapping: MappingElement, datum: &Datum, digits: u8) -> Datum<'static> {
    let text = written(&mapping, datum, digits);
    let blank = match *datum {
        Datum::Bits { length, .. } => Datum::Bits { value: 0, length },
        Datum::Chars(ref text) => Datum::Chars(vec![b'?'; text.len()].into()),
        _ => datum.clone(),
    };
    if let MappingElement::Free = mapping {
        let item = text.trim_ascii_start();
        let (length, value) = field::read_free(&|offset| item.get(offset).copied(), &blank, digits);
        assert_eq!(length, item.len());
        return value.unwrap();
    }
    let mut rest = &text[..];
    let value = field::read(&mapping, &blank, digits, &mut rest).unwrap();
    assert!(rest.is_empty());
    value
}

fn real(mantissa: i64, exponent: i64) -> Datum<'static> {
    Datum::Float { value: format!("{mantissa}e{exponent}").parse().unwrap(), single: false }
}

fn length(places: i64, always_signed: bool) -> Number {
    if always_signed { Sign::plus(places) } else { places.into() }
}

proptest! {
    #[test]
    fn whole_numbers(value in -999_999_999_999_999_999..999_999_999_999_999_999_i64, shift in 0..60_u32, spare in 0..4_i64, plus: bool) {
        let datum = Datum::Fixed { value: value >> shift, precision: 63 };
        let places = format!("{:+}", value >> shift).len() as i64 + spare;
        prop_assert_eq!(&read_back(MappingElement::Numeric(Numeric::i(length(places, plus))), &datum, 0), &datum);
        prop_assert_eq!(&read_back(MappingElement::Free, &datum, 0), &datum);
    }

    #[test]
    fn fixed_point_numbers(mantissa in -9_999_999..9_999_999_i64, decimals in 0..12_i64, spare in 0..3_i64, plus: bool) {
        let (datum, whole) = (real(mantissa, -decimals), length((8 - decimals).max(1) + spare, plus));
        for field in [Numeric::f(whole.clone(), decimals + 1 + spare), Numeric::r(whole, decimals + spare)] {
            prop_assert_eq!(&read_back(MappingElement::Numeric(field), &datum, 0), &datum);
        }
    }

    #[test]
    fn numbers_with_exponents(mantissa in -99_999_999..99_999_999_i64, exponent in -290..290_i64, whole in 1..12_i64, plus: bool) {
        let (datum, fraction) = (real(mantissa, exponent), (9 - whole).max(0));
        let point = i64::from(fraction > 0);
        for field in [Numeric::e(length(whole, plus), fraction + point, 5), Numeric::re(length(whole, plus), fraction, 4)] {
            prop_assert_eq!(&read_back(MappingElement::Numeric(field), &datum, 0), &datum);
        }
        prop_assert_eq!(&read_back(MappingElement::Free, &datum, 8), &datum);
    }

    #[test]
    fn every_real_of_17_digits(value in prop::num::f64::NORMAL) {
        let datum = Datum::Float { value, single: false };
        prop_assert_eq!(&read_back(MappingElement::Free, &datum, 17), &datum);
    }

    #[test]
    fn strings(text in "[ -~]{1,12}", bits: u64, digits in 1..16_u32, digit_bits in prop::sample::select(vec![1, 3, 4]), spare in 0..3_i64) {
        let chars = Datum::Chars(text.as_bytes().into());
        prop_assert_eq!(&read_back(MappingElement::Chars((text.len() as i64 + spare).into()), &chars, 0), &chars);
        prop_assert_eq!(&read_back(MappingElement::Free, &chars, 0), &chars);
        let bits = Datum::Bits { value: bits >> (64 - digits * digit_bits), length: digits * digit_bits };
        prop_assert_eq!(&read_back(MappingElement::Bits((i64::from(digits) + spare).into(), digit_bits), &bits, 0), &bits);
        prop_assert_eq!(&read_back(MappingElement::Free, &bits, digit_bits as u8), &bits);
    }

    #[test]
    fn times(micros in -999_999_999_999..999_999_999_999_i64, shift in 0..40_u32, hours: bool, minutes: bool) {
        let mut field = TimeField::new();
        if hours {
            field = field.hours(Numeric::i(5)).text("H");
        }
        if minutes {
            field = field.minutes(Numeric::i(6)).text("MIN");
        }
        for datum in [Datum::Duration(Duration::from_micros(micros >> shift)), Datum::Clock(Clock::from_micros(micros))] {
            prop_assert_eq!(&read_back(MappingElement::Time(field.clone().seconds(Numeric::f(8, 7))), &datum, 0), &datum);
            prop_assert_eq!(&read_back(MappingElement::Free, &datum, 0), &datum);
        }
    }

    #[test]
    fn no_input_causes_a_panic(text in "[-+ .0-9E'BOH():SECMINR]{0,24}", whole in 0..9_i64, fraction in 0..9_i64) {
        let padded = format!("{text:40}");
        let sinks = [
            real(0, 0),
            Datum::Fixed { value: 0, precision: 31 },
            Datum::Bits { value: 0, length: 64 },
            Datum::Chars(b"AB".into()),
            Datum::Clock(Clock::default()),
            Datum::Duration(Duration::ZERO),
        ];
        let numerics = [Numeric::i(whole), Numeric::f(whole, fraction), Numeric::re(whole, fraction, 22)];
        for sink in &sinks {
            let (length, _) = field::read_free(&|offset| text.as_bytes().get(offset).copied(), sink, 0);
            prop_assert!(length <= text.len());
            for numeric in numerics.clone() {
                for mapping in [MappingElement::Time(TimeField::new().hours(numeric.clone())), MappingElement::Numeric(numeric)] {
                    let value = field::read(&mapping, sink, 0, &mut padded.as_bytes());
                    prop_assert!(value.iter().all(|value| value.description() == sink.description()));
                }
            }
        }
    }
}

#[test]
fn digits_that_do_not_fit_are_dropped() {
    let cases = [
        (Numeric::f(3, 2), real(-98765, -1), "876.5"),
        (Numeric::f(3, 3), real(-7, -3), "  -.00"),
        (Numeric::f(Sign::minus(3), 1), real(-29, -1), "  2."),
        (Numeric::f(2, 4), Datum::Float { value: 0.1 + 0.7, single: false }, "  .800"),
        (Numeric::r(2, 2), real(0, 0), " 000"),
        (Numeric::e(1, 3, 4), real(-678, 2), "-.67E+05"),
        (Numeric::e(2, 0, 2), real(678, -20), "67E9"),
    ];
    for (field, datum, expected) in cases {
        assert_eq!(String::from_utf8(written(&MappingElement::Numeric(field), &datum, 0)).unwrap(), expected);
    }
}
