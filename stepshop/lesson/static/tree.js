// Steps through the trace of the real search: a map of the whole tree, and the path in close-up.

const MAP_ROW = 22;

// Gives each node its parent, children and prefix, and a place x from 0 to 1 across the map.
function linkTree(trace) {
  const root = { depth: 0, prefix: [], children: [], step: -1 };
  const path = [root];
  const nodes = trace.map((record, step) => {
    const parent = path[record.depth - 1];
    const node = { ...record, step, parent, prefix: [...parent.prefix, record.job], children: [] };
    parent.children.push(node);
    path[record.depth] = node;
    return node;
  });
  const leaves = nodes.filter((node) => !node.children.length);
  leaves.forEach((leaf, k) => (leaf.x = (k + 0.5) / leaves.length));
  for (const node of [root, ...nodes].reverse()) {
    node.x ??= (node.children[0].x + node.children.at(-1).x) / 2;
  }
  return nodes;
}

const pathTo = (node) => (node.parent ? [...pathTo(node.parent), node] : []);

function drawMap(nodes, step) {
  const map = byId("tree-map");
  const x = (node) => `${2 + 96 * node.x}%`;
  const y = (node) => 8 + MAP_ROW * node.depth;
  const edge = (node, kind) =>
    `<line class="${kind}" x1="${x(node.parent)}" y1="${y(node.parent)}" x2="${x(node)}" y2="${y(node)}"/>`;
  const dot = (node, kind, r) => `<circle class="${kind}" cx="${x(node)}" cy="${y(node)}" r="${r}"/>`;
  const seen = nodes.slice(0, step + 1);
  map.setAttribute("height", 18 + MAP_ROW * lesson.jobs.length);
  map.innerHTML = [
    ...nodes.map((node) => edge(node, node.step <= step ? "seen" : "ahead")),
    ...pathTo(nodes[step]).map((node) => edge(node, "path")),
    ...seen.map((node) => dot(node, node.verdict, node.verdict === "best" ? 5 : 2.5)),
    dot(nodes[step], "here", 8),
  ].join("");
}

function nodeButton(node, step, path) {
  const value = isComplete(node)
    ? `= ${time(node.end2)}`
    : `≥ ${time(Math.max(node.machine1_bound, node.machine2_bound))}`;
  const seen = node.step <= step;
  const label = [element("span", "name", nameOf(node.job)), element("small", "", seen ? value : "?")];
  const button = element("button", `node ${seen ? node.verdict : "ahead"}`, ...label);
  button.classList.toggle("on-path", path.includes(node));
  button.dataset.step = node.step;
  return button;
}

function drawLevels(nodes, step) {
  const path = pathTo(nodes[step]);
  const levels = lesson.jobs.map((_, depth) => {
    const choices = path[depth]?.parent.children ?? [];
    const buttons = choices.map((node) => nodeButton(node, step, path));
    return element("div", "level", element("span", "depth", `${depth}`), ...buttons);
  });
  byId("tree-levels").replaceChildren(...levels);
}

function startTree() {
  const slider = byId("tree-step");
  let nodes = [];
  const targets = (step) => {
    const next = (verdict) => nodes.find((node) => node.step > step && node.verdict === verdict);
    const [cut, best] = [next("cut")?.step, next("best")?.step];
    return { start: 0, back: step - 1, next: step + 1, cut, best, end: nodes.length - 1 };
  };
  const buttons = document.querySelectorAll("[data-go]");

  const show = (step) => {
    slider.value = step;
    drawMap(nodes, step);
    drawLevels(nodes, step);
    byId("tree-reason").replaceChildren(...explainNode(nodes[step]));
    byId("tree-progress").textContent = describeProgress(nodes, step);
    for (const button of buttons) {
      const target = targets(step)[button.dataset.go];
      button.disabled = target === step || !nodes[target];
      button.onclick = () => show(target);
    }
  };
  const restart = () => {
    const trace = currentRule().trace;
    byId("tree").hidden = trace === null;
    if (trace === null) return;
    nodes = linkTree(trace);
    slider.max = nodes.length - 1;
    show(0);
  };

  slider.addEventListener("input", () => show(slider.valueAsNumber));
  byId("tree-levels").addEventListener("click", (event) => {
    const button = event.target.closest("button");
    if (button) show(Number(button.dataset.step));
  });
  onRuleChange(restart);
  restart();
}

startTree();
