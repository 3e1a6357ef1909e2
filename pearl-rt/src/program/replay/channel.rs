//! One simple value or one interrupt of the program, as a column sees it: what it holds, and who wrote it.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::names::{Catalogue, NameKind, split_selection};
use crate::base::{CallSite, lock};
use crate::device::{self, Device, Medium, Traffic};
use crate::operator::VariablePart;
use crate::signal::catch;
use crate::storage::watch::{self, Watch};
use crate::task::machine::{InterruptId, Time};
use crate::task::{Instance, context, instance};
use crate::value::Datum;

pub(super) struct ReplayChannel {
    /// As the program declares it.
    pub name: String,
    pub target: Target,
    trail: Arc<Trail>,
    watch: Mutex<Option<Watch>>,
}

pub(super) enum Target {
    /// With a value of its type.
    Variable(VariablePart, Datum<'static>),
    Device(Device),
    Interrupt(Vec<InterruptId>),
}

/// What has happened to a channel. Those who write it keep this up.
#[derive(Default)]
struct Trail {
    changes: AtomicU64,
    state: Mutex<TrailState>,
}

#[derive(Default)]
struct TrailState {
    last_write: Option<Write>,
    /// Of a device: the last value that went either way.
    value: Option<Datum<'static>>,
    was_set: bool,
    has_given_text: bool,
    /// The time of the last read, and the number of reads at that time.
    reads: Option<(Time, usize)>,
    /// Kept only for the recorder.
    arrivals: Option<Vec<OutsideValue>>,
}

#[derive(Clone)]
pub(super) struct Write {
    pub time: Time,
    /// None for a table, the operator or a host.
    pub task: Option<Arc<str>>,
    pub site: Option<CallSite>,
}

/// A value that came from outside the program.
pub(super) struct OutsideValue {
    pub time: Time,
    pub value: Datum<'static>,
    /// If a task has read it from a device.
    pub read: Option<Read>,
}

pub(super) struct Read {
    pub previous_time: Option<Time>,
    pub previous_value: Option<Datum<'static>>,
    /// How many reads came before it at the same time.
    pub earlier: usize,
}

impl ReplayChannel {
    pub fn value(&self, instance: &Instance) -> Option<Datum<'static>> {
        match &self.target {
            Target::Variable(part, _) => part.values(instance).pop(),
            Target::Device(device) => {
                // The register also shows what was written under the name of a field that overlaps it.
                let state = lock(&self.trail.state);
                let (was_set, value) = (state.was_set, state.value.clone());
                drop(state);
                (!was_set && device.takes_values()).then(|| device.peek()).flatten().or(value)
            }
            Target::Interrupt(_) => None,
        }
    }

    /// A device gives the values to successive reads.
    pub fn set(&self, instance: &Instance, values: Vec<Datum<'static>>) -> Result<(), String> {
        match &self.target {
            Target::Variable(part, _) => part.set(instance, values),
            Target::Device(_) if values.is_empty() => Ok(()),
            Target::Device(_) => device::set(&self.name, values),
            Target::Interrupt(interrupts) => {
                values.iter().for_each(|_| instance::trigger_all(interrupts));
                Ok(())
            }
        }
    }

    /// Whether the value may be another than when `seen` was last given here.
    pub fn may_have_changed(&self, seen: &mut Option<u64>) -> bool {
        let changes = self.trail.changes.load(Relaxed);
        let is_silent = changes == 0 || matches!(&self.target, Target::Device(device) if device.width().is_some());
        seen.replace(changes) != Some(changes) || is_silent
    }

    pub fn last_write(&self) -> Option<Write> {
        lock(&self.trail.state).last_write.clone()
    }

    /// Whether [`Self::last_write`] knows of all writes.
    pub fn is_watched(&self) -> bool {
        self.trail.changes.load(Relaxed) > 0
    }

    /// None if it is no device.
    pub fn medium(&self) -> Option<Medium> {
        if let Target::Device(device) = &self.target { Some(device.medium()) } else { None }
    }

    /// Whether the program has read text from it. That is no arrival.
    pub fn has_given_text(&self) -> bool {
        lock(&self.trail.state).has_given_text
    }

    /// Those since the last call. None are kept before the first.
    pub fn take_arrivals(&self) -> Vec<OutsideValue> {
        std::mem::take(lock(&self.trail.state).arrivals.get_or_insert_default())
    }
}

impl Trail {
    /// Gives whether it came from outside.
    fn note_write(&self, state: &mut TrailState, site: Option<CallSite>) -> bool {
        let task = instance::task_name();
        let is_from_outside = task.is_none();
        state.last_write = Some(Write { time: now(), task, site });
        self.changes.fetch_add(1, Relaxed);
        is_from_outside
    }

    fn note_store(&self, part: &VariablePart, site: CallSite) {
        let state = &mut *lock(&self.state);
        if let (true, Some(arrivals)) = (self.note_write(state, Some(site)), &mut state.arrivals) {
            let value = context::instance(|instance| part.values(instance).pop()).flatten();
            arrivals.extend(value.map(|value| OutsideValue { time: now(), value, read: None }));
        }
    }

    fn note_traffic(&self, traffic: Traffic, value: &Datum) {
        // What a terminal is given is noted when it is set, and not again piece by piece.
        if traffic == Traffic::Read && matches!(value, Datum::Chars(_)) {
            lock(&self.state).has_given_text = true;
            return;
        }
        let (state, time, value) = (&mut *lock(&self.state), now(), value.clone().into_owned());
        let previous_value = state.value.replace(value.clone());
        let read = match traffic {
            Traffic::Written => {
                self.note_write(state, watch::statement());
                return;
            }
            Traffic::Set => {
                state.was_set = self.note_write(state, None) || state.was_set;
                None
            }
            Traffic::Read => {
                let earlier = state.reads.filter(|&(last, _)| last == time).map_or(0, |(_, count)| count);
                let previous_time = state.reads.replace((time, earlier + 1)).map(|(last, _)| last);
                if previous_value.as_ref() == Some(&value) {
                    return;
                }
                self.changes.fetch_add(1, Relaxed);
                Some(Read { previous_time, previous_value, earlier })
            }
        };
        if let Some(arrivals) = &mut state.arrivals {
            arrivals.push(OutsideValue { time, value, read });
        }
    }
}

fn now() -> Time {
    context::instance(|instance| instance.clock.elapsed()).unwrap_or(0)
}

/// The channels of a run. There is one for each thing, however often and by whatever name it is asked for.
pub(super) struct Channels {
    pub catalogue: Catalogue,
    /// By the variable's name and the position of the value in it, or by the name of a device or interrupt.
    made: HashMap<(String, usize), Arc<ReplayChannel>>,
    /// Where each simple value of a variable lies.
    addresses: HashMap<String, Vec<Range<usize>>>,
}

impl Channels {
    pub fn new(instance: &Instance) -> Self {
        Self { catalogue: Catalogue::of(instance), made: HashMap::new(), addresses: HashMap::new() }
    }

    pub fn holds_one_value(instance: &Instance, variable: &str) -> bool {
        VariablePart::find(instance, variable).is_ok_and(|part| part.positions().len() == 1)
    }

    pub fn one(&mut self, instance: &Instance, text: &str) -> Result<Arc<ReplayChannel>, String> {
        match &self.all(instance, text)?[..] {
            [only] => Ok(only.clone()),
            all => Err(format!("{text} holds {} values; name one of them, such as {}", all.len(), all[0].name)),
        }
    }

    /// One for each simple value, and at least one.
    pub fn all(&mut self, instance: &Instance, text: &str) -> Result<Vec<Arc<ReplayChannel>>, String> {
        let found = self.catalogue.find(text)?;
        let (name, selection) = (found.name.to_owned(), found.selection);
        let target = match found.kind {
            NameKind::Variable => return self.of_variable(instance, &name, &selection),
            _ if !selection.is_empty() => return Err(format!("{name} has no part {selection}")),
            NameKind::Device => Target::Device(Device::named(&name).ok_or_else(|| format!("{name} is no device"))?),
            NameKind::Interrupt => Target::Interrupt(lock(&instance.names).interrupts.find(&name)?),
        };
        let is_alias = |channel: &&Arc<ReplayChannel>| match (&channel.target, &target) {
            (Target::Device(one), Target::Device(other)) => one == other,
            (Target::Interrupt(one), Target::Interrupt(other)) => one == other,
            _ => false,
        };
        if let Some(channel) = self.made.values().find(is_alias) {
            return Ok(vec![channel.clone()]);
        }
        let trail = Arc::new(Trail { changes: 1.into(), ..Trail::default() });
        if let Target::Device(device) = &target {
            let trail = trail.clone();
            device.listen(move |traffic, value| trail.note_traffic(traffic, value));
        }
        let channel = Arc::new(ReplayChannel { name: name.clone(), target, trail, watch: Mutex::default() });
        self.made.insert((name, 0), channel.clone());
        Ok(vec![channel])
    }

    fn of_variable(
        &mut self,
        instance: &Instance,
        name: &str,
        selection: &str,
    ) -> Result<Vec<Arc<ReplayChannel>>, String> {
        let (subscripts, component) =
            selection.split_once('.').map_or((selection, None), |(one, other)| (one, Some(other)));
        let (whole, part) =
            (VariablePart::find(instance, name)?, VariablePart::find(instance, &format!("{name}{subscripts}"))?);
        let (values, bounds) = (whole.values(instance), whole.storage(instance).bounds());
        let mut positions = part.positions();
        if let Some(component) = component {
            let position =
                component.parse().ok().and_then(|number: usize| positions.clone().nth(number.checked_sub(1)?));
            let wrong =
                || format!("the values of {0} go by their numbers, {0}.1 to {0}.{1}", part.name, positions.len());
            positions = position.map(|position| position..position + 1).ok_or_else(wrong)?;
        }
        let channel = |position: usize| {
            let made = self.made.entry((name.to_owned(), position)).or_insert_with(|| {
                let name = format!("{name}{}", label(position, values.len(), &bounds));
                let target =
                    Target::Variable(whole.narrowed(name.clone(), position..position + 1), values[position].clone());
                Arc::new(ReplayChannel { name, target, trail: Arc::default(), watch: Mutex::default() })
            });
            made.clone()
        };
        let channels = positions.map(channel).collect();
        self.addresses.entry(name.to_owned()).or_insert_with(|| locate(instance, &whole, values));
        Ok(channels)
    }

    /// From now on, each write to the channel is noted.
    pub fn watch(&self, channel: &ReplayChannel) {
        let mut watch = lock(&channel.watch);
        match &channel.target {
            _ if watch.is_some() => {}
            Target::Variable(part, _) => {
                let addresses = self.addresses.get(split_selection(&channel.name).0);
                let Some(addresses) = addresses.and_then(|all| all.get(part.positions().start)) else { return };
                let (trail, part) = (channel.trail.clone(), part.narrowed(channel.name.clone(), part.positions()));
                trail.changes.fetch_add(1, Relaxed);
                *watch = Some(Watch::on(addresses.clone(), Arc::new(move |site| trail.note_store(&part, site))));
            }
            Target::Device(_) => *watch = Some(Watch::on_statements()),
            Target::Interrupt(_) => {}
        }
    }
}

/// Finds where the values of a variable lie by storing them again. Empty if the stores do not tell.
fn locate(instance: &Instance, whole: &VariablePart, values: Vec<Datum<'static>>) -> Vec<Range<usize>> {
    let count = values.len();
    let mut stores = watch::stores_of(|| _ = catch(|| Ok(whole.set(instance, values))));
    // A byte image takes its values through cells of its own first.
    if [count, 2 * count].contains(&stores.len()) { stores.split_off(stores.len() - count) } else { Vec::new() }
}

/// What follows a variable's name for one of its `count` simple values.
fn label(position: usize, count: usize, bounds: &[(i64, i64)]) -> String {
    let extent = |&(low, high): &(i64, i64)| (high - low + 1) as usize;
    let size = (count / bounds.iter().map(extent).product::<usize>()).max(1);
    let (mut element, mut subscripts) = (position / size, Vec::new());
    for dimension in bounds.iter().rev() {
        subscripts.insert(0, (dimension.0 + (element % extent(dimension)) as i64).to_string());
        element /= extent(dimension);
    }
    let subscripts = if bounds.is_empty() { String::new() } else { format!("({})", subscripts.join(",")) };
    if size == 1 { subscripts } else { format!("{subscripts}.{}", position % size + 1) }
}
