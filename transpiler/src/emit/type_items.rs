//! The types that a program brings along: records, procedure types and labels.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Emitter;
use super::code::{ident, number};
use super::routine::Function;
use crate::analysis::Class;
use crate::ast::{RecordId, RoutineId, Type};

/// The constant that locates a field in a byte image.
pub(super) fn part_name(field: &Ident) -> Ident {
    ident(&field.to_string().to_uppercase())
}

impl Emitter<'_> {
    pub(super) fn record(&mut self, id: RecordId) -> TokenStream {
        self.function = Function::default();
        let (record, (name, field_names), storage) = (&self.program[id], self.record_names(id), &self.analysis.storage);
        let mark = self.item_mark(&record.name, record.span, &[record.span], true);
        let (mut fields, mut defaults) = (Vec::new(), Vec::new());
        for (index, (field, name)) in record.fields.iter().zip(field_names).enumerate() {
            let class = storage.field_class(self.program, id, index);
            let (mark, ty) = (self.component_mark(field.span), self.storage_type(&field.ty, class));
            fields.push(quote!(#mark pub #name: #ty));
            let value = self.initial_storage(&field.ty, class, field.default.as_ref());
            defaults.push(quote!(#name: #value));
        }
        let has_defaults = record.fields.iter().any(|field| field.default.is_some());
        let derived = [quote!(Clone)]
            .into_iter()
            .chain(self.is_copy(&Type::Record(id)).then(|| quote!(Copy)))
            .chain((!has_defaults).then(|| quote!(Default)));
        let mut tokens = quote!(#mark #[derive(#(#derived),*)] pub struct #name { #(#fields),* });
        if has_defaults {
            let mark = self.own_item_mark("");
            tokens.extend(quote!(#mark impl Default for #name { fn default() -> Self { Self { #(#defaults),* } } }));
        }
        if storage.is_shared(self.program, id) {
            tokens.extend(quote!(record!(#name, #(#field_names),*);));
        }
        if storage.is_in_image(self.program, id) {
            tokens.extend(self.layout(id));
        }
        tokens
    }

    fn layout(&mut self, id: RecordId) -> TokenStream {
        let (record, (name, field_names)) = (&self.program[id], self.record_names(id));
        let parts: Vec<Ident> = field_names.iter().map(part_name).collect();
        let types = record.fields.iter().map(|field| self.storage_type(&field.ty, Class::Plain)).collect::<Vec<_>>();
        let (offsets, size) = (record.fields.iter().map(|field| number(field.offset)), number(record.size));
        let mark = self.own_item_mark("Where the components lie in a byte image.");
        quote! {
            #mark impl #name { #(pub const #parts: Part<#types> = Part::at(#offsets);)* }
            layout!(#name, #size, #((#field_names, #parts)),*);
        }
    }

    pub(super) fn procedure_enums(&mut self) -> TokenStream {
        let mut tokens = TokenStream::new();
        for (dispatcher, (name, variants)) in self.analysis.dispatchers.list.iter().zip(&self.names.procedures) {
            let mark = self.own_item_mark(
                "The procedures that a value of this type can be, each with the variables that it captures.",
            );
            let captures = |member: &RoutineId| self.analysis.captures.of(*member);
            let comparable = self.captures_nothing(dispatcher).then(|| quote!(, Copy, PartialEq));
            let variants = dispatcher.members.iter().map(|member| {
                let types: Vec<TokenStream> = captures(member)
                    .iter()
                    .map(|&variable| self.passed_type(variable, self.passing(variable, true)))
                    .collect();
                let (name, fields) = (&variants[member], (!types.is_empty()).then(|| quote!((#(#types),*))));
                quote!(#name #fields)
            });
            tokens.extend(
                quote!(#mark #[derive(Clone, Default #comparable)] pub enum #name { #[default] Nil, #(#variants),* }),
            );
            let mark = self.own_item_mark("");
            tokens.extend(quote!(#mark impl Value for #name { type Cell = Mutex<Self>; }));
        }
        tokens
    }

    pub(super) fn label_enum(&mut self) -> TokenStream {
        let holds_labels = |ty: &Type| {
            matches!(if let Type::Ref(target) = ty.element() { target.element() } else { ty.element() }, Type::Label)
        };
        let mut types = self
            .program
            .variables
            .iter()
            .map(|variable| &variable.ty)
            .chain(self.program.routines.iter().map(|routine| &routine.result));
        if self.names.labels.is_empty() && !types.any(holds_labels) {
            return TokenStream::new();
        }
        let (mark, variants) = (
            self.own_item_mark("The labels and reactions that are chosen at run time."),
            self.names.labels.iter().map(|(_, name)| name),
        );
        quote!(#mark #[derive(Clone, Copy, PartialEq)] pub enum Label { #(#variants),* })
    }
}
