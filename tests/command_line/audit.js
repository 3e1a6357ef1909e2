// Uses the audit page as a reader does, and leaves what it saw in the document.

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

function* useEveryPart() {
  all(".row", side(0))[5].click();
  yield `Rust for PEARL line 6 holds 4711: ${chosenRust().includes("4711")}`;
  all(".row", side(1))
    .find((row) => row.textContent.includes("+ "))
    .click();
  yield `PEARL for the Rust that adds: ${chosen(0).map((row) => row.dataset.line)}`;

  const matches = type("4711");
  const first = matches.value;
  document.getElementById("next").click();
  yield `matches: ${first}, then ${matches.value}`;
  yield `comment shown as written: ${side(0).textContent.includes("<\/script><img src=x")}`;
  yield `images: ${document.images.length}, title: ${document.title}`;

  const tabs = all("nav button");
  follow(tabs[1]);
  yield `cards: ${all(".card h3 a")
    .map((name) => name.textContent)
    .join(", ")}; arrows: ${all(".arrow[d^=M]").length}`;
  follow(tabs[2]);
  yield `shared: ${all("#shared td")
    .slice(0, 2)
    .map((cell) => cell.textContent)
    .join(" ")}`;
  follow(tabs[4]);
  follow(
    all("#findings tr")
      .find((row) => row.textContent.includes("no guard"))
      .querySelector("a"),
  );
  yield `a finding leads to line ${chosen(0).map((row) => row.dataset.line)}`;
}

function* goToTheEnd() {
  const scroller = side(0).querySelector(".scroller");
  scroller.scrollTop = scroller.scrollHeight;
  scroller.dispatchEvent(new Event("scroll"));
  side(0).querySelector('[data-line="30000"]').click();
  yield `fewer than 400 rows: ${all(".row").length < 400}`;
  yield `Rust for PEARL line 30000 holds 1000: ${chosenRust().includes("1000")}`;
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
