// Solves the model without one group of constraints, and shows the impossible schedule it admits.

const FAULTS_LISTED = 3;
const ASSIGNMENT_GROUPS = ["one_position", "one_job"];

// A solution with faults, for the student's sequence: the shortest solution if that has any.
function impossibleSolution(group, order) {
  const { variables, rows } = currentRule().programs.bigm;
  const kept = rows.filter((row) => row.group !== group);
  const breaches = rows.filter((row) => row.group === group).flatMap(waysToBreak);
  const judge = (values) => ({ makespan: Math.round(values.makespan), values });
  for (const extra of [[], ...breaches.map((row) => [row])]) {
    for (const held of waysToHold(group, order)) {
      const fixed = variables.map((x) => (held.includes(x.name) ? { ...x, lower: 1 } : x));
      const best = new BranchAndBound({ variables: fixed, rows: [...kept, ...extra] }, judge).finish();
      if (best && faultsOf(best.values).length) return best;
    }
  }
  return null;
}

// Lists of the x to fix at 1. With every job held in its place, the constraints on x would have
// nothing to prevent, so for those groups each pair of neighbours is let go in turn.
function waysToHold(group, order) {
  const all = order.map((job, k) => `x[${job},${k}]`);
  if (!ASSIGNMENT_GROUPS.includes(group)) return [all];
  return all.map((_, k) => [...all.slice(0, k), ...all.slice(k + 2)]);
}

// Rows that hold only where this one is broken by a whole unit.
function waysToBreak({ left, relation, right }) {
  const above = { left, relation: "≥", right: { ...right, 1: right[1] + 1 } };
  const below = { left, relation: "≤", right: { ...right, 1: right[1] - 1 } };
  return { "≤": [above], "≥": [below], "=": [above, below] }[relation];
}

function lanesWithFaults(values, faults) {
  return [0, 1].map((machine) =>
    positionsOf(values).map(({ jobs, operations }, position) => {
      const { start, end, learned } = operations[machine];
      const isHere = (fault) =>
        jobs.includes(fault.job) || (fault.position === position && (fault.machine ?? machine) === machine);
      const classes = `${learned ? "learned" : "normal"} ${faults.some(isHere) ? "faulty" : ""}`;
      return { name: jobs.map(nameOf).join(" + "), start, end, classes, position };
    }),
  );
}

function consequence(group, claimed) {
  const real = makespanOf(playground.schedule);
  if (ASSIGNMENT_GROUPS.includes(group)) {
    return (
      "With your whole sequence fixed this line has nothing to prevent, so two jobs were set " +
      `free. The model then admits this, with a makespan of ${claimed}.`
    );
  }
  return claimed < real
    ? `For your sequence the model now claims a makespan of ${claimed}. The true one is ${real}.`
    : `For your sequence the solver gains nothing: ${real} is still the least makespan. But the ` +
        "model now also admits this schedule, and with other data such a schedule can be shorter.";
}

function showDropped(constraint) {
  const { group } = constraint.dataset;
  const box = element("div", "dropped");
  box.setAttribute("role", "status");
  constraint.append(box);
  const solution = impossibleSolution(group, playground.order);
  if (!solution) {
    box.append("For this sequence the other constraints happen to be enough. Try another in part 2.");
    return;
  }
  const faults = faultsOf(solution.values);
  const items = faults.slice(0, FAULTS_LISTED).map(({ words }) => element("li", "", words));
  const more = faults.length - items.length;
  if (more) items.push(element("li", "", `And ${more} more.`));
  const chart = element("div", "small-gantt");
  const summary = element("b", "", consequence(group, solution.makespan));
  const lead = element("p", "", "These rules are broken (red outlines in the chart):");
  box.append(element("p", "", summary), chart, lead, element("ul", "", ...items));
  const lanes = lanesWithFaults(solution.values, faults);
  const horizon = Math.max(playground.horizon, ...lanes.flat().map(({ end }) => 1.02 * end));
  drawSmallGantt(chart, lanes, horizon);
  drawInSight(horizon);
}

function startDropping() {
  const controls = document.querySelectorAll(".drop");
  const restore = () => {
    document.querySelector(".dropped")?.remove();
    for (const control of controls) control.setAttribute("aria-pressed", false);
    drawInSight();
  };
  for (const control of controls) {
    control.addEventListener("click", () => {
      const top = control.getBoundingClientRect().top;
      const wasDropped = control.getAttribute("aria-pressed") === "true";
      restore();
      control.setAttribute("aria-pressed", !wasDropped);
      if (!wasDropped) showDropped(control.closest(".constraint"));
      window.scrollBy(0, control.getBoundingClientRect().top - top);
    });
  }
  onSequenceChange(restore);
  onWidthChange(() => {
    const box = document.querySelector(".dropped");
    const constraint = box?.closest(".constraint");
    box?.remove();
    if (constraint) showDropped(constraint);
  });
}

startDropping();
