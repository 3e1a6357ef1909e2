//! Operations that all dialects and the lowering use.

// Time, and objects.
operations! {
    Pure {
        NEW_SEMA = "Sema::new", NEW_BOLT = "Bolt::new", NEW_LIMITED_BOLT = "Bolt::limited", NAMED_TASK = "Task::named",
    }
    Reads { NOW = "now", TODAY = "today", CURRENT_PRIORITY = "current_priority" }
    Writes {
        DECLARE = "declare", DECLARE_EACH = "declare_each", DECLARE_LIMITED = "declare_limited",
        DECLARE_UNIX_SIGNAL = "declare_unix_signal", ALIAS = "alias", NAME_EACH = "name_each",
    }
    Waits { SET_SEMA = "set" }
    // Coverage notes a statement, which is no effect that the program could see.
    Pure { REACHED = "pearl_rt::coverage::reached", DECLARE_COVERAGE = "pearl_rt::coverage::declare" }
    // It runs the call that is its argument to its end, in place of `.await`.
    Pure { WAIT_HERE = "wait_here" }
}

// Signals and their handlers.
operations! {
    Pure {
        USER_SIGNAL = "SignalKind::user", NEW_SIGNAL = "Signal::new", INDUCE = "induce",
        INDUCE_NUMBERED = "induce_numbered", SIGNAL_NUMBER = "number", IS_JUMP = "is_jump", ERR = "Err",
        NEW_REACTIONS = "Reactions::default", SELECT_REACTION = "select", INTERNAL_DATATYPE = "INTERNAL_DATATYPE",
        REF_NOT_INITIALIZED = "REF_NOT_INITIALIZED",
    }
    Signals { RAISE = "raise", FROM = "from" }
    Reads { HANDLED_SIGNAL = "handled" }
    Writes {
        SET_HANDLER = "on", BEGIN_REACTION = "begin", RESTORE_REACTIONS = "restore", REMOVE_REACTION = "remove",
        CLEAR_REACTIONS = "clear", ENTER_RESPONSES = "Responses::enter", RUNNING_RESPONSES = "Responses::of_running",
    }
    WaitsAndFails { RESPOND = "respond", HANDLE_BY_RESPONSE = "handle" }
}

// Label values, and blocks that own tasks.
operations! {
    Pure { LABEL_VALUE = "label", IN_FRAME = "in_frame", JUMP_TARGET = "target" }
    Signals { JUMP = "jump" }
    Writes { ENTER_FRAME = "Frame::enter", ENTER_TASK_BLOCK = "TaskBlock::enter", ATTACH = "attach" }
    Waits { LEAVE_TASK_BLOCK = "leave" }
}
