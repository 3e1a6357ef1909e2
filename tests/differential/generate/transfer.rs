//! Makes I/O statements: their lists of items, and formats that suit them.

use super::expression::Budget;
use super::{Generator, LEAST_WIDTH, STATUS, WIDTH};
use crate::model::{Action, Dialect, Expr, Format, Item, Place, Shape, Type, Variable};

/// How the formats of one statement are chosen.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// Constant widths that every value fits.
    Roomy,
    Varied,
    Free,
}

impl Generator {
    pub(super) fn print(&mut self, of: Type, value: Expr) -> Action {
        Action::Put(
            vec![Item::Value(of, value)],
            self.formats(of, Style::Roomy).into_iter().chain([Format::Line]).collect(),
        )
    }

    /// Prints a number that tells where the program is, and in a program with tasking the time.
    pub(super) fn mark(&mut self) -> Action {
        let mut items = vec![Item::Value(self.plain(), Expr::integer(9000 + self.serial as i128))];
        items.extend(self.program.has_tasking.then_some(Item::Value(Type::Clock, Expr::Now)));
        let formats = self.formats_for(&items, Style::Roomy);
        Action::Put(items, formats)
    }

    pub(super) fn print_whole(&mut self, variables: &[usize]) -> Option<Action> {
        let item = |&id: &usize| match self.program.variables[id] {
            Variable { element: Type::Real | Type::Function, .. } => None,
            Variable { shape: Shape::Array(..), .. } => Some(Item::Array(id)),
            Variable { element, .. } => Some(Item::Value(element, Expr::variable(id))),
        };
        let items: Vec<_> = variables.iter().filter_map(item).collect();
        let formats = self.formats_for(&items, Style::Roomy);
        (!items.is_empty()).then_some(Action::Put(items, formats))
    }

    /// The evaluator knows no format for a REAL of 1973.
    pub(super) fn printable_type(&mut self) -> Type {
        let of = self.any_type();
        if self.is_transferable(of) { of } else { self.plain() }
    }

    fn is_transferable(&self, of: Type) -> bool {
        of != Type::Real || self.dialect() != Dialect::Pearl73
    }

    pub(super) fn output(&mut self) -> Action {
        let (items, mut formats) = if self.one_in(4) { self.row_of_numbers() } else { self.mixed_output() };
        if self.dialect() == Dialect::Pearl90 && self.one_in(8) {
            let index = Some(Box::new(self.between(1, 3, Budget::SMALL)));
            formats.insert(0, Format::Status(Place { variable: STATUS, index, field: None }));
        }
        Action::Put(items, formats)
    }

    fn mixed_output(&mut self) -> (Vec<Item>, Vec<Format>) {
        let style = self.pick(&[Style::Varied, Style::Varied, Style::Varied, Style::Free]);
        let item = |generator: &mut Self| {
            let mut of = generator.printable_type();
            if let Some(array) = generator.one_in(4).then(|| generator.array(|_| true)).flatten() {
                return Item::Array(array);
            }
            if style != Style::Free {
                return Item::Value(of, generator.exact(of, Budget::SMALL));
            }
            // The width of a free number follows from its precision, which only a variable states.
            of = if of == Type::Real { generator.plain() } else { of };
            Item::Value(of, Expr::Load(generator.place(of, Budget::SMALL, |_| true).expect("each type has a variable")))
        };
        let mut items: Vec<_> = (0..self.rng.usize(1..=3)).map(|_| item(self)).collect();
        if style != Style::Free && self.rng.bool() {
            items.extend(self.meddling_call().map(|call| Item::Value(self.plain(), call)));
        }
        let formats = self.formats_for(&items, style);
        (items, formats)
    }

    /// The formats need not come out even with the numbers, so the rules for pairing them count.
    fn row_of_numbers(&mut self) -> (Vec<Item>, Vec<Format>) {
        let plain = self.plain();
        let item = |generator: &mut Self| match generator.array(|array| array.element == plain) {
            Some(array) if generator.one_in(4) => Item::Array(array),
            Some(array) if generator.one_in(3) && generator.dialect() != Dialect::RtosUh => {
                let Shape::Array(low, _) = generator.program.variables[array].shape else { unreachable!() };
                let [first, last] = [low, low + 1].map(|least| match generator.rng.bool() {
                    true => generator.between(least, 2, Budget::SMALL),
                    false => Expr::integer(least),
                });
                Item::Slice(array, first, last)
            }
            _ => Item::Value(plain, generator.exact(plain, Budget::SMALL)),
        };
        let items = (0..self.rng.usize(1..=4)).map(|_| item(self)).collect();
        let mut round = self.formats(plain, Style::Varied);
        round.extend(self.one_in(3).then(|| self.formats(plain, Style::Varied)).into_iter().flatten());
        round.extend(self.rng.bool().then_some(Format::Line));
        // Only PEARL 90 starts a list that is used up from its beginning.
        let factor = match self.dialect() {
            Dialect::Pearl90 if self.rng.bool() => Expr::integer(self.rng.i128(1..=3)),
            Dialect::Pearl90 => self.between(1, 3, Budget::SMALL),
            _ => self.pick(&[Expr::variable(WIDTH), Expr::integer(20)]),
        };
        (items, vec![Format::Group(factor, round), Format::Line])
    }

    pub(super) fn input(&mut self) -> Action {
        let style = if self.one_in(3) { Style::Free } else { Style::Varied };
        let is_early = self.dialect() == Dialect::Pearl73;
        // RTOS-UH reads a string by LIST now by its length, now up to a separator.
        let takes_strings = style != Style::Free || self.dialect() != Dialect::RtosUh;
        let is_readable = move |of| match of {
            Type::Real | Type::Clock | Type::Duration => !is_early,
            Type::Chars(_) => takes_strings,
            _ => true,
        };
        let is_target = move |variable: &Variable| {
            variable.is_writable && variable.shape != Shape::Reference && is_readable(variable.element)
        };
        let item = |generator: &mut Self| {
            if let Some(array) = generator.one_in(6).then(|| generator.array(is_target)).flatten() {
                return Item::Array(array);
            }
            let of = Some(generator.any_type()).filter(|&of| is_readable(of)).unwrap_or(generator.plain());
            let place = generator.place(of, Budget::FULL, is_target).expect("each type has a variable");
            // So that a later subscript often uses what has just been read.
            generator.focus = Some(place.variable);
            Item::Value(of, Expr::Load(place))
        };
        let items: Vec<_> = (0..self.rng.usize(1..=3)).map(|_| item(self)).collect();
        let formats = self.formats_for(&items, style);
        Action::Get(items, formats)
    }

    /// The order of the two sides is open, so only one of them may have an effect.
    pub(super) fn conversion(&mut self) -> Option<Action> {
        let (plain, number) = (self.plain(), Expr::integer(self.rng.i128(-99..100)));
        let (of, budget, value) = match self.rng.u8(..3) {
            0 => (plain, Budget::FULL, number),
            1 => (Type::Chars(4), Budget::FULL, number),
            _ => (Type::Chars(4), Budget::LEAF, self.below(1000, Budget::FULL)),
        };
        let is_target = |variable: &Variable| variable.is_writable && variable.shape != Shape::Reference;
        Some(Action::Convert(self.place(of, budget, is_target)?, value))
    }

    fn array(&mut self, suits: impl Fn(&Variable) -> bool) -> Option<usize> {
        let is_array = |array: &Variable| matches!(array.shape, Shape::Array(..)) && array.element != Type::Real;
        self.rng.choice(self.variables_with(|array| is_array(array) && suits(array)))
    }

    /// One format for each simple value, and the end of the line.
    fn formats_for(&mut self, items: &[Item], style: Style) -> Vec<Format> {
        let mut formats = Vec::new();
        for item in items {
            match *item {
                Item::Value(of, _) => formats.extend(self.formats(of, style)),
                Item::Array(array) | Item::Slice(array, ..) => {
                    let Variable { element, shape: Shape::Array(low, high), .. } = self.program.variables[array] else {
                        unreachable!("only declared arrays are items")
                    };
                    formats.push(Format::Group(Expr::integer(high - low + 1), self.formats(element, style)));
                }
            }
        }
        formats.push(Format::Line);
        formats
    }

    fn formats(&mut self, of: Type, style: Style) -> Vec<Format> {
        let is_early = self.dialect() == Dialect::Pearl73;
        let (least, decimals) = match of {
            Type::Record => {
                let fields: Vec<_> = self.program.fields.iter().map(|(_, field)| *field).collect();
                return fields.into_iter().flat_map(|field| self.formats(field, style)).collect();
            }
            _ if style == Style::Free => return vec![Format::Free(of)],
            Type::Clock | Type::Duration if is_early => return vec![Format::Free(of)],
            Type::Integer(precision) if style == Style::Roomy || precision > 31 => (21, 0),
            Type::Real => (16, self.rng.usize(..4)),
            Type::Bits(length) => return vec![Format::Field(of, Expr::integer(length.into()), 0)],
            Type::Chars(length) if style == Style::Roomy || is_early => (length.into(), 0),
            Type::Chars(_) => (1, 0),
            Type::Clock => (12, 2),
            Type::Duration => (28, 3),
            _ => (LEAST_WIDTH, 0),
        };
        let width = match self.rng.u8(..4) {
            _ if style == Style::Roomy => Expr::integer(least),
            0 if least <= LEAST_WIDTH => Expr::variable(WIDTH),
            // A format of 1973 holds names, but no expressions.
            1 if !is_early => self.between(least, 4, Budget::SMALL),
            _ => Expr::integer(least + self.rng.i128(0..4)),
        };
        let space = (style == Style::Varied && self.one_in(5)).then(|| match !is_early && self.rng.bool() {
            true => Format::Space(self.between(1, 2, Budget::SMALL)),
            false => Format::Space(Expr::integer(self.rng.i128(1..=2))),
        });
        space.into_iter().chain([Format::Field(of, width, decimals)]).collect()
    }
}
