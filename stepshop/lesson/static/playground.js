// The student's sequence, and all that follows from it.

class Playground {
  constructor() {
    this.given = [...lesson.jobs.keys()];
    this.order = saved.order ?? [...this.given];
    this.bestByRule = saved.bestByRule ?? { paper: this.given, waiting: this.given };
    this.rows = [...document.querySelectorAll("#jobs > li")];
    this.selected = null;
    this.pressed = null; // The button whose sequence is shown, until a job is moved.
    this.horizon = 1;
  }

  // The best sequence that the student has made, under the rule in force.
  get myBest() {
    return this.bestByRule[document.body.dataset.rule];
  }

  move(job, position) {
    const from = this.order.indexOf(job);
    if (from === position) return;
    this.order.splice(from, 1);
    this.order.splice(position, 0, job);
    this.pressed = null;
    for (const [rule, best] of Object.entries(this.bestByRule)) {
      const makespan = (order) => makespanOf(scheduleOf(lesson.jobs, order, rule === "waiting"));
      if (makespan(this.order) < makespan(best)) this.bestByRule[rule] = [...this.order];
    }
    this.draw();
  }

  load(control) {
    const { preset } = control.dataset;
    const own = { given: this.given, mine: this.myBest }[preset];
    this.order = [...(own ?? currentRule().presets[preset].order)];
    this.pressed = control;
    this.draw();
  }

  focus(job) {
    this.rows[job].focus({ preventScroll: true });
  }

  select(job) {
    this.selected = job;
    this.drawSelection();
  }

  draw() {
    this.schedule = scheduleOf(lesson.jobs, this.order, allowIdle());
    save({ order: this.order, bestByRule: this.bestByRule });
    this.drawScore();
    document.dispatchEvent(new Event("sequencechange"));
    if (this.rows.length) this.drawChart();
    for (const control of document.querySelectorAll("[data-preset]")) {
      control.setAttribute("aria-pressed", control === this.pressed);
    }
  }

  drawScore() {
    const makespan = makespanOf(this.schedule);
    const runs = this.schedule.flatMap((entry) => entry.operations);
    const learned = runs.filter((run) => run.learned).length;
    byId("makespan").textContent = time(makespan);
    byId("verdict").textContent =
      `${distanceFromBest(makespan)} ${learned} of ${runs.length} operations are learned.`;
  }

  drawChart() {
    // The axis only grows, so that a shorter schedule also looks shorter.
    this.horizon = Math.max(this.horizon, 1.02 * makespanOf(this.schedule));
    drawAxis(byId("axis"), this.horizon);
    drawLanes(this.schedule, this.horizon);
    const list = byId("jobs");
    this.schedule.forEach((entry, position) => {
      const row = this.rows[entry.job];
      drawJobRow(row, entry, this.horizon);
      if (list.children[position] !== row) list.insertBefore(row, list.children[position]);
    });
    this.drawSelection();
  }

  drawSelection() {
    if (this.selected === null) return;
    for (const node of document.querySelectorAll("#jobs > li, .lane [data-job]")) {
      node.classList.toggle("selected", Number(node.dataset.job) === this.selected);
    }
    const position = this.order.indexOf(this.selected);
    const { job, operations } = this.schedule[position];
    byId("moved").textContent = nameOf(job);
    for (const control of document.querySelectorAll("[data-step]")) control.disabled = false;
    const runs = operations.map((run, machine) => describeOperation(job, machine, run));
    const heading = element("b", "", `Job ${nameOf(job)} is in position ${position}.`);
    byId("selection").replaceChildren(heading, ` ${runs.join(" ")}`);
  }
}

function distanceFromBest(makespan) {
  const { presets, bound } = currentRule();
  if (!presets) return ""; // An assignment does not know the optimum.
  const best = presets.best.makespan;
  if (makespan === bound) return "That is optimal.";
  if (makespan < best) return "That beats the best sequence found when this page was made.";
  if (makespan === best) return "That equals the best found, which is not proved optimal.";
  const target = best === bound ? "the optimum" : "the best found";
  return `That is ${time(makespan - best)} above ${target}.`;
}

const playground = new Playground();

function startPlayground() {
  for (const control of document.querySelectorAll("[data-preset]")) {
    control.addEventListener("click", () => playground.load(control));
  }
  onRuleChange(() => {
    playground.pressed = null; // The sequence stays, though its method might now choose another.
    playground.draw();
  });
  if (playground.rows.length) {
    enableSteps(byId("jobs"), playground);
    enableDrag(byId("jobs"), "y", playground);
    const lanes = document.querySelectorAll("#gantt .lane");
    for (const lane of lanes) enableDrag(lane, "x", playground);
    onWidthChange(() => playground.drawChart());
  }
  if (saved.order) playground.draw();
  else playground.load(document.querySelector("[data-preset=given]"));
}

startPlayground();
