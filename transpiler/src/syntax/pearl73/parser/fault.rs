//! Syntax errors. Most are made for an alternative that did not match and are dropped again, so they are kept cheap.

use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::util::MaybeRef;

use super::*;
use crate::diagnostic::{Code, codes};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fault {
    span: Span,
    /// One bit for each [`Kind`] that would have fitted.
    expected: [u64; 3],
    stated: Option<&'static Stated>,
}

/// A fault with a message of its own.
#[derive(Debug)]
pub(super) struct Stated(pub &'static Code, pub &'static str);

impl Fault {
    pub fn expected(kind: Kind, found: &Token) -> Self {
        let mut expected = [0; 3];
        expected[kind as usize / 64] = 1 << (kind as usize % 64);
        Self { span: found.span, expected, stated: None }
    }

    pub fn stated(stated: &'static Stated, span: Span) -> Self {
        Self { span, expected: [0; 3], stated: Some(stated) }
    }

    fn expects(&self, kind: Kind) -> bool {
        self.expected[kind as usize / 64] >> (kind as usize % 64) & 1 == 1
    }

    /// What was expected, without the alternatives that a wider one covers or that would only go on an expression.
    fn wanted(&self) -> Vec<Kind> {
        if let Some(&wide) = [Kind::Statement, Kind::Attribute].iter().find(|&&wide| self.expects(wide)) {
            return vec![wide];
        }
        let mut kinds: Vec<Kind> = Kind::EVERY.iter().copied().filter(|&kind| self.expects(kind)).collect();
        if self.expects(Kind::Expression) {
            use Kind::*;
            kinds.retain(|kind| !matches!(kind, Name | Integer | Indicant | LeftParen | FormatStart | If | Val | Nil));
        } else if self.expects(Kind::Indicant) && kinds.len() > 1 {
            kinds.retain(|kind| !matches!(kind, Kind::Indicant | Kind::LeftParen | Kind::Dot | Kind::Becomes));
        }
        kinds
    }
}

impl<'a> Error<'a, Tokens<'a>> for Fault {
    fn merge(self, other: Self) -> Self {
        let ([a, b, c], [x, y, z]) = (self.expected, other.expected);
        let expected = [a | x, b | y, c | z];
        Self { span: self.span.max(other.span), expected, stated: self.stated.or(other.stated) }
    }
}

impl<'a> LabelError<'a, Tokens<'a>, DefaultExpected<'a, Token>> for Fault {
    fn expected_found<Expected: IntoIterator<Item = DefaultExpected<'a, Token>>>(
        _: Expected,
        found: Option<MaybeRef<'a, Token>>,
        _: SimpleSpan,
    ) -> Self {
        Self { span: found.map(|token| token.span).unwrap_or_default(), ..Self::default() }
    }
}

pub(super) fn report(mut faults: Vec<Fault>, tokens: &[Token], text: &str, diagnostics: &mut Diagnostics) {
    faults.sort_by_key(|fault| fault.span);
    faults.dedup_by_key(|fault| fault.span);
    for fault in faults {
        if let Some(stated @ Stated(code, message)) = fault.stated {
            diagnostics.error(code, fault.span, *message);
            if std::ptr::eq(stated, &recovery::TOO_DEEP) {
                // The brackets that were skipped leave all that follows out of step.
                return;
            }
            continue;
        }
        let index = tokens.partition_point(|token| token.span.start < fault.span.start).min(tokens.len() - 1);
        let (found, previous) = (&tokens[index], &tokens[index.saturating_sub(1)]);
        if found.kind != Kind::Malformed && previous.kind != Kind::Malformed {
            unexpected(&fault, found, previous, text, diagnostics);
        }
    }
}

fn unexpected(fault: &Fault, found: &Token, previous: &Token, text: &str, diagnostics: &mut Diagnostics) {
    let quoted = |kind: Kind| if kind.is_class() { kind.text().to_owned() } else { format!("`{}`", kind.text()) };
    let shown = found.word().map_or_else(|| quoted(found.kind), |word| format!("`{word}`"));
    let wanted: Vec<String> = fault.wanted().into_iter().map(quoted).collect();
    let message = match wanted.split_last() {
        None => format!("{shown} is not allowed here"),
        Some((only, [])) => format!("expected {only}, found {shown}"),
        Some((last, others)) => format!("expected {} or {last}, found {shown}", others.join(", ")),
    };
    // A forgotten `;` belongs to the line that lacks it.
    let between = text.get(previous.span.end as usize..found.span.start as usize).unwrap_or_default();
    let lacks_semicolon = fault.wanted().contains(&Kind::Semicolon) && between.contains('\n');
    let diagnostic =
        diagnostics.error(codes::SYNTAX, if lacks_semicolon { previous.span } else { found.span }, message);
    if fault.expects(Kind::Name) && found.word().is_some() && !lacks_semicolon {
        diagnostic.hint(format!("{shown} is a keyword, and cannot be a name"));
    }
}
