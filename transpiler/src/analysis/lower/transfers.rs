//! I/O statements and INDUCE: the two kinds of statement after which a 1973 response goes on.

use super::*;

const OUTCOME: Type = Type::Opaque("Result<()>");

impl Lowering<'_> {
    pub(super) fn transfers(&mut self, body: &mut Vec<Stmt>) {
        tree::replace_each(body, &mut |statement, out| {
            let span = statement.span;
            let kind = match statement.kind {
                StmtKind::Transfer(mut chain) => {
                    self.evaluate_calls_first(&mut chain, span, out);
                    match &mut chain.kind {
                        ExprKind::Runtime(call) if call.fails && self.responses.to_transfers => {
                            (call.fails, chain.ty) = (false, OUTCOME);
                            StmtKind::Evaluate(respond(chain))
                        }
                        _ => StmtKind::Evaluate(chain),
                    }
                }
                StmtKind::Induce(Some(kind), number) if kind.ty != SIGNAL => {
                    let name = if number.is_some() { "induce_numbered" } else { "induce" };
                    let arguments = [Argument::Value(kind)].into_iter().chain(number.map(Argument::Count)).collect();
                    let signal = Expr::function(name, arguments, SIGNAL, span);
                    if self.responses.any {
                        StmtKind::Evaluate(respond(Expr::function("Err", vec![Argument::Value(signal)], OUTCOME, span)))
                    } else {
                        fail(signal)
                    }
                }
                other => other,
            };
            out.push(Stmt::new(kind, span));
        });
    }

    /// A procedure that is called for an item may use the same dation, so it must be done before the transfer starts.
    /// The items before it are evaluated first too, to keep the order.
    fn evaluate_calls_first(&mut self, chain: &mut Expr, span: Span, out: &mut Vec<Stmt>) {
        let calls = |item: &Expr| item.any(&|part| matches!(part.kind, ExprKind::Call(..)));
        if !calls(chain) {
            return;
        }
        let mut items = Vec::new();
        collect_items(chain, &mut items);
        let count = items.iter().rposition(|item| calls(item)).map_or(0, |last| last + 1);
        for item in items.into_iter().take(count) {
            let varies = item.any(&|part| match part.kind {
                ExprKind::Variable(name) => !matches!(self.program[name].role, Role::Constant | Role::Counter),
                _ => matches!(part.kind, ExprKind::Call(..)),
            });
            if varies && (calls(item) || !matches!(item.ty, Type::Array(_) | Type::Object(_) | Type::Opaque(_))) {
                let name = self.name_for(item);
                let variable = self.local(&name, item.ty.clone(), None, span);
                let value = std::mem::replace(item, self.program.variable(variable, span));
                self.program[variable].initial = Some(value);
                out.push(made(StmtKind::Declare(variable), span));
            }
        }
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

fn respond(outcome: Expr) -> Expr {
    let span = outcome.span;
    Expr::function("respond", vec![Argument::Value(outcome)], Type::Unit, span).waiting().failing()
}

/// The values that a chain is given, in order.
fn collect_items<'a>(chain: &'a mut Expr, items: &mut Vec<&'a mut Expr>) {
    let ExprKind::Runtime(call) = &mut chain.kind else { return };
    call.arguments.iter_mut().for_each(|argument| collect_argument(argument, items));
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
        Argument::Sink(_) | Argument::Borrow(_) | Argument::Closure(..) | Argument::Text(_) | Argument::Setup => {}
    }
}
