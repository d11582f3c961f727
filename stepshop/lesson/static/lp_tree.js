// The student branches: the buttons, and the tree so far.

// A move is kept as a name and its arguments, so that it can be made again after Undo or a reload.
const MOVES = {
  branch: (search, number, name) => search.branch(search.openNode(number), name),
  dive: (search) => search.dive(),
  offer: (search, order) => search.offer(solutionOf(order)),
  finish: () => {}, // Only Undo can follow it.
};

class LpTree {
  restart() {
    this.replay([], null, "Nothing has been branched on yet. Press a fraction in the table.");
  }

  resume(moves) {
    const kept = moves.filter(({ kind }) => kind !== "finish");
    if (kept.length) this.replay(kept, null, "Your earlier moves were made again.");
    else this.restart();
  }

  // The search repeats exactly, so to undo a move we make all the earlier ones again.
  undo() {
    this.replay(this.moves.slice(0, -1), this.moves.at(-1).from, "Your last move was undone.");
  }

  replay(moves, shownNumber, words) {
    Object.assign(this, { search: newSearch("bigm"), moves, canBranch: true, lastBranched: null });
    for (const { kind, given } of moves) MOVES[kind](this.search, ...given);
    const node = this.search.openNode(shownNumber) ?? this.search.nextNode() ?? this.search.root;
    this.show(node, [element("p", "", words)]);
  }

  move(kind, ...given) {
    this.moves.push({ kind, given, from: this.node.number });
    return MOVES[kind](this.search, ...given);
  }

  branch(name) {
    const node = (this.lastBranched = this.node);
    this.move("branch", node.number, name);
    const [child] = node.children.filter((x) => x.status === "open").sort((a, b) => a.bound - b.bound);
    this.show(child ?? this.search.nextNode() ?? node, describeBranch(node));
  }

  step() {
    if (this.node.status !== "open") this.node = this.search.nextNode();
    this.branch(this.search.mostFractional(this.node));
  }

  dive() {
    const node = (this.lastBranched = this.move("dive"));
    this.show(node.children.find((x) => x.status === "whole") ?? node, describeBranch(node));
  }

  offer() {
    const solution = solutionOf(playground.myBest);
    const openBefore = this.search.open.length;
    const outcome = this.move("offer", solution.order)
      ? `It is the new incumbent, and prunes ${openBefore - this.search.open.length} of the open nodes.`
      : "That does not beat the incumbent.";
    const words = `Your best sequence ends at ${time(solution.makespan)}. ${outcome}`;
    this.show(this.node, [element("p", "", words)]);
  }

  async finish() {
    const { search } = this;
    Object.assign(this, { canBranch: false, lastBranched: null });
    this.move("finish");
    this.show(this.node, [element("p", "", "Running. Undo stops it.")]);
    await runToEnd(search, () => {
      byId("lp-progress").textContent = describeSearch(this.search);
      return search === this.search;
    });
    if (search !== this.search) return;
    const words = search.open.length
      ? `The page stops at ${counted(lesson.mostNodes)} nodes. The proof is not finished.`
      : "Every node is branched on or pruned. Press nodes in the tree to look back.";
    this.show(search.incumbent?.node ?? search.root, [element("p", "", words)]);
  }

  show(node, event) {
    const hadFocus = document.activeElement.closest("#lp-node, #lp-outline");
    this.node = node;
    save({ lpMoves: this.moves });
    if (event) byId("lp-event").replaceChildren(...event);
    byId("lp-progress").textContent = describeSearch(this.search);
    byId("lp-pruned").textContent = describePruning(this.search);
    byId("lp-node").replaceChildren(...describeNode(node, this.canBranch && this.branch.bind(this)));
    this.drawOutline();
    const enabled = { restart: true, undo: this.moves.length > 0 };
    for (const control of document.querySelectorAll("[data-do]")) {
      control.disabled = !(enabled[control.dataset.do] ?? (this.canBranch && this.search.open.length));
    }
    hadFocus?.querySelector(".here, td button")?.focus({ preventScroll: true });
  }

  // A part of the tree is folded up once it has no open node and nothing that is being looked at.
  drawOutline() {
    const wanted = [this.node, this.lastBranched, ...this.search.open];
    const unfolded = new Set(wanted.flatMap(ancestry));
    const sizeBelow = ({ children }) => children.reduce((sum, x) => sum + 1 + sizeBelow(x), 0);
    const item = (node) => {
      const isFolded = node.children.length && !unfolded.has(node);
      const folded = isFolded ? `, ${counted(sizeBelow(node))} nodes below` : "";
      const label = [element("b", "", `${node.number}. `), ...fixingOf(node), ": "];
      const fate = element("span", "fate", shortFate(node) + folded);
      const classes = `${node.status} ${node === this.node ? "here" : ""}`;
      const control = button(classes, () => this.show(node), ...label, fate);
      control.title = choiceOf(node);
      return element("li", "", control, element("ul", "", ...(isFolded ? [] : node.children.map(item))));
    };
    const outline = byId("lp-outline");
    outline.replaceChildren(element("ul", "", item(this.search.root)));
    const here = outline.querySelector(".here");
    outline.scrollTop = here.offsetTop - outline.clientHeight / 2;
  }
}

function startLpTree() {
  const tree = new LpTree();
  for (const control of document.querySelectorAll("[data-do]")) {
    control.addEventListener("click", () => tree[control.dataset.do]());
  }
  onRuleChange(() => tree.restart());
  tree.resume(saved.lpMoves ?? []);
}

startLpTree();
