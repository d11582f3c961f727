// What the parts of the page share: the data, the idle rule, and a few helpers.

const lesson = JSON.parse(document.getElementById("lesson-data").textContent);

const byId = (id) => document.getElementById(id);
const time = (ticks) => String(ticks / lesson.scale);
// An LP's bound is no whole number of ticks, and gets two more places than the data.
const lpTime = (ticks) => String(Math.round(ticks * 100) / (100 * lesson.scale) + 0);
const nameOf = (job) => lesson.jobs[job].name;
const namesOf = (order) => order.map(nameOf).join(", ");
const allowIdle = () => document.body.dataset.rule === "waiting";
const currentRule = () => lesson.rules[document.body.dataset.rule];
const onRuleChange = (listener) => document.addEventListener("rulechange", listener);
const onSequenceChange = (listener) => document.addEventListener("sequencechange", listener);
const rounded = (value) => String(Number(value.toFixed(2)) + 0).replace("-", "−");
const counted = (count) => count.toLocaleString("en");

// The student's work, which outlasts a reload. A browser may refuse a page any storage, as the
// frame in JupyterLab does, and the page then works without.
const STORAGE_KEY = `stepshop lesson ${lesson.id}`;
let saved = {};
try {
  saved = JSON.parse(localStorage.getItem(STORAGE_KEY)) ?? {};
} catch {}

function save(changes) {
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify(Object.assign(saved, changes)));
  } catch {}
}

// A phone's window changes height at every scroll, which must not redraw anything.
function onWidthChange(listener) {
  let width = window.innerWidth;
  window.addEventListener("resize", () => {
    if (window.innerWidth !== width) listener();
    width = window.innerWidth;
  });
}

// Strings among the children become text nodes, so a job's name is never read as markup.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function button(className, action, ...children) {
  const node = element("button", className, ...children);
  node.addEventListener("click", action);
  return node;
}

// A variable's name in Pyomo, such as "x[2,0]", as its word and its indices.
function parseVariable(name) {
  const [word, ...indices] = name.split(/[[,\]]/).filter(Boolean);
  return [word, ...indices.map(Number)];
}

// The same for a student, who knows a job by its name.
function variableLabel(name) {
  const [word, ...indices] = parseVariable(name);
  if (word === "makespan") return element("span", "", "C", element("sub", "", "max"));
  if (word === "x") indices[0] = nameOf(indices[0]);
  return element("span", "", word, element("sub", "", indices.join(",")));
}

// Each part has its own copy of the switch, and they move together.
function startSwitches() {
  const switches = document.querySelectorAll(".switch input");
  const setRule = (rule) => {
    for (const control of switches) control.checked = rule === "waiting";
    document.body.dataset.rule = rule;
    save({ rule });
  };
  for (const flipped of switches) {
    flipped.addEventListener("change", () => {
      const top = flipped.getBoundingClientRect().top;
      setRule(flipped.checked ? "waiting" : "paper");
      document.dispatchEvent(new Event("rulechange"));
      // Parts further up change height; keep the switch under the pointer.
      window.scrollBy(0, flipped.getBoundingClientRect().top - top);
    });
  }
  setRule(saved.rule ?? "paper");
}

startSwitches();
byId("forget").addEventListener("click", () => {
  saved = {};
  save({});
  location.reload();
});
