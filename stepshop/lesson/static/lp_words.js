// What happened in the branch and bound with LPs, in words.

// What it means to fix this binary to 1, or to 0.
function meaningOf(name, isOne) {
  const [word, first, second] = parseVariable(name);
  const is = isOne ? "is" : "is not";
  if (word === "x") return `${nameOf(first)} ${is} in position ${second}`;
  if (word === "learned") return `position ${second} ${is} learned on machine ${first}`;
  return `position ${second} ${is} queued`;
}

const isUpBranch = (node) => "lower" in node.limit;
const choiceOf = (node) => (node.parent ? meaningOf(node.limit.name, isUpBranch(node)) : "the root");
const fixingOf = (node) =>
  node.parent ? [variableLabel(node.limit.name), ` = ${Number(isUpBranch(node))}`] : ["root"];

function shortFate(node) {
  const bound = `bound ${lpTime(node.bound)}`;
  return {
    open: `${bound}, open`,
    branched: bound,
    pruned: `${bound}, pruned`,
    infeasible: "infeasible",
    whole: `whole, ${time(node.solution?.makespan)}`,
  }[node.status];
}

function fateOf(node) {
  const bound = `Its bound is ${lpTime(node.bound)}`;
  switch (node.status) {
    case "infeasible":
      return "Pruned: its LP is infeasible, so no schedule fits these choices.";
    case "whole": {
      const { order, makespan } = node.solution;
      const outcome = node.improved ? "a new incumbent" : "no better than the incumbent";
      return `Pruned: its LP solution is whole. ${namesOf(order)} ends at ${time(makespan)}, ${outcome}.`;
    }
    case "pruned":
      return (
        `Pruned: its bound is ${lpTime(node.bound)}, so no schedule below it ends before ` +
        `${time(roundedUp(node.bound))}, and the incumbent ends at ${time(node.prunedBy)}.`
      );
    case "branched":
      return `${bound}. It has been branched on.`;
    default:
      return `${bound}. It is open: a better schedule may lie below it.`;
  }
}

function describeBranch(node) {
  const value = ` = ${rounded(node.values[node.variable])}.`;
  const card = (child) =>
    element(
      "p",
      `outcome ${child.status}`,
      element("b", "", `Node ${child.number}: `, ...fixingOf(child)),
      ` (${choiceOf(child)}). ${fateOf(child)}`,
    );
  const opening = `Node ${node.number}, with bound ${lpTime(node.bound)}, was branched on `;
  return [element("p", "", opening, variableLabel(node.variable), value), ...node.children.map(card)];
}

function describePruning({ prunedAs }) {
  const reasons = { infeasible: "as infeasible", whole: "as whole", pruned: "by bound" };
  const tally = ([status, words]) => `${prunedAs[status] ? "☑" : "☐"} ${counted(prunedAs[status])} ${words}`;
  return `Pruned: ${Object.entries(reasons).map(tally).join(", ")}.`;
}

function describeSearch(search) {
  const { incumbent, open, nodeCount } = search;
  const counts = `LPs solved: ${counted(nodeCount)}. Open nodes: ${open.length}.`;
  const found = incumbent && `${time(incumbent.makespan)} (${namesOf(incumbent.order)})`;
  if (!open.length) return `${counts} ${isSound(search) ? `So ${found} is optimal.` : ROUNDING_WON}`;
  const lowest = `Lowest bound of an open node: ${lpTime(search.lowerBound)}.`;
  return `${counts} ${lowest} Incumbent: ${found ?? "none yet"}.`;
}
