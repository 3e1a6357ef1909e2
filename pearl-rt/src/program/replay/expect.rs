//! `expect NAME VALUE, ...` in a script.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Faults;
use super::cell::{CellReader, split_constants};
use super::channel::{Channels, Target};
use super::compare::Expected;
use super::findings::Findings;
use super::mapping::Conversion;
use super::table::Way;
use crate::constant;
use crate::program::script::Script;
use crate::task::Instance;
use crate::value::Datum;

pub(super) struct Expectation {
    pub at: Expected,
    /// Each with its place among the findings' checks.
    pub values: Vec<(usize, Datum<'static>)>,
}

/// The expectations of a script, in the order of their times.
pub(super) fn parse(
    instance: &Instance,
    script: &Script,
    channels: &mut Channels,
    findings: &mut Findings,
) -> Result<VecDeque<Expectation>, String> {
    let (mut all, mut faults, file) = (VecDeque::new(), Faults::default(), script.name.as_str().into());
    for line in &script.expectations {
        let at = Expected { time: line.time, shift: 0, file: Arc::clone(&file), line: line.number as u64 };
        match values(instance, &line.text, channels, findings) {
            Ok(values) => all.push_back(Expectation { at, values }),
            Err(cause) => _ = faults.add(format!("{}:{}: {cause}", script.name, line.number)),
        }
    }
    faults.result().map(|()| all)
}

/// Fewer values than the name holds stand for its first ones.
fn values(
    instance: &Instance,
    text: &str,
    channels: &mut Channels,
    findings: &mut Findings,
) -> Result<Vec<(usize, Datum<'static>)>, String> {
    let text = text.trim_end_matches(';');
    let is_outside_subscripts = |&(at, _): &(usize, _)| text[..at].rfind('(') <= text[..at].rfind(')');
    let end = text.match_indices(char::is_whitespace).find(is_outside_subscripts).map_or(text.len(), |(at, _)| at);
    let (name, constants) = (&text[..end], text[end..].trim());
    if constants.is_empty() {
        return Err("`expect` needs a name and a value, as in `expect LEVEL 12`".to_owned());
    }
    let (channels, count) = (channels.all(instance, name)?, constant::parse_list(constants)?.len());
    if count > channels.len() {
        return Err(format!("{count} values are too many for {name}, which holds {}", channels.len()));
    }
    let value = |(channel, text): (_, &str)| {
        let check = findings.check_of(channel);
        let conversion = &Conversion::default();
        let reader = CellReader { instance, channel, conversion, decimal: Some(Way::POINT), is_expected: true };
        match &channel.target {
            Target::Interrupt(_) => Err(format!("{} is an interrupt, which has no value to compare", channel.name)),
            _ => {
                Ok((check, reader.read(text).map_err(|cause| format!("{cause}, as {} needs", channel.name))?.remove(0)))
            }
        }
    };
    channels.iter().zip(split_constants(constants, ',')).map(value).collect()
}
