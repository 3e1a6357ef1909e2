//! The formats B, B2, B3 and B4.

use super::Manner;

/// A field that is too narrow shows the first digits, or in RTOS-UH the last.
#[inline]
pub(in crate::pearl90) fn write_bits(value: u64, length: u32, bits_per_digit: u32, field: &mut [u8], manner: Manner) {
    let surplus = (length as usize).saturating_sub(field.len() * bits_per_digit as usize) as u32;
    let shown = if manner == Manner::RtosUh { length - surplus } else { length };
    let mut rest = value << (64 - shown);
    for digit in field {
        *digit = b"0123456789ABCDEF"[(rest >> (64 - bits_per_digit)) as usize];
        rest <<= bits_per_digit;
    }
}

/// Digits that are too few fill the string from the left, or in RTOS-UH from the right.
pub(super) fn read(text: &[u8], length: u32, bits_per_digit: u32, manner: Manner) -> Option<u64> {
    (1..=length.div_ceil(bits_per_digit) as usize).contains(&text.len()).then_some(())?;
    let value = text.iter().try_fold(0_u128, |value, &digit| {
        Some(value << bits_per_digit | u128::from(char::from(digit).to_digit(1 << bits_per_digit)?))
    })?;
    let given = text.len() as u32 * bits_per_digit;
    let value = match given.checked_sub(length) {
        Some(surplus) => (value.trailing_zeros() >= surplus).then_some(value >> surplus)?,
        None if manner == Manner::RtosUh => value,
        None => value << (length - given),
    };
    value.try_into().ok()
}
