// Puts the student's schedule into the model's constraints, under a Gantt chart that stays in sight.

// Every variable's value, by its name in Pyomo. An x that is not listed is 0.
function variablesOf(schedule) {
  const values = { 1: 1, makespan: makespanOf(schedule) };
  schedule.forEach(({ job, operations }, k) => {
    values[`x[${job},${k}]`] = 1;
    values[`queued[1,${k}]`] = Number(operations[1].start > operations[0].end);
    operations.forEach(({ start, end, learned }, machine) => {
      values[`start[${machine + 1},${k}]`] = start;
      values[`time[${machine + 1},${k}]`] = end - start;
      values[`learned[${machine + 1},${k}]`] = Number(learned);
    });
  });
  return values;
}

// The row as it was written, with jobs by name, and the x that are 0 in grey.
function writtenRow({ text }, values) {
  const pieces = text.split(/((?:\d+\*)?x\[[\d,]+\]|[a-z]+(?:\[[\d,]+\])?)/);
  const plain = (piece) => piece.replaceAll("*", " ").replaceAll("-", "−");
  return pieces.map((piece, i) => {
    if (i % 2 === 0) return plain(piece);
    const name = piece.split("*").at(-1);
    const isUnused = name.startsWith("x[") && !values[name];
    const factor = plain(piece.slice(0, -name.length));
    return element("span", isUnused ? "term unused" : "term", factor, variableLabel(name));
  });
}

function readRow({ left, relation, right }, values) {
  const total = (terms) =>
    Object.entries(terms).reduce((sum, [name, factor]) => sum + factor * (values[name] ?? 0), 0);
  const sides = `${rounded(total(left))} ${relation} ${rounded(total(right))}`;
  const binary = Object.keys(right).find((name) => /^(learned|queued)/.test(name));
  if (!binary) return `That is ${sides}`;
  const tightensAtOne = right[binary] > 0 === (relation === "≥");
  const state = tightensAtOne === (values[binary] === 1) ? "in force" : "switched off";
  return `With ${parseVariable(binary)[0]} = ${values[binary]} it is ${state}: ${sides}`;
}

// The row's job and machine in words, or null if it is not about this position.
function placeOf({ group, index }, order, position) {
  const k = group === "one_position" ? order.indexOf(index[0]) : (index.at(-1) ?? order.length - 1);
  if (index.length && k !== position) return null;
  return `${nameOf(order[k])}, in position ${k}${index.length > 1 ? `, on machine ${index.at(-2)}` : ""}`;
}

const lanesOf = (schedule, selected) =>
  [0, 1].map((machine) =>
    schedule.map(({ job, operations }, position) => {
      const { start, end, learned } = operations[machine];
      const classes = `${learned ? "learned" : "normal"} ${position === selected ? "selected" : ""}`;
      return { name: nameOf(job), start, end, classes, position };
    }),
  );

function drawInSight(horizon = playground.horizon) {
  const lanes = lanesOf(playground.schedule, document.querySelector("#in-sight select").selectedIndex);
  drawSmallGantt(document.querySelector("#in-sight .small-gantt"), lanes, horizon);
}

function drawRows(position) {
  const { order, schedule } = playground;
  const values = variablesOf(schedule);
  const options = order.map((job, k) => new Option(`position ${k}: ${nameOf(job)}`));
  options[position].selected = true;
  document.querySelector("#in-sight select").replaceChildren(...options);
  drawInSight();
  for (const box of document.querySelectorAll(`.only-${document.body.dataset.rule} .numbers`)) {
    const { group } = box.closest(".constraint").dataset;
    const shown = (row) => {
      const place = row.group === group && placeOf(row, order, position);
      if (!place) return [];
      const written = element("p", "written", ...writtenRow(row, values));
      const reading = element("p", "reading", readRow(row, values));
      return element("div", "row", element("p", "place", place), written, reading);
    };
    box.replaceChildren(...currentRule().programs.bigm.rows.flatMap(shown));
  }
}

function startRows() {
  const chooser = document.querySelector("#in-sight select");
  const draw = () => drawRows(chooser.selectedIndex);
  chooser.addEventListener("change", draw);
  byId("in-sight").addEventListener("click", ({ target }) => {
    if (target.dataset.position) drawRows(Number(target.dataset.position));
  });
  onSequenceChange(draw);
  onWidthChange(draw);
  drawRows(Math.min(2, lesson.jobs.length - 1));
}

startRows();
