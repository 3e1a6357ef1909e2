// Finds the comments, strings, numbers and keywords of a file.

/** Start, end and class of a stretch of a line. @typedef {[number, number, string]} Token */

/** @param {string} list */
const words = (list) => new Set(list.split(/\s+/));

const IS_1973 = data.dialect === "73";

const PEARL = {
  pattern: new RegExp(
    [
      String.raw`(?<comment>/\*[^]*?(?:\*/|$)${IS_1973 ? "" : String.raw`|![^\n]*`})`,
      String.raw`(?<string>\b[BFHO]'[^'\n]*'|'[^'\n]*'(?:B[1-4]?\b)?)`,
      String.raw`(?<number>\d+(?:\.\d*)?(?:[Ee][+-]?\d+)?)`,
      String.raw`(?<word>#?[A-Za-z_]\w*)`,
    ].join("|"),
    "g",
  ),
  keywords: words(`ACTIVATE AFTER ALL ALT AND AT BEGIN BY CALL CASE CAT CLOSE CONT CONTINUE CONVERT CREATE CREATED DCL
    DECLARE DELAY DELETE DISABLE DO DONE DRAW DURING ELSE ENABLE END ENTER ENTRY EVERY EXCEPT EXIT EXOR FI FIN FIT FOR
    FORMAT FREE FROM GAUGE GET GLOBAL GOTO IDENT IDENTICAL IF INDUCE INIT INITIAL INV IS ISNT LEAVE LENGTH LIBRARY MAIN
    MODEND MODULE MOVE NIL NOT ON OPEN OPERATOR OR OUT PRESET PREVENT PRIO PRIORITY PROBLEM PROC PROCEDURE PUT READ
    REENTRANT REL RELEASE REM REPEAT REQUEST RESERVE RESPONSE RESUME RETURN RETURNS SEE SEND SPC SPECIFY STANDARD SUSPEND
    SYS SYSTEM TAKE TASK TASKNAME TERMINATE THEN TO TRIGGER TRY TYPE UNTIL UPON USING VAL WHEN WHILE WRITE`),
  types: words(`ALPHIC BASIC BIN BIT BOLT CHAR CHARACTER CLOCK DATION DEV DEVICE DIM DIRECT DUR DURATION DVC FILE FIXED
    FLOAT FORWARD HRS IN INOUT INT INTERRUPT IRPT LABEL MIN REAL REF SEC SEMA SIGNAL STRING STRUCT`),
  /** @param {string} word */
  classify(word) {
    const key = IS_1973 ? word.toUpperCase() : word;
    return word[0] === "#" || this.keywords.has(key) ? "keyword" : this.types.has(key) ? "type" : "";
  },
};

const RUST = {
  pattern:
    /(?<comment>\/\/[^\n]*)|(?<string>b?"(?:[^"\\]|\\[^])*"|b?'(?:[^'\\\n]|\\.[^'\n]*)')|(?<number>\d\w*(?:\.\d\w*)?)|(?<word>'?[A-Za-z_]\w*)/g,
  keywords: words(`as async await break const continue crate dyn else enum false fn for if impl in let loop match mod
    move mut pub ref return self Self static struct super trait true type use where while`),
  /** @param {string} word @param {string} next the character after it */
  classify(word, next) {
    if (word[0] === "'" || this.keywords.has(word)) return "keyword";
    return /^[A-Z]/.test(word) ? "type" : next === "(" || next === "!" ? "call" : "";
  },
};

/** @param {string} text @param {typeof PEARL | typeof RUST} language @returns {Token[][]} the tokens of each line */
function tokenize(text, language) {
  const lines = [[]];
  let lineStart = 0;
  let lineEnd = text.indexOf("\n");
  for (const match of text.matchAll(language.pattern)) {
    const { comment, string, word } = match.groups;
    const end = match.index + match[0].length;
    const kind = word ? language.classify(word, text[end]) : comment ? "comment" : string ? "string" : "number";
    if (!kind) continue;
    for (; lineEnd >= 0 && lineEnd < end; lineEnd = text.indexOf("\n", lineStart)) {
      if (match.index < lineEnd) lines.at(-1).push([Math.max(match.index - lineStart, 0), lineEnd - lineStart, kind]);
      lines.push([]);
      lineStart = lineEnd + 1;
    }
    lines.at(-1).push([Math.max(match.index - lineStart, 0), end - lineStart, kind]);
  }
  return lines;
}
