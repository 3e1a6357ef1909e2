//! I/O statements and INDUCE: the two kinds of statement after which a 1973 response goes on.

use std::collections::HashSet;

use super::*;
use crate::ast::Opaque;
use crate::ast::operations::op;

const OUTCOME: Type = Type::Opaque(Opaque::Outcome);

impl Lowering<'_> {
    pub(super) fn transfers(&mut self, body: &mut Vec<Stmt>) {
        let resumes = tree::any(body, &|statement| matches!(&statement.kind, StmtKind::On(on) if on.body.is_none()));
        tree::replace_each(body, &mut |statement, out| {
            let (span, first) = (statement.span, out.len());
            let kind = match statement.kind {
                StmtKind::Evaluate(mut chain @ Expr { kind: ExprKind::Transfer(_), .. }) => {
                    self.evaluate_calls_first(&mut chain, span, out);
                    if chain.is_failing_operation() && self.responses.to_transfers {
                        StmtKind::Evaluate(respond(Expr { ty: OUTCOME, ..chain }))
                    } else {
                        StmtKind::Evaluate(chain)
                    }
                }
                StmtKind::Induce(Some(kind), number) if kind.ty != SIGNAL => {
                    let name = if number.is_some() { op::INDUCE_NUMBERED } else { op::INDUCE };
                    let arguments = [Argument::Value(kind)].into_iter().chain(number.map(Argument::Count)).collect();
                    let signal = Expr::function(name, arguments, SIGNAL, span);
                    if self.responses.any {
                        StmtKind::Evaluate(respond(Expr::function(
                            op::ERR,
                            vec![Argument::Value(signal)],
                            OUTCOME,
                            span,
                        )))
                    } else {
                        fail(signal)
                    }
                }
                other => other,
            };
            out.push(Stmt::new(kind, span));
            // A reaction that goes on after a statement must find it in one piece with its items.
            if resumes && out.len() > first + 1 {
                let whole = out.drain(first..).filter(|part| !matches!(part.kind, StmtKind::Label(_))).collect();
                out.push(made(StmtKind::Block(whole), span));
            }
        });
    }

    /// A procedure that is called for an item may use the same dation or be preempted, so it must be done before the
    /// transfer starts. So are the items before it that it could change.
    fn evaluate_calls_first(&mut self, chain: &mut Expr, span: Span, out: &mut Vec<Stmt>) {
        let brief = self.brief_routines;
        let takes_long = |item: &Expr| {
            item.any(&|part| match part.kind {
                ExprKind::Call(Callee::Routine(routine), _) => !brief[routine.index()],
                _ => matches!(part.kind, ExprKind::Call(..)),
            })
        };
        if !takes_long(chain) {
            return;
        }
        // The items belong to the statement. As declarations of its block they would stay outside that block's guard.
        if tree::declaration_count(out) == out.len() {
            out.push(made(StmtKind::Label(self.label("", span)), span));
        }
        let mut items = Vec::new();
        collect_items(chain, &mut items);
        items.truncate(items.iter().rposition(|item| takes_long(item)).map_or(0, |last| last + 1));
        let is_early = |index: usize| takes_long(items[index]) || self.may_change(items[index], &items[index + 1..]);
        let names: Vec<Option<String>> =
            (0..items.len()).map(|index| is_early(index).then(|| self.name_for(items[index]))).collect();
        for (index, item) in items.into_iter().enumerate().filter(|(index, _)| names[*index].is_some()) {
            const ORDINALS: [&str; 9] =
                ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"];
            let namesakes = |among: &[Option<String>]| among.iter().filter(|other| **other == names[index]).count();
            let ordinal = ORDINALS
                .get(namesakes(&names[..index]))
                .map_or_else(|| format!("later {index}"), |word| (*word).to_owned());
            let name = format!(
                "{} {}",
                if namesakes(&names) > 1 { &ordinal } else { "" },
                names[index].as_deref().unwrap_or_default()
            );
            let variable = self.local(&name, item.ty.clone(), None, span);
            let value = std::mem::replace(item, self.program.variable(variable, span));
            (self.program[variable].role, self.program[variable].initial) = (Role::Constant, Some(value));
            out.push(made(StmtKind::Declare(variable), span));
        }
    }

    /// Whether calls in later items could change the value of this one.
    fn may_change(&self, item: &Expr, later: &[&mut Expr]) -> bool {
        let is_assigned_later = |id: VariableId| {
            let assigns = |part: &Expr| matches!(&part.kind, ExprKind::Assign(to, _) if tree::root(to) == Some(id));
            later.iter().any(|other| other.any(&assigns))
        };
        let may_be_reached = |id: VariableId| match self.program[id].role {
            Role::Constant | Role::Counter => false,
            Role::Variable | Role::ValueParameter if self.program[id].owner == Some(self.routine) => {
                self.has_nested || self.addressed.contains(&id) || is_assigned_later(id)
            }
            _ => true,
        };
        !matches!(item.ty, Type::Array(_) | Type::Object(_) | Type::Opaque(_))
            && any_but_bounds(item, &|part| match part.kind {
                ExprKind::Variable(id) => may_be_reached(id),
                _ => matches!(part.kind, ExprKind::Call(..) | ExprKind::Deref(_) | ExprKind::Assign(..)),
            })
    }

    fn name_for(&self, item: &Expr) -> String {
        match (&item.kind, tree::root(item)) {
            (ExprKind::Call(Callee::Routine(routine), _), _)
                if self.program[*routine].kind == RoutineKind::Procedure =>
            {
                self.program[*routine].name.clone()
            }
            (_, Some(variable)) => format!("{} item", self.program[variable].name),
            _ => "item".to_owned(),
        }
    }
}

/// As [`Expr::any`], without the arrays that only give a bound, which never changes.
fn any_but_bounds(item: &Expr, test: &dyn Fn(&Expr) -> bool) -> bool {
    if let ExprKind::Bound(_, array, dimension) = &item.kind {
        match &array.kind {
            ExprKind::Variable(_) => return any_but_bounds(dimension, test),
            ExprKind::Deref(reference) => return any_but_bounds(reference, test) || any_but_bounds(dimension, test),
            _ => {}
        }
    }
    let mut found = test(item);
    item.each_operand(&mut |operand| found = found || any_but_bounds(operand, test));
    found
}

/// For each routine, whether it only computes, without loops or recursion.
pub(super) fn brief_routines(program: &Program) -> Vec<bool> {
    let computes = |statement: &Stmt| {
        matches!(
            statement.kind,
            StmtKind::Declare(_)
                | StmtKind::Assign(..)
                | StmtKind::Block(_)
                | StmtKind::If(..)
                | StmtKind::Case(_)
                | StmtKind::Return(_)
        )
    };
    let mut brief = vec![false; program.routines.len()];
    // A routine that calls one further down is simply taken to be long.
    for (index, routine) in program.routines.iter().enumerate() {
        let mut is_brief = !routine.missing && !tree::any(&routine.body, &|statement| !computes(statement));
        program.walk_expressions(if is_brief { &routine.body } else { &[] }, &mut |part| match &part.kind {
            ExprKind::Call(Callee::Routine(callee), _) => is_brief &= brief[callee.index()],
            ExprKind::Call(..) | ExprKind::Runtime(_) | ExprKind::TryRequest(_) => is_brief = false,
            _ => {}
        });
        brief[index] = is_brief;
    }
    brief
}

/// The variables that may have a second name: a reference, an alias, or a reference parameter that was kept.
pub(super) fn addressed_variables(program: &Program) -> HashSet<VariableId> {
    let aliased =
        program.variables.iter().filter(|variable| variable.role == Role::Alias).flat_map(|alias| &alias.initial);
    let mut addressed: HashSet<VariableId> = aliased.filter_map(tree::root).collect();
    program.walk_all_expressions(&mut |part| match &part.kind {
        ExprKind::Address(place) => addressed.extend(tree::root(place)),
        ExprKind::Call(Callee::Routine(routine), arguments) => {
            let pairs = program[*routine].parameters.iter().zip(arguments);
            let by_reference = pairs.filter(|(parameter, _)| program[**parameter].role == Role::ReferenceParameter);
            addressed.extend(by_reference.filter_map(|(_, place)| tree::root(place)));
        }
        ExprKind::Call(_, arguments) => addressed.extend(arguments.iter().filter_map(tree::root)),
        _ => {}
    });
    addressed
}

fn respond(outcome: Expr) -> Expr {
    let span = outcome.span;
    Expr::function(op::RESPOND, vec![Argument::Value(outcome)], Type::Unit, span)
}

/// The values that a chain is given, in order.
fn collect_items<'a>(chain: &'a mut Expr, items: &mut Vec<&'a mut Expr>) {
    let calls: Vec<&mut RuntimeCall> = match &mut chain.kind {
        ExprKind::Runtime(call) => vec![call],
        ExprKind::Transfer(transfer) => transfer.calls_mut().collect(),
        _ => Vec::new(),
    };
    calls.into_iter().flat_map(|call| &mut call.arguments).for_each(|argument| collect_argument(argument, items));
}

fn collect_argument<'a>(argument: &'a mut Argument, items: &mut Vec<&'a mut Expr>) {
    match argument {
        Argument::Value(link) | Argument::Source(link) | Argument::Count(link) => {
            if matches!((&link.kind, &link.ty), (ExprKind::Runtime(_), Type::Opaque(_))) {
                collect_items(link, items);
            } else {
                items.push(link);
            }
        }
        Argument::List(list) => list.iter_mut().for_each(|inner| collect_argument(inner, items)),
        Argument::Sink(_) | Argument::Borrow(_) | Argument::Closure(..) | Argument::Text(_) => {}
    }
}
