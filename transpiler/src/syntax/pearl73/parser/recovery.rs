//! Going on after a syntax error, and the limit on nesting.

use super::fault::Stated;
use super::*;
use crate::diagnostic::codes;

/// Later stages walk the tree by recursion.
const DEEPEST_NESTING: u16 = 100;
pub(super) static TOO_DEEP: Stated = Stated(codes::LIMIT, "statements and brackets are nested more than 100 deep");

/// The tokens that end a list of statements.
const CLOSERS: [Kind; 8] = [Kind::End, Kind::Fin, Kind::Done, Kind::Else, Kind::Fi, Kind::Comma, Kind::Out, Kind::Esac];

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Nesting {
    depth: u16,
    /// How many open statements wait for each of [`CLOSERS`]. One that nobody waits for is a stray.
    awaited: [u8; CLOSERS.len()],
}

impl Nesting {
    fn awaits(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Modend | Kind::Module | Kind::EndOfFile)
            || CLOSERS.iter().zip(self.awaited).any(|(&closer, count)| count > 0 && closer == kind)
    }

    fn count(&mut self, closers: &[Kind], step: i8) {
        self.depth = self.depth.wrapping_add_signed(step.into());
        for (closer, count) in CLOSERS.iter().zip(&mut self.awaited) {
            if closers.contains(closer) {
                *count = count.wrapping_add_signed(step);
            }
        }
    }
}

/// One level deeper, within which `closers` are awaited.
pub(super) fn nested<'a, Inner: 'a>(closers: &'static [Kind], inner: Rule<'a, Inner>) -> Rule<'a, Inner> {
    let enter = custom(move |input: &mut Cursor<'a, '_>| {
        if input.state().0.depth >= DEEPEST_NESTING {
            return Err(Fault::stated(&TOO_DEEP, input.peek_ref().map(|next| next.span).unwrap_or_default()));
        }
        input.state().0.count(closers, 1);
        Ok(())
    });
    let leave = custom(move |input: &mut Cursor<'a, '_>| {
        input.state().0.count(closers, -1);
        Ok(())
    });
    inner.delimited_by(enter, leave).boxed()
}

/// Takes nothing, and holds if whether the next token ends a list of statements is as `wanted`.
pub(super) fn at_closer<'a>(wanted: bool) -> impl Parser<'a, Tokens<'a>, (), Extra> + Copy {
    custom(move |input: &mut Cursor<'a, '_>| match input.peek_ref() {
        Some(next) if input.state().0.awaits(next.kind) == wanted => Ok(()),
        _ => Err(Fault::default()),
    })
}

fn take_or_report(input: &mut Cursor<'_, '_>, kind: Kind) -> bool {
    match input.peek_ref() {
        Some(next) if next.kind == kind => return input.next_ref().is_some(),
        Some(next) => input.emit(Fault::expected(kind, next)),
        None => {}
    }
    false
}

/// The token, or else an error, after which parsing goes on as if it were there.
pub(super) fn expect<'a>(kind: Kind) -> impl Parser<'a, Tokens<'a>, (), Extra> + Copy {
    custom(move |input: &mut Cursor<'a, '_>| {
        take_or_report(input, kind);
        Ok(())
    })
}

/// The same for a closing keyword and its `;`.
pub(super) fn expect_end<'a>(kind: Kind) -> impl Parser<'a, Tokens<'a>, (), Extra> + Copy {
    custom(move |input: &mut Cursor<'a, '_>| {
        if take_or_report(input, kind) {
            take_or_report(input, Kind::Semicolon);
        }
        Ok(())
    })
}

/// Skips up to one of `stops`, or to the end of the module.
pub(super) fn skip_until<'a>(stops: &'static [Kind]) -> impl Parser<'a, Tokens<'a>, (), Extra> + Copy {
    custom(move |input: &mut Cursor<'a, '_>| {
        while input.peek_ref().is_some_and(|next| next.kind != Kind::EndOfFile && !stops.contains(&next.kind)) {
            input.next_ref();
        }
        Ok(())
    })
}

/// Skips up to one of `stops` or past the next `;`, and gives the names on the way.
pub(super) fn skip_to<'a>(stops: &'static [Kind]) -> impl Parser<'a, Tokens<'a>, Vec<Name>, Extra> + Copy {
    custom(move |input: &mut Cursor<'a, '_>| {
        let mut names = Vec::new();
        let mut conditionals = 0_u32;
        while let Some(next) = input.peek_ref() {
            let closes = next.kind != Kind::Comma && input.state().0.awaits(next.kind);
            match next.kind {
                Kind::If => conditionals += 1,
                Kind::Fi if conditionals > 0 => conditionals -= 1,
                Kind::Then | Kind::Else if conditionals > 0 => {}
                kind if closes || stops.contains(&kind) => break,
                kind if kind.is_name() => names.extend(name_of(next)),
                _ => {}
            }
            input.next_ref();
            if next.kind == Kind::Semicolon {
                break;
            }
        }
        Ok(names)
    })
}
