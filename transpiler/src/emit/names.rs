//! Rust names for PEARL's, without collisions among themselves or with what generated code uses.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use foldhash::{HashMap, HashSet};
use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::Ident;

use super::bare_arguments::converting_parameters;
use super::captures::MOST_LOOSE_CAPTURES;
use super::code::ident;
use crate::analysis::Analysis;
use crate::ast::{
    ExprKind, Label, LabelId, RecordId, RoutineId, RoutineKind, RuntimeForm, TaskDeclaration, Type, VariableId,
};
use crate::lowered::{Item, Program, Routine, StmtKind};
use crate::source::Span;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final \
    fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super trait true \
    try type typeof unsafe unsized use virtual where while yield";
/// Functions and parameters that the emitter writes, and names that clippy takes for placeholders.
const TAKEN_BY_LOCALS: &str = "catch catch_async checkpoint checkpoint_async wait_here lend compare_prefix compare_signed delay delay_until from missing program \
    recursion_checkpoint resume_after resume_when setup terminate_self unfilled_hook foo baz quux";
/// Methods of the program, of `Arc` and of standard traits.
const TAKEN_BY_METHODS: &str = "as_mut as_ref borrow borrow_mut clone clone_from clone_into cmp declare default deref drop eq fmt \
    from hash index into is_empty len ne new to_owned to_string try_from try_into type_id with_externals";
const TAKEN_BY_MODULES: &str = "alloc bin core externals lib main pearl_rt std";
const TAKEN_BY_TYPES: &str = "Arc Array Bits Bolt Box BoxFuture CharRef Chars Clock Clone Copy Cut Default Dialect Dim Drop Duration \
    Err External Externals Fixed Float32 Float64 Image ImageVar Interrupt Label LabelValue Mutex Nil None ObjectRef Ok Option Part \
    PartialEq PearlProgram Program Ref Result Schedule Segment Self Sema Send Setup Shared SharedArray Signal SignalKind Some Storage Sync \
    Task Text Unprovided Value Var View";

#[derive(Clone, Copy)]
pub(super) enum LetterCase {
    Snake,
    Shouty,
    Camel,
}

/// The names in use in one Rust name space.
#[derive(Clone, Default)]
pub(super) struct NameSpace(HashSet<String>);

impl NameSpace {
    fn without(lists: &[&str]) -> Self {
        Self(lists.iter().flat_map(|list| list.split_whitespace()).map(str::to_owned).collect())
    }

    pub(super) fn contains(&self, name: &str) -> bool {
        self.0.contains(name)
    }

    pub(super) fn claim(&mut self, case: LetterCase, name: &str, qualifier: &str) -> Ident {
        let name = free_name(case, name, qualifier, &|name| self.contains(name));
        self.0.insert(name.clone());
        ident(&name)
    }
}

/// The name itself if it is free, else with the qualifier after it, and only then with a number.
pub(super) fn free_name(case: LetterCase, name: &str, qualifier: &str, is_taken: &dyn Fn(&str) -> bool) -> String {
    static RESERVED: LazyLock<NameSpace> = LazyLock::new(|| NameSpace::without(&[KEYWORDS]));
    let spell = |words: String| {
        let ascii = words.replace('-', " minus ").replace(|letter: char| !letter.is_ascii_alphanumeric(), " ");
        let words = if ascii.trim_start().starts_with(|first: char| first.is_ascii_alphabetic()) {
            ascii
        } else {
            format!("item {ascii}")
        };
        let spelled = match case {
            LetterCase::Snake => words.to_snake_case(),
            LetterCase::Shouty => words.to_shouty_snake_case(),
            LetterCase::Camel => words.to_upper_camel_case(),
        };
        if RESERVED.contains(&spelled) { spelled + "_" } else { spelled }
    };
    let qualified = (1..).map(|number| match number {
        1 => format!("{name} {qualifier}"),
        _ => format!("{name} {qualifier} {number}"),
    });
    std::iter::once(name.to_owned()).chain(qualified).map(spell).find(|name| !is_taken(name)).unwrap_or_default()
}

pub(super) struct ModuleNames {
    /// Of the file, and of the program's field.
    pub name: Ident,
    pub data: Ident,
    pub declare: Ident,
}

#[derive(Default)]
pub(super) struct Names {
    pub modules: Vec<ModuleNames>,
    /// Fields and constants, each with its module. A local constant is here if a nested routine uses it.
    pub globals: HashMap<VariableId, (usize, Ident)>,
    pub routines: Vec<Ident>,
    /// None for a dispatcher.
    pub module_of_routine: Vec<Option<usize>>,
    pub records: HashMap<RecordId, (Ident, Vec<Ident>)>,
    /// The enum of each procedure type, and its variants.
    pub procedures: Vec<(Ident, HashMap<RoutineId, Ident>)>,
    /// The struct and its fields, for each routine that captures many variables.
    pub capture_structs: BTreeMap<RoutineId, (Ident, Vec<Ident>)>,
    /// The variants of the `Label` enum.
    pub labels: Vec<(LabelId, Ident)>,
    /// The method of `Externals` for each missing variable, and for each piece of inline code.
    pub providers: HashMap<VariableId, Ident>,
    pub hooks: Vec<(Span, Ident)>,
    /// The parameters that take `impl Into<T>`, and for a GLOBAL procedure the method that does so in its place.
    pub converting: HashSet<VariableId>,
    pub forwarders: HashMap<RoutineId, Ident>,
    /// What a local may not be called.
    pub taken_by_locals: NameSpace,
}

impl Names {
    pub(super) fn new(program: &Program, analysis: &Analysis) -> Self {
        let mut names = Self { taken_by_locals: NameSpace::without(&[TAKEN_BY_LOCALS]), ..Self::default() };
        let (mut types, mut methods) = (NameSpace::without(&[TAKEN_BY_TYPES]), NameSpace::without(&[TAKEN_BY_METHODS]));
        let mut labels = Vec::new();
        let mut reserve = |name: &str| {
            if !types.contains(name) {
                types.0.insert(name.to_owned());
                names.taken_by_locals.0.insert(name.to_owned());
            }
        };
        let runtime_type = |ty: &Type| match ty {
            Type::Object(object) => Some(format!("{object:?}")),
            Type::Opaque(opaque) => Some(format!("{opaque:?}")),
            _ => None,
        };
        program.walk_all_expressions(&mut |expression| {
            for call in expression.runtime_calls() {
                match call.form {
                    RuntimeForm::Method => {}
                    RuntimeForm::Function | RuntimeForm::Path => {
                        reserve(call.operation.spelling.split(':').next().unwrap_or_default())
                    }
                    RuntimeForm::Constructor | RuntimeForm::Variant => {
                        runtime_type(&expression.ty).iter().for_each(|name| reserve(name))
                    }
                }
            }
            if let ExprKind::Label(label) = expression.kind {
                labels.push(label);
            }
        });
        for variable in &program.variables {
            let held =
                if let Type::Ref(target) = variable.ty.element() { target.element() } else { variable.ty.element() };
            types.0.extend(runtime_type(held));
        }
        names.name_types(program, analysis, &mut types);
        let mut files = NameSpace::without(&[TAKEN_BY_MODULES]);
        for module in &program.modules {
            let name = files.claim(LetterCase::Snake, &module.name, "module");
            let declare = methods.claim(LetterCase::Snake, &format!("declare {name}"), "module");
            names.modules.push(ModuleNames {
                name,
                data: types.claim(LetterCase::Camel, &module.name, "module"),
                declare,
            });
        }
        names.name_routines(program, &mut methods);
        names.name_globals(program, analysis, &mut types, &mut methods);
        names.taken_by_locals.0.extend(types.0);
        // What hosts see has its name by now.
        names.converting = converting_parameters(program, analysis);
        for id in program.routine_ids().filter(|&id| program[id].global) {
            if program[id].parameters.iter().any(|parameter| names.converting.contains(parameter)) {
                let words = format!("call {}", names.routines[id.index()]);
                names.forwarders.insert(id, methods.claim(LetterCase::Snake, &words, "with constants"));
            }
        }

        labels.sort();
        labels.dedup();
        let mut variants = NameSpace::without(&["Self"]);
        let variant = |label: LabelId| {
            let Label { name, owner, .. } = &program[label];
            (
                label,
                variants.claim(LetterCase::Camel, if name.is_empty() { "exit" } else { name }, &program[*owner].name),
            )
        };
        names.labels = labels.into_iter().map(variant).collect();
        names
    }

    fn name_types(&mut self, program: &Program, analysis: &Analysis, types: &mut NameSpace) {
        for (record, id) in
            program.records.iter().zip((0..).map(RecordId)).filter(|(record, _)| record.merged_into.is_none())
        {
            let mut fields = NameSpace::default();
            let fields =
                record.fields.iter().map(|field| fields.claim(LetterCase::Snake, &field.name, "field")).collect();
            self.records.insert(id, (types.claim(LetterCase::Camel, &record.name, "record"), fields));
        }
        for routine in program.routine_ids().filter(|&id| analysis.captures.of(id).len() > MOST_LOOSE_CAPTURES) {
            let mut fields = NameSpace::default();
            let field = |&variable: &VariableId| fields.claim(LetterCase::Snake, &program[variable].name, "outer");
            let name =
                types.claim(LetterCase::Camel, &format!("{} captures", words_of(program, &program[routine])), "type");
            self.capture_structs.insert(routine, (name, analysis.captures.of(routine).iter().map(field).collect()));
        }
        for dispatcher in &analysis.dispatchers.list {
            let mut variants = NameSpace::without(&["Self Nil"]);
            let members = dispatcher
                .members
                .iter()
                .map(|&member| (member, variants.claim(LetterCase::Camel, &program[member].name, "proc")));
            self.procedures.push((
                types.claim(LetterCase::Camel, &format!("{} proc", dispatcher.name), "type"),
                members.collect(),
            ));
        }
    }

    fn name_routines(&mut self, program: &Program, methods: &mut NameSpace) {
        let mut listed: HashMap<RoutineId, usize> = HashMap::default();
        for (index, module) in program.modules.iter().enumerate() {
            for item in &module.items {
                if let Item::Procedure(routine) | Item::Task(TaskDeclaration { body: Some(routine), .. }) = item {
                    listed.entry(*routine).or_insert(index);
                }
            }
        }
        let outermost =
            |routine: RoutineId| std::iter::successors(Some(routine), |&inner| program[inner].parent).last();
        self.module_of_routine =
            program.routine_ids().map(|routine| listed.get(&outermost(routine)?).copied()).collect();

        // Those that users see choose first.
        let mut order: Vec<RoutineId> = program.routine_ids().collect();
        order.sort_by_key(|&routine| (!program[routine].global, program[routine].parent.is_some()));
        self.routines = vec![ident("unnamed"); order.len()];
        for id in order {
            let routine = &program[id];
            let qualifier = match (routine.parent, self.module_of_routine[id.index()]) {
                (Some(parent), _) => format!("in {}", words_of(program, &program[parent])),
                (None, Some(module)) if program.modules.len() > 1 => format!("in {}", program.modules[module].name),
                _ => (if routine.kind == RoutineKind::Task { "task" } else { "proc" }).to_owned(),
            };
            self.routines[id.index()] = methods.claim(LetterCase::Snake, &words_of(program, routine), &qualifier);
            crate::analysis::tree::walk(&routine.body, &mut |statement| {
                if matches!(statement.kind, StmtKind::InlineCode(_))
                    && self.hooks.iter().all(|(span, _)| *span != statement.span)
                {
                    self.hooks.push((
                        statement.span,
                        methods.claim(LetterCase::Snake, &format!("inline code in {}", routine.name), ""),
                    ));
                }
            });
        }
    }

    fn name_globals(
        &mut self,
        program: &Program,
        analysis: &Analysis,
        constants: &mut NameSpace,
        methods: &mut NameSpace,
    ) {
        let mut module_of: HashMap<VariableId, usize> = HashMap::default();
        for (index, module) in program.modules.iter().enumerate() {
            for item in &module.items {
                if let Item::Variable(variable) | Item::Task(TaskDeclaration { variable, .. }) = item {
                    module_of.entry(*variable).or_insert(index);
                }
            }
        }
        let mut fields = vec![NameSpace::without(&["externals"]); program.modules.len()];
        for (id, variable) in program.variable_ids().zip(&program.variables) {
            let is_const = analysis.constants.contains(id);
            let module = match variable.owner {
                None => module_of.get(&id).copied(),
                Some(owner) if is_const && analysis.captures.is_captured(id) => self.module_of_routine[owner.index()],
                Some(_) => None,
            };
            let Some(module) = module else { continue };
            let name = if is_const {
                let scope = variable.owner.map_or(&program.modules[module].name, |owner| &program[owner].name);
                constants.claim(LetterCase::Shouty, &variable.name, &format!("of {scope}"))
            } else {
                fields[module].claim(
                    LetterCase::Snake,
                    &variable.name,
                    if variable.ty == Type::TASK { "task" } else { "data" },
                )
            };
            self.globals.insert(id, (module, name));
            if variable.missing {
                self.providers.insert(id, methods.claim(LetterCase::Snake, &variable.name, "data"));
            }
        }
    }

    pub(super) fn label(&self, label: LabelId) -> Option<&Ident> {
        self.labels.binary_search_by_key(&label, |(id, _)| *id).ok().map(|index| &self.labels[index].1)
    }
}

/// The words of a routine's Rust name.
fn words_of(program: &Program, routine: &Routine) -> String {
    let name = routine.name.as_str();
    let lower = name.to_lowercase();
    match routine.kind {
        RoutineKind::Response => format!("respond to {name}"),
        RoutineKind::Task if name.is_empty() => "segment".to_owned(),
        RoutineKind::Operator if !name.contains(char::is_alphabetic) => {
            let operand = routine.parameters.iter().find_map(|&parameter| match program[parameter].ty.element() {
                Type::Record(record) => Some(program[*record].name.as_str()),
                _ => None,
            });
            format!("{} {}", operator_word(name, routine.parameters.len()), operand.unwrap_or("values"))
        }
        // By Rust's conventions these would not take `&self`.
        _ if lower.starts_with("from_") || lower.starts_with("into_") || lower.ends_with("_mut") => {
            format!("run {name} proc")
        }
        _ => name.to_owned(),
    }
}

fn operator_word(symbol: &str, operands: usize) -> &'static str {
    match symbol {
        "+" if operands == 1 => "plus",
        "-" if operands == 1 => "negate",
        "+" => "add",
        "-" => "subtract",
        "*" => "multiply",
        "/" => "divide",
        "**" => "power of",
        "<" => "less",
        "<=" => "less or equal",
        ">" => "greater",
        ">=" => "greater or equal",
        "=" => "equal",
        "/=" => "not equal",
        "<>" => "rotate",
        "><" => "join",
        "./." => "whole quotient of",
        "==" => "double equals on",
        "//" => "double slash on",
        _ => "operator on",
    }
}
