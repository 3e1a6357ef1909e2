//! Tokens.

use std::rc::Rc;

use super::tree::Literal;
use crate::source::Span;

#[derive(Debug)]
pub(super) struct Token {
    pub kind: Kind,
    /// As a dyadic operator at this place, from 1 (binds tightest) to 7; 0 if it is none.
    pub precedence: u8,
    pub is_monadic: bool,
    pub span: Span,
    pub value: Value,
}

#[derive(Debug)]
pub(super) enum Value {
    None,
    /// In upper case.
    Word(Rc<str>),
    Literal(Literal),
}

macro_rules! kinds {
    (
        classes { $($class:ident = $description:literal,)* }
        symbols { $($symbol:ident = $spelling:literal,)* }
        keywords { $($keyword:ident = $word:literal $(| $short:literal)*,)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Kind {
            $($class,)* $($symbol,)* $($keyword,)*
        }

        impl Kind {
            pub(super) const EVERY: &[Kind] = &[$(Kind::$class,)* $(Kind::$symbol,)* $(Kind::$keyword,)*];

            pub fn text(self) -> &'static str {
                match self {
                    $(Kind::$class => $description,)* $(Kind::$symbol => $spelling,)* $(Kind::$keyword => $word,)*
                }
            }

            pub(super) fn is_class(self) -> bool {
                matches!(self, $(Kind::$class)|*)
            }

            pub(super) fn of_word(word: &str) -> Kind {
                match word {
                    $($word $(| $short)* => Kind::$keyword,)*
                    _ => Kind::Name,
                }
            }
        }
    };
}

kinds! {
    classes {
        Name = "a name", Integer = "a whole number", Fraction = "a number", Quoted = "a string", Binal = "a bit string",
        FormatStart = "a format", FormatEnd = "the closing quote of the format", Indicant = "an operator",
        Malformed = "a malformed constant", EndOfFile = "the end of the file",
        // These never are tokens; they name what the parser expected.
        Expression = "an expression", Statement = "a statement", Attribute = "a type", Arrow = "an arrow",
    }
    symbols {
        Semicolon = ";", Comma = ",", Colon = ":", Becomes = ":=", Dot = ".", LeftParen = "(", RightParen = ")",
        Plus = "+", Minus = "-", Star = "*", Power = "**", Slash = "/", Concatenate = "//", Quotient = "./.",
        Equal = "=", NotEqual = "/=", Shift = "==", Rotate = "<>", Less = "<", LessOrEqual = "<=", Greater = ">",
        GreaterOrEqual = ">=", ArrowLeft = "<-", ArrowRight = "->", ArrowBoth = "<->",
    }
    keywords {
        Abs = "ABS", Activate = "ACTIVATE", After = "AFTER", All = "ALL", And = "AND", At = "AT", Begin = "BEGIN",
        Bin = "BIN", Bint = "BINT", Bits = "BITS", Bolt = "BOLT", By = "BY", Call = "CALL", Case = "CASE",
        Char = "CHAR", Clock = "CLOCK", Close = "CLOSE", Continue = "CONTINUE", Create = "CREATE",
        Declare = "DECLARE" | "DCL", Delay = "DELAY", Delete = "DELETE", Device = "DEVICE" | "DEV" | "DVC",
        Disable = "DISABLE", Do = "DO", Done = "DONE", Draw = "DRAW", Duration = "DURATION" | "DUR",
        During = "DURING", Else = "ELSE", Enable = "ENABLE", End = "END", Enter = "ENTER", Entier = "ENTIER",
        Esac = "ESAC", Every = "EVERY", Except = "EXCEPT", Fi = "FI", File = "FILE", Fin = "FIN", Fit = "FIT",
        For = "FOR", Format = "FORMAT", Free = "FREE", From = "FROM", Gauge = "GAUGE", Global = "GLOBAL", Go = "GO",
        Goto = "GOTO", Graph = "GRAPH", Group = "GROUP", Hrs = "HRS", If = "IF", In = "IN", Induce = "INDUCE",
        Inline = "INLINE", Int = "INT", Interrupt = "INTERRUPT", Is = "IS", Isnt = "ISNT", Label = "LABEL",
        Lbit = "LBIT", Leave = "LEAVE", Library = "LIBRARY", Lock = "LOCK", Lwb = "LWB", Min = "MIN", Mod = "MOD",
        Modend = "MODEND", Module = "MODULE", Move = "MOVE", Nil = "NIL", Not = "NOT", On = "ON", Open = "OPEN",
        Operator = "OPERATOR" | "OPTR", Or = "OR", Out = "OUT", Prec = "PREC", Precedence = "PRECEDENCE",
        Prevent = "PREVENT", Priority = "PRIORITY" | "PRIO", Problem = "PROBLEM", Proc = "PROC", Quant = "QUANT",
        Rbit = "RBIT", Read = "READ", Real = "REAL", Reentrant = "REENTRANT", Ref = "REF", Rel = "REL",
        Release = "RELEASE", Request = "REQUEST", Reserve = "RESERVE", Resident = "RESIDENT", Response = "RESPONSE",
        Return = "RETURN", Round = "ROUND", Sec = "SEC", See = "SEE", Sema = "SEMA", Sign = "SIGN", Signal = "SIGNAL",
        Skip = "SKIP", Standard = "STANDARD", String = "STRING", Struct = "STRUCT", Suspend = "SUSPEND", Sys = "SYS",
        System = "SYSTEM", Task = "TASK", Taskname = "TASKNAME", Terminate = "TERMINATE", Then = "THEN", To = "TO",
        Transfer = "TRANSFER" | "TRF", Trigger = "TRIGGER", Type = "TYPE", Unlock = "UNLOCK", Until = "UNTIL",
        Upb = "UPB", Upon = "UPON", Using = "USING", Val = "VAL", While = "WHILE", With = "WITH", Write = "WRITE",
    }
}

impl Kind {
    /// Words that have their meaning only right after a number or within one statement, and are names elsewhere.
    pub(super) fn is_name(self) -> bool {
        use Kind::*;
        matches!(self, Name | Go | Graph | Hrs | Min | Sec | Prec | Rel | Sys)
    }

    pub(super) fn standard_precedence(self) -> u8 {
        use Kind::*;
        match self {
            Power | Fit | Lwb | Upb => 1,
            Star | Slash | Quotient | Mod | Lbit | Rbit | Char => 2,
            Plus | Minus | Concatenate | Shift | Rotate => 3,
            Less | LessOrEqual | Greater | GreaterOrEqual => 4,
            Equal | NotEqual | Is | Isnt => 5,
            And => 6,
            Or => 7,
            _ => 0,
        }
    }

    pub(super) fn is_standard_monadic(self) -> bool {
        use Kind::*;
        matches!(self, Plus | Minus | Not | Abs | Sign | Entier | Round | Upb | Lwb | Real | Char | Bint | Bits)
    }

    pub(super) fn is_standard_operator(self) -> bool {
        self.standard_precedence() > 0 || self.is_standard_monadic()
    }
}

impl Token {
    pub fn new(kind: Kind, span: Span, value: Value) -> Self {
        Self { kind, precedence: kind.standard_precedence(), is_monadic: kind.is_standard_monadic(), span, value }
    }

    /// The text of a name or a keyword.
    pub fn word(&self) -> Option<&Rc<str>> {
        if let Value::Word(word) = &self.value { Some(word) } else { None }
    }

    pub fn literal(&self) -> Option<&Literal> {
        if let Value::Literal(literal) = &self.value { Some(literal) } else { None }
    }

    pub fn integer(&self) -> Option<i64> {
        if let Literal::Integer { value, .. } = self.literal()? { Some(*value) } else { None }
    }
}
