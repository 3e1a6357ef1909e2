// The page's data, and the means to show it. All of it goes into the document as text, never as markup.

const data = JSON.parse(document.getElementById("data").textContent);

/**
 * @param {string} selector a tag with its classes, as in `td.figure`
 * @param {...(Node | string | Array)} content
 * @returns {HTMLElement}
 */
function make(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.className = classes.join(" ");
  node.append(...content.flat(2));
  return node;
}

/** @param {string} selector @param {string} label @param {() => void} onclick */
const button = (selector, label, onclick) => Object.assign(make(selector, label), { onclick });

/** @param {number} count */
const grouped = (count) => count.toLocaleString("en");

/** @param {number} count @param {string} noun */
const several = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Without the noise of binary fractions. @param {number} value */
const brief = (value) => String(Number.isInteger(value) ? value : Number(value.toPrecision(7)));

/** @param {string[]} headings those that start with `>` hold figures @param {Array[]} rows */
function grid(headings, rows, panel = "div.panel") {
  const style = (column) => (headings[column]?.startsWith(">") ? ".figure" : "");
  const head = headings.map((heading, column) => make(`th${style(column)}`, heading.replace(">", "")));
  const cells = (row) => row.map((content, column) => make(`td${style(column)}`, content));
  const body = rows.map((row) => make("tr", cells(row)));
  return make(panel, make("table", head.length ? make("thead", make("tr", head)) : [], make("tbody", body)));
}

/** Adds a part to the page. @param {string} title */
function part(title, ...content) {
  const section = make("section", make("h2", title), ...content);
  section.id = title.toLowerCase();
  document.getElementById("parts").append(section);
}
