// Puts the page together.

const total = (list, key) => list.reduce((sum, item) => sum + item[key], 0);
const named = (name) => make("span.name", name);
const alarming = (count) => make(count ? "b.failed" : "span", grouped(count));
const note = (text) => make("p.note", text);

/** Never 100% while anything is left. */
const share = (reached, all) => `${all ? Math.floor((1000 * reached) / all) / 10 : 100}%`;

function showVerdict({ verdict, run, coverage }) {
  const sentences = [];
  if (run?.checks.length) {
    const [differences, comparisons] = [total(run.checks, "differences"), total(run.checks, "comparisons")];
    const found = differences ? several(differences, "difference") : "No difference";
    sentences.push(`${found} in ${several(comparisons, "comparison")} of ${several(run.checks.length, "name")}.`);
  }
  if (run) {
    const rows = run.rows === null ? "" : `, over ${several(run.rows, "row")}`;
    sentences.push(`The run went from ${timeLabel(0)} to ${timeLabel(run.end)}${rows}.`);
  }
  if (coverage) {
    const [reached, all] = [total(coverage.routines, "reached"), total(coverage.routines, "statements")];
    sentences.push(`It reached ${grouped(reached)} of ${several(all, "statement")} (${share(reached, all)}).`);
  }
  const banner = document.getElementById("verdict");
  banner.className = verdict.kind;
  banner.append(make("p", sentences.join(" ")), ...verdict.reasons.map((reason) => make("pre", reason)));
}

function showComparisons(checks) {
  const tolerance = ([amount, part, time]) => {
    const margins = [amount && `±${brief(amount)}`, part && `±${brief(100 * part)}%`, time && `±${brief(time)} s`];
    return margins.filter(Boolean).join(", ") || "none";
  };
  const row = ({ name, comparisons, differences, deviation, margin }) => [
    named(name),
    grouped(comparisons),
    alarming(differences),
    deviation === null ? "" : brief(deviation),
    tolerance(margin),
  ];
  const headings = ["Name", ">Comparisons", ">Differences", ">Largest deviation", ">Tolerance"];
  part("Comparisons", grid(headings, checks.map(row)));
}

function showDifferences({ checks, differences }, view, figures, source) {
  const zoomTo = ({ time, check }) => {
    // Some changes of the expected value on each side give it a context, however often the log was written.
    const { expected, comparisons } = checks[check];
    const before = expected[Math.max(countUntil(expected, time) - 20, 0)]?.[0] ?? 0;
    const reach = Math.max(Math.min(time - before, view.end / 20), (10 * view.end) / Math.max(comparisons, 100));
    figures[check]?.scrollIntoView({ block: "center" });
    view.show(time - reach, time + reach);
  };
  const writer = ({ writer, place }) => {
    const line = place && source?.find(place);
    const open = () => {
      source.show(...line);
      source.node.scrollIntoView({ block: "center" });
    };
    return line ? button("button.link", writer, open) : writer;
  };
  const row = (difference) => [
    button("button.link", difference.when, () => zoomTo(difference)),
    named(checks[difference.check].name),
    make("code", difference.expected),
    make("code.failed", difference.actual),
    writer(difference),
    difference.source,
  ];
  const headings = ["Time", "Name", ">Expected", ">Actual", "Writer", "Expected in"];
  const all = total(checks, "differences");
  const rest = all > differences.length ? note(`These are the first of each name. The plots mark all ${grouped(all)}.`) : [];
  part("Differences", grid(headings, differences.map(row), "div.panel.short"), rest);
}

function showRun(run, source) {
  const view = new Plots();
  const line = (label, points, width) => ({ label, points, width, colour: label === "input" ? "faint" : label });
  const figures = run.checks.map(({ name, differences, expected, actual, marks }) => {
    if ([expected, actual].every((points) => points.every(([, value]) => value === null))) return null;
    const remark = differences ? make("span.failed", several(differences, "difference")) : "no difference";
    return view.add(new Plot(view, name, remark, [line("expected", expected, 5), line("actual", actual, 1.5)], marks));
  });
  const inputs = run.inputs.map(({ name, points }) => view.add(new Plot(view, name, "input", [line("input", points, 1.5)])));
  if (run.checks.length) showComparisons(run.checks);
  if (run.differences.length) showDifferences(run, view, figures, source);
  if (view.plots.length === 0) return;
  const differsFirst = run.checks.map((check, index) => [check.differences === 0, figures[index]]);
  const compared = differsFirst.sort(([one], [other]) => one - other).flatMap(([, figure]) => figure ?? []);
  const help = note("Drag over a plot to zoom in, or turn the wheel with Ctrl held. A double click shows all.");
  part("Plots", view.tools(), compared, inputs, help);
  view.show(0, view.end);
}

function showTasks(tasks) {
  const row = ({ name, runs, waits, overruns, lateness }) => [
    named(name),
    runs ? grouped(runs) : make("span.open", "never"),
    grouped(waits),
    alarming(overruns),
    `${brief(lateness)} s`,
  ];
  part("Tasks", grid(["Task", ">Runs", ">Waits", ">Overruns", ">Worst lateness"], tasks.map(row)));
}

function showCoverage({ files, routines }, source) {
  const missed = (routine) => routine.statements - routine.reached;
  const sorted = routines.toSorted((one, other) => missed(other) - missed(one));
  const row = ({ name, file, line, entries, statements, reached }) => [
    Object.assign(
      button("button.link.name", name, () => source.show(file, line)),
      { title: `${files[file].path}:${line}` },
    ),
    grouped(entries),
    `${grouped(reached)} of ${grouped(statements)}`,
    Object.assign(make("meter"), { max: statements || 1, value: statements ? reached : Math.min(entries, 1) }),
  ];
  const list = grid(["Procedure or task", ">Entered", ">Statements reached", ""], sorted.map(row));
  const meaning = note("This run is no evidence for the statements that it did not reach. They are red in the source.");
  part("Coverage", meaning, make("div.coverage", list, source.node));
  source.show(sorted[0].file, sorted[0].line);
}

function showPage({ run, tasks, messages, coverage, facts, files }) {
  const source = coverage?.routines.length ? new SourceView(coverage.files) : null;
  showVerdict(data);
  if (run) showRun(run, source);
  if (tasks.length) showTasks(tasks);
  if (source) showCoverage(coverage, source);
  else if (run) part("Coverage", note("This program does not count its statements. Convert it with --coverage."));
  if (messages.length) part("Messages", make("div.panel", make("pre", messages.join("\n"))));
  const hashes = files.map(([kind, name, hash]) => [kind, name, make("code", hash)]);
  const versions = facts.map(([name, value]) => [make("span.open", name), make("code", value)]);
  if (files.length) part("Files", grid(["Kind", "Name", "SHA-256"], hashes, "div.panel.whole"));
  part("Run", grid([], versions, "div.panel.whole"));
}

showPage(data);
