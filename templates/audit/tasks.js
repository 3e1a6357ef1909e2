// The diagram: one chosen task or variable in the middle, what acts on it at the left, and what it acts on at the right.

const NEIGHBOURS_SHOWN = 6;

/** Some neighbours of one kind. @typedef {{title: string, arrow: string, nodes: (() => HTMLElement)[]}} Neighbours */

/** @param {string} tag @param {Object<string, string>} attributes @param {...Element} children */
function drawing(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** @param {HTMLElement} sheet */
function drawTasks(sheet) {
  const choice = (href, name, note) => element("a.item", { href }, name, element("span", {}, note));
  const tasks = data.tables.tasks.map((task, index) =>
    choice(`#tasks/task/${index}`, task.name, task.priority?.slice(0, 12) ?? ""),
  );
  const variables = rankedVariables().map(({ name, index }) => choice(`#tasks/variable/${index}`, name, ""));
  const list = (title, items) => (items.length ? element("div.group", {}, element("h3", {}, title), items) : []);
  sheet.append(
    element(
      "div",
      { id: "choices" },
      list("Tasks, with their priorities", tasks),
      list("Shared variables, the worst first", variables),
    ),
    element("div.sheet", { id: "stage" }),
  );
}

/** @param {string | undefined} kind `task` or `variable` @param {number} index */
function showNeighbours(kind, index) {
  const { tasks, shared } = data.tables;
  if (!tasks.length) return byId("stage").replaceChildren(element("p.empty", {}, "The program has no tasks."));
  if (!{ task: tasks, variable: shared }[kind]?.[index]) {
    [kind, index] = [
      "task",
      Math.max(
        tasks.findIndex((task) => task.startsProgram),
        0,
      ),
    ];
  }
  byId("choices").querySelector(".chosen")?.classList.remove("chosen");
  const chosen = byId("choices").querySelector(`[href="#tasks/${kind}/${index}"]`);
  chosen.classList.add("chosen");
  chosen.scrollIntoView({ block: "nearest" });
  drawDiagram(...(kind === "task" ? aroundTask(index) : aroundVariable(index)));
}

/** @param {string} href @param {string} name @param {Array} notes */
const node = (href, name, notes, badge = "") =>
  element("div.node", {}, badge, element("a", { href }, name), element("div.note", {}, notes));

/** @param {number} task @param {Array} notes */
const taskNode = (task, notes) => node(`#tasks/task/${task}`, data.tables.tasks[task].name, notes);

/** @param {{name: string, at: Position}} subject @param {[string, Array][]} rows */
function card(subject, aside, rows) {
  const details = rows
    .filter(([, items]) => items.length)
    .map(([term, items]) => [element("dt", {}, term), element("dd", {}, items)]);
  return element(
    "div.card",
    {},
    element("h3", {}, link(subject), element("span", {}, aside)),
    element("dl", {}, details),
  );
}

/** @param {number} index @returns {[Neighbours[], HTMLElement, Neighbours[]]} */
function aroundTask(index) {
  const { tasks, controls } = data.tables;
  const task = tasks[index];
  const phrase = ({ verb, when, at }) => link({ name: `${verb} ${when}`.trim(), at });
  const distinct = (list) => [...new Map(list.map((control) => [control.verb + control.when, control])).values()];
  /** The tasks at the `far` end of the controls whose `near` end is this task. */
  const neighbours = (near, far, starts) => {
    const own = controls.filter((control) => control[near] === index && control[far] !== index);
    const byTask = [...Map.groupBy(own, (control) => control[far])];
    const chosen = byTask.filter(([, list]) => list.some(({ verb }) => verb === "started") === starts);
    return chosen.map(
      ([other, list]) =>
        () =>
          taskNode(other, distinct(list).slice(0, 3).map(phrase)),
    );
  };
  const ranked = rankedVariables();
  const variables = (role) =>
    ranked.flatMap(({ name, verdict, index: variable, [role]: uses }) => {
      const at = uses.find(([user]) => user === index)?.slice(1);
      return at ? [() => node(`#tasks/variable/${variable}`, name, placeLink({ at }), verdictBadge(verdict))] : [];
    });
  const isStarted = controls.some(({ to, from, verb }) => to === index && from !== index && verb === "started");
  const chips = (list) => list.map((chip) => link(chip, `a.chip.${chip.kind}`));
  const middle = card(task, task.priority === null ? "in no module" : `priority ${task.priority}`, [
    ["started", [task.startsProgram ? "with the program" : isStarted ? "by other tasks" : "only from outside"]],
    [
      "by itself",
      distinct(controls.filter(({ from, to }) => from === index && to === index)).map((control) =>
        element("div", {}, phrase(control)),
      ),
    ],
    ["waits on", chips(task.waits)],
    ["signals", chips(task.wakes)],
  ]);
  const left = [
    { title: "Is started by", arrow: "starts", nodes: neighbours("to", "from", true) },
    { title: "Is steered by", arrow: "steers", nodes: neighbours("to", "from", false) },
    { title: "Reads", arrow: "data", nodes: variables("readers") },
  ];
  const right = [
    { title: "Starts", arrow: "starts", nodes: neighbours("from", "to", true) },
    { title: "Steers", arrow: "steers", nodes: neighbours("from", "to", false) },
    { title: "Writes", arrow: "data", nodes: variables("writers") },
  ];
  return [left, middle, right];
}

/** @param {number} index @returns {[Neighbours[], HTMLElement, Neighbours[]]} */
function aroundVariable(index) {
  const variable = data.tables.shared[index];
  const user =
    ([task, ...at]) =>
    () =>
      taskNode(task, [element("span", {}, `priority ${data.tables.tasks[task].priority}`), placeLink({ at })]);
  const middle = card(variable, verdictBadge(variable.verdict), [
    ["verdict", [VERDICTS[variable.verdict]]],
    ["guards", variable.guards.map((lock) => element("div", {}, guardLink(lock)))],
  ]);
  return [
    [{ title: "Is written by", arrow: "data", nodes: variable.writers.map(user) }],
    middle,
    [{ title: "Is read by", arrow: "data", nodes: variable.readers.map(user) }],
  ];
}

/** Long lists open on request, and what they add gets no arrows. @param {Neighbours[]} kinds */
function column(kinds) {
  const part = ({ title, arrow, nodes }) => {
    const shown = nodes.slice(0, NEIGHBOURS_SHOWN).map((make) => make());
    shown.forEach((box) => (box.dataset.arrow = arrow));
    const rest = nodes.slice(NEIGHBOURS_SHOWN);
    const more = element("button.more", {}, `${rest.length} more`);
    more.onclick = () => more.replaceWith(...rest.map((make) => make()));
    return nodes.length ? [element("h4", {}, title), shown, rest.length ? more : []] : [];
  };
  return element("div.column", {}, kinds.map(part));
}

/** @param {Neighbours[]} left @param {HTMLElement} middle @param {Neighbours[]} right */
function drawDiagram(left, middle, right) {
  const marker = {
    id: "head",
    markerWidth: 8,
    markerHeight: 8,
    refX: 8,
    refY: 4,
    orient: "auto",
    markerUnits: "userSpaceOnUse",
  };
  const arrows = drawing("g", {});
  const picture = drawing(
    "svg",
    { "aria-hidden": true },
    drawing("marker", marker, drawing("path", { d: "M0 0L8 4L0 8z" })),
    arrows,
  );
  const sides = [column(left), column(right)];
  const lead =
    "Choose a task or a variable from the list, or a neighbour. Small links lead to the code. To steer is to suspend, continue, terminate or prevent.";
  byId("stage").replaceChildren(
    element("p.lead", {}, lead),
    element("div.diagram", {}, picture, sides[0], middle, sides[1]),
  );
  byId("stage").scrollTo(0, 0);

  const arrowsOf = (side, isInward) => {
    const boxes = [...side.querySelectorAll("[data-arrow]")];
    return boxes.map((box, position) => {
      const outer = [box.offsetLeft + (isInward ? box.offsetWidth : 0), box.offsetTop + box.offsetHeight / 2];
      const inner = [
        middle.offsetLeft + (isInward ? 0 : middle.offsetWidth),
        middle.offsetTop + (middle.offsetHeight * (position + 1)) / (boxes.length + 1),
      ];
      const [[x1, y1], [x2, y2]] = isInward ? [outer, inner] : [inner, outer];
      const bend = (x1 + x2) / 2;
      return drawing("path", {
        class: `arrow ${box.dataset.arrow}`,
        d: `M${x1} ${y1} C${bend} ${y1} ${bend} ${y2} ${x2 - 8} ${y2} H${x2}`,
      });
    });
  };
  const route = () => arrows.replaceChildren(...arrowsOf(sides[0], true), ...arrowsOf(sides[1], false));
  route();
  const observer = new ResizeObserver(route);
  [picture, ...sides].forEach((part) => observer.observe(part));
}
