//! Every kind of diagnostic. An id never changes its meaning.
//!
//! Each has a page in `pages/`, with a wrong and a mended example that `tests/diagnostics` runs.

use super::Code;

macro_rules! codes {
    ($($name:ident = $id:literal, $hint:literal, $explanation:literal;)*) => {
        $(pub const $name: &Code = &Code { id: $id, hint: $hint, explanation: $explanation, page: include_str!(concat!("pages/", $id, ".txt")) };)*
        pub const ALL: &[&Code] = &[$($name),*];
    };
}

/// The codes from this one on are findings of the audit.
pub const FIRST_FINDING: &Code = UNGUARDED;

/// The code with this id, in either case.
pub fn find(id: &str) -> Option<&'static Code> {
    ALL.iter().copied().find(|code| code.id.eq_ignore_ascii_case(id))
}

codes! {
    INTERNAL = "P000", "please report this, with the source that causes it",
        "pearl2rs itself has failed. The fault is not in your program.";
    SOURCE = "P001", "check the path and how the file was saved", "A source file cannot be read or decoded.";
    LEXICAL = "P002", "check the spelling at this place",
        "A comment, string or constant is malformed, or a character does not belong to the language.";
    SYNTAX = "P003", "look for a missing `;`, bracket or closing keyword just before this place",
        "The text does not follow the grammar of its dialect. If the dialect was guessed wrongly, give --dialect.";
    PREPROCESSOR = "P004", "check the directive, and give include folders with -I",
        "A directive is malformed or unbalanced, an included file is missing, or #ERROR or #WARN was reached.";
    LIMIT = "P005", "split the construct into smaller parts", "The program exceeds one of the limits in the manual.";
    UNSUPPORTED = "P006", "rewrite this construct; it is never translated approximately",
        "The construct is PEARL, but pearl2rs cannot translate it faithfully.";
    PROJECT_FILE = "P007", "correct the entry; the manual lists the keys",
        "pearl.toml or the file of accepted findings is malformed, or names something that does not exist.";
    UNDECLARED = "P010", "declare the name, or correct its spelling", "A name is used where no declaration is in scope.";
    DUPLICATE = "P011", "rename or remove one of the two", "A name, label or choice is given twice in one scope.";
    WRONG_KIND = "P012", "name an object of the kind that this place needs",
        "A name stands for another kind of object than is needed, such as a variable in place of a task.";
    DECLARATION = "P013", "check the attributes and the place of this declaration",
        "A declaration has attributes that do not go together, or stands where it is not allowed.";
    CONSTANT = "P014", "use a constant within the allowed range",
        "A value must be known at compile time and is not, or it lies outside its range.";
    INITIAL_VALUE = "P015", "give one value of a fitting type for each element",
        "The initial values do not suit the declared objects in number or type.";
    TYPE_MISMATCH = "P020", "convert the value explicitly, with FIT, ROUND or ENTIER for example",
        "A value does not have the type that its place needs. PEARL widens values by itself, but never narrows them.";
    OPERANDS = "P021", "convert an operand, or declare the operator for these types",
        "No operator of this name takes operands of these types.";
    NOT_ASSIGNABLE = "P022", "use a variable that may be changed here",
        "The target is a constant, a loop counter or an expression.";
    REFERENCE = "P023", "let the reference designate a variable of exactly its type, which lives as long as it does",
        "A reference is given something that it may not designate.";
    SUBSCRIPT = "P024", "give one whole number within the bounds for each dimension",
        "A subscript, slice, component or selection does not suit its object.";
    CALL = "P025", "compare the call with the heading of the procedure",
        "The arguments or the result do not suit the procedure.";
    CONTROL_FLOW = "P026", "jump only to labels of this or an enclosing block",
        "A GOTO, EXIT, RETURN or CASE is not allowed in this form or at this place.";
    TASKING = "P030", "check the task, its schedule and its priority",
        "A task or synchronising statement breaks a rule of the language.";
    SIGNAL = "P031", "end each reaction with GOTO, RETURN, INDUCE or TERMINATE",
        "A signal statement or its reaction breaks a rule of the language.";
    SYSTEM = "P040", "compare the system part with the use of the device",
        "An entry of the system part is malformed, or contradicts another entry or the use of the device.";
    TRANSFER = "P041", "compare the statement with the declaration of its dation, device or file",
        "An input or output statement does not suit the class, direction or access of what it names.";
    FORMAT = "P042", "give each item a format for its type, with widths that are large enough",
        "A format is malformed, or does not suit the item that it is paired with.";
    LINKING = "P050", "make the specification agree with the declaration, and pass every module",
        "The modules of the program disagree about a global object.";
    EXTERNAL = "P051", "pass the module that defines it, or implement it in the generated `Externals` trait",
        "An object is used but defined in no module. The conversion goes on, and using the object fails with its name.";
    INLINE_CODE = "P052", "implement its hook in the generated `Externals` trait",
        "Inline C++ is not translated. It stays in the output as a comment beside a hook.";
    DIFFERS = "P060", "add parentheses or state the intended meaning, and compare with the running system",
        "The compiler that this program was written for computes something other than the standard. We follow the standard.";
    DOUBTFUL = "P061", "check that the stated meaning is the intended one",
        "An old or loose form is accepted, but its meaning is not certain.";
    UNGUARDED = "P070", "guard every access with one semaphore or bolt",
        "Tasks that can preempt each other share a variable, at least one writes it, and no guard is common to all.";
    LOCK_ORDER = "P071", "take the locks in one order everywhere, or together in one statement",
        "Locks are taken in orders that form a cycle, so tasks can deadlock.";
    NEVER_RELEASED = "P072", "release the semaphore, or remove the request", "A semaphore is requested but never released.";
    UNREACHABLE = "P073", "remove the code, or add the missing call or jump", "No run of the program reaches this code.";
    NEVER_STARTED = "P074", "activate the task, unless the operator starts it", "No statement starts this task.";
    OPEN_MEANING = "P075", "the manual's page on the dialect gives the choice",
        "The standard leaves the meaning of this construct open, and pearl2rs chose one.";
    CONSTANT_CONDITION = "P076", "correct the condition, or remove the branch that never runs",
        "A condition is always true or always false.";
    NEVER_READ = "P077", "use the value, or remove the assignment", "A value is assigned and never read.";
    READ_UNASSIGNED = "P078", "assign the variable first, or give it an initial value",
        "A local variable can be read before it is assigned.";
    STARVES = "P079", "let the loop wait, or make its task the least urgent",
        "A loop never waits, so less urgent tasks cannot run while it does.";
    VALUE_CUT = "P080", "make the target longer, or select the part that is meant",
        "An assignment cuts off a part of its value.";
    ACCEPTED_GONE = "P081", "remove the entry, or accept the finding that took its place",
        "A finding that was accepted is no longer found.";
}
