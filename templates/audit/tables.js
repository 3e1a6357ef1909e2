// The tables of shared variables and of devices.
// @ts-check

const VERDICTS = {
  unguarded: "Tasks that can preempt each other use it with no guard in common.",
  "same priority": "It has no common guard, but the tasks have one priority and cannot preempt each other.",
  guarded: "Wherever one task writes what another uses, both hold the same semaphore or bolt.",
  "no conflict": "Once other tasks run, no task writes a part that another uses.",
};

const TASKS_SHOWN = 4;

/** Long lists open on request. @param {[number, number, number][]} uses task, file and line */
function taskLinks(uses) {
  const links = (part) =>
    part.map(([task, file, line]) => link({ name: data.tables.tasks[task].name, at: [file, line, line] }));
  if (uses.length <= TASKS_SHOWN + 1) return links(uses);
  const more = element("button.more", {}, `${uses.length - TASKS_SHOWN} more`);
  more.onclick = () => more.replaceWith(...links(uses.slice(TASKS_SHOWN)));
  return [links(uses.slice(0, TASKS_SHOWN)), more];
}

/** The shared variables with their indices, the worst first. */
function rankedVariables() {
  const order = Object.keys(VERDICTS);
  const worse = (one, other) => order.indexOf(one.verdict) - order.indexOf(other.verdict) || other.score - one.score;
  return data.tables.shared.map((variable, index) => ({ ...variable, index })).sort(worse);
}

/** @param {string} verdict */
const verdictBadge = (verdict) =>
  element(`span.badge.${verdict.replace(" ", "-")}`, { title: VERDICTS[verdict] }, verdict);

const guardLink = (lock) => (lock.always ? link(lock) : link({ ...lock, name: `${lock.name} (in part)` }, "a.partial"));

/** @param {HTMLElement} sheet */
function drawShared(sheet) {
  const shared = rankedVariables();
  if (!shared.length) return sheet.append(element("p.empty", {}, "No variable is used by more than one task."));
  const row = ({ name, index, writers, readers, guards, verdict }) => [
    element("a", { href: `#tasks/variable/${index}` }, name),
    verdictBadge(verdict),
    taskLinks(writers),
    taskLinks(readers),
    guards.map(guardLink),
  ];
  sheet.append(
    element(
      "p.lead",
      {},
      "Variables that more than one task reaches, also through procedures and references, the worst first. A variable's name leads to its diagram, and a task's to its first access.",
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
