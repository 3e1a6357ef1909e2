//! The kinds of signals, with the names and numbers that programs know them by.

/// A kind of signal, or a group of them. The default stands for a NIL reference to a signal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SignalKind {
    number: i32,
    name: &'static str,
}

macro_rules! kinds {
    ($($constant:ident = $number:literal, $name:literal;)*) => {
        impl SignalKind {
            $(#[doc = concat!("`", $name, "`, number ", $number, ".")] pub const $constant: Self = Self { number: $number, name: $name };)*
        }
    };
}

kinds! {
    ANY = 1000, "Any";
    TASK = 1100, "Task";
    PRIO_OUT_OF_RANGE = 1101, "PrioOutOfRange";
    TASK_RUNNING = 1102, "TaskRunning";
    TASK_SUSPENDED = 1103, "TaskSuspended";
    TASK_TERMINATED = 1104, "TaskTerminated";
    ILLEGAL_SCHEDULING = 1105, "IllegalScheduling";
    SEMA_OVERFLOW = 1110, "SemaOverflow";
    BOLT_STATE = 1111, "BoltState";
    BOLT_RESERVE_DUPLICATE = 1112, "BoltReserveDuplicate";
    DATA_VALUE = 1200, "DataValue";
    FIXED_RANGE = 1201, "FixedRange";
    FIXED_DIVIDE_BY_ZERO = 1202, "FixedDivideByZero";
    DURATION_DIVIDE_BY_ZERO = 1203, "DurationDivideByZero";
    DURATION_RANGE = 1204, "DurationRange";
    FLOAT_IS_NAN = 1205, "FloatIsNaN";
    FLOAT_IS_INF = 1206, "FloatIsINF";
    FUNCTION_PARAMETER_OUT_OF_RANGE = 1207, "FunctionParameterOutOfRangeException";
    BIT_INDEX_OUT_OF_RANGE = 1208, "BitIndexOutOfRange";
    CHARACTER_TOO_LONG = 1209, "CharacterTooLong";
    CHARACTER_INDEX_OUT_OF_RANGE = 1210, "CharacterIndexOutOfRange";
    CHAR_IS_INV = 1211, "CharIsINV";
    ARRAY_INDEX_OUT_OF_BOUNDS = 1212, "ArrayIndexOutOfBounds";
    REF_NOT_INITIALIZED = 1213, "RefNotInitialized";
    BAD_ARRAY_SEGMENT = 1214, "BadArraySegment";
    DATION = 1300, "Dation";
    DEVICE_NOT_FOUND = 1301, "DeviceNotFound";
    DATION_PARAM = 1302, "DationParam";
    DATION_NOT_OPEN = 1303, "DationNotOpen";
    OPEN_FAILED = 1304, "OpenFailed";
    CLOSE_FAILED = 1305, "CloseFailed";
    POSITIONING_FAILED = 1306, "PositioningFailed";
    INVALID_POSITIONING = 1307, "InvalidPositioning";
    READING_FAILED = 1308, "ReadingFailed";
    WRITING_FAILED = 1309, "WritingFailed";
    DATION_INDEX_BOUND = 1310, "DationIndexBound";
    DATION_NOT_SUPPORTED = 1311, "DationNotSupported";
    DATION_EOF = 1312, "DationEOF";
    NO_EOF_DATION = 1313, "NoEOFDation";
    DATION_TFU_RECORD = 1314, "DationTFURecord";
    DATION_DATATYPE = 1315, "DationDatatype";
    DATION_FORMAT_REPETITION_VALUE = 1316, "DationFormatRepetitionValue";
    DATION_FORMAT_REPETITION_OVERFLOW = 1317, "DationFormatRepetitionOverflow";
    FORMAT = 1400, "Format";
    NO_MORE_CHARACTERS = 1401, "NoMoreCharacters";
    DURATION_FORMAT = 1402, "DurationFormat";
    CLOCK_FORMAT = 1403, "ClockFormat";
    FIXED_FORMAT = 1404, "FixedFormat";
    CHARACTER_FORMAT = 1405, "CharacterFormat";
    BIT_FORMAT = 1406, "BitFormat";
    CLOCK_VALUE = 1407, "ClockValue";
    FIXED_VALUE = 1408, "FixedValue";
    BIT_VALUE = 1409, "BitValue";
    DURATION_VALUE = 1410, "DurationValue";
    EXP_FORMAT = 1411, "ExpFormat";
    EXP_VALUE = 1412, "ExpValue";
    INTERNAL = 2000, "Internal";
    INTERNAL_TASK = 2001, "InternalTask";
    INTERNAL_DATION = 2002, "InternalDation";
    INTERNAL_DATATYPE = 2003, "InternalDatatype";
    STACK_OVERFLOW = 2004, "StackOverflow";
    INTERNAL_CONFIGURATION = 2005, "InternalConfiguration";
    TERMINATE_REQUEST = 2006, "TerminateRequest";
    ARITHMETIC_OVERFLOW = 2007, "ArithmeticOverflow";
    ARITHMETIC_UNDERFLOW = 2008, "ArithmeticUnderflow";
    ARITHMETIC_DIVIDE_BY_ZERO = 2009, "ArithmeticDivideByZero";
    INTERNAL_SIGNALS = 2010, "InternalSignals";
    // Told apart from the other causes of their numbers, since the 1973 dialect calls them ZERODIVIDE.
    FLOAT_DIVIDE_BY_ZERO = 1206, "FloatIsINF (division by zero)";
    FLOAT_ZERO_BY_ZERO = 1205, "FloatIsNaN (zero divided by zero)";
    // The signals of the 1973 dialect. The first four stand for the kinds above that have their cause.
    OVERFLOW = 3001, "OVERFLOW";
    ZERODIVIDE = 3002, "ZERODIVIDE";
    BOUNDS = 3003, "BOUNDS";
    NILREFERENCE = 3004, "NILREFERENCE";
    CONVERSION = 3005, "CONVERSION";
    ENDOFFILE = 3006, "ENDOFFILE";
    IOERROR = 3007, "IOERROR";
}

impl SignalKind {
    /// A signal of the system part that only INDUCE raises. Signals with one `index` are the same signal.
    #[doc(hidden)]
    pub const fn user(name: &'static str, index: i32) -> Self {
        Self { number: 4000 + index, name }
    }

    /// The number that RST receives for it.
    pub fn number(self) -> i64 {
        self.number.into()
    }

    /// The name that messages call it by.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// The signal of the 1973 dialect that has this cause, or else the kind itself.
    pub(crate) fn in_1973(self) -> Self {
        match self.number {
            _ if self == Self::FLOAT_DIVIDE_BY_ZERO || self == Self::FLOAT_ZERO_BY_ZERO => Self::ZERODIVIDE,
            1202 | 1203 | 2009 => Self::ZERODIVIDE,
            1110 | 1201 | 1204..=1207 | 2007 | 2008 => Self::OVERFLOW,
            1208..=1210 | 1212 | 1214 => Self::BOUNDS,
            1213 => Self::NILREFERENCE,
            1312 => Self::ENDOFFILE,
            1315 | 1400..=1499 => Self::CONVERSION,
            1300..=1399 => Self::IOERROR,
            _ => self,
        }
    }

    /// Whether a 1973 response to it leaves its block, since there is no statement to go on after.
    pub(crate) fn leaves_block(self) -> bool {
        [Self::OVERFLOW, Self::ZERODIVIDE, Self::BOUNDS, Self::NILREFERENCE].contains(&self.in_1973())
    }
}
