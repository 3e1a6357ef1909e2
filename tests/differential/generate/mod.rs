//! Makes a well-typed program from a seed. This file makes its declarations.

mod expression;
mod scratch;
mod statement;

use fastrand::Rng;

use crate::evaluate::{self, Stop};
use crate::model::*;

/// Keywords and well-known names of Rust, and names that generated code may want for itself.
const AWKWARD_NAMES: &str = "fn self loop match program result ok some none err now checkpoint var clone crate super async \
    await frame catch gen box dyn setup mut let impl use pub enum default drop vec arc state next value text chars";
/// For the dialects that tell letter cases apart and allow `_`.
const MORE_AWKWARD_NAMES: &str = "Self Program Result Ok Some None Err Fixed Task Var Label type label declare new main \
    signal reactions if else ref struct return true a_b aB AB A_B a__b a_b_ Ab x_1 x1 X1 self_ type_ Loop LOOP Value bits";

/// The variable that every guarded jump and call counts down.
const FUEL: usize = 0;

struct Generator {
    rng: Rng,
    program: Program,
    names: Vec<String>,
    serial: usize,
    /// How many statements a list has at most.
    size: usize,
    visible: Visible,
}

/// What the code being generated can use.
#[derive(Clone, Default)]
struct Visible {
    variables: Vec<usize>,
    procedures: Vec<usize>,
    labels: Vec<usize>,
    depth: usize,
    can_exit: bool,
    /// The procedure being generated, if it is not the task.
    procedure: Option<usize>,
}

/// A program whose output the language defines. Where it would not, the statement at fault is removed.
pub fn program(dialect: Dialect, seed: u64) -> Program {
    let mut seeds = Rng::with_seed(seed);
    loop {
        let may_end_by_signal = dialect != Dialect::RtosUh && seeds.u8(..8) == 0;
        let mut program = Generator::new(dialect, seeds.fork()).finish();
        loop {
            let culprit = match evaluate::run(&program).failure {
                None => return program,
                Some((Stop::Signal(_), _)) if may_end_by_signal => return program,
                Some((_, culprit)) if culprit.holds_label(&|_| true) || culprit.id == statement::ESSENTIAL => break,
                Some((_, culprit)) => culprit.id,
            };
            program.removed.insert(culprit);
        }
    }
}

impl Generator {
    fn new(dialect: Dialect, mut rng: Rng) -> Generator {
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
            task: Scope::default(),
            removed: Default::default(),
        };
        Generator { size: rng.usize(1..=6), rng, program, names, serial: 0, visible: Visible::default() }
    }

    fn finish(mut self) -> Program {
        self.program.fields =
            [self.plain(), Type::Bits(8), self.integer_type()].map(|field| (self.name(), field)).into();
        let mut variables = vec![self.declare(self.plain(), Shape::Single)];
        self.program.variables[FUEL].is_writable = false;
        // One of each type, so that an expression of any type can be made anywhere.
        variables.extend(self.types().into_iter().map(|element| self.declare(element, Shape::Single)));
        variables.extend(self.some_variables(self.size));
        let procedures: Vec<_> = (0..self.rng.usize(1..=self.size)).map(|_| self.procedure(true)).collect();
        self.program.module = Scope { variables, procedures, statements: Vec::new() };
        self.program.task = self.within(|generator| generator.task_body());
        self.program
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
        let others = [Type::Real, Type::Bits(1), Type::Bits(8), Type::Chars(2), Type::Chars(4), Type::Record];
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
            _ if element == Type::Record || (element != Type::Real && self.one_in(5)) => 0,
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
            let element = generator.any_type();
            let id = generator.declare(element, shape);
            generator.sometimes_hide_another(id);
            id
        };
        (0..self.rng.usize(..=most)).map(|_| variable(self)).collect()
    }

    fn sometimes_hide_another(&mut self, id: usize) {
        let at = self.rng.usize(..self.visible.variables.len());
        let other = &self.program.variables[self.visible.variables[at]];
        let is_essential = self.visible.variables[at] <= self.types().len();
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
        let id = self.program.procedures.len();
        let result = self.one_in(3).then(|| self.any_type());
        let name = self.name();
        self.program.procedures.push(Procedure { name, parameters: Vec::new(), result, body: Scope::default() });
        self.within(|generator| {
            let count = generator.rng.usize(usize::from(result.is_some())..=3);
            generator.program.procedures[id].parameters = (0..count).map(|_| generator.parameter()).collect();
            (generator.visible.procedure, generator.visible.can_exit) = (Some(id), false);
            if generator.dialect() != Dialect::Pearl73 {
                generator.visible.labels.clear();
            }
            generator.program.procedures[id].body = generator.procedure_body(id, is_outermost);
        });
        self.visible.procedures.push(id);
        id
    }

    fn parameter(&mut self) -> usize {
        let arrays = self.variables_with(|variable| matches!(variable.shape, Shape::Array(..)) && variable.depth == 0);
        let (element, shape) = match self.rng.choice(arrays) {
            Some(array) if self.one_in(4) => (self.program.variables[array].element, Shape::OpenArray),
            _ => (self.any_type(), Shape::Single),
        };
        let id = self.declare(element, shape);
        let is_alias = shape == Shape::OpenArray || self.rng.bool();
        let is_writable = is_alias || self.dialect() != Dialect::Pearl73;
        (self.program.variables[id].is_alias, self.program.variables[id].is_writable) = (is_alias, is_writable);
        id
    }

    fn variables_with(&self, is_wanted: impl Fn(&Variable) -> bool) -> Vec<usize> {
        self.visible.variables.iter().copied().filter(|&id| is_wanted(&self.program.variables[id])).collect()
    }
}
