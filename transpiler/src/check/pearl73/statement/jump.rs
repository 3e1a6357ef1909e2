//! Labels, label values, GOTO and RETURN.

use std::rc::Rc;

use crate::ast::operations::op73;
use crate::ast::{
    self, Binary, Constant, Expr, ExprKind, LabelId, Role, RoutineId, RoutineKind, Statement, Stmt, StmtKind, Type,
    Variable, VariableId,
};
use crate::check::pearl73::Checker;
use crate::check::pearl73::coerce::{Misfit, misfit, with_hint};
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::scope::Meaning;
use crate::check::pearl73::types::{LabelKey, Ty};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::pearl73::tree::{self as syntax, ExprKind as Form, Subscript};

/// As a value, a set of indexed labels is an array with one element for each index from the least to the greatest.
const WIDEST_INDEX_RANGE: u64 = 4096;

/// What RETURN needs to know of a procedure.
pub(in super::super) struct RoutineResult {
    ty: Option<Ty>,
    /// Made when a response returns from the procedure: the label that it jumps to, and where it leaves the result.
    exit: Option<(LabelId, Option<VariableId>)>,
}

impl RoutineResult {
    pub fn new(ty: Option<Ty>) -> Self {
        Self { ty, exit: None }
    }
}

fn is_listed(label: &LabelKey, list: &[LabelKey]) -> bool {
    list.iter().any(|(name, index)| *name == label.0 && (index.is_none() || label.1.is_none() || *index == label.1))
}

fn shown((name, index): &LabelKey) -> String {
    index.map_or_else(|| name.to_string(), |index| format!("{name}({index})"))
}

/// Whether a label value can be one of those that a label attribute lists.
pub(in super::super) fn label_may_be(given: &[LabelKey], allowed: &[LabelKey], span: Span) -> Result<(), Misfit> {
    if given.is_empty() || allowed.is_empty() || given.iter().any(|label| is_listed(label, allowed)) {
        return Ok(());
    }
    let allowed: Vec<String> = allowed.iter().map(shown).collect();
    let message = format!("this is none of the labels that are allowed here: {}", allowed.join(", "));
    Err(with_hint(misfit(codes::TYPE_MISMATCH, span, message), "add it to the list after LABEL"))
}

/// The labels that a value may be, but a variable must not hold.
pub(super) fn labels_beyond(value: &Ty, variable: &Ty) -> Vec<LabelKey> {
    match (value.target(), variable) {
        (Ty::Label(given), Ty::Label(allowed)) if !allowed.is_empty() => {
            given.iter().filter(|label| !is_listed(label, allowed)).cloned().collect()
        }
        _ => Vec::new(),
    }
}

fn label_value(id: LabelId, key: LabelKey, span: Span) -> Operand {
    Operand::computed(ExprKind::Label(id), Ty::Label(Rc::new([key])), span)
}

fn raise_bounds(span: Span) -> Vec<Stmt> {
    vec![Stmt::new(StmtKind::Induce(Some(Expr::variant(op73::BOUNDS, Type::Signal, span)), None), span)]
}

impl<'t> Checker<'t> {
    pub(in super::super) fn list_label(&mut self, label: &syntax::LabelName, span: Span) {
        let Some(owner) = self.routine() else { return };
        let (name, key) = (&label.name, (label.name.text.clone(), label.index));
        let id = self.program.add_label(ast::Label { name: shown(&key), span, owner });
        let Some(index) = label.index else {
            return self.introduce(name, Meaning::Operand(label_value(id, key, span)));
        };
        match self.own_meaning(&name.text) {
            Some(Meaning::IndexedLabels(known)) => match known.iter().find(|known| known.0 == index) {
                Some(&(_, first)) => {
                    self.diagnostics.declared_twice(&Name { text: shown(&key).into(), span }, self.program[first].span);
                }
                None => known.push((index, id)),
            },
            _ => self.introduce(name, Meaning::IndexedLabels(vec![(index, id)])),
        }
    }

    /// The label in scope that has this name and index.
    fn label_id(&self, (name, index): &LabelKey) -> Option<LabelId> {
        match self.peek(name)? {
            Meaning::Operand(Operand { expr: Expr { kind: ExprKind::Label(id), .. }, .. }) if index.is_none() => {
                Some(*id)
            }
            Meaning::IndexedLabels(labels) => labels.iter().find(|label| Some(label.0) == *index).map(|label| label.1),
            _ => None,
        }
    }

    pub(super) fn place_label(&mut self, label: &syntax::LabelName, span: Span) -> Option<Stmt> {
        Some(Stmt::new(StmtKind::Label(self.label_id(&(label.name.text.clone(), label.index))?), span))
    }

    fn indexed_labels<'e>(&self, head: &'e syntax::Expr) -> Option<(&'e Name, Vec<(i64, LabelId)>)> {
        let Form::Name(name) = &head.kind else { return None };
        if let Meaning::IndexedLabels(labels) = self.peek(&name.text)? { Some((name, labels.clone())) } else { None }
    }

    /// `WORK(K)`, if WORK names indexed labels.
    pub(in super::super) fn indexed_label(
        &mut self,
        head: &syntax::Expr,
        subscripts: &'t [Subscript],
        span: Span,
    ) -> Option<Operand> {
        let [Subscript::Index(index)] = subscripts else { return None };
        let (name, labels) = self.indexed_labels(head)?;
        let index = self.integer(index);
        Some(match self.program.evaluate_fixed(&index) {
            Some(index) => self.one_of(name, &labels, index, span),
            None => self.label_array(name, &labels).element(vec![index], span),
        })
    }

    fn one_of(&mut self, name: &Name, labels: &[(i64, LabelId)], index: i64, span: Span) -> Operand {
        match labels.iter().find(|label| label.0 == index) {
            Some(&(_, id)) => label_value(id, (name.text.clone(), Some(index)), span),
            None => self.refuse(codes::UNDECLARED, span, format!("there is no label `{name}({index})`")),
        }
    }

    /// All labels of one name as an array, in which an index without a label is unset.
    pub(in super::super) fn label_array(&mut self, name: &Name, labels: &[(i64, LabelId)]) -> Operand {
        let (span, indices) = (name.span, || labels.iter().map(|label| label.0));
        let (lower, upper) = (indices().min().unwrap_or(1), indices().max().unwrap_or(1));
        if upper.abs_diff(lower) >= WIDEST_INDEX_RANGE || i32::try_from(lower).and(i32::try_from(upper)).is_err() {
            let message = format!("as values, the labels `{name}` need indices within a range of {WIDEST_INDEX_RANGE}");
            return self.refuse(codes::LIMIT, span, message);
        }
        let value = |index| {
            labels.iter().find(|label| label.0 == index).map_or(ExprKind::Default, |label| ExprKind::Label(label.1))
        };
        let values = (lower..=upper).map(|index| Expr::new(value(index), Type::Label, span)).collect();
        let element = Ty::Label(indices().map(|index| (name.text.clone(), Some(index))).collect());
        Operand::computed(ExprKind::Array(values), Ty::array(element, 1, Some(vec![(lower, upper)])), span)
    }

    /// Raises BOUNDS if a variable has been given one of these labels.
    pub(super) fn label_check(&self, variable: &Expr, forbidden: &[LabelKey], span: Span) -> Option<Stmt> {
        let holds = |id| {
            let label = Expr::new(ExprKind::Label(id), Type::Label, span);
            Expr::binary(Binary::Compare(ast::Comparison::Equal), variable.clone(), label, Type::BOOL, span)
        };
        let tests = forbidden.iter().filter_map(|label| self.label_id(label)).map(holds);
        let condition = tests.reduce(|one, other| Expr::binary(Binary::Or, one, other, Type::BOOL, span))?;
        Some(Stmt::new(StmtKind::If(condition, raise_bounds(span), Vec::new()), span))
    }

    /// Whether an expression gives a label, as far as its first name tells.
    pub(super) fn names_label(&mut self, expr: &syntax::Expr) -> bool {
        match &expr.kind {
            Form::Apply(head, _) => self.names_label(head),
            Form::Name(name) if self.peek(&name.text).is_some() => match self.lookup(name) {
                Some(Meaning::IndexedLabels(_)) => true,
                Some(Meaning::Operand(Operand { ty: Ty::Procedure(function), .. })) => {
                    matches!(function.result, Some(Ty::Label(_)))
                }
                Some(Meaning::Operand(operand)) => matches!(operand.ty.element(), Ty::Label(_)),
                _ => false,
            },
            _ => false,
        }
    }

    pub(super) fn goto(&mut self, target: &'t syntax::Expr, span: Span) -> StmtKind {
        let target = match &target.without_parentheses().kind {
            Form::Apply(head, subscripts) => match (self.indexed_labels(head), &subscripts[..]) {
                (Some((name, labels)), [Subscript::Index(index)]) => {
                    let index = self.integer(index);
                    let Some(known) = self.program.evaluate_fixed(&index) else {
                        return self.switch(index, &labels, span);
                    };
                    self.one_of(name, &labels, known, target.span)
                }
                _ => self.value(target),
            },
            _ => self.value(target),
        };
        match (&target.ty, &target.expr.kind) {
            (_, &ExprKind::Label(label)) => self.jump(label, span),
            (Ty::Label(possible), _) => {
                self.note_label_variable(possible, span);
                StmtKind::GotoValue(target.expr)
            }
            (Ty::Invalid, _) => StmtKind::GotoValue(target.expr),
            (other, _) => {
                let message = format!("GOTO needs a label, but this is {}", self.describe(other));
                StmtKind::GotoValue(self.refuse(codes::WRONG_KIND, target.span(), message).expr)
            }
        }
    }

    /// A jump by a variable certainly leaves its segment if every label of its list lies outside.
    fn note_label_variable(&mut self, possible: &[LabelKey], span: Span) {
        let labels: Option<Vec<LabelId>> = possible.iter().map(|label| self.label_id(label)).collect();
        let routines = || std::iter::successors(self.routine(), |&routine| self.program[routine].parent);
        let Some(segment) = routines().position(|routine| self.program[routine].kind == RoutineKind::Task) else {
            return;
        };
        let is_outside =
            |&label: &LabelId| routines().skip(segment + 1).any(|outer| outer == self.program[label].owner);
        if let Some(labels @ [first, ..]) = labels.as_deref()
            && labels.iter().all(is_outside)
        {
            self.jump(*first, span);
        }
    }

    fn jump(&mut self, label: LabelId, span: Span) -> StmtKind {
        if let Some(routine) = self.routine().filter(|&routine| routine != self.program[label].owner) {
            self.flow.jumps_out.push((routine, label, span));
        }
        StmtKind::Goto(label)
    }

    /// `GOTO WORK(K)`.
    fn switch(&mut self, selector: Expr, labels: &[(i64, LabelId)], span: Span) -> StmtKind {
        let mut arms = Vec::new();
        for &(index, label) in labels {
            if let Some(choice) = Constant::Fixed(index).converted(&selector.ty, &selector.ty) {
                let choices = vec![(Expr::constant(choice, selector.ty.clone(), span), None)];
                arms.push(ast::CaseArm { choices, body: vec![Stmt::new(self.jump(label, span), span)] });
            }
        }
        StmtKind::Case(Box::new(ast::Case { selector, arms, otherwise: raise_bounds(span) }))
    }

    pub(super) fn return_statement(&mut self, value: Option<&'t syntax::Expr>, span: Span, out: &mut Vec<Stmt>) {
        let mut routines = std::iter::successors(self.routine(), |&routine| self.program[routine].parent);
        let owner = routines.find(|&routine| self.program[routine].kind != RoutineKind::Response);
        let Some((procedure, result)) = owner.and_then(|owner| Some((owner, self.results.get(&owner)?.ty.clone())))
        else {
            self.error(codes::CONTROL_FLOW, span, "RETURN ends a procedure, but this is the segment of a task")
                .hint("jump to a label at the end of the segment, or write TERMINATE");
            return;
        };
        let value = match (value, &result) {
            (Some(value), Some(result)) => {
                let value = self.value_of(value.without_parentheses(), result);
                Some(if matches!(value.ty, Type::Array(_)) { self.retyped(value, result.lower()) } else { value })
            }
            (None, None) => None,
            (Some(value), None) => {
                self.error(codes::CALL, value.span, "this procedure has no result, so RETURN takes no value")
                    .hint("write the type of the result after PROC and its list of parameters");
                None
            }
            (None, Some(_)) => Some(self.refuse(codes::CALL, span, "this is a function, so RETURN needs a value").expr),
        };
        if self.routine() == Some(procedure) {
            return out.push(Stmt::new(StmtKind::Return(value), span));
        }
        let (label, variable) = self.exit_of(procedure, span);
        if let (Some(variable), Some(value)) = (variable, value) {
            let value = if is_open_array(&value.ty) { value.address() } else { value };
            out.push(Stmt::new(StmtKind::Assign(self.program.variable(variable, span), value), span));
        }
        out.push(Stmt::new(StmtKind::Goto(label), span));
    }

    /// Where a response goes to return from a procedure.
    fn exit_of(&mut self, procedure: RoutineId, span: Span) -> (LabelId, Option<VariableId>) {
        if let Some(exit) = self.results.get(&procedure).and_then(|result| result.exit) {
            return exit;
        }
        let label = self.program.add_label(ast::Label { name: "RETURN".into(), span, owner: procedure });
        let ty = self.program[procedure].result.clone();
        let ty = if is_open_array(&ty) { ty.reference() } else { ty };
        let variable = (ty != Type::Unit).then(|| Variable::new("result", span, ty, Role::Variable, Some(procedure)));
        let exit = (label, variable.map(|variable| self.program.add_variable(variable)));
        self.results.entry(procedure).and_modify(|result| result.exit = Some(exit));
        exit
    }

    pub(super) fn finish_routine(&mut self, routine: RoutineId, body: &mut Vec<Stmt>) {
        let (whole, result) = (self.program[routine].span, self.program[routine].result.clone());
        let end = Span { start: whole.end, ..whole };
        let at_end = |kind| Stmt::new(kind, end);
        match self.results.get(&routine).and_then(|result| result.exit) {
            Some((label, None)) => body.push(at_end(StmtKind::Label(label))),
            Some((label, Some(variable))) => {
                let value = self.program.variable(variable, end);
                let value = if is_open_array(&result) { value.dereferenced() } else { value };
                // Running off the end is a fault, so it must not come to the response's RETURN.
                let runs_on =
                    !matches!(body.last().map(|last| &last.kind), Some(StmtKind::Return(_) | StmtKind::Goto(_)));
                let beyond = runs_on.then(|| {
                    self.program.add_label(ast::Label { name: "NO_RESULT".into(), span: end, owner: routine })
                });
                body.insert(0, Stmt::new(StmtKind::Declare(variable), Span { end: whole.start, ..whole }));
                let returning = [StmtKind::Label(label), StmtKind::Return(Some(value))];
                body.extend(
                    beyond
                        .map(StmtKind::Goto)
                        .into_iter()
                        .chain(returning)
                        .chain(beyond.map(StmtKind::Label))
                        .map(at_end),
                );
            }
            None if matches!(result, Type::Unit | Type::Invalid) => {}
            None => {
                let mut may_leave = false;
                for statement in body.iter() {
                    statement.walk(&mut |inner| {
                        use StmtKind::{Evaluate, Goto, GotoValue, Induce, Return, Task};
                        may_leave |= matches!(inner.kind, Return(_) | Goto(_) | GotoValue(_) | Induce(..) | Task(_))
                            || matches!(&inner.kind, Evaluate(unparsed) if unparsed.ty == Type::Invalid);
                    });
                }
                if !may_leave {
                    let message = format!("the function `{}` has no RETURN", self.program[routine].name);
                    self.error(codes::CALL, whole, message).hint("end it with `RETURN (value);`");
                }
            }
        }
    }
}

fn is_open_array(ty: &Type) -> bool {
    ty.as_array().is_some_and(|array| array.bounds.is_none())
}
