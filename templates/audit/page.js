// The tables, the tabs and the search box. The address holds the view, so links and the Back button work.

const VERDICTS = {
  unguarded: "Tasks that can preempt each other use it with no guard in common.",
  "same priority": "It has no common guard, but the tasks have one priority and cannot preempt each other.",
  guarded: "Wherever one task writes what another uses, both hold the same semaphore or bolt.",
  "no conflict": "Once other tasks run, no task writes a part that another uses.",
};

const TASKS_SHOWN = 8;

/** Long lists open on request. @param {[number, number, number][]} uses task, file and line */
function taskLinks(uses) {
  const links = (part) => part.map(([task, file, line]) => link({ name: data.tables.tasks[task].name, at: [file, line] }));
  if (uses.length <= TASKS_SHOWN + 1) return links(uses);
  const more = element("button.more", {}, `${uses.length - TASKS_SHOWN} more`);
  more.onclick = () => more.replaceWith(...links(uses.slice(TASKS_SHOWN)));
  return [links(uses.slice(0, TASKS_SHOWN)), more];
}

/** @param {HTMLElement} sheet */
function drawShared(sheet) {
  const order = Object.keys(VERDICTS);
  const shared = data.tables.shared.toSorted((one, other) => order.indexOf(one.verdict) - order.indexOf(other.verdict));
  if (!shared.length) return sheet.append(element("p.empty", {}, "No variable is used by more than one task."));
  const guard = (lock) => (lock.always ? link(lock) : link({ ...lock, name: `${lock.name} (in part)` }, "a.partial"));
  const row = ({ name, at, writers, readers, guards, verdict }) => [
    link({ name, at }),
    element(`span.verdict.${verdict.replace(" ", "-")}`, { title: VERDICTS[verdict] }, verdict),
    taskLinks(writers),
    taskLinks(readers),
    guards.map(guard),
  ];
  sheet.append(
    element(
      "p.lead",
      {},
      "Variables that more than one task reaches, also through procedures and references. A task's name leads to its first access.",
    ),
    table(["Variable", "Verdict", "Written by", "Read by", "Guards"], shared.map(row)),
  );
}

/** @param {HTMLElement} sheet */
function drawDevices(sheet) {
  const { devices } = data.tables;
  if (!devices.length) return sheet.append(element("p.empty", {}, "The program declares no devices."));
  const row = (device) => [link(device), device.kind, device.connection, taskLinks(device.users)];
  sheet.append(
    element(
      "p.lead",
      {},
      message(
        "The option `--device NAME=SPEC` connects a device to a file, socket, serial port or Modbus register instead.",
      ),
    ),
    table(["Name", "Kind", "Without a binding", "Used by"], devices.map(row)),
  );
}

/** @param {HTMLElement} sheet */
function drawFindings(sheet) {
  if (!data.findings.length) return sheet.append(element("p.empty", {}, "There are no findings."));
  for (const [code, findings] of Map.groupBy(data.findings, (finding) => finding.code)) {
    const rows = findings.map(({ at, message: text }) => [link({ name: placeName(at), at }), message(text)]);
    const { explanation, hint } = findings[0];
    const heading = element(
      "h2",
      {},
      `${code} `,
      message(explanation),
      element("span.count.warn", {}, `${findings.length}`),
    );
    sheet.append(
      element("section", {}, heading, element("p.lead", {}, "What to do: ", message(hint), "."), table([], rows)),
    );
  }
}

const VIEWS = {
  code: { title: "Code" },
  tasks: { title: "Tasks", count: data.tables.tasks.length, draw: drawTasks },
  shared: { title: "Shared variables", count: data.tables.shared.length, draw: drawShared },
  devices: { title: "Devices", count: data.tables.devices.length, draw: drawDevices },
  findings: { title: "Findings", count: data.findings.length, draw: drawFindings },
};

const code = new CodeView();
let view = "code";

function search() {
  const text = byId("search").value;
  if (view === "code") return code.search(text);
  const items = [...byId(view).querySelectorAll(".item")];
  for (const item of items) item.hidden = !item.textContent.toLowerCase().includes(text.toLowerCase());
  for (const group of byId(view).querySelectorAll("section"))
    group.hidden = !group.querySelector(".item:not([hidden])");
  byId("matches").value = text ? `${items.filter((item) => !item.hidden).length} of ${items.length}` : "";
}

function followAddress() {
  const [name, file, line] = location.hash.slice(1).split("/");
  const previous = view;
  view = Object.hasOwn(VIEWS, name) ? name : "code";
  for (const [other, { tab }] of Object.entries(VIEWS)) {
    byId(other).hidden = other !== view;
    tab.setAttribute("aria-selected", other === view);
  }
  if (!byId(view).firstChild) VIEWS[view].draw(byId(view));
  byId("search").placeholder = view === "code" ? "Search PEARL and Rust" : "Filter";
  byId("previous").disabled = byId("next").disabled = view !== "code";
  if (view !== previous) {
    byId("search").value = "";
    search();
  }
  if (line) code.show(Number(file), Number(line));
}

function start() {
  const lines = (pane) => pane.files.reduce((sum, file) => sum + file.lines.length, 0);
  const dialect = { 73: "PEARL 1973", 90: "PEARL 90", "rtos-uh": "RTOS-UH PEARL" }[data.tables.dialect];
  document.title = `${data.name}: audit`;
  byId("name").append(data.name);
  byId("summary").append(
    `${counted(lines(code.pearl), "line")} of ${dialect}, ${lines(code.rust).toLocaleString("en")} of Rust, by pearl2rs ${data.version}`,
  );
  for (const [name, entry] of Object.entries(VIEWS)) {
    const count = entry.draw
      ? element(name === "findings" && entry.count ? "span.count.warn" : "span.count", {}, `${entry.count}`)
      : [];
    entry.tab = element("button", { role: "tab", onclick: () => (location.hash = name) }, entry.title, count);
    byId("tabs").append(entry.tab);
  }
  byId("search").oninput = search;
  byId("search").onkeydown = (event) =>
    event.key === "Enter" && view === "code" ? code.step(event.shiftKey ? -1 : 1) : undefined;
  byId("previous").onclick = () => code.step(-1);
  byId("next").onclick = () => code.step(1);
  addEventListener("keydown", (event) => {
    // The browser's own search would see only the lines in sight.
    const isFind = (event.ctrlKey || event.metaKey) && event.key === "f" && view === "code";
    if (!isFind && (event.key !== "/" || event.target === byId("search"))) return;
    event.preventDefault();
    byId("search").select();
    byId("search").focus();
  });
  addEventListener("hashchange", followAddress);
  followAddress();
}

start();
