//! Semantic colours: each name by what it means, and the keywords, constants and comments.

use lsp_types::{SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens, SemanticTokensLegend};

use super::index::{Lexeme, LexemeClass, NameKind};
use super::predefined;
use super::snapshot::{Snapshot, width};
use crate::source::{FileId, Span};

const TYPES: [SemanticTokenType; 14] = [
    SemanticTokenType::KEYWORD,
    SemanticTokenType::COMMENT,
    SemanticTokenType::STRING,
    SemanticTokenType::NUMBER,
    SemanticTokenType::NAMESPACE,
    SemanticTokenType::CLASS,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::PARAMETER,
    SemanticTokenType::PROPERTY,
    SemanticTokenType::TYPE,
    SemanticTokenType::MACRO,
    SemanticTokenType::EVENT,
    SemanticTokenType::new("label"),
];
/// The bits of the modifiers, in the order of the legend.
const DECLARATION: u32 = 1;
const READONLY: u32 = 2;
const STATIC: u32 = 4;

pub(super) fn legend() -> SemanticTokensLegend {
    let modifiers =
        [SemanticTokenModifier::DECLARATION, SemanticTokenModifier::READONLY, SemanticTokenModifier::STATIC];
    SemanticTokensLegend { token_types: TYPES.into(), token_modifiers: modifiers.into() }
}

pub(super) fn of_file(snapshot: &Snapshot, file: FileId) -> SemanticTokens {
    let tokens = snapshot.index().tokens(file);
    let code = (0..tokens.list.len()).filter_map(|at| Some((tokens.list[at].span, colour(snapshot, file, at)?)));
    let comments = tokens.comments.iter().map(|&span| (span, (SemanticTokenType::COMMENT, 0)));
    let mut coloured: Vec<_> = code.chain(comments).collect();
    coloured.sort_by_key(|(span, _)| *span);

    // Each entry counts from the start of the one before it, and lies on one line.
    let (mut data, mut last_start, mut last_end) = (Vec::new(), 0, 0);
    for (span, (ty, modifiers)) in coloured {
        let mut start = span.start;
        for line in snapshot.text(span).split('\n') {
            if !line.is_empty() && start >= last_end {
                let passed = snapshot.text(Span { file, start: last_start, end: start });
                data.push(SemanticToken {
                    delta_line: passed.matches('\n').count() as u32,
                    delta_start: width(passed.rsplit('\n').next().unwrap_or_default()),
                    length: width(line),
                    token_type: TYPES.iter().take_while(|known| **known != ty).count() as u32,
                    token_modifiers_bitset: modifiers,
                });
                (last_start, last_end) = (start, start + line.len() as u32);
            }
            start += line.len() as u32 + 1;
        }
    }
    SemanticTokens { result_id: None, data }
}

fn colour(snapshot: &Snapshot, file: FileId, at: usize) -> Option<(SemanticTokenType, u32)> {
    let index = snapshot.index();
    let tokens = index.tokens(file);
    let token @ Lexeme { class, symbol, .. } = &tokens.list[at];
    let Some(symbol) = symbol.map(|id| index.definition(id)) else {
        let ty = match class {
            LexemeClass::String => SemanticTokenType::STRING,
            LexemeClass::Number => SemanticTokenType::NUMBER,
            _ if token.is_in_directive && [tokens.text(at), tokens.before(at, 1)].contains(&"#") => {
                SemanticTokenType::MACRO
            }
            LexemeClass::Word if index.keywords.contains(tokens.text(at)) => SemanticTokenType::KEYWORD,
            LexemeClass::Word if predefined::has(snapshot.program.dialect, tokens.text(at)) => {
                SemanticTokenType::FUNCTION
            }
            LexemeClass::Word | LexemeClass::Sign => return None,
        };
        return Some((ty, 0));
    };
    let (ty, modifiers) = match symbol.kind {
        NameKind::Module => (SemanticTokenType::NAMESPACE, 0),
        NameKind::Task => (SemanticTokenType::CLASS, 0),
        NameKind::Procedure => (SemanticTokenType::FUNCTION, 0),
        NameKind::Variable => (SemanticTokenType::VARIABLE, if index.is_local(symbol) { 0 } else { STATIC }),
        NameKind::Constant | NameKind::Format => (SemanticTokenType::VARIABLE, READONLY),
        NameKind::Parameter => (SemanticTokenType::PARAMETER, 0),
        NameKind::Component => (SemanticTokenType::PROPERTY, 0),
        NameKind::Type => (SemanticTokenType::TYPE, 0),
        NameKind::Label => (SemanticTokenType::new("label"), 0),
        NameKind::Macro => (SemanticTokenType::MACRO, 0),
        NameKind::Synchronizer | NameKind::Device => (SemanticTokenType::EVENT, 0),
    };
    Some((ty, modifiers | if index.is_declaration(token) { DECLARATION } else { 0 }))
}
