//! How a value lies in coils or registers.

use super::Area;
use crate::device::DeviceResult;
use crate::device::binding::options::SpecOptions;
use crate::device::register::convert::{misfit, to_number};
use crate::value::Datum;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RegisterLayout {
    /// The first coil is the leftmost bit. Without a count, the value's length decides.
    Coils {
        count: Option<u16>,
    },
    /// Bits of one register, upwards from `lowest`; bit 0 has the value 1.
    Field {
        lowest: u32,
        count: Option<u32>,
    },
    Number(RegisterNumber),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct RegisterNumber {
    kind: NumberKind,
    low_word_first: bool,
    /// The program's value is the register's times this.
    scale: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum NumberKind {
    I16,
    U16,
    I32,
    U32,
    F32,
}

const KINDS: [(&str, NumberKind); 5] = [
    ("i16", NumberKind::I16),
    ("u16", NumberKind::U16),
    ("i32", NumberKind::I32),
    ("u32", NumberKind::U32),
    ("f32", NumberKind::F32),
];

impl RegisterLayout {
    pub fn parse(area: Area, options: &mut SpecOptions) -> Result<Self, String> {
        if area.has_bits() {
            return Ok(Self::Coils { count: options.number("count", 1..=64)? });
        }
        if let Some(lowest) = options.number("bit", 0..=15)? {
            let count = options.number("count", 1..=16)?;
            let is_inside = lowest + count.unwrap_or(1) <= u16::BITS;
            return if is_inside {
                Ok(Self::Field { lowest, count })
            } else {
                Err("the bits reach beyond bit 15".into())
            };
        }
        let factor = |text: &str| text.parse().ok().filter(|scale: &f64| scale.is_normal());
        Ok(Self::Number(RegisterNumber {
            kind: options.choice("type", &KINDS)?.unwrap_or(NumberKind::I16),
            low_word_first: options.choice("words", &[("high-low", false), ("low-high", true)])?.unwrap_or(false),
            scale: options.parsed("scale", "a number other than 0", factor)?,
        }))
    }

    /// How many coils or registers the value takes, as far as the spec says.
    pub fn addresses(self) -> u16 {
        match self {
            Self::Coils { count } => count.unwrap_or(1),
            Self::Number(RegisterNumber { kind: NumberKind::I32 | NumberKind::U32 | NumberKind::F32, .. }) => 2,
            Self::Field { .. } | Self::Number(_) => 1,
        }
    }
}

impl RegisterNumber {
    pub fn decode(self, words: &[u16], like: Option<&Datum>) -> Datum<'static> {
        let bits = match *words {
            [low, high] if self.low_word_first => u32::from(high) << 16 | u32::from(low),
            _ => words.iter().fold(0, |bits, &word| bits << 16 | u32::from(word)),
        };
        let value: i64 = match self.kind {
            // A bit string gets the register's bits, whatever number they stand for.
            _ if self.scale.is_none() && matches!(like, Some(Datum::Bits { .. })) => bits.into(),
            NumberKind::I16 => (bits as u16).cast_signed().into(),
            NumberKind::I32 => bits.cast_signed().into(),
            NumberKind::U16 | NumberKind::U32 => bits.into(),
            NumberKind::F32 => {
                let value = f64::from(f32::from_bits(bits)) * self.scale.unwrap_or(1.0);
                return Datum::Float { value, single: self.scale.is_none() };
            }
        };
        match self.scale {
            Some(scale) => Datum::Float { value: value as f64 * scale, single: false },
            None => Datum::Fixed { value, precision: 63 },
        }
    }

    pub fn encode(self, datum: &Datum) -> DeviceResult<Vec<u16>> {
        let value = to_number(datum)? / self.scale.unwrap_or(1.0);
        let is_raw = self.scale.is_none() && matches!(datum, Datum::Bits { .. });
        let whole = value.round() as i64;
        let is_wide = RegisterLayout::Number(self).addresses() == 2;
        let bits = match self.kind {
            _ if is_raw => u32::try_from(whole).ok().filter(|&bits| is_wide || bits <= u16::MAX.into()),
            NumberKind::I16 => i16::try_from(whole).ok().map(|number| number.cast_unsigned().into()),
            NumberKind::U16 => u16::try_from(whole).ok().map(u32::from),
            NumberKind::I32 => i32::try_from(whole).ok().map(i32::cast_unsigned),
            NumberKind::U32 => u32::try_from(whole).ok(),
            NumberKind::F32 => Some(value as f32).filter(|number| number.is_finite()).map(f32::to_bits),
        };
        let bits = bits.ok_or_else(|| misfit(datum, &format!("the type {:?}", self.kind).to_lowercase()))?;
        let (high, low) = ((bits >> 16) as u16, bits as u16);
        Ok(match (is_wide, self.low_word_first) {
            (false, _) => vec![low],
            (true, false) => vec![high, low],
            (true, true) => vec![low, high],
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(kind: NumberKind) -> RegisterNumber {
        RegisterNumber { kind, low_word_first: false, scale: None }
    }

    fn whole(value: i64) -> Datum<'static> {
        Datum::Fixed { value, precision: 63 }
    }

    #[test]
    fn values_go_there_and_back() {
        let pairs = [
            (number(NumberKind::I16), whole(-2), vec![0xFFFE]),
            (number(NumberKind::U16), whole(65534), vec![0xFFFE]),
            (number(NumberKind::I32), whole(-65536), vec![0xFFFF, 0]),
            (RegisterNumber { low_word_first: true, ..number(NumberKind::U32) }, whole(0x1_0002), vec![2, 1]),
            (number(NumberKind::F32), Datum::Float { value: 1.5, single: true }, vec![0x3FC0, 0]),
            (
                RegisterNumber { scale: Some(0.25), ..number(NumberKind::I16) },
                Datum::Float { value: -0.5, single: false },
                vec![0xFFFE],
            ),
        ];
        for (number, datum, words) in pairs {
            assert_eq!(number.encode(&datum).unwrap(), words);
            assert_eq!(number.decode(&words, None), datum);
        }
    }

    #[test]
    fn a_value_out_of_range_is_not_sent() {
        assert!(number(NumberKind::I16).encode(&whole(32768)).unwrap_err().to_string().contains("i16"));
        assert!(number(NumberKind::U16).encode(&whole(-1)).is_err());
    }

    #[test]
    fn a_bit_string_uses_all_bits_of_a_signed_register() {
        let bits = Datum::Bits { value: 0x8001, length: 16 };
        assert_eq!(number(NumberKind::I16).encode(&bits).unwrap(), [0x8001]);
        assert_eq!(number(NumberKind::I16).decode(&[0x8001], Some(&bits)), whole(0x8001));
    }
}
