"""What CBC's log and solution file say. CBC 2.10 and the CBC of cbcbox write different logs."""

import re

import numpy as np

from .task import Ending, Outcome, SolverFailure, SolverTask, is_below

NUMBER = r"-?\d[\d.]*(?:e[-+]?\d+)?"
PRESOLVED = re.compile(r"[Pp]rocessed model(?: has|:) (?P<rows>\d+) rows, (?P<columns>\d+) col")
#: Lines that tell of an `objective`, a `bound`, or the bound after the `root`'s cuts.
PROGRESS = [
    re.compile(pattern.replace("#", NUMBER))
    for pattern in (
        # CBC 2.10
        r"Continuous objective value is (?P<bound>#)",
        r"Cbc0013I At root node, \d+ cuts changed objective from # to (?P<root>#)",
        r"Cbc00(?:04|12|16)I Integer solution of (?P<objective>#)",
        r"Cbc0010I After .* (?P<objective>#) best solution, best possible (?P<bound>#)",
        # cbcbox
        r". LP Optimal .* Obj: (?P<bound>#)",
        r". Cut generation complete .* obj # \S+ (?P<root>#)",
        r". Root node heuristics .* best (?P<objective>#)",
        r" ?\S.* solution +(?P<objective>#) +#$",
        r"\W+\d+ +\d+ +\d+ +(?P<objective>#) .* (?P<bound>#) +#% +\S+$",
        r"\W+\d+ +\d+ +\d+ +[^\d\s] +(?P<bound>#) +[^\d\s] +\S+$",
    )
]


class Output:
    """Reads the log line by line, reports progress to the task, and then reads the solution."""

    def __init__(self, task: SolverTask) -> None:
        self.task = task
        self.lines: list[str] = []

    def read_line(self, line: str) -> None:
        """Take the next line of the log."""
        self.lines.append(line)
        self.task.report_log(line, PRESOLVED)
        found = next(filter(None, (pattern.match(line.rstrip()) for pattern in PROGRESS)), None)
        numbers = {} if found is None else found.groupdict()
        if "objective" in numbers:
            self.task.report_objective(float(numbers["objective"]))
        # Once its time is up, CBC leaves LPs unfinished and takes them for solved.
        if (bound := numbers.get("root") or numbers.get("bound")) and self.task.seconds > 0:
            self.task.report_bound(_rounded_down(bound), at_root="root" in numbers)

    def outcome(self, solution: str, out_of_time: bool) -> Outcome:
        """Believe the solution file only where the log agrees with it."""
        headline, *lines = solution.splitlines() or [""]
        values = np.zeros(len(self.task.matrix.cost))
        for line in lines:
            if found := re.search(r"\bc(\d+)\s+(\S+)", line):
                values[int(found[1])] = float(found[2])
        self.task.keep(values)  # A solution stays one, even if the rest is not understood.
        log = "".join(self.lines)
        status = _ending(headline, log, self.task.is_mip, out_of_time)
        nodes = _number_after("Enumerated nodes:", log)
        bound, incumbent = (
            _number_after("Lower bound:", log),
            _number_after("Objective value:", log),
        )
        if bound is None:
            if "within gap" in headline:
                status = "stopped"
            elif status == "optimal" and self.task.is_mip:
                bound = self._less_the_gap(self.task.cost_of(values))
        elif status == "stopped" and incumbent is not None and not is_below(bound, incumbent):
            bound = None  # Stopped just after it has loaded a start, CBC prints that as its bound.
        return Outcome(status, None, bound, None if nodes is None else int(nodes), values)

    def _less_the_gap(self, objective: float) -> float:
        """If a restarted search stops at the allowed gap, CBC reports a search that is complete."""
        parameters = self.task.parameters
        share = min(float(parameters.get("ratioGap", 0)), 1 - 1e-9)
        absolute = float(parameters.get("allowableGap", 0))
        return min(objective - absolute, objective * (1 - share), objective / (1 - share))


def _ending(headline: str, log: str, is_mip: bool, out_of_time: bool) -> Ending:
    if headline.startswith("Optimal") and ("Result - Optimal" in log or not is_mip):
        return "optimal"
    # Stopped near the root, CBC can call an unfinished LP optimal or infeasible.
    if out_of_time or headline.startswith("Stopped") or "Result - Stopped" in log:
        return "stopped"
    if headline.startswith(("Infeasible", "Integer infeasible")):
        return "infeasible"
    if headline.startswith("Unbounded"):
        return "unbounded"
    # cbcbox finds some LPs infeasible before it has solved anything, and then sets no status.
    if headline.startswith("Status unknown") and "infeasibility proved" in log:
        return "infeasible"
    raise SolverFailure(f"CBC's log does not confirm its answer {headline.strip()!r}")


def _number_after(label: str, log: str) -> float | None:
    found = re.search(rf"{label}\s+({NUMBER})", log)
    return _rounded_down(found[1]) if found else None


def _rounded_down(text: str) -> float:
    """A number with an exponent has only six digits, and the last may have been rounded up."""
    return float(text) - (5e-6 * abs(float(text)) if "e" in text else 0)
