//! Starts READ, WRITE, SEE and DRAW on a device, on several, or on none.

use super::chain::{Input, Output};
use super::control::{Control, MappingElement};
use super::graphic::{Drawing, Lettering, Screen, Seeing};
use super::io_error;
use super::statement::{Digits, FormatTarget, FormattedStatement};
use super::text::{Keyboard, Printer, Reader, Writer};
use crate::device::Device;
use crate::signal::Result;
use crate::storage::{ObjectRef, Shape, SharedArray, Var, View};
use crate::value::Datum;

type Opener = fn(&Device) -> Result<Box<dyn FormatTarget>>;

fn writer(device: &Device) -> Result<Box<dyn FormatTarget>> {
    Ok(match Screen::if_graphic(device) {
        Some(screen) => Box::new(Writer::on(Lettering(screen))),
        None => Box::new(Writer::on(Printer::of(device)?)),
    })
}

fn reader(device: &Device) -> Result<Box<dyn FormatTarget>> {
    Ok(Box::new(Reader::on(Keyboard::of(device)?)))
}

fn drawing(device: &Device) -> Result<Box<dyn FormatTarget>> {
    Ok(Box::new(Drawing(Screen::for_drawing(device)?)))
}

fn seeing(device: &Device) -> Result<Box<dyn FormatTarget>> {
    Ok(Box::new(Seeing::on(Screen::of(device)?)))
}

impl Device {
    /// Starts a 1973 WRITE.
    pub fn write(&self) -> Output {
        Output(FormattedStatement::on(writer(self)))
    }

    /// Starts a 1973 READ.
    pub fn read(&self) -> Input {
        Input(FormattedStatement::on(reader(self)))
    }

    pub fn draw(&self) -> Output {
        Output(FormattedStatement::on(drawing(self)))
    }

    pub fn see(&self) -> Input {
        Input(FormattedStatement::on(seeing(self)))
    }
}

/// For statements that name no device and have no STANDARD declaration: the terminal, and a display named `DISPLAY`.
pub enum Standard {}

impl Standard {
    pub fn write() -> Output {
        Output(FormattedStatement::on(
            Printer::of(&Device::standard_terminal()).map(|printer| boxed(Writer::on(printer))),
        ))
    }

    pub fn read() -> Input {
        Device::standard_terminal().read()
    }

    pub fn draw() -> Output {
        Output(FormattedStatement::on(Ok(boxed(Drawing(Screen::standard())))))
    }

    pub fn see() -> Input {
        Input(FormattedStatement::on(Ok(boxed(Seeing::on(Screen::standard())))))
    }
}

pub(super) fn boxed(target: impl FormatTarget + 'static) -> Box<dyn FormatTarget> {
    Box::new(target)
}

/// A device, or an array of devices or of device variables.
pub trait Devices {
    #[track_caller]
    fn add_to(&self, list: &mut Vec<Device>);
}

impl Devices for Device {
    fn add_to(&self, list: &mut Vec<Device>) {
        list.push(self.clone());
    }
}

impl Devices for ObjectRef<Device> {
    fn add_to(&self, list: &mut Vec<Device>) {
        list.push(Device::clone(self));
    }
}

impl Devices for Var<ObjectRef<Device>> {
    fn add_to(&self, list: &mut Vec<Device>) {
        self.get().add_to(list);
    }
}

impl<S: Devices, Bounds: Shape> Devices for SharedArray<S, Bounds> {
    fn add_to(&self, list: &mut Vec<Device>) {
        for element in self.iter() {
            element.add_to(list);
        }
    }
}

impl<S: Devices, const N: usize> Devices for View<S, N> {
    fn add_to(&self, list: &mut Vec<Device>) {
        for element in self.iter() {
            element.add_to(list);
        }
    }
}

/// Several devices in one statement. Output goes to each; input takes one item from each in turn.
pub struct DeviceList(pub(super) Vec<Device>);

impl DeviceList {
    #[track_caller]
    pub fn of(devices: &impl Devices) -> Self {
        Self(Vec::new()).and(devices)
    }

    #[track_caller]
    pub fn and(mut self, devices: &impl Devices) -> Self {
        devices.add_to(&mut self.0);
        self
    }

    pub fn write(self) -> Output {
        Output(FormattedStatement::on(Ok(boxed(ToEach { devices: self.0, open: writer, steps: Vec::new() }))))
    }

    pub fn draw(self) -> Output {
        Output(FormattedStatement::on(Ok(boxed(ToEach { devices: self.0, open: drawing, steps: Vec::new() }))))
    }

    pub fn read(self) -> Input {
        Input(FormattedStatement::on(Ok(boxed(InTurn { devices: self.0, open: reader, present: None, items: 0 }))))
    }

    pub fn see(self) -> Input {
        Input(FormattedStatement::on(Ok(boxed(InTurn { devices: self.0, open: seeing, present: None, items: 0 }))))
    }
}

type Step = Box<dyn Fn(&mut dyn FormatTarget) -> Result<()> + Send>;

/// Records the statement, and plays it on one device after the other, since two of them may share the terminal.
struct ToEach {
    devices: Vec<Device>,
    open: Opener,
    steps: Vec<Step>,
}

impl FormatTarget for ToEach {
    fn map(&mut self, mapping: &MappingElement, datum: &Datum, digits: Digits) -> Result<Option<Datum<'static>>> {
        let (mapping, datum) = (mapping.clone(), datum.clone().into_owned());
        self.steps.push(Box::new(move |target| target.map(&mapping, &datum, digits).map(drop)));
        Ok(None)
    }

    fn control(&mut self, control: &Control) -> Result<()> {
        let control = control.clone();
        self.steps.push(Box::new(move |target| target.control(&control)));
        Ok(())
    }

    fn text(&mut self, text: &[u8]) -> Result<()> {
        let text = text.to_vec();
        self.steps.push(Box::new(move |target| target.text(&text)));
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.devices.iter().try_for_each(|device| {
            let mut target = (self.open)(device)?;
            let played = self.steps.iter().try_for_each(|step| step(&mut *target));
            played.and(target.finish())
        })
    }
}

/// Elements without data act on the device that gave the latest item.
struct InTurn {
    devices: Vec<Device>,
    open: Opener,
    present: Option<Box<dyn FormatTarget>>,
    items: usize,
}

impl InTurn {
    fn present(&mut self) -> Result<&mut dyn FormatTarget> {
        let target = match self.present.take() {
            Some(target) => target,
            None => {
                let index = self.items.checked_rem(self.devices.len());
                (self.open)(&self.devices[index.ok_or_else(|| io_error("the list of devices is empty"))?])?
            }
        };
        Ok(&mut **self.present.insert(target))
    }
}

impl FormatTarget for InTurn {
    fn map(&mut self, mapping: &MappingElement, datum: &Datum, digits: Digits) -> Result<Option<Datum<'static>>> {
        if self.items > 0 && self.devices.len() > 1 {
            self.finish()?;
        }
        let value = self.present()?.map(mapping, datum, digits);
        self.items += 1;
        value
    }

    fn control(&mut self, control: &Control) -> Result<()> {
        self.present()?.control(control)
    }

    fn text(&mut self, text: &[u8]) -> Result<()> {
        self.present()?.text(text)
    }

    fn finish(&mut self) -> Result<()> {
        self.present.take().map_or(Ok(()), |mut target| target.finish())
    }
}
