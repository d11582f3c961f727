// Steps through the trace of the real search. Nothing is drawn before the search has reached it,
// and a node's verdict is held back until the student has predicted it.

const SKIPPED_NODES = 10;

// Gives each node its parent, children and prefix, and the number of nodes below it.
function linkTree(trace) {
  const path = [{ depth: 0, prefix: [], children: [], below: 0 }];
  return trace.map((record, step) => {
    const parent = path[record.depth - 1];
    const prefix = [...parent.prefix, record.job];
    const node = { ...record, step, parent, prefix, children: [], below: 0 };
    parent.children.push(node);
    path.splice(record.depth);
    for (const above of path) above.below++;
    path.push(node);
    return node;
  });
}

const pathTo = (node) => (node.parent ? [...pathTo(node.parent), node] : []);

class SearchTree {
  restart(step = 0) {
    const { trace } = currentRule();
    byId("tree").hidden = trace === null;
    if (trace === null) return;
    this.nodes = linkTree(trace);
    this.show(step);
  }

  go(where) {
    const last = this.nodes.length - 1;
    const steps = { next: 1, back: -1, skip: SKIPPED_NODES, end: Infinity, start: -Infinity };
    const better = this.nodes.find((node) => node.step > this.step && node.verdict === "best");
    const step = where === "incumbent" ? (better?.step ?? Infinity) : this.step + steps[where];
    this.show(Math.max(0, Math.min(step, last)), step > last || where === "incumbent");
    // A guess puts the focus back on "Next node", so the keyboard stays within these buttons.
    if (where === "next") document.querySelector(".guess")?.focus({ preventScroll: true });
  }

  show(step, isRevealed = false, guess = null) {
    Object.assign(this, { step, isRevealed });
    save({ treeStep: step });
    const node = this.nodes[step];
    const ending = isRevealed ? explainVerdict(node, guess) : this.question(node);
    byId("tree-reason").replaceChildren(...explainNode(node), ending);
    byId("tree-progress").textContent = describeProgress(this.nodes, step, isRevealed);
    this.drawLevels(pathTo(node));
    const isOver = isRevealed && step === this.nodes.length - 1;
    for (const control of document.querySelectorAll("[data-go]")) {
      control.disabled = ["back", "start"].includes(control.dataset.go) ? step === 0 : isOver;
    }
  }

  question(node) {
    const choices = isComplete(node)
      ? { best: "Keep it as the incumbent", worse: "Discard it" }
      : { branched: "Branch", pruned: "Prune" };
    const answers = Object.entries(choices).map(([verdict, label]) => {
      const answer = () => {
        this.show(node.step, true, verdict);
        document.querySelector("[data-go=next]").focus({ preventScroll: true });
      };
      return button("guess", answer, label);
    });
    const prompt = element("b", "", "What does the search do?");
    return element("div", "why buttons", prompt, ...answers);
  }

  drawLevels(path) {
    const levels = lesson.jobs.map((_, depth) => {
      const choices = (path[depth]?.parent.children ?? []).map((node) => this.box(node, path));
      return element("div", "level", element("span", "depth", `${depth}`), ...choices);
    });
    byId("tree-levels").replaceChildren(...levels);
  }

  box(node, path) {
    const name = element("span", "name", nameOf(node.job));
    if (node.step > this.step) return element("span", "node ahead", name);
    const value = isComplete(node) ? `= ${time(node.end2)}` : `≥ ${time(boundOf(node))}`;
    const isHere = node.step === this.step;
    const isOnPath = path.includes(node);
    const verdict = isHere && !this.isRevealed ? "undecided" : node.verdict;
    const searched = isOnPath ? "" : `+${node.below}`;
    const words = { undecided: "?", branched: searched, pruned: "pruned", best: "best yet" };
    const classes = `node ${verdict} ${isOnPath ? "on-path" : ""} ${isHere ? "here" : ""}`;
    const lines = [value, words[verdict] ?? "no better"].map((text) => element("small", "", text));
    return button(classes, () => this.show(node.step, true), name, ...lines);
  }
}

function startTree() {
  const tree = new SearchTree();
  for (const control of document.querySelectorAll("[data-go]")) {
    control.addEventListener("click", () => tree.go(control.dataset.go));
  }
  onRuleChange(() => tree.restart());
  tree.restart(saved.treeStep);
}

startTree();
