//! What the supervisor looks at in each time slice: is the scheduler alive, and does a task keep it to itself?

use std::collections::HashSet;

use crate::task::machine::{TaskId, Time, in_seconds};
use crate::task::{Instance, TIME_SLICE};

/// Without `--rest-when-idle`, a task may keep a core busy for at least so long before that is pointed out.
const LONGEST_UNREMARKED: Time = 3_000_000;

/// A task that has not answered for so long is in a call that blocks.
const LONGEST_SILENCE: Time = 5_000_000;

/// Tasks keep each other busy if a time slice has so many statements.
const CHURN_PER_SLICE: u64 = 100;

/// Its times count time slices, so a process that was frozen for a while raises no alarm.
#[derive(Default)]
pub(super) struct Patrol {
    signs_of_life: u64,
    holder: Option<TaskId>,
    silence: Time,
    churn: Time,
    reported_as_blocked: HashSet<TaskId>,
}

impl Patrol {
    /// Gives whether the scheduler has been alive since the last look.
    pub(super) fn look(&mut self, instance: &Instance) -> bool {
        let mut baton = instance.scheduler.lock();
        baton.tracer.iter_mut().for_each(|tracer| tracer.flush());
        let signs = baton.signs_of_life - std::mem::replace(&mut self.signs_of_life, baton.signs_of_life);
        let is_alive = signs > 0 || baton.is_idle_asleep;
        let has_rested = std::mem::take(&mut baton.has_rested) || baton.is_idle_asleep;
        self.silence = if is_alive { 0 } else { self.silence + TIME_SLICE };
        self.churn = if has_rested || signs < CHURN_PER_SLICE { 0 } else { self.churn + TIME_SLICE };

        let runner = baton.holding_runner();
        let previous_holder = std::mem::replace(&mut self.holder, baton.holder());
        let Some(runner) = runner else { return is_alive };
        let (task, site) = (runner.task, baton.location(runner.task));
        // At its next checkpoint the task gives a sign of life, and says where it is.
        instance.scheduler.attention.set(true);

        if self.silence >= LONGEST_SILENCE && self.reported_as_blocked.insert(task) {
            let name = baton.machine.task_name(task);
            drop(baton);
            let place = site.map(|site| format!(", last seen at {},", instance.source_map.describe(site)));
            instance.report(&format!(
                "warning: task {name}{} has been in a call that blocks for {}, and no other task can run. \
                 A method of Externals should wait through pearl_rt::wait",
                place.unwrap_or_default(),
                in_seconds(LONGEST_SILENCE)
            ));
        } else if is_alive && !instance.clock.is_simulated {
            // One look may meet a task that only runs for a moment.
            let now = instance.clock.elapsed();
            let starving = previous_holder.filter(|&it| it == task).and_then(|_| baton.find_starving(task, now, now));
            drop(baton);
            instance.report_starving(task, site, starving);
            let settings = &instance.settings;
            let limit = settings.idle_after.max(if settings.rests_when_idle { 0 } else { LONGEST_UNREMARKED });
            if !has_rested && runner.add_busy_time(TIME_SLICE) >= limit {
                runner.clear_busy_time();
                instance.begin_survey(Some(&runner));
            } else if self.churn >= limit + TIME_SLICE {
                self.churn = 0;
                instance.begin_survey(None);
            }
        }
        is_alive
    }
}
