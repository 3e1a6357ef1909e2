//! Operations of the 1973 language.

// Values, and the predefined signals.
operations! {
    Pure {
        LEFTMOST_ONE = "leftmost_one", GATHERED = "gathered",
        OVERFLOW = "OVERFLOW", ZERODIVIDE = "ZERODIVIDE", BOUNDS = "BOUNDS",
        NILREFERENCE = "NILREFERENCE", CONVERSION = "CONVERSION", ENDOFFILE = "ENDOFFILE", IOERROR = "IOERROR",
    }
    Signals {
        COPIED = "copied", RENUMBERED = "renumbered", STRING_REFERENCES = "string_references",
        REFERENCED_STRINGS = "referenced_strings", BLANKS = "CharRef::blanks", STACKED = "stacked",
        HANDLE_REFERENCES = "handle_references",
    }
    Writes {
        MAKE_BLANK_STRINGS = "make_blank_strings", SET_PADDED = "set_padded", WITH_PADDED = "with_padded",
        SET_PADDED_STRINGS = "set_padded_strings", WITH_PADDED_STRINGS = "with_padded_strings",
    }
}

// Statements on devices and files.
operations! {
    Pure {
        DEVICE_LIST = "DeviceList::of", DATA_SET = "DataSet::named", AND = "and", OF_CHARACTERS = "of_characters",
        OF_GRAPHICS = "of_graphics", PAGES = "pages", LINES = "lines", CHARS = "chars", AT = "at", PLACE = "place",
        PAGE = "page", LINE = "line", CHAR = "char",
    }
    Writes {
        READ = "read", WRITE = "write", SEE = "see", DRAW = "draw", STANDARD_READ = "Standard::read",
        STANDARD_WRITE = "Standard::write", STANDARD_SEE = "Standard::see", STANDARD_DRAW = "Standard::draw",
        FORMAT = "format", ITEM = "item", EACH = "each", DIGITS = "digits", DIGITS_OF_EACH = "digits_of_each",
        OCTAL = "octal", HEXADECIMAL = "hexadecimal", STORE = "store", FETCH = "fetch", QUANT = "quant",
        CLOSE = "close", NEW_TRANSFER = "Transfer::new", NEW_MOVE = "Move::new", VALUE = "value", DEVICE = "device",
        TO = "to", TO_DEVICE = "to_device", NOTE_SUCCESS = "note_success", LOW_BITS = "low_bits",
    }
    Fails {
        END = "end", MOVE_IN = "move_in", MOVE_OUT = "move_out", OPEN = "open", OPEN_WITH = "open_with",
        CREATE_UPON = "create_upon", DELETE_ON = "delete_on", LOCK = "lock", UNLOCK = "unlock",
    }
}

// Format elements: steps of a statement, or of a `Format`.
operations! {
    Pure {
        FREE = "free", TEXT = "text", I = "i", F = "f", E = "e", R = "r", RE = "re", S = "s", B = "b", O = "o", H = "h",
        T = "t", C = "c", L = "l", P = "p", AT_C = "at_c", AT_L = "at_l", AT_P = "at_p", XA = "xa", YA = "ya",
        ZA = "za", XR = "xr", YR = "yr", ZR = "zr", BR = "br", CLR = "clr", XS = "xs", YS = "ys", ZS = "zs", BS = "bs",
        CS = "cs", XO = "xo", YO = "yo", ZO = "zo", BO = "bo", CO = "co", XI = "xi", YI = "yi", ZI = "zi", XD = "xd",
        YD = "yd", ZD = "zd", SKIP = "skip", M = "m", FR = "fr", IP = "ip", HOURS = "hours", MINUTES = "minutes",
        SECONDS = "seconds", ROW = "row", NEW_TIME_FIELD = "TimeField::new", NEW_FORMAT = "Format::new",
        REPEAT = "repeat", GROUP = "group", NAMED = "named", NAMED_BY = "named_by", CONCAT = "concat",
        NUMBER_NAMED_BY = "Number::named_by", PLUS = "Sign::plus", MINUS = "Sign::minus",
    }
}

// Declarations, and enquiries about files.
operations! {
    Pure { NAMED_FILE = "File::named", NAMED_FILE_FOR = "File::named_for", NAMED_FILES = "named_files" }
    Signals {
        DATA_SET_NAME = "data_set_name", DATA_SET_TYPE = "data_set_type", FILE_PAGES = "pages",
        LINES_PER_PAGE = "lines_per_page", CHARS_PER_LINE = "chars_per_line", PRESENT_PAGE = "present_page",
        PRESENT_LINE = "present_line", PRESENT_CHAR = "present_char", IS_OPEN = "is_open", IS_LOCKED = "is_locked",
        IS_AT_END = "is_at_end",
    }
    Writes {
        DECLARE_FOR = "declare_for", DECLARE_DEVICES = "Device::declare_all", SAME_AS = "same_as",
        FIELD_OF = "field_of", WORD_OF = "word_of", GRAPHIC = "graphic", DECLARE_SEMAPHORES = "declare_semaphores",
    }
}
