// The summary, and the findings in groups of one cause.
// @ts-check

const CAUSES_IN_SUMMARY = 8;

const openFindings = data.findings.filter((finding) => !finding.acceptance);

/** Findings come ranked, and so do their groups. */
const byCause = (findings) => [...Map.groupBy(findings, ({ code, cause }) => `${code} ${cause}`).values()];

/** @param {string} risk */
const riskBadge = (risk) => element(`span.badge.${risk}`, {}, risk);

const placeLink = ({ at }) => link({ name: placeName(at), at });

/** A place, its line of source, and what happens there. @param {{at: Position, text?: string}} place */
function quotation({ at, text = "" }) {
  const line = (linesOf(data.pearl[at[0]])[at[1] - 1] ?? "").trim().replace(/[ \t]+/g, " ").replace(INVISIBLE, codeOf);
  return [placeLink({ at }), element("code", {}, line), element("span", {}, message(text))];
}

/** The message, and under it the lines that it is about, and `notes`. */
function findingText(finding, ...notes) {
  const isEarlier = ({ at }) => at[0] === finding.at[0] && at[1] < finding.at[1];
  const places = [...finding.labels.filter(isEarlier), finding, ...finding.labels.filter((one) => !isEarlier(one))];
  return [
    message(finding.message),
    element("div.quotations", {}, places.map(quotation)),
    element("div.note", {}, notes),
  ];
}

/** @param {Array[]} rows */
function findingTable(rows) {
  const node = table([], rows);
  node.classList.add("findings");
  return node;
}

/** @param {HTMLElement} sheet */
function drawSummary(sheet) {
  const { modules, procedures, tasks, missing } = data.tables;
  const lineCount = (files) => files.reduce((sum, file) => sum + linesOf(file).length, 0);
  // An include file is in the list once for each inclusion.
  const pearl = new Map(data.pearl.map((file) => [file.name + file.text, file])).values();
  const tile = (href, count, text, tag = "a.tile") =>
    element(tag, { href }, element("b", {}, count.toLocaleString("en")), text);
  const ofRisk = (risk) => openFindings.filter((finding) => finding.risk === risk).length;
  const tiles = [
    tile("#code", lineCount([...pearl]), `lines of PEARL in ${counted(modules, "module")}`),
    tile("#code", lineCount(data.rust), "lines of Rust"),
    tile("#tasks", tasks.length, `tasks, and ${counted(procedures, "procedure")}`),
    tile("#summary", missing.length, "missing from the source"),
    tile("#findings", ofRisk("high"), "findings of high risk", ofRisk("high") ? "a.tile.alarming" : "a.tile"),
    tile("#findings", ofRisk("medium"), `of medium risk, ${ofRisk("low")} of low`),
    tile("#findings", data.findings.length - openFindings.length, "accepted"),
  ];
  tiles[3].onclick = () => byId("missing").scrollIntoView();

  const groups = byCause(openFindings);
  const worst = groups.slice(0, CAUSES_IN_SUMMARY).map(([first, ...others]) => {
    const more = others.length
      ? element("a", { href: `#findings/${first.id}` }, `${others.length} more of this cause`)
      : [];
    return [riskBadge(first.risk), findingText(first, more)];
  });
  const lacks = Map.groupBy(missing, ({ kind }) => kind);
  const missingLink = (entry) =>
    Object.assign(link({ ...entry, name: entry.name || placeName(entry.at) }), { title: counted(entry.uses, "use") });
  sheet.append(
    element("div.tiles", {}, tiles),
    element("h2", { id: "missing" }, "What is missing"),
    element(
      "p.lead",
      {},
      message(
        missing.length
          ? "No module defines these. `pearl2rs stubs` writes the Rust to fill in."
          : "The program defines all that it uses.",
      ),
    ),
    missing.length
      ? findingTable([...lacks].map(([kind, entries]) => [counted(entries.length, kind), entries.map(missingLink)]))
      : "",
    element("h2", {}, "The worst findings"),
    element(
      "p.lead",
      {},
      groups.length
        ? element(
            "a",
            { href: "#findings" },
            `All ${counted(openFindings.length, "finding")}, of ${counted(groups.length, "cause")}`,
          )
        : "No finding is open.",
    ),
    groups.length ? findingTable(worst) : "",
  );
}

/** A heading that opens to show its findings. @param {Node | string} badge @param {string} title */
function findingGroup(findings, badge, title) {
  const { code, id } = findings[0];
  const [explanation, hint] = data.codes[code];
  const row = (finding) => [
    finding.risk ? riskBadge(finding.risk) : "",
    findingText(
      finding,
      finding.id ? element("span.id", {}, finding.id) : [],
      finding.acceptance ? element("span", {}, `Accepted: ${finding.acceptance}`) : [],
    ),
  ];
  const group = element(
    "details.group",
    id ? { id } : {},
    element(
      "summary",
      {},
      badge,
      element("span.note", {}, code),
      message(title),
      element("span.count", {}, `${findings.length}`),
      element("div.preview", {}, message(findings[0].message)),
    ),
    element("p.lead", {}, message(explanation), " What to do: ", message(hint), "."),
  );
  unfilledGroups.set(group, () => findingTable(findings.map(row)));
  group.ontoggle = () => fillGroup(group);
  return group;
}

/** What makes the table of each group that has not needed it yet. @type {Map<HTMLElement, () => HTMLElement>} */
const unfilledGroups = new Map();

/** @param {HTMLElement} group */
function fillGroup(group) {
  if (unfilledGroups.has(group)) group.append(unfilledGroups.get(group)());
  unfilledGroups.delete(group);
}

/** @param {HTMLElement} group */
function openGroup(group) {
  fillGroup(group);
  group.toggleAttribute("open", true);
}

/** @param {HTMLElement} sheet */
function drawFindings(sheet) {
  const part = (title, lead, nodes) =>
    nodes.length && sheet.append(element("h2", {}, title), element("p.lead", {}, message(lead)), ...nodes);
  const groups = (findings, badge) =>
    byCause(findings).map((group) => findingGroup(group, riskBadge(badge ?? group[0].risk), group[0].cause));
  const open = groups(openFindings);
  open.slice(0, 1).forEach(openGroup);
  const howToAccept = "`pearl2rs accept --id ID --reason TEXT` accepts one, and `--group ID` all of its cause.";
  part("Open findings", `By cause, the worst first. ${howToAccept}`, open);
  const warnings = [...Map.groupBy(data.warnings, ({ code }) => code)];
  part(
    "Warnings of the conversion",
    "`pearl2rs check` always gives these.",
    warnings.map(([code, list]) => findingGroup(list, "", data.codes[code][0])),
  );
  part(
    "Accepted findings",
    "A reviewer has given a reason for each.",
    groups(
      data.findings.filter((finding) => finding.acceptance),
      "accepted",
    ),
  );
  part(
    "Accepted, and no longer found",
    "These entries can be removed.",
    data.gone.length
      ? [
          table(
            [],
            data.gone.map((text) => [message(text)]),
          ),
        ]
      : [],
  );
  if (!sheet.firstChild) sheet.append(element("p.empty", {}, "There are no findings."));
}

/** Opens the group that begins with this finding. @param {string} id */
function showFinding(id) {
  const group = byId(id);
  if (!group) return;
  openGroup(group);
  group.scrollIntoView();
}
