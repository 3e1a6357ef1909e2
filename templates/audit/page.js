// The tabs and the search box. The address holds the view, so links and the Back button work.

const DIALECTS = { 73: "PEARL 1973", 90: "PEARL 90", openpearl: "OpenPEARL", "rtos-uh": "RTOS-UH PEARL" };

const VIEWS = {
  summary: { title: "Summary", draw: drawSummary },
  findings: { title: "Findings", count: openFindings.length, draw: drawFindings },
  code: { title: "Code" },
  tasks: { title: "Tasks", count: data.tables.tasks.length, draw: drawTasks },
  shared: { title: "Shared variables", count: data.tables.shared.length, draw: drawShared },
  devices: { title: "Devices", count: data.tables.devices.length, draw: drawDevices },
};

/** Made when it is first shown, so that the page opens at once. @type {CodeView} */
let code;
let view = "";

/** A filter that matches much opens only the first groups, and they close again when it changes. */
const GROUPS_OPENED = 5;
/** @type {HTMLDetailsElement[]} */
let openedByFilter = [];

function search() {
  const text = byId("search").value;
  if (view === "code") return code.search(text);
  byId(view).classList.toggle("filtered", text !== "");
  const groups = [...byId(view).querySelectorAll(".group")];
  if (text) groups.forEach(fillGroup);
  const items = [...byId(view).querySelectorAll(".item")];
  for (const item of items) item.hidden = !item.textContent.toLowerCase().includes(text.toLowerCase());
  for (const group of groups) group.hidden = text !== "" && !group.querySelector(".item:not([hidden])");
  openedByFilter.forEach((group) => (group.open = false));
  const closed = groups.filter((group) => text && !group.hidden && !group.open);
  openedByFilter = closed.slice(0, GROUPS_OPENED);
  openedByFilter.forEach((group) => (group.open = true));
  byId("matches").value = text ? `${items.filter((item) => !item.hidden).length} of ${items.length}` : "";
}

function followAddress() {
  const [name, first, second] = location.hash.slice(1).split("/");
  const previous = view;
  view = Object.hasOwn(VIEWS, name) ? name : "summary";
  for (const [other, { tab }] of Object.entries(VIEWS)) {
    byId(other).hidden = other !== view;
    tab.setAttribute("aria-selected", other === view);
  }
  if (view === "code") code ??= new CodeView();
  else if (!byId(view).firstChild) VIEWS[view].draw(byId(view));
  byId("search").placeholder = view === "code" ? "Search both sides" : "Filter";
  byId("previous").disabled = byId("next").disabled = view !== "code";
  if (view !== previous) {
    byId("search").value = "";
    search();
  }
  if (view === "code" && second) code.show(Number(first), Number(second));
  if (view === "tasks") showNeighbours(first, Number(second));
  if (view === "findings" && first) showFinding(first);
}

function start() {
  document.title = `${data.name}: audit`;
  byId("name").append(data.name);
  byId("origin").append(`${DIALECTS[data.dialect]}, converted by pearl2rs ${data.version}`);
  for (const [name, entry] of Object.entries(VIEWS)) {
    const count =
      "count" in entry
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
