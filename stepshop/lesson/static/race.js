// The searches side by side, each from no incumbent to a proof.

function showRacer(name, figures) {
  const row = document.querySelector(`[data-racer=${name}]`);
  row.replaceChildren(row.firstElementChild, ...figures.map((text) => element("td", "", text)));
}

function figuresOf(search, unfinished) {
  const outcome = () => (isSound(search) ? `${time(search.best)}, proved` : "misled by rounding");
  const counts = [search.nodeCount, search.pivots].map(counted);
  const bound = lpTime(search.root.bound);
  return [bound, ...counts, search.open.length ? unfinished : outcome()];
}

function figuresOfFormula() {
  const { nodes, makespan } = currentRule().basicSearch;
  const [times1, times2] = [0, 1].map((m) => lesson.jobs.map((job) => job.machines[m].v));
  const sum = (times) => times.reduce((a, b) => a + b);
  const bound = Math.max(sum(times1) + Math.min(...times2), sum(times2));
  return [time(bound), counted(nodes), "none", `${time(makespan)}, proved`];
}

function startRace() {
  const control = byId("race-button");
  let round = 0;
  const clear = () => {
    round++;
    control.disabled = false;
    byId("race-moral").hidden = true;
    for (const name of ["bigm", "tight", "formula"]) showRacer(name, Array(4).fill("?"));
  };
  control.addEventListener("click", async () => {
    const thisRound = round;
    control.disabled = true;
    showRacer("formula", figuresOfFormula());
    for (const name of ["bigm", "tight"]) {
      const search = newSearch(name);
      await runToEnd(search, () => {
        if (round === thisRound) showRacer(name, figuresOf(search, "running"));
        return round === thisRound;
      });
      if (round !== thisRound) return;
      showRacer(name, figuresOf(search, "stopped"));
    }
    byId("race-moral").hidden = false;
  });
  onRuleChange(clear);
  clear();
}

startRace();
