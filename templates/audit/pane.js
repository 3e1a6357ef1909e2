// One side of the code view. Only the lines in sight are in the document, so the size of a file does not matter.

const LINE_HEIGHT = 20;
const SPARE_LINES = 12;

class Pane {
  /** The chosen lines of each file, as ranges. @type {Map<number, [number, number][]>} */
  chosen = new Map();
  /** The lines of each file that have findings. @type {Map<number, Set<number>>} */
  flagged = new Map();
  /** @type {RegExp | null} */
  query = null;
  /** @type {{file: number, line: number, column: number} | null} */
  currentMatch = null;
  /** The line that the arrow keys move from. */
  cursor = 0;
  file = -1;

  /**
   * @param {string} title
   * @param {{name: string, text: string}[]} files
   * @param {(file: number, line: number) => void} onChoose
   */
  constructor(title, files, language, onChoose) {
    this.files = files.map((file) => ({ ...file, lines: linesOf(file) }));
    this.language = language;
    this.menu = element("select", { onchange: () => this.open(this.menu.selectedIndex) });
    this.menu.append(...files.map((file) => element("option", {}, file.name)));
    this.rows = element("div.rows");
    this.canvas = element("div.canvas", {}, this.rows);
    this.scroller = element("div.scroller", { tabIndex: 0, onscroll: () => this.drawIfMoved() }, this.canvas);
    this.node = element("div.pane", {}, element("label", {}, title, this.menu), this.scroller);
    new ResizeObserver(() => this.drawIfMoved()).observe(this.scroller);

    this.rows.onclick = (event) => {
      const row = event.target.closest(".row");
      if (row && getSelection().isCollapsed) onChoose(this.file, Number(row.dataset.line));
    };
    this.scroller.onkeydown = (event) => {
      const line = this.cursor + { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!(line >= 1 && line <= this.files[this.file].lines.length)) return;
      event.preventDefault();
      this.keepInSight(line);
      onChoose(this.file, line);
    };
  }

  /** @param {number} file */
  open(file) {
    if (file === this.file) return;
    const shown = this.files[file];
    shown.tokens ??= tokenize(shown.text, this.language);
    this.file = this.menu.selectedIndex = file;
    this.cursor = 0;
    this.canvas.style.height = `calc(${shown.lines.length * LINE_HEIGHT}px + 50vh)`;
    this.scroller.scrollTo(0, 0);
    this.draw();
  }

  /** How far below the top edge a line is. @param {number} line */
  offsetOf(line) {
    return (line - 1) * LINE_HEIGHT - this.scroller.scrollTop;
  }

  /** @param {number} file @param {number} line @param {number} offset below the top edge */
  reveal(file, line, offset = this.scroller.clientHeight / 3) {
    this.open(file);
    this.cursor = line;
    this.scroller.scrollTop = (line - 1) * LINE_HEIGHT - this.inSight(offset);
  }

  /** @param {number} line */
  keepInSight(line) {
    this.reveal(this.file, line, this.offsetOf(line));
  }

  /** @param {number} offset */
  inSight(offset) {
    return Math.max(0, Math.min(offset, this.scroller.clientHeight - 2 * LINE_HEIGHT));
  }

  linesInSight() {
    const { scrollTop, clientHeight } = this.scroller;
    const last = Math.min(Math.ceil((scrollTop + clientHeight) / LINE_HEIGHT), this.files[this.file].lines.length);
    return [Math.floor(scrollTop / LINE_HEIGHT) + 1, last];
  }

  /** Drawing drops a text selection, so a small scroll does without it. */
  drawIfMoved() {
    if (this.file < 0) return;
    const [first, last] = this.linesInSight();
    if (first < this.drawn[0] || last > this.drawn[1]) this.draw();
  }

  draw() {
    const [top, bottom] = this.linesInSight();
    const first = Math.max(top - SPARE_LINES, 1);
    const last = Math.min(bottom + SPARE_LINES, this.files[this.file].lines.length);
    this.drawn = [first, last];
    this.rows.style.top = `${(first - 1) * LINE_HEIGHT}px`;
    this.rows.replaceChildren(
      ...Array.from({ length: Math.max(last - first + 1, 0) }, (_, index) => this.row(first + index)),
    );
  }

  /** @param {number} line */
  row(line) {
    const { lines, tokens } = this.files[this.file];
    const text = lines[line - 1];
    const stretches = (pattern, kind) =>
      [...text.matchAll(pattern)].map((hit) => [hit.index, hit.index + hit[0].length, kind]);
    const marks = this.query ? stretches(this.query, "mark") : [];
    const kinds = [...stretches(INVISIBLE, "control"), ...(tokens[line - 1] ?? [])];
    const cuts = [...new Set([0, text.length, ...[...marks, ...kinds].flatMap(([start, end]) => [start, end])])];
    cuts.sort((one, other) => one - other);

    const row = element("div.row");
    row.dataset.line = line;
    row.classList.toggle(
      "chosen",
      this.chosen.get(this.file)?.some(([from, to]) => from <= line && line <= to) ?? false,
    );
    row.classList.toggle("flagged", this.flagged.get(this.file)?.has(line) ?? false);
    for (let index = 1; index < cuts.length; index++) {
      const covers = ([start, end]) => start <= cuts[index - 1] && cuts[index] <= end;
      const [kind, mark] = [kinds.find(covers)?.[2], marks.find(covers)];
      let part = text.slice(cuts[index - 1], cuts[index]);
      if (kind === "control") part = codeOf(part);
      if (kind) part = element(`span.${kind}`, {}, part);
      row.append(mark ? element(this.isCurrentMatch(line, mark[0]) ? "mark.current" : "mark", {}, part) : part);
    }
    return row;
  }

  /** @param {number} line @param {number} column */
  isCurrentMatch(line, column) {
    const match = this.currentMatch;
    return match?.file === this.file && match.line === line && match.column === column;
  }
}
