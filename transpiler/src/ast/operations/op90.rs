//! Operations of PEARL 90 and RTOS-UH.

// Statements on dations.
operations! {
    Writes {
        PUT = "put", GET = "get", WRITE = "write", READ = "read", SEND = "send", TAKE = "take", OPEN = "open",
        CLOSE = "close", CONVERT_TO = "convert_to", CONVERT_FROM = "convert_from", ITEM = "item",
        SHAPED_LIKE = "shaped_like", STORE_IN = "store_in", BY = "by", IDF = "idf", OLD = "old", NEW_FILE = "new_file",
        ANY = "any", CAN = "can", PRM = "prm", GAPS = "gaps", LIMIT = "limit", MOVED = "moved",
        FINISH = "finish",
    }
    Fails { END = "end" }
}

// Formats and positions: steps of a statement, or entries of a `By` list.
operations! {
    Pure {
        A = "a", A_WIDTH = "a_width", S = "s", S_WIDTH = "s_width", B = "b", B_WIDTH = "b_width", B2 = "b2",
        B2_WIDTH = "b2_width", B3 = "b3", B3_WIDTH = "b3_width", B4 = "b4", B4_WIDTH = "b4_width", F = "f",
        F_POINT = "f_point", F_SCALED = "f_scaled", E = "e", E_POINT = "e_point", E_DIGITS = "e_digits", E3 = "e3",
        E3_POINT = "e3_point", E3_DIGITS = "e3_digits", T = "t", T_POINT = "t_point", D = "d", D_POINT = "d_point",
        LIST = "list", FIELD_LENGTH = "field_length", X = "x", SKIP = "skip", PAGE = "page", ADV = "adv",
        ADV_LINE = "adv_line", ADV_PAGE = "adv_page", COL = "col", LINE = "line", POS = "pos", POS_LINE = "pos_line",
        POS_PAGE = "pos_page", SOP = "sop", SOP_LINE = "sop_line", SOP_PAGE = "sop_page", EOF = "eof", RST = "rst",
        COUNT = "count", REPEAT = "repeat", RESTART = "RESTART",
    }
}

// Declarations of devices and dations.
operations! {
    Pure { UNLIMITED = "Dation::UNLIMITED" }
    Writes {
        DECLARE_SYSTEM = "declare_system", DECLARE_MISSING = "declare_missing", CREATED = "created", INPUT = "input",
        OUTPUT = "output", BASIC = "basic", BINARY = "binary", DIM = "dim", TFU = "tfu", DIRECT = "direct",
        FORBACK = "forback", CYCLIC = "cyclic", NOSTREAM = "nostream", STD_IN = "std_in", STD_OUT = "std_out",
        STD_ERROR = "std_error", CONSOLE = "console", DISC = "disc", PIPE = "pipe", TCP_SERVER = "tcp_server",
        SAMPLE = "sample", REGISTER = "register", RTOS = "rtos", QUIET = "quiet", LOG = "log",
        LOG_TO_FILE = "log_to_file",
    }
}

// The library of RTOS-UH.
operations! {
    Reads {
        ST = "st", TASKST = "rtos::taskst", GETPRI = "rtos::getpri", DATE = "rtos::date",
        COMMAND_LENGTH = "rtos::command_length", COMMAND_TEXT = "rtos::command_text",
    }
    Signals {
        LEN = "rtos::len", BEG = "rtos::beg", MID = "rtos::mid", INSTR = "rtos::instr", KON = "rtos::kon",
        INSER = "rtos::inser", CMPW = "rtos::cmpw",
    }
    Writes {
        REWIND = "rewind", SEEK = "seek", APPEND = "append", SAVEP = "savep", SYNC = "sync", SET_DATION = "set_dation",
        IDF_DATION = "idf_dation", ASSIGN = "assign", CMD_EXW = "rtos::cmd_exw", SETPRI = "rtos::setpri",
        RANF = "rtos::ranf", DRANF = "rtos::dranf", TORTOS = "rtos::tortos", TOIEES = "rtos::toiees",
        SETPIX = "rtos::setpix", GETPIX = "rtos::getpix", DRAW_LINE = "rtos::line",
        DECLARE_COMMAND = "rtos::declare_command", END_COMMAND = "rtos::end_command",
        GO_ON_AFTER_FAULTS = "rtos::go_on_after_arithmetic_faults",
    }
}
