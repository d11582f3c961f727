// Three ways to move a job: drag it, press an arrow key on its row, or select it and press a button.
// `playground` has the order, and `move(job, position)` and `select(job)` to change what is shown.

const KEY_STEPS = {
  ArrowUp: -1,
  ArrowLeft: -1,
  ArrowDown: 1,
  ArrowRight: 1,
  Home: -Infinity,
  End: Infinity,
};

const DRAG_PIXELS = 8; // A finger moves a little in a tap.

const jobAt = (event) => Number(event.target.closest("[data-job]")?.dataset.job ?? NaN);

// The two buttons stand apart from the rows, so that they stay under a finger that presses again.
function enableSteps(list, playground) {
  const step = (places) => {
    const position = playground.order.indexOf(playground.selected) + places;
    playground.move(playground.selected, Math.max(0, Math.min(position, playground.order.length - 1)));
  };
  list.addEventListener("focusin", (event) => playground.select(jobAt(event)));
  list.addEventListener("keydown", (event) => {
    if (!(event.key in KEY_STEPS) || event.altKey) return;
    playground.select(jobAt(event));
    step(KEY_STEPS[event.key]);
    event.target.focus(); // Moving an element drops its focus.
    event.preventDefault();
  });
  for (const control of document.querySelectorAll("[data-step]")) {
    control.addEventListener("click", () => step(Number(control.dataset.step)));
  }
}

// Drags the children of `area` along "x" or "y". The slots are measured once, at the start:
// bars change width as they move, and measuring again would make them flicker.
function enableDrag(area, axis, playground) {
  area.addEventListener("pointerdown", (down) => {
    const job = jobAt(down);
    if (Number.isNaN(job) || down.button !== 0) return;
    const offset = (value) => value - area.getBoundingClientRect()[axis];
    const slotEnds = [...area.querySelectorAll(":scope > [data-job]")].map((slot) =>
      offset(slot.getBoundingClientRect()[axis === "x" ? "right" : "bottom"]),
    );
    let isDragged = false;
    const follow = (event) => {
      isDragged ||= Math.abs(event[axis] - down[axis]) > DRAG_PIXELS;
      if (!isDragged) return;
      const at = offset(event[axis]);
      const slot = slotEnds.findIndex((end) => at < end);
      playground.move(job, slot < 0 ? slotEnds.length - 1 : slot);
    };
    playground.select(job);
    area.setPointerCapture(down.pointerId);
    area.onpointermove = follow;
    area.onpointerup = (up) => {
      area.onpointermove = area.onpointerup = null;
      if (up.pointerType === "mouse") playground.focus(job);
    };
    area.onpointercancel = () => (area.onpointermove = area.onpointerup = null);
  });
}
