// Uses the report as a reader does, and leaves what it saw in the document.

const every = (selector) => [...document.querySelectorAll(selector)];
const textOf = (selector) => document.querySelector(selector).textContent;
const press = (label) =>
  every("button")
    .find((node) => node.textContent.includes(label))
    .click();
const rowsOf = (id) => every(`#${id} tbody tr`).map((row) => [...row.cells].map((it) => it.textContent).join(" | "));

/** The part of a plot's width in which differences are marked. */
function markedPart(canvas) {
  const { data: pixels } = canvas.getContext("2d").getImageData(0, GUTTER.top - 3, canvas.width, 1);
  const isRed = (column) => pixels[4 * column] > 2 * pixels[4 * column + 1];
  return Array.from({ length: canvas.width }, (_, column) => column).filter(isRed).length / canvas.width;
}

function drag(canvas, from, to) {
  const { left, width } = canvas.getBoundingClientRect();
  const at = (part) => ({ clientX: left + GUTTER.left + part * (width - GUTTER.left - GUTTER.right) });
  canvas.dispatchEvent(new PointerEvent("pointerdown", at(from)));
  canvas.dispatchEvent(new PointerEvent("pointerup", at(to)));
}

function* readTheExample() {
  yield `${document.title}. ${textOf("#verdict p")}`;
  yield* rowsOf("comparisons");
  const [valve, pump] = every("canvas");
  yield `marked: ${markedPart(valve).toFixed(1)} and ${markedPart(pump)}`;
  drag(valve, 0.25, 0.5);
  yield `dragged: ${textOf(".tools output")}, marked: ${markedPart(valve).toFixed(1)}`;
  press("All");
  press("22:10:00");
  yield `at the first difference: ${textOf(".tools output")}`;
  press("last written by");
  yield `its writer: ${[...document.querySelector(".line.chosen").childNodes].map((it) => it.textContent.trim())}`;
  yield `not reached: ${every(".line.missed span:first-child").map((it) => it.textContent)}`;
  yield `in part: ${every(".line.partly span:first-child").map((it) => it.textContent)}`;
  yield* rowsOf("tasks");
  yield* rowsOf("files").map((row) => row.replace(/[0-9a-f]{64}/, "hash"));
  yield `comment as written: ${textOf(".lines").includes("/script><img src=x>")}, images: ${every("img").length}`;
}

function* readALongRun() {
  yield textOf("#verdict p");
  yield `fewer than 2000 elements: ${every("*").length < 2000}`;
  yield `the one difference is marked: ${markedPart(every("canvas")[0]) > 0}`;
}

function drive(steps) {
  const lines = [];
  try {
    for (const line of steps()) lines.push(line);
  } catch (error) {
    lines.push(String(error));
  }
  document.body.append(Object.assign(document.createElement("pre"), { id: "result", textContent: lines.join("\n") }));
}
