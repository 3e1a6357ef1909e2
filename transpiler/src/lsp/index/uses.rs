//! Gives each word that uses a name its symbol.

use foldhash::HashMap;

use super::{Index, LexemeClass, Lexemes, NameKind, Referent, SymbolId};
use crate::ast::{Callee, ExprKind, Program, StmtKind, Type};
use crate::lsp::predefined;
use crate::source::{Dialect, FileId, Span};

/// In the list behind BY they are formats or options, although a program may have variables with these names.
const FORMAT_WORDS: &[&str] = &[
    "A", "ADV", "ANY", "B", "B1", "B2", "B3", "B4", "CAN", "COL", "D", "E", "E3", "EOF", "F", "IDF", "LINE", "LIST",
    "NEW", "OLD", "PAGE", "POS", "PRM", "R", "RST", "S", "SKIP", "SOP", "T", "X",
];

impl Index {
    pub(super) fn note_checked_uses(&mut self, program: &Program) {
        program.walk_all_expressions(&mut |expression| {
            let node = match &expression.kind {
                ExprKind::Variable(variable) => Referent::Variable(*variable),
                ExprKind::Call(Callee::Routine(routine), _) | ExprKind::Procedure(routine) => {
                    Referent::Routine(*routine)
                }
                ExprKind::Label(label) => Referent::Label(*label),
                ExprKind::Field(whole, number) => match whole.ty {
                    Type::Record(record) => Referent::Field(record, *number),
                    _ => return,
                },
                _ => return,
            };
            self.note_use(node, expression.span);
        });
        program.each_statement(&mut |statement| {
            if let StmtKind::Goto(label) = statement.kind {
                self.note_use(Referent::Label(label), statement.span);
            }
        });
    }

    /// The name of a component is the last word of its node, and any other name the first. A node that a checker has
    /// made up, or that comes from a macro, has another word there.
    fn note_use(&mut self, node: Referent, span: Span) {
        let (Some(&symbol), Some(tokens)) = (self.by_node.get(&node), self.files.get_mut(span.file.0 as usize)) else {
            return;
        };
        let name = &self.symbols[symbol.0].name;
        let is_lead = |word: &str| word != name && matches!(word, "CALL" | "GOTO" | "GO" | "TO" | "EXIT");
        let mut words = tokens.within(span).filter(|&at| tokens.is_word(at) && !is_lead(tokens.text(at)));
        let word = if matches!(node, Referent::Field(..)) { words.next_back() } else { words.next() };
        if let Some(at) = word.filter(|&at| tokens.text(at) == name && tokens.list[at].symbol.is_none()) {
            (tokens.list[at].symbol, tokens.list[at].is_checked) = (Some(symbol), true);
        }
    }

    pub(super) fn look_up_other_uses(&mut self, program: &Program) {
        // A module may use these without a specification, or may still lack it.
        let is_known_everywhere = |id: SymbolId| {
            let symbol = self.symbol(id);
            let is_global = symbol.is_global && !predefined::has(program.dialect, &symbol.name);
            self.meaning(id) == id && (is_global || symbol.kind == NameKind::Device && !self.is_local(symbol))
        };
        let shared = self.symbols().filter(|(id, _)| is_known_everywhere(*id));
        let shared: HashMap<_, _> = shared.map(|(id, symbol)| (symbol.name.clone(), id)).collect();
        let is_early = program.dialect == Dialect::Pearl73;
        for file in (0..self.files.len() as u32).map(FileId) {
            let (mut is_transfer, mut is_in_formats) = (false, false);
            for at in 0..self.tokens(file).list.len() {
                let tokens = self.tokens(file);
                let word = tokens.text(at);
                match word {
                    ";" => (is_transfer, is_in_formats) = (false, false),
                    "PUT" | "GET" | "READ" | "WRITE" | "TAKE" | "SEND" | "CONVERT" | "OPEN" | "CLOSE" => {
                        is_transfer = true;
                    }
                    "BY" if !is_early => is_in_formats = is_transfer,
                    "FORMAT" if !is_early => is_in_formats = true,
                    "F'" | "'" if is_early => is_in_formats = word == "F'",
                    _ => {}
                }
                let is_format =
                    is_in_formats && if is_early { is_format_letter(tokens, at) } else { FORMAT_WORDS.contains(&word) };
                if tokens.is_word(at) && tokens.list[at].symbol.is_none() && !is_format {
                    self.files[file.0 as usize].list[at].symbol = self.look_up(program, file, at, &shared);
                }
            }
        }
    }

    fn look_up(
        &self,
        program: &Program,
        file: FileId,
        at: usize,
        shared: &HashMap<String, SymbolId>,
    ) -> Option<SymbolId> {
        let tokens = self.tokens(file);
        let (word, token) = (tokens.text(at), &tokens.list[at]);
        let is_module_name = |id: SymbolId| self.symbol(id).kind == NameKind::Module && self.symbol(id).name == word;
        match (tokens.before(at, 2), tokens.before(at, 1)) {
            (_, "#") => None,
            ("GLOBAL", "(") | (_, "GLOBAL") if !self.keywords.contains(word) => {
                self.symbols().map(|(id, _)| id).find(|&id| is_module_name(id))
            }
            (_, ".") => {
                let record = self.record_before(program, file, at - 1)?;
                let number = program[record].fields.iter().position(|field| field.name == word)?;
                self.by_node.get(&Referent::Field(record, number)).copied()
            }
            _ if self.keywords.contains(word) => {
                // A program may declare a keyword as a name, but behind a number it is a unit, as in `5 MIN`.
                let is_unit = at > 0 && tokens.list[at - 1].class == LexemeClass::Number;
                let is_value =
                    |id: &SymbolId| matches!(self.definition(*id).kind, NameKind::Constant | NameKind::Macro);
                self.scopes.look_up(word, token.span).filter(|id| !is_unit && is_value(id))
            }
            _ => self.scopes.look_up(word, token.span).or_else(|| shared.get(word).copied()),
        }
    }
}

/// For a word in a format of the 1973 language. The numbers of `(N)F(W,D)` are names, and so is a word like `HEADING`.
fn is_format_letter(tokens: &Lexemes, at: usize) -> bool {
    let is_parameter = || {
        let is_multiplier = tokens.before(at, 1) == "(" && tokens.text(at + 1) == ")";
        let is_element = |open: usize| open > 0 && tokens.is_word(open - 1) && tokens.before(open, 1) != "T";
        is_multiplier || tokens.open_bracket(at).is_some_and(|(open, _)| is_element(open))
    };
    tokens.text(at + 1) == "(" || tokens.text(at).len() == 1 && !is_parameter()
}
