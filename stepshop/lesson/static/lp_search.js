// Branch and bound with LPs, applied to the page's own models.

const SLICE_MILLISECONDS = 40;
const ROUNDING_WON = "Rounding errors have misled the page's simplex method, so this proves nothing.";

// A sequence's makespan comes from the evaluator, and never from the LP.
const solutionOf = (order) => ({
  order: [...order],
  makespan: makespanOf(scheduleOf(lesson.jobs, order, allowIdle())),
});

function newSearch(formulation) {
  const judge = (values) => solutionOf(positionsOf(values).map(({ jobs }) => jobs[0]));
  return new BranchAndBound(currentRule().programs[formulation], judge);
}

// A second opinion on a finished search: with so few jobs, every sequence can be tried.
function isSound(search) {
  const least = (best, order) => Math.min(best, solutionOf(order).makespan);
  search.isSound ??= search.best === sequencesOf([...lesson.jobs.keys()]).reduce(least, Infinity);
  return search.isSound;
}

// Searches in slices, so that the page stays alive. It stops early if `afterSlice` returns false.
async function runToEnd(search, afterSlice) {
  const goesOn = () => search.open.length && search.nodeCount < lesson.mostNodes;
  do {
    const deadline = performance.now() + SLICE_MILLISECONDS;
    while (goesOn() && performance.now() < deadline) search.step();
    await new Promise((resume) => setTimeout(resume));
  } while (afterSlice() && goesOn());
}
