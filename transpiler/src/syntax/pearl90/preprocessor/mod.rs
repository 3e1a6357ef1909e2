//! Both preprocessors: the compiler's own, in upper case and with `;`, and the C-like one in lower case.

mod comment_marks;
mod condition;

use std::collections::HashMap;
use std::rc::Rc;

use super::lexer::{Lexer, LexerContext, TextOrigin};
use super::token::{Kind, Token};
use crate::diagnostic::{Symptom, codes, similar};
use crate::source::{Dialect, FileId, Span};

/// Those that both preprocessors have.
const DIRECTIVES: [&str; 9] = ["DEFINE", "ELSE", "ENDIF", "ERROR", "IF", "IFDEF", "IFNDEF", "INCLUDE", "UNDEF"];
const DEEPEST_EXPANSION: usize = 32;
/// In one file with its includes.
const MOST_EXPANDED_TOKENS: usize = 1_000_000;

struct Macro {
    /// As written, for the path of an include.
    text: String,
    tokens: Rc<[Token]>,
    /// Empty for one from the command line.
    span: Span,
}

struct Conditional {
    span: Span,
    is_kept: bool,
    /// Whether no later branch may be kept.
    is_decided: bool,
    has_else: bool,
}

struct Preprocessor<'shared, 'a> {
    shared: &'shared mut LexerContext<'a>,
    macros: HashMap<Rc<str>, Macro>,
    expanding: Vec<Rc<str>>,
    expanded_tokens: usize,
    /// After one include has failed deep down, trying the others there could take exponential time.
    is_unwinding: bool,
    /// Whether the text of some macro holds `/*`.
    has_comment_marks: bool,
}

/// The tokens of a file and of all that it includes, closed by `EndOfFile`.
pub(super) fn run(shared: &mut LexerContext, file: FileId, defines: &[(String, Option<String>)]) -> Vec<Token> {
    let mut preprocessor = Preprocessor {
        shared,
        macros: HashMap::new(),
        expanding: Vec::new(),
        expanded_tokens: 0,
        is_unwinding: false,
        has_comment_marks: false,
    };
    for (name, value) in defines {
        preprocessor.define(name.as_str().into(), value.as_deref().unwrap_or("1"), Span { file, start: 0, end: 0 });
    }
    let mut tokens = Vec::new();
    let end = preprocessor.file(file, 0, &mut tokens);
    let span = tokens.last().map_or(end.span, |last| Span { start: last.span.end, ..last.span });
    tokens.push(Token { span, ..end });
    tokens
}

impl Preprocessor<'_, '_> {
    fn file(&mut self, file: FileId, depth: usize, out: &mut Vec<Token>) -> Token {
        let text = self.shared.sources.file(file).text.clone();
        let mut lexer = Lexer::new(&text, TextOrigin::File(file));
        let mut conditionals: Vec<Conditional> = Vec::new();
        out.reserve(text.len() / 4);
        loop {
            let token = lexer.next(self.shared);
            match token.kind {
                Kind::EndOfFile => {
                    for open in conditionals {
                        self.error(open.span, "this conditional is never closed by `#FIN` or `#endif`");
                    }
                    self.shared.is_skipping = false;
                    return token;
                }
                Kind::Hash => {
                    self.directive(&mut lexer, token.span, depth, &mut conditionals, out);
                    self.shared.is_skipping = conditionals.last().is_some_and(|innermost| !innermost.is_kept);
                }
                _ if self.shared.is_skipping => {}
                _ if self.macros.is_empty() => out.push(token),
                _ if self.has_comment_marks && token.is_word => self.expand_as_text(token, &mut lexer, out),
                _ => self.expand(token, out),
            }
        }
    }

    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.shared.diagnostics.error(codes::PREPROCESSOR, span, message);
    }

    fn expand(&mut self, token: Token, out: &mut Vec<Token>) {
        let found = if token.is_word { self.macros.get(&token.text) } else { None };
        let Some(tokens) = found.filter(|_| !self.expanding.contains(&token.text)).map(|found| found.tokens.clone())
        else {
            return out.push(token);
        };
        if self.expanded_tokens > MOST_EXPANDED_TOKENS {
            return;
        }
        self.expanded_tokens += tokens.len() + 1;
        if self.expanding.len() >= DEEPEST_EXPANSION || self.expanded_tokens > MOST_EXPANDED_TOKENS {
            self.expanded_tokens = MOST_EXPANDED_TOKENS + 1;
            let message =
                format!("macros expand to more than {MOST_EXPANDED_TOKENS} tokens or {DEEPEST_EXPANSION} levels here");
            self.shared.diagnostics.error(codes::LIMIT, token.span, message);
            return out.push(Token::new(Kind::Malformed, "".into(), token.span));
        }
        if let Some(defined) = self.macros.get(&token.text).map(|found| found.span).filter(|span| span.end > span.start)
        {
            self.shared.sources.note_expansion(token.span, defined);
        }
        self.expanding.push(token.text);
        for inner in tokens.iter() {
            self.expand(Token { span: token.span, ..inner.clone() }, out);
        }
        self.expanding.pop();
    }

    fn directive(
        &mut self,
        lexer: &mut Lexer,
        hash: Span,
        depth: usize,
        conditionals: &mut Vec<Conditional>,
        out: &mut Vec<Token>,
    ) {
        let Some(word) = lexer.next_in_directive(self.shared) else { return };
        let span = hash.to(word.span);
        let is_skipping = self.shared.is_skipping;
        match &*word.text {
            "IF" | "IFDEF" | "IFUDEF" | "IFNDEF" | "if" | "ifdef" | "ifndef" => {
                let is_kept = !is_skipping && self.holds(&word.text, lexer, span);
                conditionals.push(Conditional { span, is_kept, is_decided: is_kept || is_skipping, has_else: false });
            }
            "ELSE" | "else" | "elif" => match conditionals.last_mut() {
                Some(open) if !open.has_else => {
                    let is_conditional = &*word.text == "elif"
                        || lexer.next_in_directive(self.shared).is_some_and(|next| self.is_if(&next));
                    open.is_kept = !open.is_decided && (!is_conditional || self.holds("IF", lexer, span));
                    open.is_decided |= open.is_kept;
                    open.has_else = !is_conditional;
                }
                _ => self.error(span, "this `#ELSE` belongs to no `#IF`"),
            },
            "FIN" | "ENDIF" | "endif" => {
                // The C-like pass ignores the rest of the line, which often repeats the condition.
                if &*word.text == "endif" {
                    _ = lexer.raw_text(self.shared, b"")
                } else {
                    self.expect_end(lexer)
                }
                if conditionals.pop().is_none() {
                    self.error(span, "there is no `#IF` to close here");
                }
            }
            _ if is_skipping => {}
            "INCLUDE" | "include" => self.include(lexer, span, depth, out),
            "path" => {
                let written = unquoted(lexer.raw_text(self.shared, b";"));
                let folder = self.expanded_path(written);
                self.shared.sources.search_also(&folder, span.file);
            }
            "DEFINE" | "define" => self.definition(lexer, span, &*word.text == "DEFINE"),
            "UNDEF" | "undef" => {
                let Some(name) = self.only_name(lexer, span) else { return };
                if self.macros.remove(&name).is_none() {
                    self.shared.diagnostics.warning(codes::PREPROCESSOR, span, format!("`{name}` is not defined"));
                }
            }
            other => {
                let text = unquoted(lexer.raw_text(self.shared, b";")).to_owned();
                lexer.take(b';');
                match other {
                    "ERROR" | "error" => self.error(span, format!("#ERROR: {text}")),
                    "WARN" | "INFO" | "warning" => {
                        self.shared.diagnostics.warning(codes::PREPROCESSOR, span, format!("#{other}: {text}"));
                    }
                    // A number begins a line mark, which OpenPEARL's own preprocessor leaves.
                    _ if word.kind == Kind::Integer || other.eq_ignore_ascii_case("pragma") => {}
                    _ => self.unknown_directive(&word, span),
                }
            }
        }
    }

    fn unknown_directive(&mut self, word: &Token, span: Span) {
        let message = format!("there is no directive `#{}`", word.text);
        let diagnostic = self.shared.diagnostics.error(codes::PREPROCESSOR, span, message);
        if let Some(&upper) = similar(&word.text, DIRECTIVES).first() {
            let meant = if word.text.starts_with(char::is_lowercase) { upper.to_lowercase() } else { upper.into() };
            diagnostic.hint(format!("did you mean `#{meant}`?")).mend(word.span, meant);
            diagnostic.symptom = ["DEFINE", "INCLUDE"].contains(&upper).then_some(Symptom::LostText);
        }
    }

    fn is_if(&mut self, token: &Token) -> bool {
        if token.kind != Kind::If {
            self.error(token.span, "only `;` or `IF` may follow `#ELSE`");
        }
        token.kind == Kind::If
    }

    fn rest_of_directive(&mut self, lexer: &mut Lexer) -> Vec<Token> {
        std::iter::from_fn(|| lexer.next_in_directive(self.shared)).collect()
    }

    fn expect_end(&mut self, lexer: &mut Lexer) {
        if let Some(surplus) = self.rest_of_directive(lexer).first() {
            self.error(surplus.span, "expected `;` or the end of the line after this directive");
        }
    }

    fn only_name(&mut self, lexer: &mut Lexer, span: Span) -> Option<Rc<str>> {
        match &self.rest_of_directive(lexer)[..] {
            [name] if name.is_word => Some(name.text.clone()),
            _ => {
                self.error(span, "this directive takes one name");
                None
            }
        }
    }

    fn holds(&mut self, directive: &str, lexer: &mut Lexer, span: Span) -> bool {
        if directive.eq_ignore_ascii_case("IF") {
            return self.number(lexer, span).is_some_and(|value| value != 0);
        }
        let wanted = directive.eq_ignore_ascii_case("IFDEF");
        self.only_name(lexer, span).is_some_and(|name| self.macros.contains_key(&name) == wanted)
    }

    /// The rest of the directive, with its macros expanded.
    fn expanded_rest(&mut self, lexer: &mut Lexer) -> Vec<Token> {
        let mut tokens = Vec::new();
        for token in self.rest_of_directive(lexer) {
            self.expand(token, &mut tokens);
        }
        tokens
    }

    fn number(&mut self, lexer: &mut Lexer, span: Span) -> Option<i64> {
        let tokens = self.expanded_rest(lexer);
        condition::evaluate(&tokens).map_err(|message| self.error(span, message)).ok()
    }

    fn definition(&mut self, lexer: &mut Lexer, span: Span, is_upper_case: bool) {
        let Some(name) = lexer.next_in_directive(self.shared).filter(|name| name.is_word) else {
            return self.error(span, "a name must follow this directive");
        };
        if lexer.take(b'(') {
            lexer.raw_text(self.shared, b"");
            self.shared.diagnostics.error(codes::UNSUPPORTED, span, "macros with parameters are not supported");
            return;
        }
        let stops: &[u8] = if is_upper_case { b";" } else { b"" };
        let text = lexer.raw_text(self.shared, stops);
        if is_upper_case {
            lexer.take(b';');
        }
        let Some(expression) = text.strip_prefix('=').filter(|_| is_upper_case) else {
            let inside_quotes = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            return self.define(name.text, inside_quotes.unwrap_or(text), span);
        };
        let tokens = self.expanded_rest(&mut Lexer::new(expression, TextOrigin::Macro(span)));
        let is_whole_number = |token: &Token| !matches!(token.kind, Kind::String | Kind::BitString | Kind::Real);
        match condition::evaluate(&tokens) {
            Ok(value) if value < 0 => self.define(name.text, &format!("({value})"), span),
            Ok(value) => self.define(name.text, &value.to_string(), span),
            Err(_) if !tokens.iter().all(is_whole_number) => self.define(name.text, expression, span),
            // RTOS-UH also takes named constants, which only the checker knows.
            Err(_) if self.shared.dialect == Dialect::RtosUh && tokens.iter().any(|token| token.kind == Kind::Name) => {
                self.define(name.text, &format!("({expression})"), span);
            }
            Err(message) => self.error(span, message),
        }
    }

    fn define(&mut self, name: Rc<str>, text: &str, span: Span) {
        self.has_comment_marks |= text.contains("/*");
        let tokens = self.tokens_of(text, span).into();
        self.macros.insert(name, Macro { text: text.to_owned(), tokens, span });
    }

    /// The text may be part of a path, so what is malformed in it is an error only where it is used as PEARL.
    fn tokens_of(&mut self, text: &str, span: Span) -> Vec<Token> {
        let mut lexer = Lexer::new(text, TextOrigin::Macro(span));
        self.shared.is_skipping = true;
        let tokens = std::iter::from_fn(|| Some(lexer.next(self.shared)).filter(|next| next.kind != Kind::EndOfFile));
        let keep_text = |token: Token| match token.kind {
            Kind::Malformed => Token::new(Kind::Foreign, text.into(), span),
            _ => token,
        };
        let tokens = tokens.map(keep_text).collect();
        self.shared.is_skipping = false;
        tokens
    }

    fn include(&mut self, lexer: &mut Lexer, span: Span, depth: usize, out: &mut Vec<Token>) {
        let written = unquoted(lexer.raw_text(self.shared, b";"));
        lexer.take(b';');
        self.is_unwinding &= depth > 0;
        if self.is_unwinding {
            return;
        }
        let path = self.expanded_path(written);
        let mut found = self.shared.sources.include(&path, span);
        if found.is_err() && path != written {
            found = self.shared.sources.include(written, span).or(found);
        }
        match found {
            Ok(file) => drop(self.file(file, depth + 1, out)),
            Err(cause) => {
                self.is_unwinding = depth > 2;
                let message = format!("`{path}` cannot be included: {cause}");
                self.shared.diagnostics.error(codes::PREPROCESSOR, span, message).symptom = Some(Symptom::LostText);
            }
        }
    }

    fn expanded_path(&self, path: &str) -> String {
        let is_separator = |character: char| !character.is_alphanumeric() && character != '_';
        let expand = |piece: &str| {
            let word = piece.trim_end_matches(is_separator);
            let replacement = self.macros.get(word).map_or(word, |found| unquoted(&found.text));
            format!("{replacement}{}", &piece[word.len()..])
        };
        path.split_inclusive(is_separator).map(expand).collect()
    }
}

fn unquoted(text: &str) -> &str {
    let within = |(open, close): (char, char)| text.strip_prefix(open)?.strip_suffix(close);
    [('\'', '\''), ('"', '"'), ('<', '>')].into_iter().find_map(within).unwrap_or(text)
}
