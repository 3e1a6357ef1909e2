//! Evaluates the operands of tasking and synchronising statements, and hands them to the scheduler.

use super::locks::Claim;
use super::scheduler::Series;
use super::{Machine, Stop};
use crate::model::{Action, Activation, BoltOperation, DAY, Dialect, Moment, Semaphore, Signal, Statement};

/// The end of a wait or a series, with its operand evaluated.
#[derive(Clone, Copy)]
enum Due {
    After(i128),
    At(i128),
}

impl Due {
    /// The instant, if one starts to wait at `start`.
    fn counted_from(self, start: i128) -> Result<i128, Stop> {
        let distance = match self {
            Due::After(duration) => duration,
            Due::At(clock) => (clock - start).rem_euclid(DAY),
        };
        if distance > 0 { Ok(start + distance) } else { Err(Stop::Unspecified) }
    }
}

impl<'a> Machine<'a> {
    pub(super) fn tasking(&mut self, statement: &'a Statement) -> Result<(), Stop> {
        match &statement.action {
            Action::Wait(moment) => {
                let due = self.due(moment)?.counted_from(self.world.scheduler.now)?;
                self.world.scheduler.sleep(due, statement);
            }
            Action::Activate(activation) => self.activate(activation, statement)?,
            Action::Control(operation, task) => self.world.scheduler.control(*operation, *task, statement)?,
            Action::Request(list) => {
                let list = self.semaphores(list)?;
                self.world.scheduler.claim(Claim::Semaphores(list), statement);
            }
            Action::Release(list) => self.semaphores(list).map(|list| self.world.scheduler.locks.release(&list))?,
            Action::Bolt(BoltOperation::Reserve) => self.world.scheduler.claim(Claim::Exclusive, statement),
            Action::Bolt(BoltOperation::Enter) => self.world.scheduler.claim(Claim::Shared, statement),
            Action::Bolt(operation) => {
                if !self.world.scheduler.locks.unbolt(*operation) && self.program.dialect != Dialect::Pearl73 {
                    return Err(Stop::Signal(Signal::WrongState));
                }
            }
            _ => unreachable!("this is no tasking statement"),
        }
        self.world.scheduler.serve_waiters();
        self.give_way()
    }

    fn activate(&mut self, activation: &'a Activation, origin: &'a Statement) -> Result<(), Stop> {
        let Activation { start, repetition, task, priority } = activation;
        let start = start.as_ref().map(|start| self.due(start)).transpose()?;
        let repetition =
            repetition.as_ref().map(|(period, end)| Ok((self.integer(period)?, self.due(end)?))).transpose()?;
        let priority = priority.as_ref().map_or(Ok(self.program.tasks[*task].priority), |given| self.integer(given))?;
        if start.is_none() && repetition.is_none() {
            return self.world.scheduler.activate(*task, priority);
        }
        let now = self.world.scheduler.now;
        let next = start.map_or(Ok(now), |start| start.counted_from(now))?;
        let origin_of_end = if self.program.dialect == Dialect::Pearl73 { now } else { next };
        let (period, last) =
            repetition.map_or(Ok((DAY, next)), |(period, end)| Ok((period, end.counted_from(origin_of_end)?)))?;
        if last < next || (last - next) / period > 8 {
            return Err(Stop::Unspecified);
        }
        self.world.scheduler.schedule(*task, Series { next, period, last, priority, origin });
        Ok(())
    }

    fn due(&mut self, moment: &'a Moment) -> Result<Due, Stop> {
        match moment {
            Moment::After(duration) => self.integer(duration).map(Due::After),
            Moment::At(clock) => self.integer(clock).map(Due::At),
        }
    }

    /// Only PEARL 90 says what a semaphore that is listed twice means.
    fn semaphores(&mut self, list: &'a [Semaphore]) -> Result<Vec<usize>, Stop> {
        let list = list.iter().map(|semaphore| self.semaphore(semaphore)).collect::<Result<Vec<_>, _>>()?;
        let is_doubled = matches!(list[..], [one, other] if one == other);
        if is_doubled && self.program.dialect == Dialect::Pearl73 { Err(Stop::Unspecified) } else { Ok(list) }
    }

    pub(super) fn semaphore(&mut self, semaphore: &'a Semaphore) -> Result<usize, Stop> {
        match semaphore {
            Semaphore::Single(number) => Ok(*number),
            Semaphore::Element(index) => Ok(self.integer(index)? as usize + 1),
        }
    }
}
