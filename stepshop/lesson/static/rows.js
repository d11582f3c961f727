// Puts the student's schedule into each row of the model, to show that it holds and how tightly.

// Every variable's value, by its name in Pyomo. An x that is not listed is 0.
function variablesOf(schedule) {
  const values = { 1: 1, makespan: makespanOf(schedule) };
  schedule.forEach(({ job, operations }, k) => {
    values[`x[${job},${k}]`] = 1;
    values[`wait[${k}]`] = Number(operations[1].start > operations[0].end);
    operations.forEach(({ start, end, learned }, machine) => {
      values[`start[${machine + 1},${k}]`] = start;
      values[`time[${machine + 1},${k}]`] = end - start;
      values[`learned[${machine + 1},${k}]`] = Number(learned);
    });
  });
  return values;
}

function readRow({ left, relation, right }, values) {
  const total = (terms) =>
    Object.entries(terms).reduce((sum, [name, factor]) => sum + factor * (values[name] ?? 0), 0);
  const binary = Object.keys(right).find((name) => /^(learned|wait)/.test(name));
  const setting = binary ? `${binary.split("[")[0]} = ${values[binary]}, so ` : "";
  return `${setting}${total(left)} ${relation} ${total(right)}`.replaceAll("-", "−");
}

function drawRows(schedule) {
  const values = variablesOf(schedule);
  for (const reading of document.querySelectorAll(`.only-${document.body.dataset.rule} .reading`)) {
    reading.textContent = readRow(JSON.parse(reading.dataset.row), values);
  }
}
