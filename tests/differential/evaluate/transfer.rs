//! Runs I/O statements: first all widths and factors, then RST, then the items, each of which is paired with a format.

use fastrand::Rng;

use super::fields::{self, Field};
use super::{Machine, Stop};
use crate::model::{Address, Dialect, Expr, Format, Item, Type, Value};

/// A format with its operands evaluated.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Field(Field),
    Space(usize),
    Line,
}

impl<'a> Machine<'a> {
    pub(super) fn put(&mut self, items: &'a [Item], formats: &'a [Format]) -> Result<(), Stop> {
        let steps = self.steps(formats).map_err(left_open)?;
        if let [Format::Status(place), ..] = formats {
            self.address(place).map_err(left_open)?;
        }
        let mut values = Vec::new();
        for item in items {
            let found = self.values(item);
            // Of several items, it is open how many are written if one fails.
            values.extend(if matches!(items, [Item::Value(..)]) && is_constant(formats) {
                found?
            } else {
                found.map_err(left_open)?
            });
            self.expect_same_steps(formats, &steps)?;
        }
        let mut text = String::new();
        let (mut values, mut at) = (values.iter().peekable(), 0);
        loop {
            match steps.get(at) {
                Some(Step::Space(count)) => text += &" ".repeat(*count),
                Some(Step::Line) => text.push('\n'),
                _ if values.peek().is_none() => break,
                Some(Step::Field(field)) => {
                    text += &fields::written(self.program.dialect, *field, values.next().unwrap())?
                }
                None if self.program.dialect == Dialect::Pearl90 => {
                    at = 0;
                    continue;
                }
                None => return Err(Stop::Unspecified),
            }
            at += 1;
        }
        self.world.run.output += &text;
        Ok(())
    }

    /// Makes up a line of input, and stores what it says. Each target is found after the earlier ones are filled.
    pub(super) fn get(&mut self, items: &'a [Item], formats: &'a [Format]) -> Result<(), Stop> {
        let steps = self.steps(formats).map_err(left_open)?;
        if self.world.is_reading {
            return Err(Stop::Unspecified);
        }
        self.world.is_reading = true;
        let mut rng = Rng::with_seed(self.world.run.input.len() as u64);
        let (mut line, mut remaining) = (String::new(), steps.iter());
        for item in items {
            let targets = self.targets(item).map_err(left_open)?;
            self.expect_same_steps(formats, &steps)?;
            // Whether another task runs meanwhile depends on how soon the input is there.
            if self.world.scheduler.ready_tasks() > 1 {
                return Err(Stop::Unspecified);
            }
            for target in targets {
                let field = loop {
                    match remaining.next() {
                        Some(Step::Field(field)) => break *field,
                        Some(Step::Space(count)) => line += &"#".repeat(*count),
                        _ => unreachable!("each target has a format"),
                    }
                };
                *self.cell(target) = fields::made_up(self.program.dialect, field, &mut line, &mut rng);
            }
        }
        self.world.run.input += &(line + "\n");
        self.world.is_reading = false;
        Ok(())
    }

    fn steps(&mut self, formats: &'a [Format]) -> Result<Vec<Step>, Stop> {
        let mut steps = Vec::new();
        for format in formats {
            match format {
                Format::Field(of, width, decimals) => {
                    let width = Some(self.integer(width)? as usize);
                    steps.push(Step::Field(Field { of: *of, width, decimals: *decimals }));
                }
                Format::Free(of) => steps.push(Step::Field(Field { of: *of, width: None, decimals: 0 })),
                Format::Space(count) => steps.push(Step::Space(self.integer(count)? as usize)),
                Format::Line => steps.push(Step::Line),
                Format::Group(factor, round) => {
                    let factor = self.integer(factor)? as usize;
                    steps.extend(self.steps(round)?.repeat(factor));
                }
                Format::Status(_) => {}
            }
        }
        Ok(steps)
    }

    /// A format of 1973 reads a name when it reaches it, and it is open whether that is before or after its item.
    fn expect_same_steps(&mut self, formats: &'a [Format], steps: &[Step]) -> Result<(), Stop> {
        let has_changed = self.program.dialect == Dialect::Pearl73 && self.steps(formats)? != steps;
        if has_changed { Err(Stop::Unspecified) } else { Ok(()) }
    }

    /// The simple values of an item, as they are now.
    fn values(&mut self, item: &'a Item) -> Result<Vec<Value>, Stop> {
        if let Item::Value(_, expr) = item {
            return Ok(match self.value(expr)? {
                Value::Record(fields) => fields,
                simple => vec![simple],
            });
        }
        Ok(self.targets(item)?.into_iter().map(|address| self.cell(address).clone()).collect())
    }

    /// The addresses of the simple values of an item.
    fn targets(&mut self, item: &'a Item) -> Result<Vec<Address>, Stop> {
        let (array, first, last) = match item {
            Item::Value(of, Expr::Load(place)) => return self.address(place).map(|address| self.parts(*of, address)),
            Item::Value(..) => unreachable!("only a variable is a target"),
            Item::Array(array) => (*array, self.binding(*array).bounds.0, self.binding(*array).bounds.1),
            Item::Slice(array, first, last) => (*array, self.integer(first)?, self.integer(last)?),
        };
        let element = self.program.variables[array].element;
        Ok(self.cells((array, first, last))?.flat_map(|cell| self.parts(element, (cell, None))).collect())
    }

    fn parts(&self, of: Type, address: Address) -> Vec<Address> {
        match of {
            Type::Record => (0..self.program.fields.len()).map(|field| (address.0, Some(field))).collect(),
            _ => vec![address],
        }
    }
}

fn is_constant(formats: &[Format]) -> bool {
    formats
        .iter()
        .all(|format| matches!(format, Format::Field(_, Expr::Constant(_), _) | Format::Free(_) | Format::Line))
}

fn left_open(stop: Stop) -> Stop {
    if stop == Stop::Terminated { stop } else { Stop::Unspecified }
}
