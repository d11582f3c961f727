"""Put one subject through its stages, and turn its first failure into a small, saved example."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from ...models.files.writing import write
from ...models.instance import Instance
from ...models.schedule import schedule_of
from .checks.subject import Check, Diagnosis, Finding, Subject
from .explain.failure import Failure, value_in_words
from .instances.shrinking import shrink
from .report import UNDECIDED, Section

_SUMMARIES = {
    Check.INTERFACE: "This is a mistake in the interface, so the constraints were not judged.",
    Check.RUNS: "It gives no usable answer.",
    Check.SCALE: "Its M is too large for a solver's tolerances.",
    Check.OPTIMUM: "Its optimum is {found}; the true optimum is {expected}.",
    Check.KEPT: "It excludes every optimal sequence; the true optimum is {expected}.",
    Check.SEQUENCE: "It admits a solution that is no sequence.",
    Check.BOUND: "Its lower bound is {found}; the true optimum is {expected}.",
    Check.SMALLEST: (
        "With the sequence {sequence} fixed, its smallest makespan is {found}; "
        "the evaluator gives {expected}."
    ),
    Check.LARGEST: (
        "With the sequence {sequence} fixed, its makespan can be {found}; the evaluator gives "
        "{expected}. This is not the slack of a makespan that is only bounded below, since the "
        "values just above {expected} are excluded."
    ),
    Check.SAME_MATRIX: "Two modelling libraries build different matrices.",
    Check.RELAXATION: "Its LP bound is {found}; the true optimum is {expected}.",
}
NO_OPTIMUM_LOST = (
    "No optimum was lost on {count:,} instances. If the model excludes sequences on purpose, as "
    "symmetry breaking, a dominance rule or a heuristic's horizon does, validate it with --cuts."
)
OPTIMUM_UNKNOWN = "The search for an instance on which this loses the optimum did not finish."
NOTHING_CHECKED = "It took none of the instances, so nothing was checked."
CUT_SHORT = "The model is costly, so these stages ended before their last instance: {stages}."


class Runner:
    """One subject's validation. `show` is given the state of things whenever that changes."""

    def __init__(self, subject: Subject, show: Callable[[Section], None] = lambda _: None) -> None:
        self.subject = subject
        self._show = show
        self._families: Counter[str] = Counter()
        self._sizes: Counter[int] = Counter()
        self._cut_short: list[str] = []
        self._failure: Failure | None = None

    def findings(self) -> Iterator[Finding]:
        """Examine the cases in turn, for as long as the caller asks for more findings."""
        subject = self.subject
        self._show(self._section())
        if unfit := subject.prepare():
            yield unfit
        for stage in subject.stages():
            count, is_spent = math.ceil(stage.most), subject.budget.allowance(stage.budget)
            for done, case in enumerate(islice(stage.cases, count)):
                if done and is_spent():
                    self._cut_short += [f"{stage.title} ({done:,} of {count:,})"] * bool(
                        stage.title
                    )
                    break
                if subject.can_take(case):
                    yield from subject.examine(case, stage.checks)
                    self._families[case.family] += 1
                    self._sizes[len(case)] += 1
                    self._show(self._section())

    def run(self, out: Path | None) -> Section:
        """Go on as far as the first failure, and explain it.

        After an excluded sequence the checks go on, to tell the user whether an optimum is lost.
        """
        worst = None
        for finding in self.findings():
            if not finding.is_exclusion:
                worst = finding
                break
            if worst is None:
                worst = finding
                self._record(finding, Diagnosis(OPTIMUM_UNKNOWN), None)
        if worst is not None:
            self._explain(worst, out)
        elif not self.subject.counts.total():
            self.subject.remarks[NOTHING_CHECKED] += 1
        return self._section()

    def _explain(self, finding: Finding, out: Path | None) -> None:
        # The verdict stands even if a time limit should end the shrinking.
        self._record(finding, Diagnosis(finding.detail or ""), None)
        if finding.check not in (Check.INTERFACE, Check.SCALE):
            finding = shrink(self.subject, finding)
        finding, diagnosis = self.subject.diagnose(finding)
        if finding.is_exclusion:
            undecided = len(self.subject.undecided)
            survival = NO_OPTIMUM_LOST.format(count=self._sizes.total() - undecided)
            if undecided:
                survival = f"{UNDECIDED.format(count=undecided)} {survival}"
            diagnosis = diagnosis._replace(cause=f"{diagnosis.cause} {survival}")
        self._record(finding, diagnosis, out)

    def _record(self, finding: Finding, diagnosis: Diagnosis, out: Path | None) -> None:
        self._failure = failure_of(self.subject.name, finding, diagnosis, out)
        self._show(self._section())

    def _section(self) -> Section:
        subject = self.subject
        checks = {str(check): count for check, count in subject.counts.items() if count}
        notes = [text.replace("{count}", f"{n:,}") for text, n in subject.remarks.items()]
        return Section(
            subject.name,
            subject.allow_idle,
            dict(self._families),
            dict(sorted(self._sizes.items())),
            checks,
            notes + [CUT_SHORT.format(stages="; ".join(self._cut_short))] * bool(self._cut_short),
            self._failure,
            undecided=len(subject.undecided),
        )


def failure_of(subject: str, finding: Finding, diagnosis: Diagnosis, out: Path | None) -> Failure:
    """The finding as a user sees it. Its instance is saved in `out`, if that is given."""
    case = finding.case
    stem = re.sub(r"\W+", "-", Path(subject).name, flags=re.ASCII).strip("-")[:80]
    # The name holds a hash of the content, so that no earlier counterexample is overwritten.
    name = f"{stem}{'-idle' * case.allow_idle}-{case.instance.digest[:6]}".lstrip("-")
    u1, v1, ld1, u2, v2, ld2 = case.instance.columns
    instance = Instance(u1, v1, ld1, u2, v2, ld2, case.instance.names, name)
    has_counterexample = finding.check not in (Check.INTERFACE, Check.SCALE)
    file = out / f"{name}.csv" if out is not None and has_counterexample else None
    if file is not None:
        file.parent.mkdir(parents=True, exist_ok=True)
        write(instance, file)
    schedule = schedule_of(instance, finding.order, case.allow_idle) if finding.order else None
    summary = _SUMMARIES[finding.check].format(
        found=value_in_words(finding.found or 0),
        expected=finding.expected,
        sequence=",".join(schedule.sequence if schedule else ()),
    )
    return Failure(
        subject,
        summary,
        diagnosis.cause,
        instance,
        case.allow_idle,
        schedule,
        finding.expected,
        None if finding.found is None else round(finding.found, 4),
        file,
        diagnosis.rows,
        diagnosis.evidence,
        "error" if finding.check in (Check.INTERFACE, Check.RUNS) else "failed",
        has_counterexample,
    )
