//! The tokens, and the ranks of the operators.

use crate::syntax::kit::{self, kinds};

/// The text of a string has one character for each of its bytes, and that of a bit string one digit for each bit.
pub(super) type Token = kit::Token<Kind>;

kinds! {
    classes {
        Name "a name" Integer "a whole number" Real "a number" String "a string" BitString "a bit string"
        Foreign "a string of C++" OldForeign "a string of C++" Malformed "a malformed token" EndOfFile "the end of the file"
    }
    spelled {
        LeftParen "(" RightParen ")" LeftBracket "[" | "(/" RightBracket "]" | "/)" Comma "," Dot "." Semicolon ";"
        Colon ":" Becomes ":=" | "=" Hash "#" Dollar "$" Plus "+" Minus "-" Star "*" Slash "/" Power "**" Quotient "//"
        Less "<" | "LT" Greater ">" | "GT" LessOrEqual "<=" | "LE" GreaterOrEqual ">=" | "GE" Equal "==" | "EQ"
        NotEqual "/=" | "NE" Rotate "<>" | "CSHIFT" Cat "><" | "CAT"

        Abs "ABS" And "AND" Atan "ATAN" Cont "CONT" Cos "COS" Entier "ENTIER" Exor "EXOR" Exp "EXP" Fit "FIT" Is "IS"
        Isnt "ISNT" Ln "LN" Lwb "LWB" Not "NOT" Or "OR" Rem "REM" Round "ROUND" Shift "SHIFT" Sign "SIGN" Sin "SIN"
        Sizeof "SIZEOF" Sqrt "SQRT" Tan "TAN" Tanh "TANH" Tobit "TOBIT" Tochar "TOCHAR" Tofixed "TOFIXED"
        Tofloat "TOFLOAT" Try "TRY" Upb "UPB"

        Cpp "__cpp__" | "__cpp" Format "FORMAT" Operator "OPERATOR" Precedence "PRECEDENCE" Every "EVERY"
        Resident "RESIDENT" Reent "REENT" Semaset "SEMASET"

        Activate "ACTIVATE" After "AFTER" All "ALL" Alphic "ALPHIC" Alt "ALT" At "AT" Basic "BASIC" Begin "BEGIN"
        Bit "BIT" Bolt "BOLT" By "BY" Call "CALL" Case "CASE" Char "CHAR" | "CHARACTER" Clock "CLOCK" Close "CLOSE"
        Continue "CONTINUE" Control "CONTROL" Convert "CONVERT" Created "CREATED" Cyclic "CYCLIC" Dation "DATION"
        Declare "DCL" | "DECLARE" Dim "DIM" Direct "DIRECT" Disable "DISABLE" Duration "DURATION" | "DUR"
        During "DURING" Else "ELSE" Enable "ENABLE" End "END" Enter "ENTER" Entry "ENTRY" | "ENTRY_C" | "PROC_C" | "PROCEDURE_C" Exit "EXIT" Fin "FIN"
        Fixed "FIXED" Float "FLOAT" For "FOR" Forback "FORBACK" Forward "FORWARD" Free "FREE" From "FROM" Get "GET"
        Global "GLOBAL" Goto "GOTO" Hours "HRS" Ident "IDENT" | "IDENTICAL" If "IF" In "IN" Induce "INDUCE"
        Init "INIT" | "INITIAL" Inout "INOUT" Interrupt "INTERRUPT" | "IRPT" | "INTRPT" Inv "INV" Leave "LEAVE"
        Length "LENGTH" Main "MAIN" Max "MAX" Minutes "MIN" Modend "MODEND" Module "MODULE" | "SHELLMODULE" Nil "NIL"
        Nocycl "NOCYCL" Nostream "NOSTREAM" On "ON" Open "OPEN" Out "OUT" Preset "PRESET" Prevent "PREVENT"
        Priority "PRIO" | "PRIORITY" Problem "PROBLEM" Procedure "PROC" | "PROCEDURE" Put "PUT" Read "READ" Ref "REF"
        Release "RELEASE" Repeat "REPEAT" Request "REQUEST" Reserve "RESERVE" Resume "RESUME" Return "RETURN"
        Returns "RETURNS" Seconds "SEC" Sema "SEMA" Send "SEND" Signal "SIGNAL" Specify "SPC" | "SPECIFY"
        Stream "STREAM" Struct "STRUCT" Suspend "SUSPEND" System "SYSTEM" Take "TAKE" Task "TASK"
        Terminate "TERMINATE" Tfu "TFU" Then "THEN" To "TO" Trigger "TRIGGER" Type "TYPE" Until "UNTIL" When "WHEN"
        While "WHILE" Write "WRITE"
    }
}

impl Kind {
    pub fn rank(self) -> u8 {
        use Kind::{
            And, Cat, Equal, Exor, Fit, Greater, GreaterOrEqual, Is, Isnt, Less, LessOrEqual, Lwb, Minus, NotEqual, Or,
            Plus, Power, Quotient, Rem, Rotate, Shift, Slash, Star, Upb,
        };
        match self {
            Power | Fit | Lwb | Upb => 1,
            Star | Slash | Quotient | Rem | Cat => 2,
            Plus | Minus | Rotate | Shift => 3,
            Less | LessOrEqual | Greater | GreaterOrEqual => 4,
            Equal | NotEqual | Is | Isnt => 5,
            And => 6,
            Or | Exor => 7,
            _ => 0,
        }
    }

    pub(super) fn is_monadic(self) -> bool {
        use Kind::{
            Abs, Atan, Cont, Cos, Entier, Exp, Ln, Lwb, Minus, Not, Plus, Round, Sign, Sin, Sqrt, Tan, Tanh, Tobit,
            Tochar, Tofixed, Tofloat, Upb,
        };
        matches!(self, Plus | Minus | Abs | Cont | Entier | Lwb | Not | Round | Sign | Upb)
            || matches!(self, Atan | Cos | Exp | Ln | Sin | Sqrt | Tan | Tanh | Tobit | Tochar | Tofixed | Tofloat)
    }

    /// Whether it gives statements their shape, and so is a name in an expression only where it was declared as one.
    pub(super) fn is_structural(self) -> bool {
        use Kind::{
            Activate, Alt, Begin, By, Call, Case, Continue, Declare, Else, End, Fin, For, From, Get, Goto, If, Modend,
            Module, Out, Problem, Put, Repeat, Resume, Return, Specify, Then, To, While,
        };
        matches!(self, Begin | End | If | Then | Else | Fin | Case | Alt | Out | For | From | By | To | While | Repeat)
            || matches!(self, Module | Problem | Modend | Declare | Specify | Call | Goto | Return | Put | Get)
            || matches!(self, Activate | Continue | Resume)
    }
}

/// Whether standard PEARL 90 forbids this word as a name.
pub fn is_reserved(word: &str) -> bool {
    let is_keyword = |kind: Kind| kind as u8 >= Kind::Activate as u8 || kind == Kind::Cont;
    Kind::of(word).is_some_and(is_keyword) && !matches!(word, "INTRPT" | "SHELLMODULE") && !word.ends_with("_C")
}
