// Reads a schedule out of a model's variables, and says which rules of the shop it breaks.

const TIME_WITHIN = 1e-3;
const isBefore = (a, b) => a < b - TIME_WITHIN;
const differs = (a, b) => Math.abs(a - b) > TIME_WITHIN;

// For each position: the jobs in it, and its operation on each machine.
function positionsOf(values) {
  const indices = lesson.jobs.map((_, i) => i);
  return indices.map((k) => ({
    jobs: indices.filter((job) => values[`x[${job},${k}]`] > 0.5),
    operations: [1, 2].map((m) => {
      const start = values[`start[${m},${k}]`];
      const learned = values[`learned[${m},${k}]`] > 0.5;
      return { start, end: start + values[`time[${m},${k}]`], learned };
    }),
  }));
}

// Each fault has its words, and where it is: a job, a position, or a position on one machine.
function faultsOf(values) {
  const positions = positionsOf(values);
  const faults = [];
  lesson.jobs.forEach(({ name }, job) => {
    const count = positions.filter(({ jobs }) => jobs.includes(job)).length;
    if (count !== 1) faults.push({ job, words: `${name} is ${count ? `done ${count} times` : "left out"}.` });
  });
  positions.forEach(({ jobs }, position) => {
    if (jobs.length !== 1) {
      const held = jobs.map(nameOf).join(" and ") || "no job";
      faults.push({ position, words: `Position ${position} holds ${held}.` });
      return;
    }
    for (const machine of [0, 1]) {
      const fault = faultOfOperation(positions, position, machine);
      const words = `On machine ${machine + 1}, ${nameOf(jobs[0])} ${fault}.`;
      if (fault) faults.push({ position, machine, words });
    }
  });
  const { end } = positions.at(-1).operations[1];
  if (differs(end, values.makespan)) {
    const words = `The last job ends at ${rounded(end)}, but the makespan is ${rounded(values.makespan)}.`;
    faults.push({ position: positions.length - 1, machine: 1, words });
  }
  return faults;
}

function faultOfOperation(positions, position, machine) {
  const { jobs, operations } = positions[position];
  const { start, end } = operations[machine];
  const { u, v, date } = lesson.jobs[jobs[0]].machines[machine];
  const free = positions[position - 1]?.operations[machine].end ?? 0;
  const arrival = machine === 0 ? 0 : operations[0].end;
  const starts = `starts at ${rounded(start)}`;
  if (isBefore(start, free)) return `${starts}, but the job before it ends at ${rounded(free)}`;
  if (isBefore(start, arrival)) return `${starts}, but is on machine 1 until ${rounded(arrival)}`;
  const ready = Math.max(free, arrival);
  if (isBefore(ready, start) && !allowIdle()) {
    return `${starts}, although it could start at ${rounded(ready)} and may not wait`;
  }
  const isEarly = isBefore(start, date);
  // With waiting allowed, the model leaves a job free to take u after its date: that never pays.
  const allowed = isEarly ? [u] : allowIdle() ? [v, u] : [v];
  if (allowed.some((duration) => !differs(end - start, duration))) return null;
  const when = isEarly ? "before its date" : "once its date has come";
  return `${starts}, ${when}, so it should take ${allowed[0]}, but it takes ${rounded(end - start)}`;
}
