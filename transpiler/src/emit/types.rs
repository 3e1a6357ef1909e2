//! The Rust types of values and of storage.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Emitter;
use super::code::{number, spelled};
use crate::analysis::Class;
use crate::analysis::lower::{CHOSEN_LABEL, Dispatcher, FRAME, LABEL};
use crate::ast::{ArrayType, Opaque, RecordId, RoutineId, Type};

impl<'a> Emitter<'a> {
    pub(super) fn record_names(&self, record: RecordId) -> &'a (Ident, Vec<Ident>) {
        &self.names.records[&self.program.canonical(record)]
    }

    pub(super) fn procedure_enum(&self, ty: &Type) -> Option<&'a (Ident, foldhash::HashMap<RoutineId, Ident>)> {
        self.names.procedures.get(self.analysis.dispatchers.index_of(self.program, ty)?)
    }

    pub(super) fn is_image_target(&self, target: &Type) -> bool {
        self.analysis.storage.is_image_target(self.program, target)
    }

    pub(super) fn value_type(&self, ty: &Type) -> TokenStream {
        match ty {
            Type::Fixed(precision) => generic("Fixed", *precision),
            Type::Float32 => quote!(Float32),
            Type::Float64 => quote!(Float64),
            Type::Bits(1) => quote!(bool),
            Type::Bits(length) => generic("Bits", *length),
            Type::Chars(length) => generic("Chars", *length),
            Type::Text => quote!(Text),
            Type::Clock => quote!(Clock),
            Type::Duration => quote!(Duration),
            Type::Record(record) => {
                let (name, _) = self.record_names(*record);
                quote!(#name)
            }
            Type::Array(array) => self.view_type(array, Class::Cell),
            Type::Ref(target) => {
                self.reference_type(target, if self.is_image_target(target) { Class::Image } else { Class::Boxed })
            }
            Type::CharRef => quote!(CharRef),
            Type::UntypedRef => quote!(Image),
            Type::Procedure(_) => {
                let name = self.procedure_enum(ty).map(|(name, _)| name);
                quote!(#name)
            }
            Type::Label => quote!(LabelValue<Label>),
            Type::Signal => quote!(SignalKind),
            Type::Opaque(Opaque::Integer) => quote!(i64),
            Type::Opaque(Opaque::ChosenLabel) => quote!(Option<Label>),
            Type::Opaque(Opaque::Outcome) => quote!(Result<()>),
            Type::Opaque(Opaque::Never) => quote!(!),
            Type::Opaque(name) => spelled(&format!("{name:?}")),
            Type::Object(name) => spelled(&format!("{name:?}")),
            Type::Unit | Type::Invalid => quote!(()),
        }
    }

    /// The handle that keeps a place alive.
    pub(super) fn reference_type(&self, target: &Type, class: Class) -> TokenStream {
        let (outer, inner) = match (target, class) {
            (Type::Array(array), _) => return self.view_type(array, class),
            (Type::Object(_), _) => (quote!(ObjectRef), self.value_type(target)),
            (_, Class::Image) => (quote!(Image), self.value_type(target)),
            _ => (quote!(Ref), self.storage_type(target, Class::Cell)),
        };
        quote!(#outer<#inner>)
    }

    fn view_type(&self, array: &ArrayType, class: Class) -> TokenStream {
        let element = match class {
            Class::Image => self.reference_type(&array.element, class),
            _ => self.storage_type(&array.element, Class::Cell),
        };
        let rank = (array.rank > 1).then(|| number(array.rank as u64)).into_iter();
        quote!(View<#element #(, #rank)*>)
    }

    /// The type of a variable or component that owns its storage.
    pub(super) fn storage_type(&self, ty: &Type, class: Class) -> TokenStream {
        match (ty, class) {
            (Type::Array(array), _) => {
                let Some(bounds) = &array.bounds else { return self.view_type(array, class) };
                let dimensions: Vec<TokenStream> = bounds
                    .iter()
                    .map(|&(lower, upper)| [number(lower), number(upper)])
                    .map(|[lower, upper]| quote!(Dim<#lower, #upper>))
                    .collect();
                let shape = if let [only] = &dimensions[..] { only.clone() } else { quote!((#(#dimensions),*)) };
                let element =
                    self.storage_type(&array.element, if class == Class::Cell { class } else { Class::Plain });
                match class {
                    Class::Plain => quote!(Array<#element, #shape>),
                    Class::Cell | Class::Boxed => quote!(SharedArray<#element, #shape>),
                    Class::Image => quote!(ImageVar<Array<#element, #shape>>),
                }
            }
            (_, Class::Plain) | (Type::Object(_), _) | (Type::Record(_), Class::Cell) => self.value_type(ty),
            (_, Class::Cell) => wrapped(quote!(Var), self.value_type(ty)),
            (_, Class::Boxed) => wrapped(quote!(Shared), self.storage_type(ty, Class::Cell)),
            (_, Class::Image) => wrapped(quote!(ImageVar), self.value_type(ty)),
        }
    }

    pub(super) fn captures_nothing(&self, dispatcher: &Dispatcher) -> bool {
        dispatcher.members.iter().all(|&member| self.analysis.captures.of(member).is_empty())
    }

    pub(super) fn is_copy(&self, ty: &Type) -> bool {
        match ty {
            _ if ty.is_simple() => true,
            Type::Label | Type::Signal | Type::Unit => true,
            Type::Procedure(_) => {
                let dispatchers = &self.analysis.dispatchers;
                dispatchers
                    .index_of(self.program, ty)
                    .is_some_and(|index| self.captures_nothing(&dispatchers.list[index]))
            }
            Type::Record(record) => {
                !self.analysis.storage.is_shared(self.program, *record)
                    && self.program[*record].fields.iter().all(|field| self.is_copy(&field.ty))
            }
            _ => [FRAME, LABEL, CHOSEN_LABEL].contains(ty),
        }
    }
}

fn generic(name: &str, size: u32) -> TokenStream {
    wrapped(spelled(name), quote::ToTokens::into_token_stream(number(size)))
}

fn wrapped(outer: TokenStream, inner: TokenStream) -> TokenStream {
    quote!(#outer<#inner>)
}

/// A type as the head of a path: `Fixed<31>` becomes `Fixed::<31>`, or just `Fixed` where Rust can infer the rest.
pub(super) fn as_path(ty: TokenStream, is_inferred: bool) -> TokenStream {
    let mut tokens = ty.into_iter();
    let (head, arguments): (_, TokenStream) = (tokens.next(), tokens.collect());
    if is_inferred || arguments.is_empty() { quote!(#head) } else { quote!(#head::#arguments) }
}
