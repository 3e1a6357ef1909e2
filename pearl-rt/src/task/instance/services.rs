//! What the layers above keep in an instance, and what they want done when it rests and when it ends.

use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::base::lock;

/// Gives whether it wants to be called again at the next rest.
pub(super) type IdleHook = Arc<dyn Fn() -> bool + Send + Sync>;

#[derive(Default)]
pub(crate) struct Services {
    pub(super) locals: Mutex<Vec<Arc<dyn Any + Send + Sync>>>,
    pub(super) idle_hooks: Mutex<Arc<[IdleHook]>>,
    pub(super) are_idle_hooks_due: AtomicBool,
    pub(super) exit_hooks: Mutex<Vec<Box<dyn FnOnce() + Send>>>,
}

impl Services {
    #[inline]
    pub(in crate::task) fn are_idle_hooks_due(&self) -> bool {
        self.are_idle_hooks_due.load(Relaxed)
    }

    pub(crate) fn run_idle_hooks(&self) {
        if self.are_idle_hooks_due() {
            self.are_idle_hooks_due.store(false, Relaxed);
            let hooks = lock(&self.idle_hooks).clone();
            if hooks.iter().filter(|hook| hook()).count() > 0 {
                self.are_idle_hooks_due.store(true, Relaxed);
            }
        }
    }

    /// Shows and stores all output, and closes the devices.
    pub(crate) fn shut_down(&self, close_devices: impl FnOnce()) {
        self.run_idle_hooks();
        let hooks = std::mem::take(&mut *lock(&self.exit_hooks));
        hooks.into_iter().for_each(|hook| hook());
        close_devices();
        let hooks = std::mem::take(&mut *lock(&self.idle_hooks));
        drop(hooks);
    }

    pub(super) fn find<T: Send + Sync + 'static>(locals: &[Arc<dyn Any + Send + Sync>]) -> Option<Arc<T>> {
        locals.iter().find(|local| local.is::<T>())?.clone().downcast().ok()
    }
}
