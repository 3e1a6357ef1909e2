// The task diagram: a card for each task, in the column after the task that starts it.

/** @param {string} tag @param {Object<string, string>} attributes @param {...Element} children */
function drawing(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** The indices of the tasks, by their distance from one that nothing starts. @returns {number[][]} */
function taskColumns() {
  const { tasks, controls } = data.tables;
  const starts = controls.filter(({ verb, from, to }) => verb === "started" && from !== to);
  const isRoot = (task) => tasks[task].startsProgram || !starts.some(({ to }) => to === task);
  const rank = (task) => (tasks[task].startsProgram ? 0 : isRoot(task) ? 1 : 2);
  const columns = [];
  const placed = new Set();
  for (const root of [...tasks.keys()].sort((one, other) => rank(one) - rank(other))) {
    const pending = [[root, 0]];
    for (const [task, depth] of pending) {
      if (placed.has(task) || (depth > 0 && tasks[task].startsProgram)) continue;
      placed.add(task);
      (columns[depth] ??= []).push(task);
      pending.push(...starts.filter(({ from }) => from === task).map(({ to }) => [to, depth + 1]));
    }
  }
  return columns;
}

/** @param {number} index */
function taskCard(index) {
  const { tasks, controls } = data.tables;
  const task = tasks[index];
  const rows = new Map([["started", task.startsProgram ? [element("div", {}, "with the program")] : []]]);
  const seen = new Set();
  for (const { from, verb, when, at } of controls.filter(({ to }) => to === index)) {
    if (seen.size === seen.add(`${verb} ${from} ${when}`).size) continue;
    const by = link({ name: from === index ? "itself" : tasks[from].name, at });
    rows.set(verb, [...(rows.get(verb) ?? []), element("div", {}, "by ", by, ` ${when}`)]);
  }
  if (!rows.get("started").length) rows.set("started", ["only from outside"]);
  const chips = (list) => list.map((chip) => link(chip, `a.chip.${chip.kind}`));
  rows.set("waits on", chips(task.waits)).set("signals", chips(task.wakes));

  const priority = element("span", {}, task.priority === null ? "in no module" : `priority ${task.priority}`);
  const entries = [...rows].filter(([, items]) => items.length);
  const details = entries.map(([term, items]) => [element("dt", {}, term), element("dd", {}, items)]);
  const card = element("div.card.item", {}, element("h3", {}, link(task), priority), element("dl", {}, details));
  card.classList.toggle("first", task.startsProgram);
  return card;
}

/** Arrows run in the gaps between columns, and above any column that they pass, so none seems to end at a card. */
function arrowPath(from, to, lane) {
  const direction = Math.sign(to.offsetLeft - from.offsetLeft);
  const drop = 20 + lane + (direction > 0 ? 0 : 26);
  const [y1, y2] = [from.offsetTop + drop, to.offsetTop + drop];
  const x1 = from.offsetLeft + (direction < 0 ? 0 : from.offsetWidth);
  const x2 = to.offsetLeft + (direction > 0 ? 0 : to.offsetWidth);
  const bend = 50 * direction;
  if (direction === 0) return `M${x1} ${y1} C${x1 + 50} ${y1} ${x2 + 50} ${y2} ${x2} ${y2}`;
  if (Math.abs(x2 - x1) < from.offsetWidth) return `M${x1} ${y1} C${x1 + bend} ${y1} ${x2 - bend} ${y2} ${x2} ${y2}`;
  const top = 4 + lane / 2;
  const rise = `C${x1 + bend} ${y1} ${x1 + bend / 2} ${top} ${x1 + 2 * bend} ${top}`;
  return `M${x1} ${y1} ${rise} H${x2 - 2 * bend} C${x2 - bend / 2} ${top} ${x2 - bend} ${y2} ${x2} ${y2}`;
}

/** @param {HTMLElement} sheet */
function drawTasks(sheet) {
  const { tasks, controls } = data.tables;
  if (!tasks.length) return sheet.append(element("p.empty", {}, "The program has no tasks."));
  const cards = tasks.map((_, index) => taskCard(index));
  const head = drawing("path", { d: "M0 0L8 4L0 8z" });
  const marker = {
    id: "head",
    markerWidth: 8,
    markerHeight: 8,
    refX: 8,
    refY: 4,
    orient: "auto",
    markerUnits: "userSpaceOnUse",
  };
  const picture = drawing("svg", { "aria-hidden": true }, drawing("marker", marker, head));
  const columns = taskColumns().map((column) =>
    element(
      "div.column",
      {},
      column.map((task) => cards[task]),
    ),
  );
  const diagram = element("div.diagram", {}, picture, columns);
  const legend = ["lock:semaphore or bolt", "interrupt:interrupt", "device:device input"].map((entry) =>
    entry.split(":"),
  );
  const lead = "A solid arrow starts a task; a dashed one suspends, continues, terminates or prevents it. Colours: ";
  sheet.append(
    element(
      "p.lead",
      {},
      lead,
      legend.map(([kind, name]) => element(`span.chip.${kind}`, {}, name)),
    ),
    diagram,
  );

  const arrows = new Map();
  for (const { from, to, verb } of controls.filter(({ from, to }) => from !== to)) {
    const steers = verb !== "started";
    arrows.set(`${from} ${to} ${steers}`, {
      from,
      to,
      steers,
      path: drawing("path", { class: steers ? "arrow steers" : "arrow" }),
    });
  }
  picture.append(...[...arrows.values()].map(({ path }) => path));
  const route = () => {
    const isShown = ({ from, to }) => !cards[from].hidden && !cards[to].hidden;
    const shapes = [...arrows.values()].map((arrow) => [
      arrow.path,
      isShown(arrow) ? arrowPath(cards[arrow.from], cards[arrow.to], arrow.steers ? 12 : 0) : "",
    ]);
    for (const [path, shape] of shapes) path.setAttribute("d", shape);
  };
  route();
  const observer = new ResizeObserver(route);
  columns.forEach((column) => observer.observe(column));
  cards.forEach((card, task) => {
    card.onmouseenter = card.onmouseleave = (event) => {
      diagram.classList.toggle("focused", event.type === "mouseenter");
      for (const { from, to, path } of arrows.values()) path.classList.toggle("near", from === task || to === task);
    };
  });
}
