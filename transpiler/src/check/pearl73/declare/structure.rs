//! Structures, and TYPE declarations.

use std::collections::HashSet;

use crate::ast::operations::op73;
use crate::ast::{self, Argument, Expr, Item, RecordId};
use crate::check::pearl73::scope::Meaning;
use crate::check::pearl73::types::Ty;
use crate::check::pearl73::{Checker, io};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl73::tree::{self as syntax, Base};

impl<'t> Checker<'t> {
    pub(super) fn type_declaration(&mut self, declaration: &'t syntax::TypeDeclaration) {
        let syntax::TypeDeclaration { name, attribute, options } = declaration;
        self.refuse_procedure_options(options);
        let is_plain = !attribute.is_value && !attribute.is_reference && attribute.bounds.is_none();
        let (Base::Struct(members), true) = (&attribute.base, is_plain) else {
            self.error(codes::DECLARATION, attribute.span, "a TYPE must be a STRUCT");
            return self.define(name, Meaning::Type(Ty::Invalid));
        };
        // The name holds within the structure already, for references to it.
        let span = name.span.to(attribute.span);
        let record = self.new_structure(&name.text, span);
        self.define(name, Meaning::Type(Ty::Struct(record)));
        self.fill_structure(record, members);
        if self.routine().is_none() {
            self.add_item(span, Item::Record(record));
        }
    }

    pub(super) fn new_structure(&mut self, name: &str, span: Span) -> RecordId {
        self.program.add_record(ast::Record { name: name.into(), span, fields: Vec::new(), size: 0, merged_into: None })
    }

    pub(super) fn fill_structure(&mut self, record: RecordId, members: &'t [syntax::Member]) {
        let (mut fields, mut elements) = (Vec::<ast::Field>::new(), Vec::new());
        for member in members {
            let ty = self.element_type(record, member);
            for name in &member.names {
                if let Some(first) = fields.iter().find(|field| *field.name == *name.text) {
                    self.diagnostics.declared_twice(name, first.span);
                }
                // A file is no value, so the structure holds a reference to one that is made with it.
                let named =
                    || Expr::function(op73::NAMED_FILE, vec![Argument::Text(name.to_string())], io::FILE, name.span);
                let file = matches!(ty, Ty::File).then(|| named().address());
                fields.push(ast::Field {
                    name: name.to_string(),
                    span: name.span,
                    ty: file.as_ref().map_or(ty.lower(), |reference| reference.ty.clone()),
                    offset: 0,
                    default: file,
                });
                elements.push(ty.clone());
            }
        }
        self.program[record].fields = fields;
        self.structures.insert(record, elements.into());
    }

    fn element_type(&mut self, record: RecordId, member: &'t syntax::Member) -> Ty {
        let attribute = &member.attribute;
        let ty = self.shape(attribute, &member.names[0].text).ty;
        let fault = match (&ty, ty.element()) {
            _ if attribute.is_value => "an element cannot be VAL; only the whole structure can".into(),
            (_, Ty::Text) => "a STRING in a structure needs a constant length".into(),
            (Ty::Array(array), _) if array.bounds.is_none() => {
                "a structure can hold only a REF to such an array".into()
            }
            (Ty::File, _) => return ty,
            _ if ty.is_object() || matches!(ty, Ty::Procedure(_)) => {
                format!("a structure cannot hold {}", self.describe(&ty))
            }
            _ if self.holds(&ty, record, &mut HashSet::new()) => {
                "a structure cannot hold itself, only a REF to its own type".into()
            }
            _ => return ty,
        };
        self.refuse(codes::DECLARATION, attribute.span, fault).ty
    }

    /// Whether a value of this type has a value of that structure within it.
    fn holds(&self, ty: &Ty, record: RecordId, seen: &mut HashSet<RecordId>) -> bool {
        let Ty::Struct(own) = *ty.element() else { return false };
        own == record || (seen.insert(own) && self.elements(own).iter().any(|inner| self.holds(inner, record, seen)))
    }
}
