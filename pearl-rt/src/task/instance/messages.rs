//! The log on standard error. A message that repeats is shown once, and counted.

use std::collections::HashMap;
use std::fmt::Write;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use super::Instance;
use crate::base::lock;
use crate::task::machine::Time;

/// Messages that differ from so many others are shown each time, so that memory stays flat.
const MOST_REMEMBERED: usize = 10_000;

/// A service may not end for years, so in real time a message that keeps coming is shown again after so long.
const REMINDER: Time = 3_600_000_000;

#[derive(Default)]
pub(super) struct Messages {
    /// In the order in which they first came.
    entries: Vec<CountedMessage>,
    /// By the hash of what makes two messages the same.
    positions: HashMap<u64, usize>,
}

struct CountedMessage {
    text: String,
    count: u64,
    shown_at: Time,
}

impl Instance {
    /// Logs a message, unless it has been logged before.
    pub(crate) fn report(&self, message: &str) {
        self.report_as(message, || message.to_owned());
    }

    /// The same for a message that repeats any earlier one with this `identity`, whatever values it names.
    pub(crate) fn report_as(&self, identity: impl Hash, message: impl FnOnce() -> String) {
        let (key, now) = (BuildHasherDefault::<DefaultHasher>::default().hash_one(identity), self.clock.elapsed());
        let mut guard = lock(&self.messages);
        let Messages { entries, positions } = &mut *guard;
        let text = if let Some(entry) = positions.get(&key).map(|&position| &mut entries[position]) {
            entry.count += 1;
            if self.clock.is_simulated || now - entry.shown_at < REMINDER {
                return;
            }
            entry.shown_at = now;
            format!("{} ({} times so far)", message(), entry.count)
        } else {
            let text = message();
            if entries.len() < MOST_REMEMBERED {
                positions.insert(key, entries.len());
                entries.push(CountedMessage { text: text.clone(), count: 1, shown_at: now });
            }
            text
        };
        drop(guard);
        self.report_each(&text);
    }

    /// Logs a message however often it comes.
    pub(crate) fn report_each(&self, message: &str) {
        if self.settings.logs_time {
            self.answer(&format!("{} {message}", self.clock.stamp()));
        } else {
            self.answer(message);
        }
    }

    /// Writes the answer to a command as it is.
    pub(crate) fn answer(&self, text: &str) {
        (self.outlets.write_message)(text);
    }

    /// For the end of the program.
    pub(crate) fn report_repeats(&self) {
        let mut list = String::new();
        for CountedMessage { text, count, .. } in lock(&self.messages).entries.iter().filter(|entry| entry.count > 1) {
            write!(list, "\n  {count} times: {text}").ok();
        }
        if !list.is_empty() {
            self.report_each(&format!("note: these messages came more than once:{list}"));
        }
    }
}
