// The picture of one job's two big-M constraints, in the plane of its start and `learned`.

function drawBigM(bigM) {
  const { date, latest } = lesson.oneJob;
  const picture = document.querySelector("#big-m svg");
  const [left, right, top, bottom] = [84, Math.max(picture.clientWidth, 200) - 14, 26, 156];
  const x = (start) => left + ((right - left) * start) / latest;
  const y = (learned) => bottom + (top - bottom) * learned;
  const earliestStart = (learned) => Math.max(0, date - bigM * (1 - learned));
  const latestStart = (learned) => Math.min(latest, date - 1 + bigM * learned);

  // The region's outline bends only where a constraint meets the edge of the picture.
  const bends = [0, 1 - date / bigM, (latest + 1 - date) / bigM, 1];
  const heights = bends.filter((at) => at >= 0 && at <= 1).sort((a, b) => a - b);
  const outline = [
    ...heights.map((at) => `${x(earliestStart(at))},${y(at)}`),
    ...heights.reverse().map((at) => `${x(latestStart(at))},${y(at)}`),
  ];
  const segment = (kind, from, to, learned) =>
    `<line class="${kind}" x1="${x(from)}" x2="${x(to)}" y1="${y(learned)}" y2="${y(learned)}"/>`;
  const text = (atX, atY, anchor, words) =>
    `<text x="${atX}" y="${atY}" text-anchor="${anchor}">${words}</text>`;
  picture.innerHTML = [
    `<rect class="frame" x="${left}" y="${top}" width="${right - left}" height="${bottom - top}"/>`,
    `<polygon class="relaxed" points="${outline.join(" ")}"/>`,
    `<line class="date-line" x1="${x(date)}" x2="${x(date)}" y1="${top}" y2="${bottom}"/>`,
    segment("lost", 0, date - 1, 0),
    segment("lost", date, latest, 1),
    segment("allowed", earliestStart(0), date - 1, 0),
    segment("allowed", date, latestStart(1), 1),
    ...[0, 1].map((learned) => text(left - 8, y(learned) + 4, "end", `learned = ${learned}`)),
    text(left, bottom + 22, "start", "0"),
    text(right, bottom + 22, "end", latest),
    text(left - 8, bottom + 22, "end", "start:"),
    text(Math.min(Math.max(x(date), left + 20), right - 30), top - 10, "middle", `date ${date}`),
  ].join("");
}

// Sequences without waiting, shortest first, each with the least M that admits this operation's
// start. They are all the sequences if the jobs are few, and otherwise those of part 2's buttons.
function sequencesToAdmit() {
  const { job, machine, date, borrowed } = lesson.oneJob;
  const known = Object.values(lesson.rules.paper.presets ?? {}).map(({ order }) => order);
  const orders = borrowed ? [] : areJobsFew ? sequencesOf([...lesson.jobs.keys()]) : known;
  const timed = orders.map((order) => {
    const schedule = scheduleOf(lesson.jobs, order, false);
    const { start } = schedule[order.indexOf(job)].operations[machine - 1];
    return { order, start, makespan: makespanOf(schedule), leastM: Math.max(date - start, start + 1 - date) };
  });
  return timed.sort((a, b) => a.makespan - b.makespan);
}

const areJobsFew = lesson.jobs.length <= lesson.mostEnumerated;
const showsAnswers = "presets" in lesson.rules.paper;
const toAdmit = sequencesToAdmit();

// What becomes of a model that has this M for this one operation, and no other fault.
function outcomeOfBigM(bigM) {
  const lost = toAdmit.filter(({ leastM }) => leastM > bigM);
  const kept = toAdmit.find(({ leastM }) => leastM <= bigM);
  const count = lost.length
    ? `It has lost ${counted(lost.length)} of the ${counted(toAdmit.length)} sequences.`
    : "It has lost no sequence.";
  if (!areJobsFew && !lost.length) return "";
  if (!toAdmit.length || !showsAnswers) return toAdmit.length ? count : "";
  const [best] = lost;
  const example = best
    ? `${namesOf(best.order)}, which ends at ${best.makespan} and starts ${lesson.oneJob.name} at ${best.start}`
    : "";
  if (!areJobsFew) return `It has lost ${example}.`;
  const optimum = toAdmit[0].makespan;
  const report = !kept
    ? "A solver would report that the model is infeasible."
    : kept.makespan > optimum
      ? `A solver would report ${kept.makespan} as optimal, which is wrong: the optimum is ${optimum}.`
      : `A solver would report ${optimum}, which is right${best ? ", but only by luck" : ""}.`;
  return `${report} ${count}${best ? ` The best of them is ${example}.` : ""}`;
}

// The largest M at which the answer is wrong, if there is one.
function misleadingM() {
  if (!areJobsFew || !showsAnswers || !toAdmit.length) return 0;
  const optimal = toAdmit.filter(({ makespan }) => makespan === toAdmit[0].makespan);
  return optimal.reduce((least, { leastM }) => Math.min(least, leastM), Infinity) - 1;
}

function judgeBigM(bigM) {
  const { u, v, date, latest, leastM } = lesson.oneJob;
  if (bigM < leastM) {
    const early = bigM < date ? [`before ${date - bigM}`] : [];
    const late = date - 1 + bigM < latest ? [`after ${date - 1 + bigM}`] : [];
    return [
      "Too small.",
      `A constraint that should be switched off still bites, and forbids every start ` +
        `${[...early, ...late].join(" or ")}. The model can lose real schedules, with no warning.`,
    ];
  }
  if (bigM === leastM) {
    return [
      "Just right.",
      "This is the smallest M that allows every start in the range. It also keeps the shaded region as " +
        "small as one M can.",
    ];
  }
  const learned = 1 - date / bigM;
  return [
    "Larger than it needs to be.",
    `No start is lost, but the shaded region has grown. With fractions allowed, even a start at 0 ` +
      `can claim learned = ${rounded(learned)}, and with it ${Math.round(100 * learned)}% of the ` +
      `saving of ${u - v}.`,
  ];
}

function startBigM() {
  const slider = document.querySelector("#big-m input");
  const tooSmall = document.querySelector("[data-m]");
  tooSmall.dataset.m = misleadingM() || tooSmall.dataset.m;
  slider.value = saved.bigM ?? tooSmall.dataset.m;
  const draw = () => {
    const [verdict, reason] = judgeBigM(slider.valueAsNumber);
    byId("big-m-value").textContent = slider.value;
    document.querySelector("#big-m .why").replaceChildren(element("b", "", verdict), ` ${reason}`);
    const outcome = outcomeOfBigM(slider.valueAsNumber);
    byId("big-m-outcome").hidden = !outcome;
    byId("big-m-outcome").lastElementChild.textContent = outcome;
    save({ bigM: slider.value });
    drawBigM(slider.valueAsNumber);
  };
  for (const control of document.querySelectorAll("[data-m]")) {
    control.addEventListener("click", () => {
      slider.value = control.dataset.m;
      draw();
    });
  }
  slider.addEventListener("input", draw);
  onWidthChange(draw);
  draw();
}

startBigM();
