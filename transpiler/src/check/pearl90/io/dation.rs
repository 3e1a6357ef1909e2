//! The types of dations, their specifications and their declarations.

use super::device::{Device, DeviceRole};
use super::{DATION, count, then};
use crate::ast::Opaque;
use crate::ast::operations::{op, op90};
use crate::ast::{Argument, Expr, Type};
use crate::check::pearl90::Checker;
use crate::check::pearl90::types::Ty;
use crate::check::pearl90::value::Value;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::{self, Access, DationClass, DationSpec, Direction, Extent, Name, SystemEntry};

/// The attributes of a dation. Those that are left out are not checked.
#[derive(Clone, Debug)]
pub(in crate::check::pearl90) struct DationType {
    pub(super) direction: Direction,
    /// Whether the word SYSTEM is written, which rules out input and output.
    pub(super) is_system: bool,
    /// For a name from a system part: its kind, if that is known.
    device: Option<Option<&'static Device>>,
    pub(super) class: TransferClass,
    /// None for `*`, and for a size that is not stated.
    pub(super) sizes: Option<Vec<Option<i64>>>,
    has_tfu: bool,
    pub(super) access: Option<Access>,
    is_cyclic: bool,
    is_stream: bool,
    /// Whether STREAM or NOSTREAM is written. If not, TFU implies NOSTREAM.
    states_stream: bool,
}

#[derive(Clone, Debug)]
pub(super) enum TransferClass {
    Alphic,
    /// None for ALL.
    Binary(Option<Ty>),
    Basic(Option<Ty>),
}

pub(super) fn offers(direction: Direction, wanted: Direction) -> bool {
    direction == wanted || direction == Direction::InOut
}

fn word(direction: Direction) -> &'static str {
    match direction {
        Direction::In => "IN",
        Direction::Out => "OUT",
        Direction::InOut => "INOUT",
    }
}

impl TransferClass {
    pub(super) fn show(&self, checker: &Checker) -> String {
        let data = |ty: &Option<Ty>| ty.as_ref().map_or("ALL".to_owned(), |ty| checker.show(ty));
        match self {
            TransferClass::Alphic => "ALPHIC".into(),
            TransferClass::Binary(ty) => data(ty),
            TransferClass::Basic(ty) => format!("BASIC {}", data(ty)),
        }
    }

    /// Whether a user dation of class `user` may be created on a device of this one.
    fn carries(&self, user: &TransferClass, checker: &Checker) -> bool {
        match (self, user) {
            (TransferClass::Alphic | TransferClass::Binary(None | Some(Ty::Char(1))), TransferClass::Alphic) => true,
            (TransferClass::Binary(None), TransferClass::Binary(_)) => true,
            (TransferClass::Basic(None), TransferClass::Basic(_))
            | (TransferClass::Basic(_), TransferClass::Basic(None)) => true,
            (TransferClass::Binary(Some(own)), TransferClass::Binary(Some(other)))
            | (TransferClass::Basic(Some(own)), TransferClass::Basic(Some(other))) => checker.same_type(own, other),
            _ => false,
        }
    }
}

impl DationType {
    pub fn lower(&self) -> Type {
        DATION
    }

    /// Whether a dation of one type may be specified, passed or referred to as the other. Its declaration alone
    /// decides how it behaves, so only what the checks of a statement rely on must agree.
    pub fn agrees_with(&self, other: &DationType, checker: &Checker) -> bool {
        let same_data = |one: &Option<Ty>, other: &Option<Ty>| match (one, other) {
            (Some(one), Some(other)) => checker.same_type(one, other),
            _ => one.is_none() && other.is_none(),
        };
        let same_class = match (&self.class, &other.class) {
            (TransferClass::Alphic, TransferClass::Alphic) => true,
            (TransferClass::Binary(one), TransferClass::Binary(other))
            | (TransferClass::Basic(one), TransferClass::Basic(other)) => same_data(one, other),
            _ => false,
        };
        let ranks = self.sizes.as_ref().zip(other.sizes.as_ref());
        let directions_meet = offers(self.direction, other.direction) || offers(other.direction, self.direction);
        same_class
            && (checker.is_rtos_uh() || directions_meet && ranks.is_none_or(|(one, other)| one.len() == other.len()))
    }

    pub fn show(&self, checker: &Checker) -> String {
        let system = if self.is_system { " SYSTEM" } else { "" };
        let dim = self.sizes.as_ref().map(|sizes| format!(" DIM({})", ",".repeat(sizes.len().saturating_sub(1))));
        format!("DATION {}{system} {}{}", word(self.direction), self.class.show(checker), dim.unwrap_or_default())
    }
}

impl Checker<'_> {
    pub(in crate::check::pearl90) fn dation_type(&mut self, spec: &DationSpec) -> Ty {
        if spec.direction.is_none() && !self.is_rtos_uh() {
            self.unless_lenient(codes::SYNTAX, spec.span, "a DATION needs its direction").hint("add IN, OUT or INOUT");
        }
        let class = match &spec.class {
            DationClass::Alphic => TransferClass::Alphic,
            DationClass::All => TransferClass::Binary(None),
            DationClass::Typed(ty) => TransferClass::Binary(Some(self.transfer_type(ty, spec.span))),
            DationClass::Basic(ty) => TransferClass::Basic(ty.as_ref().map(|ty| self.transfer_type(ty, spec.span))),
        };
        let sizes = (spec.dimensions.as_ref()).map(|extents| self.dation_sizes(extents, spec.span));
        let lacks_direction = spec.direction.is_none() && !self.is_lenient();
        if lacks_direction
            || matches!(&class, TransferClass::Binary(Some(ty)) | TransferClass::Basic(Some(ty)) if ty.is_invalid())
        {
            return Ty::Invalid;
        }
        Ty::Dation(
            DationType {
                direction: spec.direction.unwrap_or(Direction::InOut),
                is_system: spec.is_system,
                device: None,
                class,
                sizes,
                has_tfu: spec.has_tfu,
                access: spec.access,
                is_cyclic: spec.is_cyclic == Some(true),
                is_stream: spec.is_stream.unwrap_or(!spec.has_tfu || self.is_rtos_uh()),
                states_stream: spec.is_stream.is_some(),
            }
            .into(),
        )
    }

    fn transfer_type(&mut self, spec: &tree::TypeSpec, span: Span) -> Ty {
        let ty = self.data_type(spec);
        if self.holds_ref(&ty) || ty.element().is_object() {
            self.error(codes::DECLARATION, span, "a dation cannot carry a REF, or a STRUCT that holds one");
            return Ty::Invalid;
        }
        ty
    }

    fn dation_sizes(&mut self, extents: &[Extent], span: Span) -> Vec<Option<i64>> {
        if extents.len() > 3 {
            self.error(codes::DECLARATION, span, "DIM has at most three sizes: pages, lines and columns");
        }
        let size = |(index, extent): (usize, &Extent)| match extent {
            Extent::Size(size) => {
                let value = self.constant_fixed(size, "a size in DIM").unwrap_or(1);
                if value < 1 {
                    self.error(codes::CONSTANT, size.span, "a size in DIM must be positive");
                }
                Some(value.max(1))
            }
            Extent::Unlimited if index > 0 => {
                self.error(codes::DECLARATION, span, "only the first size in DIM may be `*`");
                Some(1)
            }
            Extent::Unlimited | Extent::Unstated => None,
        };
        extents.iter().take(3).enumerate().map(size).collect()
    }

    /// What an SPC of a device's user name stands for. Without an entry, no module defines the name.
    pub(in crate::check::pearl90) fn specify_device(
        &mut self,
        name: &Name,
        ty: &Ty,
        entry: Option<&SystemEntry>,
    ) -> Value {
        let Ty::Dation(specified) = ty else { return Value::invalid(name.span) };
        let Some(entry) = entry else {
            let variable = self.add_module_variable(name, DATION);
            let dation = self.program.variable(variable, name.span);
            let setup = then(dation.clone(), op90::DECLARE_MISSING, [Argument::Text(name.text.to_string())]);
            let setup = self.with_attributes(setup, specified);
            self.add_setup(setup);
            return Value::computed(dation, ty.clone());
        };
        let Some(device) = self.io.devices.get_mut(&entry.span) else {
            return self.refuse(codes::SYSTEM, name.span, format!("`{}` is a connection, not a dation", name.text));
        };
        // Without the word SYSTEM, statements may use the device directly, and its SPC is all that describes it.
        let describes = !specified.is_system && !std::mem::replace(&mut device.has_attributes, true);
        let (dation, kind) = (self.program.variable(device.variable, name.span), device.kind);
        if describes && (!matches!(specified.class, TransferClass::Alphic) || specified.access == Some(Access::Direct))
        {
            let setup = self.with_attributes(dation.clone(), specified);
            self.add_setup(setup);
        }
        if let Some(kind) = kind {
            self.check_against_device(name, specified, kind);
        }
        Value::computed(dation, Ty::Dation(DationType { device: Some(kind), ..DationType::clone(specified) }.into()))
    }

    fn check_against_device(&mut self, name: &Name, specified: &DationType, kind: &Device) {
        let is_process = matches!(kind.role, DeviceRole::Process(_));
        let message = |what: &str| format!("`{}` is a `{}`, which is {what}", name.text, kind.name);
        if !offers(kind.direction, specified.direction) {
            let message = message(&format!("{} only", word(kind.direction)));
            if specified.direction == Direction::InOut {
                self.warning(codes::SYSTEM, name.span, message);
            } else {
                self.error(codes::SYSTEM, name.span, message);
            }
        }
        match specified.class {
            TransferClass::Basic(_) if !is_process => _ = self.error(codes::SYSTEM, name.span, message("not BASIC")),
            TransferClass::Alphic if is_process => _ = self.error(codes::SYSTEM, name.span, message("BASIC")),
            TransferClass::Binary(_) if is_process => _ = self.warning(codes::SYSTEM, name.span, message("BASIC")),
            _ => {}
        }
    }

    /// The calls that set up a declared dation.
    pub(in crate::check::pearl90) fn create_dation(
        &mut self,
        name: &Name,
        dation: Value,
        created: Option<&tree::Expr>,
    ) -> Vec<Expr> {
        let Ty::Dation(own) = dation.ty.clone() else {
            if !dation.is_invalid() {
                self.error(codes::DECLARATION, name.span, "there are no arrays of dations")
                    .hint("use an array of REFs");
            }
            return Vec::new();
        };
        let Some(created) = created else {
            self.error(codes::DECLARATION, name.span, format!("`{}` needs CREATED with a system dation", name.text));
            return Vec::new();
        };
        self.declare_if_made_in_cpp(created, &own);
        let system = self.value(created);
        let below = match &system.ty {
            Ty::Dation(below) if below.is_system || below.device.is_some() || self.is_rtos_uh() => below.clone(),
            Ty::Invalid => return Vec::new(),
            other => {
                let message = format!("CREATED needs a system dation, and this is {}", self.show(other));
                self.error(codes::WRONG_KIND, created.span, message);
                return Vec::new();
            }
        };
        if let Some(fault) = self.fault_of_creation(&own, &below) {
            self.strict_error(codes::DECLARATION, name.span, format!("`{}` {fault}", name.text));
        } else if !offers(below.direction, own.direction) {
            let message = format!("`{}` is {}, which the SPC of its device leaves out", name.text, word(own.direction));
            self.warning(codes::DOUBTFUL, name.span, message);
        }
        if matches!(below.device, Some(Some(Device { name: "Console", .. }))) && !own.has_tfu {
            let message = format!("`{}` has no TFU, so it uses the Console as a plain terminal", name.text);
            self.warning(codes::DOUBTFUL, name.span, message);
        }

        let mut setup = then(dation.expr, op::DECLARE, [Argument::Text(name.text.to_string())]);
        setup = match own.direction {
            Direction::In => then(setup, op90::INPUT, []),
            Direction::Out => then(setup, op90::OUTPUT, []),
            Direction::InOut => setup,
        };
        vec![then(self.with_attributes(setup, &own), op90::CREATED, [Argument::Borrow(system.expr)])]
    }

    /// An old module may name a device that only its inline C++ defines. It becomes one that the user has to bind.
    fn declare_if_made_in_cpp(&mut self, created: &tree::Expr, user: &DationType) {
        let tree::ExprKind::Name(text) = &created.kind else { return };
        if !self.module().is_old_openpearl || self.find(text).is_some() || self.linker.definition_of(text).is_some() {
            return;
        }
        let class = if let TransferClass::Basic(_) = user.class {
            TransferClass::Basic(None)
        } else {
            TransferClass::Binary(None)
        };
        let device = DationType {
            direction: Direction::InOut,
            is_system: true,
            class,
            sizes: None,
            access: None,
            ..user.clone()
        };
        let name = Name { text: text.clone(), span: created.span };
        self.warning(codes::EXTERNAL, name.span, format!("`{text}` is used, but no module defines it"))
            .hint(format!("bind it with `--device {text}=SPEC`"));
        let device = self.specify_device(&name, &Ty::Dation(device.into()), None);
        self.module_mut().names.declare(&name, device.into());
    }

    fn fault_of_creation(&self, own: &DationType, below: &DationType) -> Option<String> {
        let kind = below.device.flatten();
        let (direction, sizes) = (kind.map_or(below.direction, |kind| kind.direction), own.sizes.as_deref());
        // OpenPEARL's terminals have its rules, and the standard's hold elsewhere.
        let is_terminal = kind.is_some_and(|kind| matches!(kind.role, DeviceRole::Text(_)));
        let can_seek = kind.is_none_or(|kind| {
            !matches!(kind.role, DeviceRole::Text(_) | DeviceRole::Bytes(op90::PIPE | op90::TCP_SERVER))
        });
        Some(if own.is_system {
            "is declared, so it cannot be SYSTEM".to_owned()
        } else if !below.class.carries(&own.class, self) {
            format!("is {}, and its device is {}", own.class.show(self), below.class.show(self))
        } else if !offers(direction, own.direction) {
            format!("is {}, and its device is {} only", word(own.direction), word(direction))
        } else if sizes.is_none() && below.is_system && !matches!(own.class, TransferClass::Basic(_)) {
            "needs DIM, as it is not BASIC".to_owned()
        } else if sizes.is_some_and(|sizes| sizes.iter().skip(1).any(Option::is_none)) && below.is_system {
            "needs the sizes of its DIM".to_owned()
        } else if own.access == Some(Access::Direct) && !can_seek {
            "is DIRECT, and its device is FORWARD only".to_owned()
        } else if own.has_tfu && below.is_system && (own.is_stream || is_terminal && !own.states_stream) {
            "has TFU, which needs NOSTREAM".to_owned()
        } else if own.has_tfu && below.is_system && sizes.is_none_or(|sizes| sizes.last() == Some(&None)) {
            "has TFU, which needs lines of a limited length".to_owned()
        } else if own.is_cyclic && sizes.is_none_or(|sizes| sizes.contains(&None)) {
            "is CYCLIC, which needs limited sizes in DIM".to_owned()
        } else {
            return None;
        })
    }

    fn with_attributes(&self, mut setup: Expr, dation: &DationType) -> Expr {
        let span = setup.span;
        match &dation.class {
            TransferClass::Basic(_) => return then(setup, op90::BASIC, []),
            TransferClass::Binary(ty) => {
                let size = ty.as_ref().map_or(1, |ty| self.image_size(ty, 0));
                setup = then(setup, op90::BINARY, [count(size.try_into().unwrap_or(i64::MAX), span)]);
            }
            TransferClass::Alphic => {}
        }
        let sizes =
            dation.sizes.as_deref().filter(|sizes| sizes.iter().skip(1).all(Option::is_some)).unwrap_or_default();
        if sizes.iter().any(Option::is_some) {
            let size = |size: &Option<i64>| match size {
                Some(size) => count(*size, span),
                None => Argument::Value(Expr::path(op90::UNLIMITED, Type::Opaque(Opaque::Integer), span)),
            };
            setup = then(setup, op90::DIM, [Argument::List(sizes.iter().map(size).collect())]);
        }
        let flags = [
            (dation.has_tfu && sizes.len() > 1, op90::TFU),
            (dation.access == Some(Access::Direct), op90::DIRECT),
            (dation.access == Some(Access::Forback), op90::FORBACK),
            (dation.is_cyclic, op90::CYCLIC),
            (!dation.is_stream, op90::NOSTREAM),
        ];
        flags.into_iter().filter(|(is_set, _)| *is_set).fold(setup, |setup, (_, flag)| then(setup, flag, []))
    }
}
