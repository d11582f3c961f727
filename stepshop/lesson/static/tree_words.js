// Why the search did what it did at a node, in words. Every number comes from the trace.

const sequenceOf = (node) => node.prefix.map(nameOf).join(", ");

function boundSums(node) {
  const left = lesson.jobs.filter((_, job) => !node.prefix.includes(job));
  const [times1, times2] = [0, 1].map((machine) => left.map((job) => job.machines[machine].v));
  const sum = (times) => times.map(time).join(" + ");
  const still = `Still to come: ${left.map((job) => job.name).join(", ")}.`;
  return [
    `After ${sequenceOf(node)}, machine 1 is free at ${time(node.end1)} ` +
      `and machine 2 at ${time(node.end2)}. ${still}`,
    `Bound from machine 1: ${time(node.end1)} + (${sum(times1)}) + ` +
      `${time(Math.min(...times2))} = ${time(node.machine1_bound)}.`,
    `Bound from machine 2: ${time(node.end2)} + (${sum(times2)}) = ${time(node.machine2_bound)}.`,
  ];
}

function verdictOn(node) {
  const bound = time(Math.max(node.machine1_bound, node.machine2_bound));
  const best = node.best_before === null ? null : time(node.best_before);
  switch (node.verdict) {
    case "cut":
      return `Cut: no sequence that starts this way ends before ${bound}, and we already have ${best}.`;
    case "branched":
      return best === null
        ? "Branch: no sequence is complete yet, so there is nothing to compare the bound with."
        : `Branch: the bound ${bound} is below our best, ${best}, so something better may lie here.`;
    case "best":
      return best === null
        ? `New best: ${time(node.end2)}, the first makespan to beat.`
        : `New best: ${time(node.end2)} beats ${best}.`;
    default:
      return `Dropped: ${time(node.end2)} does not beat our best, ${best}.`;
  }
}

const isComplete = (node) => node.prefix.length === lesson.jobs.length;

function explainNode(node) {
  const facts = isComplete(node)
    ? [`${sequenceOf(node)} is a whole sequence, with makespan ${time(node.end2)}.`]
    : boundSums(node);
  return [...facts.map((fact) => element("p", "", fact)), element("p", "why", verdictOn(node))];
}

function describeProgress(nodes, step) {
  const seen = nodes.slice(0, step + 1);
  const best = seen.findLast((node) => node.verdict === "best");
  const cuts = seen.filter((node) => node.verdict === "cut").length;
  const counts = `Node ${step + 1} of ${nodes.length}, ${cuts} cut.`;
  if (!best) return `${counts} No whole sequence yet.`;
  const found = `${time(best.end2)} (${sequenceOf(best)})`;
  return step === nodes.length - 1
    ? `${counts} Nothing is left to search, so ${found} is optimal.`
    : `${counts} Best so far: ${found}.`;
}
