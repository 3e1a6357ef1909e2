//! Strings that lose their end when they are assigned or passed.

use super::Study;
use super::finding::{Findings, Subject};
use crate::ast::{Constant, Expr, ExprKind, Statement, Stmt, StmtKind, Type};
use crate::diagnostic::codes;

impl Study<'_> {
    pub(super) fn find_cuts(&self, findings: &mut Findings) {
        for variable in &self.program.variables {
            let values = variable.initial.iter().flat_map(|initial| match &initial.kind {
                ExprKind::Array(values) | ExprKind::Record(values) => values,
                _ => std::slice::from_ref(initial),
            });
            values.for_each(|value| self.judge_cut(value, &format!("`{}`", variable.name), findings));
        }
        for routine in &self.program.routines {
            let mut visit = |statement: &Stmt| match &statement.kind {
                StmtKind::Assign(target, value) => self.judge_cut(value, &self.target_name(target), findings),
                StmtKind::Return(Some(value)) => {
                    self.judge_cut(value, &format!("the result of `{}`", routine.name), findings)
                }
                _ => {}
            };
            routine.body.iter().for_each(|statement| statement.walk(&mut visit));
            self.program.walk_expressions(&routine.body, &mut |expression| match &expression.kind {
                ExprKind::Assign(target, value) => self.judge_cut(value, &self.target_name(target), findings),
                ExprKind::Call(_, arguments) => {
                    arguments.iter().for_each(|value| self.judge_cut(value, "a parameter", findings))
                }
                _ => {}
            });
        }
    }

    fn target_name(&self, target: &Expr) -> String {
        target.root().map_or("the target".into(), |id| format!("`{}`", self.program[id].name))
    }

    fn judge_cut(&self, value: &Expr, target: &str, findings: &mut Findings) {
        let (Type::Chars(room) | Type::Bits(room)) = value.ty else { return };
        // A conversion that the user has asked for has more text than its operand.
        let given = match &value.kind {
            ExprKind::Convert(operand) if operand.span == value.span => Some(&**operand),
            _ => None,
        };
        let text = match (given.and_then(|given| self.program.evaluate(given)), &value.kind) {
            (Some(Constant::Chars(text)), _) => Some(text),
            (_, ExprKind::Constant(Constant::Chars(kept))) => self.literal(value).filter(|text| text.starts_with(kept)),
            _ => None,
        };
        let (score, message) = match (text, given.map(|given| &given.ty)) {
            (Some(text), _) => match text.get(room as usize..).unwrap_or_default().trim_ascii_end() {
                [] => return,
                lost => (56, format!("{target} holds {room} characters, so '{}' is lost", lost.escape_ascii())),
            },
            (_, Some(&Type::Chars(length))) if length > room => {
                (42, format!("{target} holds {room} characters, so the last {} of {length} are lost", length - room))
            }
            (_, Some(&Type::Bits(length))) if length > room => {
                (64, format!("{target} holds {room} bits, so the last {} of {length} are lost", length - room))
            }
            _ => return,
        };
        let subject = Subject::InRoutine(format!("{target} {}", self.words(value.span)));
        findings.add(codes::VALUE_CUT, value.span, subject, message).rank(score, format!("{target} is too short"));
    }

    /// The characters of a literal as it is written. The tree has only those that fit.
    fn literal(&self, value: &Expr) -> Option<Vec<u8>> {
        let written =
            self.sources.file(value.span.file).original_bytes(value.span.start as usize..value.span.end as usize);
        let inside = written.strip_prefix(b"'")?.strip_suffix(b"'")?;
        let (mut text, mut bytes) = (Vec::new(), inside.iter());
        while let Some(&byte) = bytes.next() {
            // Anything but a second quote starts control characters, which are not read here.
            if byte == b'\'' && bytes.next() != Some(&b'\'') {
                return None;
            }
            text.push(byte);
        }
        Some(text)
    }
}
