//! Makes a well-typed program from a seed. This file makes its declarations.

mod expression;
mod meddlers;
mod scratch;
mod statement;
mod tasking;
mod transfer;

use fastrand::Rng;

use crate::evaluate::{self, Failure, Stop};
use crate::model::{Dialect, Part, Procedure, Program, Scope, Shape, Type, Value, Variable};

/// Keywords and well-known names of Rust, and names that generated code may want for itself.
const AWKWARD_NAMES: &str = "fn self loop match program result ok some none err now checkpoint var clone crate super async \
    await frame catch gen box dyn setup mut let impl use pub enum default drop vec arc state next value text chars";
/// For the dialects that tell letter cases apart and allow `_`.
const MORE_AWKWARD_NAMES: &str = "Self Program Result Ok Some None Err Fixed Task Var Label type label declare new main \
    signal reactions if else ref struct return true a_b aB AB A_B a__b a_b_ Ab x_1 x1 X1 self_ type_ Loop LOOP Value bits";

/// The variable that every guarded jump and call counts down.
const FUEL: usize = 0;
/// A variable that always holds a usable width.
const WIDTH: usize = 1;
const LEAST_WIDTH: i128 = 11;
/// The array that takes what RST stores.
const STATUS: usize = 2;
/// An array of plain integers.
const TABLE: usize = 3;

/// Of the bodies of routines.
#[derive(Clone, Copy, PartialEq)]
pub enum Length {
    Short,
    /// Mostly so long that `run` cuts them into sections.
    Long,
}

struct Generator {
    rng: Rng,
    program: Program,
    names: Vec<String>,
    serial: usize,
    /// How many statements a list has at most.
    size: usize,
    length: Length,
    /// How many variables, from the first, are visible everywhere.
    essentials: usize,
    /// The variable that the present statement prefers, so that its parts often affect each other.
    focus: Option<usize>,
    /// The procedures on module level.
    outermost: Vec<usize>,
    visible: Visible,
}

/// What the code being generated can use.
#[derive(Clone, Default)]
struct Visible {
    variables: Vec<usize>,
    procedures: Vec<usize>,
    /// Those of the procedures that exist to change variables.
    meddlers: Vec<usize>,
    labels: Vec<usize>,
    depth: usize,
    can_exit: bool,
    /// Subscripts are often out of bounds.
    is_reckless: bool,
    /// The procedure being generated, if it is not a task.
    procedure: Option<usize>,
}

/// A program whose output the language defines. Where it would not, the statement at fault is removed.
///
/// So is one that ends the first task or leaves a task waiting, in most programs, because much would then never run.
pub fn program(dialect: Dialect, length: Length, seed: u64) -> Program {
    let mut seeds = Rng::with_seed(seed);
    loop {
        let may_end_early = seeds.u8(..8) == 0;
        let is_unwanted = |failure: &&Failure| match failure.stop {
            Stop::Signal(_) => failure.task == 0 && !may_end_early,
            Stop::Deadlock => !may_end_early,
            _ => true,
        };
        let mut program = Generator::new(dialect, length, seeds.fork()).finish();
        loop {
            let culprit = match evaluate::run(&program).failures.iter().find(is_unwanted) {
                None => return program,
                Some(failure) if failure.statement.is_removable() => failure.statement.id,
                Some(_) => break,
            };
            program.removed.insert(Part::Statement(culprit));
        }
    }
}

impl Generator {
    fn new(dialect: Dialect, length: Length, mut rng: Rng) -> Generator {
        let mut names: Vec<String> = match dialect {
            Dialect::Pearl73 => AWKWARD_NAMES.split_whitespace().map(str::to_uppercase).collect(),
            _ => AWKWARD_NAMES
                .split_whitespace()
                .chain(MORE_AWKWARD_NAMES.split_whitespace())
                .map(String::from)
                .collect(),
        };
        rng.shuffle(&mut names);
        let program = Program {
            dialect,
            fields: Vec::new(),
            variables: Vec::new(),
            procedures: Vec::new(),
            labels: Vec::new(),
            module: Scope::default(),
            tasks: Vec::new(),
            has_tasking: rng.bool(),
            second_module: Default::default(),
            removed: Default::default(),
        };
        Generator {
            size: rng.usize(1..=if length == Length::Long { 2 } else { 5 }),
            length,
            rng,
            program,
            names,
            serial: 0,
            essentials: 0,
            focus: None,
            outermost: Vec::new(),
            visible: Visible::default(),
        }
    }

    fn finish(mut self) -> Program {
        self.program.fields =
            [self.plain(), Type::Bits(8), self.integer_type()].map(|field| (self.name(), field)).into();
        self.name_tasks();
        let mut variables = self.essential_variables();
        variables.extend(self.some_variables(self.size));
        let mut procedures = self.module_meddlers();
        let ordinary: Vec<_> = (0..self.rng.usize(1..=self.size)).map(|_| self.procedure(true)).collect();
        procedures.extend(&ordinary);
        self.program.module = Scope { variables, procedures, statements: Vec::new() };
        for task in 1..self.program.tasks.len() {
            self.program.tasks[task].body = self.within(|generator| generator.further_task_body(task));
        }
        self.program.tasks[0].body = self.within(|generator| generator.first_task_body(&ordinary));
        if self.one_in(3) {
            self.split_into_modules();
        }
        self.program
    }

    /// These are never hidden. There is one of each type, so that an expression of any type can be made anywhere.
    fn essential_variables(&mut self) -> Vec<usize> {
        let mut variables = [Shape::Single, Shape::Single, Shape::Array(1, 3), Shape::Array(1, 3)]
            .map(|shape| self.declare(self.plain(), shape))
            .to_vec();
        self.visible.variables.retain(|&id| id != STATUS);
        self.program.variables[FUEL].is_writable = false;
        self.program.variables[WIDTH].is_writable = false;
        self.program.variables[WIDTH].initial = vec![Value::Integer(LEAST_WIDTH)];
        variables.extend(self.types().into_iter().map(|element| self.declare(element, Shape::Single)));
        self.essentials = variables.len();
        variables
    }

    fn split_into_modules(&mut self) {
        let Scope { variables, procedures, .. } = &self.program.module;
        let parts = variables.iter().map(|&id| Part::Variable(id));
        let parts = parts.chain(procedures.iter().map(|&id| Part::Procedure(id)));
        let parts = parts.chain((1..self.program.tasks.len()).map(Part::Task));
        self.program.second_module = parts.filter(|_| self.rng.bool()).collect();
    }

    fn dialect(&self) -> Dialect {
        self.program.dialect
    }

    fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(..odds) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn name(&mut self) -> String {
        self.serial += 1;
        let awkward = if self.rng.bool() { self.names.pop() } else { None };
        awkward.unwrap_or_else(|| format!("N{}", self.serial))
    }

    fn precisions(&self) -> &'static [u32] {
        match self.dialect() {
            Dialect::Pearl73 => &[31, 63],
            Dialect::Pearl90 => &[7, 12, 15, 31, 63],
            Dialect::RtosUh => &[15, 31],
        }
    }

    fn plain(&self) -> Type {
        Type::Integer(self.dialect().plain_precision())
    }

    fn types(&self) -> Vec<Type> {
        let others = [
            Type::Real,
            Type::Bits(1),
            Type::Bits(8),
            Type::Chars(2),
            Type::Chars(4),
            Type::Record,
            Type::Clock,
            Type::Duration,
        ];
        self.precisions().iter().map(|&precision| Type::Integer(precision)).chain(others).collect()
    }

    /// Mostly the plain one, so that variables can often be aliases of each other.
    fn integer_type(&mut self) -> Type {
        if self.rng.bool() { self.plain() } else { Type::Integer(self.pick(self.precisions())) }
    }

    fn any_type(&mut self) -> Type {
        if self.one_in(3) { self.pick(&self.types()) } else { self.integer_type() }
    }

    fn declare(&mut self, element: Type, shape: Shape) -> usize {
        // PEARL 90 makes a FLOAT without an initial value unusable.
        let count = match shape {
            _ if matches!(element, Type::Record | Type::Function) || (element != Type::Real && self.one_in(5)) => 0,
            Shape::Single => 1,
            Shape::Array(low, high) => high - low + 1,
            Shape::OpenArray | Shape::Reference => 0,
        };
        let initial = (0..count).map(|_| self.constant(element)).collect();
        let (name, depth) = (self.name(), self.visible.depth);
        self.program.variables.push(Variable {
            name,
            element,
            shape,
            initial,
            is_writable: true,
            is_alias: false,
            depth,
        });
        self.visible.variables.push(self.program.variables.len() - 1);
        self.program.variables.len() - 1
    }

    fn some_variables(&mut self, most: usize) -> Vec<usize> {
        let variable = |generator: &mut Self| {
            let low = if generator.dialect() == Dialect::RtosUh { 1 } else { generator.rng.i128(-2..=2) };
            let array = Shape::Array(low, low + generator.rng.i128(2..=4));
            let shape = generator.pick(&[Shape::Single, Shape::Single, Shape::Single, array, Shape::Reference]);
            let is_function = shape == Shape::Single && generator.dialect() != Dialect::Pearl73 && generator.one_in(8);
            let element = if is_function { Type::Function } else { generator.any_type() };
            let id = generator.declare(element, shape);
            generator.sometimes_hide_another(id);
            id
        };
        (0..self.rng.usize(..=most)).map(|_| variable(self)).collect()
    }

    fn sometimes_hide_another(&mut self, id: usize) {
        let at = self.rng.usize(..self.visible.variables.len());
        let other = &self.program.variables[self.visible.variables[at]];
        let is_essential = self.visible.variables[at] < self.essentials;
        if !is_essential && other.depth < self.visible.depth {
            self.program.variables[id].name = other.name.clone();
            self.visible.variables.remove(at);
        }
    }

    /// Generates something in a scope of its own.
    fn within<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.visible.clone();
        self.visible.depth += 1;
        let generated = generate(self);
        self.visible = outer;
        generated
    }

    fn procedure(&mut self, is_outermost: bool) -> usize {
        let is_unary = self.one_in(6);
        let result = if is_unary { Some(self.plain()) } else { self.one_in(3).then(|| self.any_type()) };
        self.routine(result, is_outermost, |generator, id| {
            let count = generator.rng.usize(usize::from(result.is_some())..=3);
            generator.program.procedures[id].parameters = match is_unary {
                true => vec![generator.parameter(generator.plain(), Shape::Single, false)],
                false => (0..count).map(|_| generator.any_parameter()).collect(),
            };
            generator.procedure_body(id, is_outermost)
        })
    }

    /// Declares a procedure. `generate` gives it its parameters, and gives its body.
    fn routine(
        &mut self,
        result: Option<Type>,
        is_outermost: bool,
        generate: impl FnOnce(&mut Self, usize) -> Scope,
    ) -> usize {
        let (id, name) = (self.program.procedures.len(), self.name());
        self.program.procedures.push(Procedure { name, parameters: Vec::new(), result, body: Scope::default() });
        self.outermost.extend(is_outermost.then_some(id));
        self.within(|generator| {
            (generator.visible.procedure, generator.visible.can_exit) = (Some(id), false);
            if generator.dialect() != Dialect::Pearl73 {
                generator.visible.labels.clear();
            }
            generator.program.procedures[id].body = generate(generator, id);
        });
        self.visible.procedures.push(id);
        id
    }

    fn any_parameter(&mut self) -> usize {
        let arrays = self.variables_with(|variable| matches!(variable.shape, Shape::Array(..)) && variable.depth == 0);
        let (element, shape) = match self.rng.choice(arrays) {
            Some(array) if self.one_in(4) => (self.program.variables[array].element, Shape::OpenArray),
            _ if self.one_in(6) => (Type::Function, Shape::Single),
            _ => (self.any_type(), Shape::Single),
        };
        let is_alias = shape == Shape::OpenArray || (element != Type::Function && self.rng.bool());
        self.parameter(element, shape, is_alias)
    }

    fn parameter(&mut self, element: Type, shape: Shape, is_alias: bool) -> usize {
        let id = self.declare(element, shape);
        let is_writable = is_alias || self.dialect() != Dialect::Pearl73;
        (self.program.variables[id].is_alias, self.program.variables[id].is_writable) = (is_alias, is_writable);
        id
    }

    fn variables_with(&self, is_wanted: impl Fn(&Variable) -> bool) -> Vec<usize> {
        self.visible.variables.iter().copied().filter(|&id| is_wanted(&self.program.variables[id])).collect()
    }
}
