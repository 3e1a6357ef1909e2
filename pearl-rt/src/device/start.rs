//! Connects the declared devices before any task runs.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread;

use super::binding::spec::Spec;
use super::binding::{Binding, NamedBinding};
use super::endpoint::Endpoint;
use super::folder::Folder;
use super::modbus::Poller;
use super::safety::SafeValue;
use super::table::{DeviceTable, same_name};
use super::wait::PATIENCE;
use super::{Bindings, Device};
use crate::base::lock;
use crate::task::instance;
use crate::value::Datum;

/// Refuses a binding that names nothing, and a device that cannot be set up.
pub(crate) fn start(bindings: Bindings) -> Result<(), String> {
    let table = DeviceTable::current();
    let Bindings { loaded, given, safe_values, capture, working_directory } = bindings;
    table.working_directory.get_or_init(|| working_directory);
    capture.into_iter().for_each(|capture| table.terminal.capture(capture));

    let mut pollers = Vec::new();
    let mut bound = Vec::new();
    let mut safe_in_specs = Vec::new();
    for NamedBinding { name, binding, safe } in merged(given, loaded)? {
        let devices = table.find(&name);
        let failed = |cause: &dyn std::fmt::Display| format!("cannot bind {name}: {cause}");
        match &binding {
            Binding::Spec(Spec::Modbus(spec)) if instance::has_interrupt(&name) => {
                if safe.is_some() {
                    return Err(failed(&"it is an interrupt, which cannot have a safe value"));
                }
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
                bound.extend(
                    devices.into_iter().map(|(name, device)| (name, device, Arc::clone(&endpoint), safe.clone())),
                );
                lock(&table.endpoints).push((Some(name), endpoint));
            }
        }
    }
    // A device's own name wins over an alias, which it may share with others.
    bound.sort_by_key(|(name, device, ..)| name != device.name());
    for (_, device, endpoint, safe) in bound {
        if device.core().endpoint.set(endpoint).is_ok() {
            device.core().is_bound.store(true, Ordering::Relaxed);
            safe_in_specs.extend(safe.map(|value| (device, value)));
        }
    }
    connect_defaults(&table)?;
    check_paths(&table)?;
    keep_safe_values(&table, safe_values, safe_in_specs)?;

    table.has_pollers.store(!pollers.is_empty(), Ordering::Relaxed);
    for (poller, interrupt) in pollers {
        let program = instance::handle();
        thread::spawn(move || poll(poller, &interrupt, &program));
    }
    let program = instance::handle();
    thread::spawn(move || keep_flushing(&program));
    Ok(())
}

/// A binding given by itself replaces one from a file.
fn merged(given: Vec<NamedBinding>, loaded: Vec<NamedBinding>) -> Result<Vec<NamedBinding>, String> {
    let mut merged: Vec<NamedBinding> = Vec::new();
    for group in [given, loaded] {
        let stronger = merged.len();
        for binding in group {
            match merged.iter().position(|earlier| same_name(&earlier.name, &binding.name)) {
                None => merged.push(binding),
                Some(index) if index < stronger => {}
                Some(_) => return Err(format!("{} is bound twice", binding.name)),
            }
        }
    }
    Ok(merged)
}

fn check_paths(table: &DeviceTable) -> Result<(), String> {
    let folders: Vec<Folder> = Device::declared().iter().filter_map(Device::own_folder).collect();
    lock(&table.endpoints).iter().try_for_each(|(name, endpoint)| match name {
        Some(name) => endpoint.check(table, &folders).map_err(|error| format!("cannot bind {name}: {error}")),
        None => Ok(()),
    })
}

/// Of two values for one place the first holds, and those of the host come first.
fn keep_safe_values(
    table: &DeviceTable,
    of_host: Vec<(String, Datum<'static>)>,
    in_specs: Vec<(Device, Datum<'static>)>,
) -> Result<(), String> {
    let mut wanted = Vec::new();
    for (name, value) in of_host {
        let devices = Some(table.find(&name)).filter(|devices| !devices.is_empty());
        wanted.extend(devices.ok_or_else(|| table.unknown_name(&name))?.into_iter().map(|(_, it)| (it, value.clone())));
    }
    let mut kept = lock(&table.safe_values);
    for (device, value) in wanted.into_iter().chain(in_specs) {
        let name = device.name().to_owned();
        let safe =
            SafeValue::new(device, value).map_err(|error| format!("{name} cannot have this safe value: {error}"))?;
        if !kept.iter().any(|other| other.has_same_place(&safe)) {
            kept.push(safe);
        }
    }
    Ok(())
}

/// Devices with the same default share its endpoint, as when two modules declare one server.
fn connect_defaults(table: &DeviceTable) -> Result<(), String> {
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

/// Does `work` in the program, unless that has ended. Gives whether it has not.
fn while_running(program: &instance::InstanceHandle, work: impl FnOnce(&DeviceTable)) -> bool {
    let done = program.enter(|| {
        Some(DeviceTable::current()).filter(|table| !table.has_ended.load(Ordering::Relaxed)).map(|table| work(&table))
    });
    done.flatten().is_some()
}

/// No statement is there to take a signal, so a failure is reported once, and so is its end.
fn poll(mut poller: Poller, interrupt: &str, program: &instance::InstanceHandle) {
    let mut is_failing = false;
    loop {
        let polled = poller.poll();
        let is_running =
            while_running(program, |_| match (&polled, std::mem::replace(&mut is_failing, polled.is_err())) {
                (Err(error), false) => instance::log_each(&format!("interrupt {interrupt}: {error}; trying again")),
                (Ok(_), true) => instance::log_each(&format!("interrupt {interrupt}: connected again")),
                _ => {}
            });
        if !is_running {
            return;
        }
        if matches!(polled, Ok(true)) {
            program.trigger(interrupt);
        }
        thread::sleep(poller.interval);
    }
}

/// A program that never waits must still show its output, and end once nobody reads that.
fn keep_flushing(program: &instance::InstanceHandle) {
    let flush = |table: &DeviceTable| {
        table.terminal.screen.flush();
        table.terminal.screen.tell_dropped_messages();
        table.files.flush();
        if let Err(error) = table.files.unsynced.sync(&[]) {
            instance::report_failure(&format!("output was lost: {error}"));
        }
        if table.terminal.screen.is_unread() {
            instance::request_stop();
        }
    };
    loop {
        thread::sleep(PATIENCE);
        if !while_running(program, flush) {
            return;
        }
    }
}
