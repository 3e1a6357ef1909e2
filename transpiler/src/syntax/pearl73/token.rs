//! The kinds of token.

use crate::syntax::kit::{self, TokenKind, kinds};

/// Its text is in upper case. That of a string is its characters, and that of a bit string B, O or H and its digits.
pub(super) type Token = kit::Token<Kind>;

kinds! {
    classes {
        Name "a name" Integer "a whole number" Fraction "a number" Quoted "a string" Binal "a bit string"
        FormatStart "a format" FormatEnd "the closing quote of the format" Indicant "an operator"
        Malformed "a malformed constant" EndOfFile "the end of the file"
    }
    spelled {
        Semicolon ";" Comma "," Colon ":" Becomes ":=" Dot "." LeftParen "(" RightParen ")" Plus "+" Minus "-" Star "*"
        Power "**" Slash "/" Concatenate "//" Quotient "./." Equal "=" NotEqual "/=" Shift "==" Rotate "<>" Less "<"
        LessOrEqual "<=" Greater ">" GreaterOrEqual ">=" ArrowLeft "<-" ArrowRight "->" ArrowBoth "<->"

        Abs "ABS" Activate "ACTIVATE" After "AFTER" All "ALL" And "AND" At "AT" Begin "BEGIN" Bin "BIN" Bint "BINT"
        Bits "BITS" Bolt "BOLT" By "BY" Call "CALL" Case "CASE" Char "CHAR" Clock "CLOCK" Close "CLOSE"
        Continue "CONTINUE" Create "CREATE" Declare "DECLARE" | "DCL" Delay "DELAY" Delete "DELETE"
        Device "DEVICE" | "DEV" | "DVC" Disable "DISABLE" Do "DO" Done "DONE" Draw "DRAW" Duration "DURATION" | "DUR"
        During "DURING" Else "ELSE" Enable "ENABLE" End "END" Enter "ENTER" Entier "ENTIER" Esac "ESAC" Every "EVERY"
        Except "EXCEPT" Fi "FI" File "FILE" Fin "FIN" Fit "FIT" For "FOR" Format "FORMAT" Free "FREE" From "FROM"
        Gauge "GAUGE" Global "GLOBAL" Go "GO" Goto "GOTO" Graph "GRAPH" Group "GROUP" Hrs "HRS" If "IF" In "IN"
        Induce "INDUCE" Inline "INLINE" Int "INT" Interrupt "INTERRUPT" Is "IS" Isnt "ISNT" Label "LABEL" Lbit "LBIT"
        Leave "LEAVE" Library "LIBRARY" Lock "LOCK" Lwb "LWB" Min "MIN" Mod "MOD" Modend "MODEND" Module "MODULE"
        Move "MOVE" Nil "NIL" Not "NOT" On "ON" Open "OPEN" Operator "OPERATOR" | "OPTR" Or "OR" Out "OUT" Prec "PREC"
        Precedence "PRECEDENCE" Prevent "PREVENT" Priority "PRIORITY" | "PRIO" Problem "PROBLEM" Proc "PROC"
        Quant "QUANT" Rbit "RBIT" Read "READ" Real "REAL" Reentrant "REENTRANT" Ref "REF" Rel "REL" Release "RELEASE"
        Request "REQUEST" Reserve "RESERVE" Resident "RESIDENT" Response "RESPONSE" Return "RETURN" Round "ROUND"
        Sec "SEC" See "SEE" Sema "SEMA" Sign "SIGN" Signal "SIGNAL" Skip "SKIP" Standard "STANDARD" String "STRING"
        Struct "STRUCT" Suspend "SUSPEND" Sys "SYS" System "SYSTEM" Task "TASK" Taskname "TASKNAME"
        Terminate "TERMINATE" Then "THEN" To "TO" Transfer "TRANSFER" | "TRF" Trigger "TRIGGER" Type "TYPE"
        Unlock "UNLOCK" Until "UNTIL" Upb "UPB" Upon "UPON" Using "USING" Val "VAL" While "WHILE" With "WITH"
        Write "WRITE"
    }
}

impl Kind {
    pub fn text(self) -> &'static str {
        self.spelling()
    }

    /// The precedence of a standard dyadic operator, else 0.
    pub(super) fn rank(self) -> u8 {
        match self {
            Self::Power | Self::Fit | Self::Lwb | Self::Upb => 1,
            Self::Star | Self::Slash | Self::Quotient | Self::Mod | Self::Lbit | Self::Rbit | Self::Char => 2,
            Self::Plus | Self::Minus | Self::Concatenate | Self::Shift | Self::Rotate => 3,
            Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual => 4,
            Self::Equal | Self::NotEqual | Self::Is | Self::Isnt => 5,
            Self::And => 6,
            Self::Or => 7,
            _ => 0,
        }
    }

    pub(super) fn is_monadic(self) -> bool {
        matches!(self, Self::Plus | Self::Minus | Self::Not | Self::Abs | Self::Sign | Self::Entier | Self::Round)
            || matches!(self, Self::Upb | Self::Lwb | Self::Real | Self::Char | Self::Bint | Self::Bits)
    }

    pub(super) fn is_standard_operator(self) -> bool {
        self.rank() > 0 || self.is_monadic()
    }

    /// Whether it is a constant, or the beginning of one.
    pub(super) fn is_constant(self) -> bool {
        matches!(self, Self::Integer | Self::Fraction | Self::Quoted | Self::Binal | Self::FormatStart)
    }

    /// Whether it gives statements their shape, and so is a name in an expression only where it was declared as one.
    pub(super) fn is_structural(self) -> bool {
        matches!(self, Self::Begin | Self::End | Self::Group | Self::Fin | Self::Case | Self::Esac | Self::Declare)
            || matches!(self, Self::If | Self::Then | Self::Else | Self::Fi | Self::Val | Self::Nil | Self::Format)
            || matches!(self, Self::For | Self::From | Self::By | Self::To | Self::While | Self::Do | Self::Done)
            || matches!(self, Self::Module | Self::Problem | Self::Modend | Self::Upon | Self::Gauge | Self::Resident)
            || matches!(self, Self::Priority | Self::Using | Self::Except | Self::During | Self::Until)
    }
}
