use proptest::prelude::*;

use super::prelude::*;
use crate::signal::{SignalKind, catch};

/// The value, or the kind of the signal that computing it raises.
pub(crate) fn outcome<T>(compute: impl FnOnce() -> T) -> Result<T, SignalKind> {
    catch(|| Ok(compute())).map_err(|signal| signal.kind())
}

fn agrees_with_exact_arithmetic<const P: u32>(left: i64, right: i64) {
    let (a, b) = (Fixed::<P>::new(left >> (63 - P)), Fixed::<P>::new(right >> (63 - P)));
    let (x, y) = (i128::from(a.get()), i128::from(b.get()));
    let expected = |exact: Option<i128>| match exact {
        None => Err(SignalKind::FIXED_DIVIDE_BY_ZERO),
        Some(value) if (-(1 << P)..1 << P).contains(&value) => Ok(value),
        Some(_) => Err(SignalKind::FIXED_RANGE),
    };
    let actual = |compute: &dyn Fn() -> Fixed<P>| outcome(compute).map(|value| i128::from(value.get()));
    assert_eq!(actual(&|| a + b), expected(Some(x + y)));
    assert_eq!(actual(&|| a - b), expected(Some(x - y)));
    assert_eq!(actual(&|| a * b), expected(Some(x * y)));
    assert_eq!(actual(&|| a / b), expected(x.checked_div(y)));
    assert_eq!(actual(&|| a % b), expected(x.checked_rem(y)));
    assert_eq!(actual(&|| a.modulo(b)), expected(x.checked_rem_euclid(y)));
    assert_eq!(actual(&|| -a), expected(Some(-x)));
    assert_eq!(actual(&|| a.abs()), expected(Some(x.abs())));
}

fn extremes() -> impl Strategy<Value = i64> {
    prop_oneof![any::<i64>(), Just(i64::MIN), Just(i64::MAX), Just(0), Just(-1)]
}

proptest! {
    #[test]
    fn whole_numbers_are_exact_or_signal(left in extremes(), right in extremes()) {
        agrees_with_exact_arithmetic::<0>(left, right);
        agrees_with_exact_arithmetic::<7>(left, right);
        agrees_with_exact_arithmetic::<15>(left, right);
        agrees_with_exact_arithmetic::<31>(left, right);
        agrees_with_exact_arithmetic::<32>(left, right);
        agrees_with_exact_arithmetic::<62>(left, right);
        agrees_with_exact_arithmetic::<63>(left, right);
    }
}

#[test]
fn powers_of_whole_numbers() {
    let power = |base: i64, exponent: i64| outcome(|| Fixed::<15>::new(base).pow(exponent).get());
    assert_eq!(
        [power(2, 14), power(0, 0), power(5, -1), power(-1, -3), power(1, i64::MAX)],
        [16384, 1, 0, -1, 1].map(Ok)
    );
    assert_eq!([power(2, 15), power(0, -1)], [SignalKind::FIXED_RANGE, SignalKind::FIXED_DIVIDE_BY_ZERO].map(Err));
}

#[test]
fn a_counter_reaches_the_ends_of_its_precision() {
    assert_eq!(Fixed::<7>::range(126, 127).map(Fixed::get).collect::<Vec<_>>(), [126, 127]);
    assert_eq!(
        Fixed::<63>::range(i64::MAX - 1, i64::MAX).map(Fixed::get).collect::<Vec<_>>(),
        [i64::MAX - 1, i64::MAX]
    );
    assert_eq!(Fixed::<63>::range(i64::MIN, i64::MIN).map(Fixed::get).collect::<Vec<_>>(), [i64::MIN]);
    assert_eq!(Fixed::<63>::range(i64::MAX, i64::MIN).count(), 0);
    assert_eq!(Fixed::<63>::range_by(i64::MIN + 2, -2, i64::MIN).count(), 2);
    assert_eq!(Fixed::<7>::range_by(7, 0, 1).take(500).count(), 500);
    assert_eq!(outcome(|| Fixed::<7>::counting(120, 5).count()), Err(SignalKind::FIXED_RANGE));
}

#[test]
fn floats_stay_finite() {
    let one = Float64::new(1.0);
    assert_eq!(outcome(|| one / 0.0), Err(SignalKind::FLOAT_DIVIDE_BY_ZERO));
    assert_eq!(outcome(|| Float32::new(3e38) * 2.0), Err(SignalKind::FLOAT_IS_INF));
    assert_eq!(outcome(|| Float64::UNSET + one), Err(SignalKind::FLOAT_IS_NAN));
    assert_eq!(outcome(|| Float64::UNSET < one), Err(SignalKind::FLOAT_IS_NAN));
    assert_eq!(outcome(|| (-one).sqrt()), Err(SignalKind::FUNCTION_PARAMETER_OUT_OF_RANGE));
    assert_eq!(outcome(|| Float64::new(127.5).round::<7>()), Err(SignalKind::FIXED_RANGE));
    assert_eq!([Float64::new(-2.5).round::<7>(), Float64::new(-1.2).floor::<7>()], [-3, -2]);
}

#[test]
fn bits_count_from_the_left() {
    let mut word = Bits::<8>::new(0xD8);
    assert_eq!(
        [word.shift(2), word.shift(-3), word.shift(64), word.rotate(2), word.rotate(-4)].map(Bits::get),
        [0x60, 0x1B, 0, 0x63, 0x8D]
    );
    assert_eq!((word.bit(1), word.bits::<3>(4).get(), word.to_signed_fixed::<7>().get()), (true, 0b110, -40));
    word.set_bits(7, Bits::<2>::new(0b11));
    assert_eq!(word.concat::<9>(true).get(), 0b1_1011_0111);
    assert_eq!([63, 64, -63, -64, i64::MIN].map(|count| Bits::<64>::new(!0).shift(count).get()), [1 << 63, 0, 1, 0, 0]);
    assert_eq!(Bits::<64>::new(1).rotate(64).get(), 1);
    assert_eq!(outcome(|| word.bits::<2>(8)), Err(SignalKind::BIT_INDEX_OUT_OF_RANGE));
    assert_eq!(outcome(|| Fixed::<7>::new(-1).to_bits::<7>()), Err(SignalKind::FIXED_RANGE));
}

#[test]
fn strings_are_padded_with_blanks() {
    let mut word = Chars::<5>::new("ab");
    assert!(word == "ab" && word != "abc" && word < "abc" && word > "ab\t");
    assert!(compare_prefix("ab", "abc").is_eq() && compare_signed([0xE4], "a").is_lt());
    word.set_text(2, 4, "XY");
    assert_eq!(word.concat::<6>("|").as_bytes(), b"aXY  |");
    assert_eq!(outcome(|| word.text(3, 2)).err(), Some(SignalKind::CHARACTER_INDEX_OUT_OF_RANGE));
    assert_eq!(outcome(|| word.to_text().fit::<4>()).err(), Some(SignalKind::CHARACTER_TOO_LONG));
}

#[test]
fn times_wrap_and_scale() {
    assert_eq!(Clock::from_hms(23, 30, 0) + Duration::from_mins(75), Clock::from_hms(0, 45, 0));
    assert_eq!(Clock::from_hms(1, 0, 0) - Duration::from_hours(50), Clock::from_hms(23, 0, 0));
    assert_eq!(0.29 * Duration::from_secs(100), Duration::from_secs(29));
    assert_eq!(Duration::from_micros(10) / 4.0, Duration::from_micros(2));
    assert_eq!(outcome(|| Duration::from_micros(i64::MAX) * 2), Err(SignalKind::DURATION_RANGE));
    assert_eq!(outcome(|| Duration::from_secs(1) / Duration::ZERO).err(), Some(SignalKind::DURATION_DIVIDE_BY_ZERO));
}
