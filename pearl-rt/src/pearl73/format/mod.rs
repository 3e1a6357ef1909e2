//! Formats as values.

mod cursor;

use std::sync::{Arc, Mutex, OnceLock};

pub(super) use self::cursor::FormatCursor;
use super::chain::{controls, mappings};
use super::control::{Control, GraphicQuantity, MappingElement, Number, Numeric, TimeField, Unit};
use crate::storage::{Ref, Var};
use crate::value::Value;

/// A character or graphic format. Each method appends the element of its name.
#[derive(Clone, Default)]
pub struct Format(Arc<Body>);

#[derive(Clone, Default)]
struct Body {
    elements: Vec<FormatElement>,
    /// Assembled at the first use.
    code: OnceLock<cursor::CompiledFormat>,
}

#[derive(Clone)]
pub(super) enum FormatElement {
    Mapping(MappingElement),
    Control(Control),
    Text(Vec<u8>),
    Repeat(Number, Format),
    /// A format variable, which is read at each use.
    Named(Name),
}

/// Gives the present value of a format variable.
type Name = Arc<dyn Fn() -> Format + Send + Sync>;

impl Format {
    mappings!();
    controls!();

    pub fn new() -> Self {
        Self::default()
    }

    pub fn text(self, text: impl AsRef<[u8]>) -> Self {
        self.with([FormatElement::Text(text.as_ref().to_vec())])
    }

    /// A list in parentheses.
    pub fn group(self, elements: Format) -> Self {
        self.repeat(1, elements)
    }

    pub fn repeat(self, multiplier: impl Into<Number>, elements: Format) -> Self {
        self.with([FormatElement::Repeat(multiplier.into(), elements)])
    }

    /// The name of a format variable.
    pub fn named(self, variable: Ref<Var<Format>>) -> Self {
        self.with([FormatElement::Named(Arc::new(move || variable.get()))])
    }

    /// The name of a REF FORMAT.
    pub fn named_by(self, reference: Ref<Var<Ref<Var<Format>>>>) -> Self {
        self.with([FormatElement::Named(Arc::new(move || reference.get().get()))])
    }

    /// `//`.
    pub fn concat(self, right: Format) -> Self {
        self.with(right.0.elements.iter().cloned())
    }

    fn mapping(self, mapping: MappingElement) -> Self {
        self.with([FormatElement::Mapping(mapping)])
    }

    fn control(self, control: Control) -> Self {
        self.with([FormatElement::Control(control)])
    }

    fn with(mut self, elements: impl IntoIterator<Item = FormatElement>) -> Self {
        let body = Arc::make_mut(&mut self.0);
        body.code.take();
        body.elements.extend(elements);
        self
    }
}

impl Value for Format {
    type Cell = Mutex<Self>;
    const IS_LINK: bool = true;
}
