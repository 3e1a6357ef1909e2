//! The state of the semaphores and the bolt.

use crate::model::BoltOperation;

/// What a task may have to wait for.
#[derive(Clone, PartialEq)]
pub enum Claim {
    Semaphores(Vec<usize>),
    Exclusive,
    Shared,
}

#[derive(Default)]
pub struct Locks {
    /// The two single semaphores, then the elements of the array. Each starts at 1.
    taken: [i32; 4],
    is_reserved: bool,
    readers: usize,
}

impl Locks {
    /// Takes all or nothing.
    pub fn take(&mut self, claim: &Claim) -> bool {
        match claim {
            Claim::Semaphores(list) => {
                let mut taken = self.taken;
                list.iter().for_each(|&semaphore| taken[semaphore] += 1);
                if taken.iter().any(|&count| count > 1) {
                    return false;
                }
                self.taken = taken;
            }
            Claim::Exclusive if !self.is_reserved && self.readers == 0 => self.is_reserved = true,
            Claim::Shared if !self.is_reserved => self.readers += 1,
            _ => return false,
        }
        true
    }

    pub fn try_request(&mut self, semaphore: usize) -> bool {
        self.take(&Claim::Semaphores(vec![semaphore]))
    }

    pub fn release(&mut self, list: &[usize]) {
        list.iter().for_each(|&semaphore| self.taken[semaphore] -= 1);
    }

    /// FREE or LEAVE. Tells whether it had its partner.
    pub fn unbolt(&mut self, operation: BoltOperation) -> bool {
        match operation {
            BoltOperation::Free if self.is_reserved => self.is_reserved = false,
            BoltOperation::Leave if self.readers > 0 => self.readers -= 1,
            _ => return false,
        }
        true
    }
}
