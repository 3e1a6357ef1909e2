//! Each format on ordinary values and at its limits. A failure is shown as the name of its signal.

use proptest::prelude::*;

use super::*;
use crate::value::{Clock, Duration};

fn f(width: i64, decimals: i64) -> Format {
    Format::F { width, decimals, scale: 0 }
}

fn e(width: i64, decimals: i64, significant: i64, exponent_digits: u32) -> Format {
    Format::E { width, decimals, significant, exponent_digits }
}

fn b(bits_per_digit: u32, width: Option<i64>) -> Format {
    Format::B { bits_per_digit, width }
}

fn fixed(value: i64) -> Datum<'static> {
    Datum::Fixed { value, precision: 31 }
}

fn float(value: f64) -> Datum<'static> {
    Datum::Float { value, single: false }
}

fn bits(value: u64, length: u32) -> Datum<'static> {
    Datum::Bits { value, length }
}

fn clock(hours: i64, minutes: i64, seconds: i64, micros: i64) -> Datum<'static> {
    Datum::Clock(Clock::from_hms_micro(hours, minutes, seconds, micros))
}

fn millis(count: i64) -> Datum<'static> {
    Datum::Duration(Duration::from_millis(count))
}

fn written_in(manner: Manner, datum: &Datum, format: Format) -> String {
    let format = format.resolved(datum, manner);
    let field = format.width(datum).and_then(|width| {
        let mut field = vec![b' '; width];
        format.write(datum, &mut field, manner).map(|()| field)
    });
    field.map_or_else(|signal| signal.kind().name().to_owned(), |field| String::from_utf8(field).unwrap())
}

#[track_caller]
fn writes(rows: &[(Datum, Format, &str)]) {
    for (datum, format, expected) in rows {
        assert_eq!(written_in(Manner::Standard, datum, *format), *expected, "{datum:?} by {format}");
    }
}

#[track_caller]
fn reads(rows: &[(&str, Format, Datum)]) {
    for (field, format, expected) in rows {
        assert_eq!(format.read(field.as_bytes(), expected, Manner::Standard).unwrap(), *expected, "{field:?}");
    }
}

#[track_caller]
fn refuses(fields: &[&str], format: Format, like: &Datum, kind: SignalKind) {
    for field in fields {
        assert_eq!(format.read(field.as_bytes(), like, Manner::Standard).unwrap_err().kind(), kind, "{field:?}");
    }
}

#[test]
fn fixed_point_output() {
    writes(&[
        (fixed(42), f(5, 0), "   42"),
        (fixed(-42), f(7, 2), " -42.00"),
        (fixed(0), f(1, 0), "0"),
        (fixed(i64::MIN), f(22, 1), "-9223372036854775808.0"),
        (fixed(1000), f(3, 0), "FixedValue"),
        (float(-6.25), f(6, 1), "  -6.3"),
        (float(2.5), f(3, 0), "  3"),
        (float(0.125), f(5, 2), " 0.13"),
        (float(9.996), f(5, 2), "10.00"),
        (float(9.996), f(4, 2), "FixedValue"),
        (float(-0.004), f(6, 2), " -0.00"),
        (float(1e22), f(25, 1), "10000000000000000000000.0"),
        (float(f64::NAN), f(5, 0), "FloatIsNaN"),
        (fixed(3), Format::F { width: 4, decimals: 0, scale: 3 }, "3000"),
        (fixed(15), Format::F { width: 4, decimals: 1, scale: -2 }, " 0.2"),
        (fixed(1), f(0, 0), "FixedFormat"),
        (fixed(1), f(2, 2), "FixedFormat"),
        (fixed(1), f(2, -1), "FixedFormat"),
        (millis(1), f(5, 0), "DationDatatype"),
    ]);
}

#[test]
fn fixed_point_input() {
    reads(&[
        (" -17 ", f(5, 0), fixed(-17)),
        ("+17", f(5, 0), float(17.0)),
        ("1250", f(4, 2), fixed(13)),
        ("1250", f(4, 2), float(12.5)),
        ("1.25", f(4, 1), fixed(1)),
        ("-0.5", f(4, 0), fixed(-1)),
        ("0.05", f(4, 0), float(0.05)),
        (".04", f(4, 0), fixed(0)),
        ("0", f(4, 0), float(0.0)),
        ("100", Format::F { width: 3, decimals: 0, scale: 2 }, fixed(1)),
    ]);
    refuses(&["1 2", "   ", "-", ".", "1E2", "1.2.3"], f(5, 0), &fixed(0), SignalKind::FIXED_VALUE);
    refuses(&["9223372036854775808", "100000000000000000000000"], f(30, 0), &fixed(0), SignalKind::FIXED_RANGE);
}

#[test]
fn floating_point_output() {
    writes(&[
        (float(1234.56), e(11, 3, 4, 2), "  1.235E+03"),
        (float(1234.56), e(11, 1, 3, 2), "   12.3E+02"),
        (float(1234.56), e(11, 2, 3, 3), "  1.23E+003"),
        (float(-0.00456), e(10, 2, 3, 2), " -4.56E-03"),
        (float(987.0), e(7, 0, 1, 2), "  1E+03"),
        (fixed(987), e(9, 0, 3, 2), "  987E+00"),
        (float(9999.9), e(11, 2, 4, 2), "  10.00E+03"),
        (float(0.0), e(10, 2, 4, 2), "  0.00E+00"),
        (float(1e-120), e(10, 2, 3, 2), "  0.00E+00"),
        (float(1e-120), e(10, 2, 3, 3), " 1.00E-120"),
        (float(1e100), e(10, 2, 3, 2), "ExpValue"),
        (float(-1.5), e(8, 2, 3, 2), "ExpValue"),
        (float(1.5), e(8, 2, 2, 2), "ExpFormat"),
    ]);
}

#[test]
fn floating_point_input() {
    let format = e(3, 1, 2, 2);
    reads(&[("125", format, float(125.0)), ("1E2", format, float(100.0)), ("-.25E+1", format, fixed(-3))]);
    refuses(&["", "1e2", "1E", "E2"], format, &float(0.0), SignalKind::EXP_VALUE);
    refuses(&["1E999"], format, &float(0.0), SignalKind::FLOAT_IS_INF);
}

#[test]
fn strings() {
    let (word, pattern) = (Datum::Chars(b"pump".into()), bits(0b101011, 6));
    writes(&[
        (word.clone(), Format::A { width: Some(6) }, "pump  "),
        (word.clone(), Format::A { width: Some(3) }, "pum"),
        (word, Format::A { width: Some(0) }, "CharacterFormat"),
        (pattern.clone(), b(2, None), "223"),
        (pattern.clone(), b(3, None), "53"),
        (pattern.clone(), b(4, None), "AC"),
        (pattern.clone(), b(1, Some(4)), "1010"),
        (pattern.clone(), b(1, Some(8)), "10101100"),
        (bits(u64::MAX, 64), b(3, None), "7777777777777777777774"),
    ]);
    reads(&[("101", b(1, Some(3)), bits(0b101000, 6)), ("53", b(3, Some(2)), pattern.clone())]);
    reads(&[("ac", b(4, Some(2)), pattern.clone())]);
    refuses(&["AD", "  ", "AC0", "G"], b(4, Some(3)), &pattern, SignalKind::BIT_VALUE);
}

#[test]
fn rtos_uh_keeps_low_bits_and_reads_blanks_as_zero() {
    assert_eq!(written_in(Manner::RtosUh, &bits(0x12C8, 16), b(4, Some(2))), "C8");
    assert_eq!(b(4, Some(2)).read(b"C8", &bits(0, 16), Manner::RtosUh).unwrap(), bits(0xC8, 16));
    assert_eq!(f(3, 0).read(b"   ", &fixed(1), Manner::RtosUh).unwrap(), fixed(0));
}

#[test]
fn clocks() {
    let t = |width, decimals| Format::T { width, decimals };
    writes(&[
        (clock(7, 5, 9, 960_000), t(8, 0), " 7:05:09"),
        (clock(7, 5, 9, 260_000), t(11, 1), "  7:05:09.3"),
        (clock(23, 59, 59, 960_000), t(10, 1), " 0:00:00.0"),
        (clock(1, 2, 3, 4), t(16, 8), "1:02:03.00000400"),
        (clock(12, 0, 0, 0), t(7, 0), "ClockValue"),
        (clock(12, 0, 0, 0), t(8, -1), "ClockFormat"),
    ]);
    reads(&[("26:0:0", t(8, 0), clock(2, 0, 0, 0)), (" 7:05:09.26 ", t(12, 0), clock(7, 5, 9, 260_000))]);
    refuses(&["7:05", "7:60:00", "7:00:60", "-1:0:0", ""], t(8, 0), &clock(0, 0, 0, 0), SignalKind::CLOCK_VALUE);
}

#[test]
fn durations() {
    let d = |width, decimals| Format::D { width, decimals };
    writes(&[
        (millis(3_723_000), d(20, 0), " 1 HRS 02 MIN 03 SEC"),
        (millis(125_000), d(14, 0), "  2 MIN 05 SEC"),
        (millis(125_000), d(12, 0), "DurationValue"),
        (millis(-7_250), d(10, 2), " -7.25 SEC"),
        (millis(59_960), d(15, 1), " 1 MIN 00.0 SEC"),
        (millis(360_000_000), d(20, 0), "DurationValue"),
    ]);
    reads(&[("1HRS.5SEC", d(9, 0), millis(3_600_500)), ("-2 MIN 05 SEC", d(13, 0), millis(-125_000))]);
    refuses(&["90 SEC", "5", "", "1 SEC 1 MIN", "HRS"], d(12, 0), &millis(0), SignalKind::DURATION_VALUE);
}

#[test]
fn list_follows_the_precision() {
    let five = |precision| Datum::Fixed { value: 5, precision };
    writes(&[
        (five(3), Format::List, " 5"),
        (five(15), Format::List, "     5"),
        (five(63), Format::List, "                   5"),
        (Datum::Float { value: -1.5, single: true }, Format::List, "-1.50E+00"),
        (float(1.5), Format::List, " 1.50000000000E+00"),
    ]);
}

proptest! {
    #[test]
    fn seventeen_digits_bring_every_double_back(value in proptest::num::f64::NORMAL | proptest::num::f64::SUBNORMAL) {
        let format = e(25, 16, 17, 3);
        let field = written_in(Manner::Standard, &float(value), format);
        prop_assert!(!field.trim_start_matches([' ', '-']).starts_with('0'));
        prop_assert_eq!(format.read(field.as_bytes(), &float(0.0), Manner::Standard).unwrap(), float(value));
    }
}
