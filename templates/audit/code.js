// PEARL and Rust side by side: choosing a statement on one side shows it on the other.

/** A run of Rust lines and the PEARL that it comes from. @typedef {{file: number, first: number, last: number, at: Position}} Link */

/** @param {Position} outer @param {Position} inner */
const contains = (outer, inner) => outer[0] === inner[0] && outer[1] <= inner[1] && inner[2] <= outer[2];

const flagged = [...data.findings.filter((finding) => !finding.acceptance), ...data.warnings];

class CodeView {
  /** @type {{pane: Pane, file: number, line: number, column: number}[]} */
  matches = [];
  matchIndex = -1;

  constructor() {
    this.pearl = new Pane("PEARL", data.pearl, PEARL, (file, line) => this.choosePearl(file, line));
    this.rust = new Pane("Rust", data.rust, RUST, (file, line) => this.chooseRust(file, line));
    /** @type {Link[]} */
    this.links = data.links.flatMap((entries, file) => this.linksOf(entries, file));
    for (const { at } of flagged) {
      this.pearl.flagged.set(at[0], (this.pearl.flagged.get(at[0]) ?? new Set()).add(at[1]));
    }
    byId("panes").append(this.pearl.node, this.rust.node);
    this.pearl.open(0);
    this.rust.open(
      this.links.find((link) => link.at[0] === 0 && data.rust[link.file].name !== "src/lib.rs")?.file ?? 0,
    );
    byId("status").append(
      "Click a line on either side to see its counterpart. The arrow keys move on, and / searches.",
    );
  }

  /** An entry of the map holds until the next, less the comments and the closing brackets of what is around it. */
  linksOf(entries, file) {
    const { lines } = this.rust.files[file];
    const indent = (line) => lines[line - 1].search(/\S/);
    const isFiller = (line) => /^\s*(\/\/|#\[|$)/.test(lines[line - 1]);
    return entries.map(([first, at], index) => {
      const end = entries[index + 1]?.[0] ?? lines.length + 1;
      let last = first;
      for (let line = first + 1; line < end; line++) {
        if (isFiller(line)) continue;
        if (indent(line) < indent(first)) break;
        last = line;
      }
      return { file, first, last, at };
    });
  }

  /** The statements that start on a line, or else the innermost one around it. */
  statementAt(file, line) {
    const around = this.links.filter(({ at }) => contains(at, [file, line, line])).map(({ at }) => at);
    const starting = around.filter((at) => at[1] === line);
    if (starting.length) return starting.reduce((one, other) => (other[2] > one[2] ? other : one));
    return around.reduce((one, other) => (contains(one, other) ? other : one), around[0]);
  }

  /** @param {number} file @param {number} line */
  choosePearl(file, line) {
    const at = this.statementAt(file, line);
    const links = this.choose(at ?? [file, line, line], line);
    this.pearl.cursor = line;
    // A declaration also has code in lib.rs, and a line inside a long statement is best shown by the code next to it.
    const isInModule = (link) => data.rust[link.file].name !== "src/lib.rs";
    const distance = (link) =>
      (isInModule(link) ? 0 : 0.5) + (link.at[1] >= line ? link.at[1] - line : line - link.at[1] + 1);
    const nearest = links.reduce((one, other) => (distance(other) < distance(one) ? other : one), links[0]);
    if (nearest) this.rust.reveal(nearest.file, nearest.first, this.pearl.offsetOf(nearest.at[1]));
    this.draw();
  }

  /** @param {number} file @param {number} line */
  chooseRust(file, line) {
    const link = this.linkAt(file, line);
    this.rust.cursor = line;
    if (link) {
      this.choose(link.at, link.at[1]);
      this.pearl.reveal(link.at[0], link.at[1], this.rust.offsetOf(link.first));
    } else {
      this.pearl.chosen = new Map();
      this.rust.chosen = new Map([[file, [[line, line]]]]);
      byId("status").replaceChildren("This line comes from no single PEARL statement.");
    }
    this.draw();
  }

  /** A comment belongs to what follows it, and a closing bracket to the statement that opened it. */
  linkAt(file, line) {
    const { lines } = this.rust.files[file];
    const links = this.links.filter((link) => link.file === file);
    const exact = links.find((link) => link.first <= line && line <= link.last);
    if (exact || !lines[line - 1].trim()) return exact;
    if (/^\s*(\/\/(?!!)|#\[)/.test(lines[line - 1])) return links.find((link) => link.first > line);
    const indent = (number) => lines[number - 1].search(/\S/);
    const opener = links.findLast((link) => link.first < line && indent(link.first) <= indent(line));
    return /^\s*[})\]]/.test(lines[line - 1]) && opener && indent(opener.first) === indent(line) ? opener : undefined;
  }

  /** Marks a statement and all Rust for it. @param {Position} at @param {number} line @returns {Link[]} */
  choose(at, line) {
    const links = this.links.filter((link) => contains(at, link.at));
    this.pearl.chosen = new Map([[at[0], [[at[1], at[2]]]]]);
    this.rust.chosen = new Map();
    this.links.forEach((link, index) => {
      if (!contains(at, link.at)) return;
      if (!this.rust.chosen.has(link.file)) this.rust.chosen.set(link.file, []);
      const [ranges, before] = [this.rust.chosen.get(link.file), this.links[index - 1]];
      if (before?.file === link.file && contains(at, before.at)) ranges.at(-1)[1] = link.last;
      else ranges.push([link.first, link.last]);
    });
    for (const [file, ranges] of this.rust.chosen) ranges.forEach((range) => this.includeClosers(file, range));
    this.describe(at, line);
    return links;
  }

  /** @param {number} file @param {[number, number]} range */
  includeClosers(file, range) {
    const { lines } = this.rust.files[file];
    const indent = lines[range[0] - 1].search(/\S/);
    while (/^\s*([})\]]+[;,?]*|Ok\(\(\)\))$/.test(lines[range[1]] ?? "") && lines[range[1]].search(/\S/) >= indent)
      range[1]++;
  }

  /** @param {Position} at @param {number} line */
  describe(at, line) {
    const lines = (first, last) => (first === last ? `${first}` : `${first}–${last}`);
    const places = [...this.rust.chosen].flatMap(([file, ranges]) =>
      ranges.slice(0, 6).map(([first, last]) => {
        const onclick = (event) => {
          event.preventDefault();
          this.rust.reveal(file, first);
          this.draw();
        };
        return ["  ", element("a", { href: "#code", onclick }, `${data.rust[file].name}:${lines(first, last)}`)];
      }),
    );
    const findings = flagged.filter((finding) => finding.at[0] === at[0] && finding.at[1] === line);
    byId("status").replaceChildren(
      element(
        "div.place",
        {},
        `${data.pearl[at[0]].name}:${lines(at[1], at[2])} →`,
        places.length ? places : " no code",
      ),
      ...findings.map((finding) => {
        const others = finding.labels.map((label) => element("span", {}, placeLink(label), " ", message(label.text)));
        const note = element("div.note", {}, others);
        return element("div.finding", {}, `▲ ${finding.code} `, message(finding.message), note);
      }),
    );
  }

  /** @param {number} file @param {number} line */
  show(file, line) {
    if (!(line >= 1 && line <= this.pearl.files[file]?.lines.length)) return;
    this.pearl.reveal(file, line);
    this.choosePearl(file, line);
  }

  /** Searches every file of both sides, whatever the letter case. @param {string} text */
  search(text) {
    const query = text ? new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "gi") : null;
    this.matches = [];
    this.matchIndex = -1;
    for (const pane of [this.pearl, this.rust]) {
      pane.query = query;
      pane.currentMatch = null;
      for (const [file, { lines }] of query ? pane.files.entries() : []) {
        lines.forEach((line, index) => {
          for (let hit; (hit = query.exec(line));)
            this.matches.push({ pane, file, line: index + 1, column: hit.index });
        });
      }
    }
    byId("matches").value = text ? "no match" : "";
    this.draw();
    this.step(1);
  }

  /** @param {1 | -1} direction */
  step(direction) {
    if (!this.matches.length) return;
    this.matchIndex = (this.matchIndex + direction + this.matches.length) % this.matches.length;
    const match = this.matches[this.matchIndex];
    this.pearl.currentMatch = this.rust.currentMatch = null;
    match.pane.currentMatch = match;
    match.pane.reveal(match.file, match.line);
    if (match.pane === this.pearl) this.choosePearl(match.file, match.line);
    else this.chooseRust(match.file, match.line);
    match.pane.rows.querySelector("mark.current")?.scrollIntoView({ block: "nearest", inline: "nearest" });
    byId("matches").value = `${this.matchIndex + 1} of ${this.matches.length}`;
  }

  draw() {
    this.pearl.draw();
    this.rust.draw();
  }
}
