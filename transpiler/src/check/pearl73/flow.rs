//! Rules on what the code of a task or a GAUGE procedure may do, through all the procedures that it calls.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::Checker;
use crate::ast::{LabelId, RoutineId, RoutineKind};
use crate::diagnostic::codes;
use crate::source::Span;

#[derive(Default)]
pub(super) struct Facts {
    /// A routine, a routine that it calls or a response that it sets, and where.
    pub calls: Vec<(RoutineId, RoutineId, Span)>,
    /// A routine, and a label of an enclosing routine that it jumps to.
    pub jumps_out: Vec<(RoutineId, LabelId, Span)>,
    pub does_io: HashSet<RoutineId>,
    /// The procedures after GAUGE.
    pub gauges: Vec<(RoutineId, Span)>,
}

impl Checker<'_> {
    pub(super) fn check_flow(&mut self) {
        let facts = std::mem::take(&mut self.flow);
        let mut callers = HashMap::<RoutineId, Vec<(RoutineId, Span)>>::new();
        for &(caller, callee, span) in &facts.calls {
            callers.entry(callee).or_default().push((caller, span));
        }
        self.check_jumps_out(&facts, &callers);

        let mut does_io = facts.does_io;
        let mut open: Vec<RoutineId> = does_io.iter().copied().collect();
        while let Some(callee) = open.pop() {
            let callers = callers.get(&callee).into_iter().flatten();
            open.extend(callers.map(|&(caller, _)| caller).filter(|&caller| does_io.insert(caller)));
        }
        for (gauge, span) in facts.gauges.into_iter().filter(|(gauge, _)| does_io.contains(gauge)) {
            let message =
                format!("`{}` does input or output, which a GAUGE procedure must not", self.program[gauge].name);
            self.error(codes::TRANSFER, span, message).hint("move the input or output out of the procedure");
        }
    }

    /// Follows each jump up through the callers, until it comes to the owner of its label or to a segment.
    fn check_jumps_out(&mut self, facts: &Facts, callers: &HashMap<RoutineId, Vec<(RoutineId, Span)>>) {
        let mut open = facts.jumps_out.clone();
        let mut followed = HashSet::new();
        let mut refused = BTreeSet::new();
        while let Some((routine, label, span)) = open.pop() {
            if self.program[label].owner == routine {
                continue;
            }
            if self.program[routine].kind == RoutineKind::Task {
                refused.insert((span, label));
            } else if followed.insert((routine, label)) {
                open.extend(callers.get(&routine).into_iter().flatten().map(|&(caller, span)| (caller, label, span)));
            }
        }
        for (span, label) in refused {
            let message = format!("this would jump out of its task's segment, to `{}`", self.program[label].name);
            self.error(codes::CONTROL_FLOW, span, message).hint("a task may jump only to labels of its own code");
        }
    }
}
