// One node's LP solution as a table. If `onBranch` is a function, its fractions are buttons.

function describeNode(node, onBranch) {
  const branch = node.status === "open" && onBranch;
  const heading = element("b", "", `Node ${node.number}: ${choiceOf(node)}. `);
  const words = element("p", "", heading, fateOf(node), branch ? " Press a fraction to branch on it." : "");
  return node.values ? [words, solutionTable(node, branch)] : [words];
}

function solutionTable(node, onBranch) {
  const positions = [...lesson.jobs.keys()];
  const fixed = new Set(ancestry(node).map(({ limit }) => limit?.name));
  const cell = (name) => valueCell(name, node.values[name], fixed.has(name), onBranch);
  const row = (label, nameAt) =>
    element("tr", "", element("th", "", label), ...positions.map(nameAt).map(cell));
  const section = (title) => {
    const heading = Object.assign(element("th", "hint", title), { colSpan: positions.length + 1 });
    return element("tr", "section", heading);
  };
  const header = ["Position", ...positions].map((label) => element("th", "", String(label)));
  const rows = [
    section("x: the job is in this position"),
    ...positions.map((job) => row(nameOf(job), (k) => `x[${job},${k}]`)),
    section("learned: this position's operation is learned"),
    ...[1, 2].map((m) => row(`Machine ${m}`, (k) => `learned[${m},${k}]`)),
  ];
  if (!allowIdle()) {
    rows.push(section("queued: this position's job queues"), row("Machine 2", (k) => `queued[1,${k}]`));
  }
  const caption = element("caption", "hint", "Black cells were fixed by branching. Empty cells are 0.");
  const head = element("thead", "", element("tr", "", ...header));
  return element("table", "shares", caption, head, element("tbody", "", ...rows));
}

function valueCell(name, value, isFixed, onBranch) {
  if (distanceFromWhole(value) <= WHOLE_WITHIN) {
    const digit = isFixed || value > 0.5 ? rounded(Math.abs(value)) : "";
    return element("td", isFixed ? "fixed" : digit && "one", digit);
  }
  const text = Math.min(Math.max(value, 0.01), 0.99).toFixed(2); // It must not look like 0 or 1.
  if (!onBranch) return element("td", "", text);
  const control = button("", () => onBranch(name), text);
  control.title = `Branch on whether ${meaningOf(name, true)}`;
  control.dataset.variable = name;
  return element("td", "", control);
}
