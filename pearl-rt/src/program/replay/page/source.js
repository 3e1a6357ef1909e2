// The PEARL source, with how often each line was reached. Only the lines in sight are in the document.

const LINE_HEIGHT = 19;
const LINES_SHOWN = 50;

class SourceView {
  /** @param {{path: string, text: string[], counts: Object<string, number[]>}[]} files */
  constructor(files) {
    this.files = files;
    this.chooser = document.createElement("select");
    this.chooser.append(...files.map((file) => make("option", file.path)));
    this.chooser.ariaLabel = "Source file";
    this.chooser.onchange = () => this.show(this.chooser.selectedIndex, 0);
    this.rows = make("div");
    this.sheet = make("div.lines", this.rows);
    this.scroller = Object.assign(make("div.panel", this.sheet), { tabIndex: 0, onscroll: () => this.draw() });
    this.node = make("div.source", this.chooser, this.scroller);
  }

  /** @param {string} place as in `pump.prl:12` @returns {[number, number] | undefined} its file and its line */
  find(place) {
    const [name, line] = [place.slice(0, place.lastIndexOf(":")), Number(place.slice(place.lastIndexOf(":") + 1))];
    const file = this.files.findIndex(({ path }) => path.split(/[\\/]/).pop() === name);
    return file < 0 ? undefined : [file, line];
  }

  show(file, line) {
    this.chooser.selectedIndex = file;
    this.chosen = line;
    this.sheet.style.height = `${this.files[file].text.length * LINE_HEIGHT}px`;
    this.scroller.scrollTop = (line - 6) * LINE_HEIGHT;
    this.draw();
  }

  draw() {
    const { text, counts } = this.files[this.chooser.selectedIndex];
    const first = Math.max(Math.floor(this.scroller.scrollTop / LINE_HEIGHT) - 10, 0);
    const row = (line, index) => {
      const number = first + index + 1;
      const own = counts[number] ?? [];
      const reached = own.filter((count) => count > 0).length;
      const state = own.length === 0 ? "plain" : reached === own.length ? "reached" : reached ? "partly" : "missed";
      const times = own.length ? Math.max(...own).toLocaleString("en", { notation: "compact" }) + "×" : "";
      const style = `div.line.${state}${number === this.chosen ? ".chosen" : ""}`;
      const node = make(style, make("span", String(number)), make("span", times), line);
      node.title = own.length > 1 ? `its statements: ${own.map(grouped).join(" · ")}` : "";
      return node;
    };
    this.rows.style.top = `${first * LINE_HEIGHT}px`;
    this.rows.replaceChildren(...text.slice(first, first + LINES_SHOWN).map(row));
  }
}
