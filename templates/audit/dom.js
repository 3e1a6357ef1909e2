// The page's data, and helpers that put it into the document as text, never as markup.

const data = JSON.parse(document.getElementById("data").textContent);

/** A place in the PEARL: file, first line, last line. @typedef {[number, number, number]} Position */

/** @param {string} id */
const byId = (id) => document.getElementById(id);

/**
 * @param {string} tag with its classes, as in `span.chip`
 * @param {Object} properties
 * @param {...(Node | string | Array)} children
 * @returns {HTMLElement}
 */
function element(tag, properties = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = Object.assign(document.createElement(name), properties);
  node.classList.add(...classes);
  for (const child of children.flat(Infinity)) node.append(child);
  return node;
}

/** @param {number} count @param {string} noun */
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {Position} at */
const placeName = (at) => `${data.pearl[at[0]].name}:${at[1]}`;

/** A link into the code. @param {{name: string, at: Position}} target */
const link = ({ name, at }, tag = "a") => element(tag, { href: `#code/${at[0]}/${at[1]}`, title: placeName(at) }, name);

/** @param {{text: string, lines?: string[]}} file */
const linesOf = (file) => (file.lines ??= file.text.replace(/\n$/, "").split("\n"));

/** Characters that show nothing, or that reorder what follows them. */
const INVISIBLE = /(?!\t)[\p{Cc}\u200b-\u200f\u2028-\u202e\u2066-\u2069\ufeff]/gu;

/** @param {string} character */
const codeOf = (character) => `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;

/** A message, with what stands in backticks set as code. @param {string} text */
const message = (text) => text.split("`").map((part, index) => (index % 2 ? element("code", {}, part) : part));

/** Laying out more rows than this would make a click feel slow. */
const ROWS_SHOWN = 60;

/** @param {string[]} headings @param {Array[]} rows */
function table(headings, rows) {
  const row = (cells) =>
    element(
      "tr.item",
      {},
      cells.map((cell) => element("td", {}, cell)),
    );
  const head = element(
    "thead",
    {},
    element(
      "tr",
      {},
      headings.map((heading) => element("th", {}, heading)),
    ),
  );
  const items = rows.map(row);
  const late = items.slice(ROWS_SHOWN);
  late.forEach((item) => item.classList.add("late"));
  const more = element("button.more", {}, `${late.length} more`);
  const foot = element("tfoot", {}, element("tr", {}, element("td", { colSpan: rows[0]?.length ?? 1 }, more)));
  more.onclick = () => {
    late.splice(0, 2 * ROWS_SHOWN).forEach((item) => item.classList.remove("late"));
    more.textContent = `${late.length} more`;
    if (!late.length) foot.remove();
  };
  return element("table", {}, headings.length ? head : [], element("tbody", {}, items), late.length ? foot : []);
}
