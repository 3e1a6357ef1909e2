// Uses the audit page as a reader does, and leaves what it saw in the document.
/* exported useEveryPart, goToTheEnd, readKeywords, drive */

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const side = (index) => all(".pane")[index];
const chosen = (index) => all(".row.chosen", side(index));
const chosenRust = () =>
  chosen(1)
    .map((row) => row.textContent)
    .join("");

/** The event for a new address would come only after the document is dumped. @param {HTMLElement} target */
function follow(target) {
  if (target.hash) location.hash = target.hash;
  else target.click();
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** @param {string} text */
function type(text) {
  const box = document.getElementById("search");
  box.value = text;
  box.dispatchEvent(new Event("input"));
  return document.getElementById("matches");
}

/** @param {string} title */
const tab = (title) => follow(all("nav button").find((button) => button.textContent.startsWith(title)));

/** @param {string} selector */
const texts = (selector) =>
  all(selector)
    .map((node) => node.textContent)
    .join(", ");

function* useEveryPart() {
  yield `opens on: ${texts("nav [aria-selected=true]")}; tiles: ${all(".tile b")
    .slice(2)
    .map((count) => count.textContent)}`;
  yield `missing: ${texts("#summary table:first-of-type td")}`;
  yield `worst: ${all("#summary table:last-of-type td")[1].textContent.split(":")[0]}`;
  yield `quoted: ${texts("#summary .quotations > code")}`;
  tab("Code");
  all(".row", side(0))[5].click();
  yield `Rust for PEARL line 6 holds 4711: ${chosenRust().includes("4711")}`;
  all(".row", side(1))
    .find((row) => row.textContent.includes("beep()"))
    .click();
  yield `PEARL for the Rust that calls: ${chosen(0).map((row) => row.dataset.line)}`;

  const matches = type("4711");
  const first = matches.value;
  document.getElementById("next").click();
  yield `matches: ${first}, then ${matches.value}`;
  yield `comment shown as written: ${side(0).textContent.includes("\x3c/script><img src=x")}`;
  yield `images: ${document.images.length}, title: ${document.title}`;

  tab("Tasks");
  const diagram = () => `${texts(".card h3 a")} with ${texts(".node > a")}; arrows: ${all(".arrow[d^=M]").length}`;
  yield `diagram: ${diagram()}`;
  follow(all(".node > a").at(-1));
  yield `diagram: ${diagram()}`;
  tab("Shared");
  yield `shared: ${texts("#shared td:nth-child(-n+2)")}`;
  tab("Findings");
  yield `parts: ${texts("#findings h2")}`;
  yield `filtered: ${type("<b>known").value}, in ${texts("details[open]:not([hidden]) > summary .badge")}`;
  type("");
  yield `open without the filter: ${all("details[open]").length}`;
  follow(
    all("#findings tr")
      .find((row) => row.textContent.includes("no guard"))
      .querySelector("a"),
  );
  yield `a finding leads to line ${chosen(0).map((row) => row.dataset.line)}`;
}

function* goToTheEnd() {
  tab("Code");
  const scroller = side(0).querySelector(".scroller");
  scroller.scrollTop = scroller.scrollHeight;
  scroller.dispatchEvent(new Event("scroll"));
  side(0).querySelector('[data-line="30000"]').click();
  yield `fewer than 400 rows: ${all(".row").length < 400}`;
  yield `Rust for PEARL line 30000 holds 1000: ${chosenRust().includes("1000")}`;
}

function* readKeywords() {
  tab("Code");
  yield texts(".pane:first-child .keyword");
}

/** @param {() => Iterable<string>} steps */
function drive(steps) {
  const seen = [];
  try {
    for (const line of steps()) seen.push(line);
  } catch (error) {
    seen.push(error.stack);
  }
  document.body.replaceChildren(
    Object.assign(document.createElement("pre"), { id: "result", textContent: seen.join("\n") }),
  );
}
