//! How wide tokens will be once rustfmt has laid them out.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::Emitter;

/// That of the crate's `rustfmt.toml`, less one column that rustfmt keeps free after a `?`.
const LINE_WIDTH: usize = 119;

impl Emitter<'_> {
    /// The columns that a statement has at this depth.
    pub(super) fn room(&self) -> usize {
        LINE_WIDTH.saturating_sub(4 * (self.function.depth + 1))
    }
}

/// The columns that an expression takes on one line. A closure or an `if` may count one or two too many.
pub(super) fn width(tokens: TokenStream) -> usize {
    let (mut total, mut open_generics) = (0, 0);
    let mut previous: Option<TokenTree> = None;
    for token in tokens {
        let previous_sign = if let Some(TokenTree::Punct(sign)) = &previous { Some(sign.as_char()) } else { None };
        let follows_operand = previous.is_some() && previous_sign.is_none_or(|sign| sign == '?');
        total += match &token {
            TokenTree::Group(block) if block.delimiter() == Delimiter::Brace => " {  }".len() + width(block.stream()),
            TokenTree::Group(group) => 2 + width(group.stream()),
            TokenTree::Punct(sign) => match sign.as_char() {
                '<' if previous_sign == Some(':') || open_generics > 0 => {
                    open_generics += 1;
                    1
                }
                '>' if open_generics > 0 => {
                    open_generics -= 1;
                    1
                }
                ',' | ';' => 2,
                '.' | ':' | '?' => 1,
                _ if follows_operand => 3,
                _ => 1,
            },
            word => usize::from(follows_operand) + word.to_string().chars().count(),
        };
        previous = Some(token);
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_width_is_that_of_the_formatted_text() {
        for text in [
            ".f(-1.5 * self.level[(i, j - 1)].get(), 6, 2)",
            ".b(a >= b && !c, 1).s(&text, 12).i(&mut n, 4)",
            ".i(View::<Var<Fixed<31>>, 2>::new(self.next()? + 1), 4)",
            ".i(if a != b { x } else { y }, 5)",
        ] {
            assert_eq!(width(text.parse().unwrap()), text.len(), "{text}");
        }
    }
}
