//! `set` and `print` on a global variable, or on one element of an array.

use std::ops::Range;
use std::sync::Arc;

use crate::base::lock;
use crate::constant;
use crate::storage::Storage;
use crate::task::Instance;
use crate::task::instance::names::Variable;
use crate::value::Datum;

/// Some of the simple values of a variable, in the order of its elements and components.
pub(crate) struct VariablePart {
    pub(crate) name: String,
    variable: Arc<dyn Variable>,
    positions: Range<usize>,
}

impl VariablePart {
    pub(crate) fn find(instance: &Instance, text: &str) -> Result<Self, String> {
        let (name, subscripts) = text.split_once('(').map_or((text, None), |(name, rest)| (name, Some(rest)));
        let (name, variable) =
            lock(&instance.names).variables.only(name).map(|(name, it)| (name.to_owned(), it.clone()))?;
        let storage = variable.storage(&*instance.program);
        let mut count = 0;
        storage.read(&mut |_| count += 1);
        if count == 0 {
            return Err(format!("{name} holds nothing that a constant can stand for"));
        }
        let Some(subscripts) = subscripts else { return Ok(Self { name, variable, positions: 0..count }) };
        let (subscripts, element, elements) = locate(&name, &storage.bounds(), subscripts)?;
        let size = count / elements;
        Ok(Self { name: format!("{name}({subscripts})"), variable, positions: element * size..(element + 1) * size })
    }

    pub(crate) fn positions(&self) -> Range<usize> {
        self.positions.clone()
    }

    /// Other values of the same variable.
    pub(crate) fn narrowed(&self, name: String, positions: Range<usize>) -> Self {
        Self { name, variable: self.variable.clone(), positions }
    }

    pub(crate) fn storage<'a>(&self, instance: &'a Instance) -> &'a dyn Storage {
        self.variable.storage(&*instance.program)
    }

    pub(crate) fn values(&self, instance: &Instance) -> Vec<Datum<'static>> {
        let (mut values, mut position) = (Vec::new(), 0);
        self.storage(instance).read(&mut |value| {
            if self.positions.contains(&position) {
                values.push(value.into_owned());
            }
            position += 1;
        });
        values
    }

    pub(crate) fn show(&self, instance: &Instance) -> String {
        self.values(instance).iter().map(|value| constant::show(value, instance.dialect)).collect::<Vec<_>>().join(", ")
    }

    /// Refuses what `set` could only store in part, or changed.
    pub(crate) fn check(&self, instance: &Instance, values: &[Datum]) -> Result<(), String> {
        if values.len() > self.positions.len() {
            return Err(format!(
                "{} values are too many for {}, which holds {}",
                values.len(),
                self.name,
                self.positions.len()
            ));
        }
        self.values(instance).iter().zip(values).try_for_each(|(present, value)| {
            let Some(reason) = misfit(present, value) else { return Ok(()) };
            let value = constant::excerpt(&constant::show(value, instance.dialect));
            Err(format!("{value} does not go into {}, which holds {reason}", self.name))
        })
    }

    /// Fewer values than it holds replace the first ones.
    pub(crate) fn set(&self, instance: &Instance, values: Vec<Datum<'static>>) -> Result<(), String> {
        let mut values = std::iter::repeat_n(None, self.positions.start).chain(values.into_iter().map(Some));
        self.storage(instance).write(&mut |_| values.next().flatten()).map_err(|signal| signal.cause().to_owned())
    }
}

/// Gives the subscripts as messages show them, the number of the element, and the number of all elements.
fn locate(name: &str, bounds: &[(i64, i64)], text: &str) -> Result<(String, usize, usize), String> {
    if bounds.is_empty() {
        return Err(format!("{name} is not an array"));
    }
    let parse =
        |list: &str| list.split(',').map(|subscript| subscript.trim().parse().ok()).collect::<Option<Vec<i64>>>();
    let is_within = |subscripts: &Vec<i64>| {
        subscripts.len() == bounds.len()
            && subscripts.iter().zip(bounds).all(|(it, (low, high))| (low..=high).contains(&it))
    };
    let Some(subscripts) = text.strip_suffix(')').and_then(parse).filter(is_within) else {
        let bounds: Vec<String> = bounds.iter().map(|(low, high)| format!("{low}:{high}")).collect();
        return Err(format!(
            "{name} has the bounds ({}), and no element ({}",
            bounds.join(","),
            constant::excerpt(text)
        ));
    };
    let (mut element, mut elements) = (0, 1);
    for (subscript, (low, high)) in subscripts.iter().zip(bounds) {
        let extent = (high - low + 1) as usize;
        (element, elements) = (element * extent + (subscript - low) as usize, elements * extent);
    }
    Ok((subscripts.iter().map(i64::to_string).collect::<Vec<_>>().join(","), element, elements))
}

/// What a place that holds `present` takes, if it does not take `value`.
fn misfit(present: &Datum, value: &Datum) -> Option<String> {
    match (present, value) {
        (&Datum::Fixed { precision, .. }, &Datum::Fixed { value, .. }) => {
            let largest = i64::MAX >> (63 - precision.min(63));
            (!(-largest - 1..=largest).contains(&value)).then(|| format!("{} to {largest}", -largest - 1))
        }
        (Datum::Float { single: true, .. }, &Datum::Float { value, .. }) if (value as f32).is_infinite() => {
            Some(format!("numbers up to {:E}", f32::MAX))
        }
        (Datum::Bits { length: room, .. }, Datum::Bits { length, .. }) => {
            (length > room).then(|| format!("{room} bits"))
        }
        (Datum::Chars(room), Datum::Chars(text)) => {
            (text.len() > room.len()).then(|| format!("{} characters", room.len()))
        }
        (Datum::Float { .. }, Datum::Float { .. } | Datum::Fixed { .. })
        | (Datum::Clock(_), Datum::Clock(_))
        | (Datum::Duration(_), Datum::Duration(_)) => None,
        _ => Some(present.description().to_owned()),
    }
}
