//! Connects the declared devices before any task runs.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Weak};
use std::thread;

use super::binding::Binding;
use super::binding::spec::Spec;
use super::endpoint::Endpoint;
use super::modbus::Poller;
use super::table::{Table, same_name};
use super::wait::PATIENCE;
use super::{Bindings, Device, lock};
use crate::program::instance;

/// Refuses a binding that names nothing, and a device that cannot be set up.
pub(crate) fn start(bindings: Bindings) -> Result<(), String> {
    let table = Table::current();
    let Bindings { loaded, given, capture, working_directory } = bindings;
    table.working_directory.get_or_init(|| working_directory);
    capture.into_iter().for_each(|capture| table.terminal.capture(capture));

    let mut pollers = Vec::new();
    let mut bound = Vec::new();
    for (name, binding) in merged(given, loaded)? {
        let devices = table.find(&name);
        let failed = |cause: &dyn std::fmt::Display| format!("cannot bind {name}: {cause}");
        match &binding {
            Binding::Spec(Spec::Modbus(spec)) if instance::has_interrupt(&name) => {
                pollers.push((Poller::new(spec.clone(), &table.buses).map_err(|error| failed(&error))?, name));
            }
            _ if devices.is_empty() && instance::has_interrupt(&name) => {
                return Err(failed(&"it is an interrupt, which only a Modbus input can trigger"));
            }
            _ if devices.is_empty() => return Err(table.unknown_name(&name)),
            Binding::Spec(Spec::Modbus(spec)) if spec.is_for_interrupt() => {
                return Err(failed(&"`edge` and `poll` are for interrupts, and this is a device"));
            }
            _ => {
                let endpoint = Arc::new(Endpoint::new(&binding, &table).map_err(|error| failed(&error))?);
                bound.extend(devices.into_iter().map(|(name, device)| (name, device, Arc::clone(&endpoint))));
                lock(&table.endpoints).push((Some(name), endpoint));
            }
        }
    }
    // A device's own name wins over an alias, which it may share with others.
    bound.sort_by_key(|(name, device, _)| name != device.name());
    for (_, device, endpoint) in bound {
        device.core().endpoint.get_or_init(|| endpoint);
        device.core().is_bound.store(true, Ordering::Relaxed);
    }
    connect_defaults(&table)?;

    table.has_pollers.store(!pollers.is_empty(), Ordering::Relaxed);
    for (poller, interrupt) in pollers {
        let (table, handle) = (Arc::downgrade(&table), instance::handle());
        thread::spawn(move || poll(poller, &interrupt, &table, &handle));
    }
    let (table, handle) = (Arc::downgrade(&table), instance::handle());
    thread::spawn(move || keep_flushing(&table, &handle));
    Ok(())
}

/// A binding given by itself replaces one from a file.
fn merged(given: Vec<(String, Binding)>, loaded: Vec<(String, Binding)>) -> Result<Vec<(String, Binding)>, String> {
    let mut merged: Vec<(String, Binding)> = Vec::new();
    for group in [given, loaded] {
        let stronger = merged.len();
        for (name, binding) in group {
            match merged.iter().position(|(earlier, _)| same_name(earlier, &name)) {
                None => merged.push((name, binding)),
                Some(index) if index < stronger => {}
                Some(_) => return Err(format!("{name} is bound twice")),
            }
        }
    }
    Ok(merged)
}

/// Devices with the same default share its endpoint, as when two modules declare one server.
fn connect_defaults(table: &Table) -> Result<(), String> {
    let devices: Vec<Device> = lock(&table.names).iter().map(|(_, device)| device.clone()).collect();
    let mut made: Vec<(Spec, Arc<Endpoint>)> = Vec::new();
    for device in devices.iter().filter(|device| device.core().endpoint.get().is_none()) {
        let Some(spec) = lock(&device.core().default).clone() else { continue };
        let endpoint = match made.iter().find(|(other, _)| *other == spec) {
            Some((_, endpoint)) => Arc::clone(endpoint),
            None => {
                let endpoint = Endpoint::new(&Binding::Spec(spec.clone()), table);
                let endpoint = Arc::new(endpoint.map_err(|error| error.on_device(device.name()).to_string())?);
                lock(&table.endpoints).push((None, Arc::clone(&endpoint)));
                made.push((spec, Arc::clone(&endpoint)));
                endpoint
            }
        };
        device.core().endpoint.get_or_init(|| endpoint);
    }
    Ok(())
}

fn while_running(table: &Weak<Table>) -> Option<Arc<Table>> {
    table.upgrade().filter(|table| !table.has_ended.load(Ordering::Relaxed))
}

/// No statement is there to take a signal, so a failure is reported once, and so is its end.
fn poll(mut poller: Poller, interrupt: &str, table: &Weak<Table>, handle: &instance::Handle) {
    let mut is_failing = false;
    loop {
        let polled = poller.poll();
        let Some(table) = while_running(table) else { return };
        match (&polled, std::mem::replace(&mut is_failing, polled.is_err())) {
            (Err(error), false) => table.write_stderr(&format!("interrupt {interrupt}: {error}; trying again")),
            (Ok(_), true) => table.write_stderr(&format!("interrupt {interrupt}: connected again")),
            _ => {}
        }
        drop(table);
        if matches!(polled, Ok(true)) {
            handle.trigger(interrupt);
        }
        thread::sleep(poller.interval);
    }
}

/// A program that never waits must still show its output, and end once nobody reads that.
fn keep_flushing(table: &Weak<Table>, handle: &instance::Handle) {
    loop {
        thread::sleep(PATIENCE);
        let Some(table) = while_running(table) else { return };
        table.terminal.flush().ok();
        table.files.flush();
        if table.terminal.is_unread() {
            return handle.request_stop();
        }
    }
}
