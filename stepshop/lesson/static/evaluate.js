// The evaluator of models/schedule.py again. Times are whole ticks, so decimals stay exact.

function operation(ready, { u, v, date }, allowIdle) {
  if (ready >= date) return { ready, start: ready, end: ready + v, learned: true };
  if (allowIdle && date + v < ready + u) return { ready, start: date, end: date + v, learned: true };
  return { ready, start: ready, end: ready + u, learned: false };
}

// One entry a position: the job's index, and its operations on the two machines.
function scheduleOf(jobs, order, allowIdle) {
  let end1 = 0;
  let end2 = 0;
  return order.map((job) => {
    const first = operation(end1, jobs[job].machines[0], allowIdle);
    const second = operation(Math.max(first.end, end2), jobs[job].machines[1], allowIdle);
    [end1, end2] = [first.end, second.end];
    return { job, operations: [first, second] };
  });
}

function sequencesOf(jobs) {
  if (!jobs.length) return [[]];
  return jobs.flatMap((job) => sequencesOf(jobs.filter((x) => x !== job)).map((rest) => [job, ...rest]));
}

function makespanOf(schedule) {
  return schedule.at(-1).operations[1].end;
}
