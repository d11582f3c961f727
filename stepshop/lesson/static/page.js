// What the parts of the page share: the data, the idle rule, and a few helpers.

const lesson = JSON.parse(document.getElementById("lesson-data").textContent);

const byId = (id) => document.getElementById(id);
const time = (ticks) => String(ticks / lesson.scale);
const nameOf = (job) => lesson.jobs[job].name;
const allowIdle = () => document.body.dataset.rule === "waiting";
const currentRule = () => lesson.rules[document.body.dataset.rule];
const onRuleChange = (listener) => document.addEventListener("rulechange", listener);

// Strings among the children become text nodes, so a job's name is never read as markup.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

// Each part has its own copy of the switch, and they move together.
function startSwitches() {
  const switches = document.querySelectorAll(".switch input");
  for (const flipped of switches) {
    flipped.addEventListener("change", () => {
      const top = flipped.getBoundingClientRect().top;
      for (const other of switches) other.checked = flipped.checked;
      document.body.dataset.rule = flipped.checked ? "waiting" : "paper";
      document.dispatchEvent(new Event("rulechange"));
      // Parts further up change height; keep the switch under the pointer.
      window.scrollBy(0, flipped.getBoundingClientRect().top - top);
    });
  }
}

startSwitches();
