"""Put one subject through its stages, and turn its first failure into a small, saved example."""

import math
import re
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ...models.errors import InputError
from ...models.files.reading import read
from ...models.files.writing import write
from ...models.instance import Instance
from .checks.subject import Check, Diagnosis, Finding, Subject
from .explain.failure import Failure, value_in_words
from .explain.special_cases import diagnosed
from .instances.shrinking import shrink
from .report import UNDECIDED, Section

#: Past a time limit, a failure may still be shrunk for this long, and then diagnosed for as long.
SECONDS_TO_EXPLAIN = 4.0
SECONDS_BETWEEN_SHOWS = 0.1

_FIXED = "With the sequence {sequence} fixed"
_SUMMARIES = {
    Check.INTERFACE: "This is a mistake in the interface, so the constraints were not judged.",
    Check.RUNS: "It gives no usable answer.",
    Check.SCALE: "Its M is too large for a solver's tolerances.",
    Check.OPTIMUM: "Its optimum is {found}; the true optimum is {expected}.",
    Check.KEPT: "It excludes every optimal sequence; the true optimum is {expected}.",
    Check.SEQUENCE: "It admits a solution that is no sequence.",
    Check.BOUND: "Its lower bound is {found}; the true optimum is {expected}.",
    Check.SMALLEST: _FIXED + ", its smallest {noun} is {found}; the evaluator gives {expected}.",
    Check.UNCUT: (
        _FIXED + " and the cut rows left out, its smallest {noun} is {found}; the evaluator gives "
        "{expected}."
    ),
    Check.LARGEST: _FIXED + ", its {noun} can be {found}; the evaluator gives {expected}.",
    Check.SAME_MATRIX: "Two modelling libraries build different matrices.",
    Check.RELAXATION: "Its LP bound is {found}; the true optimum is {expected}.",
}
NO_OPTIMUM_LOST = "No optimum was lost on {count:,} instances."
OPTIMUM_UNKNOWN = "The search for an instance on which this loses the optimum did not finish."
NOT_DIAGNOSED = "The run ended before the cause was found."
NOTHING_CHECKED = "It took none of the instances, so nothing was checked."
CUT_SHORT = "It is costly to check, so these stages ended before their last instance: {stages}."


class Runner:
    """One subject's validation.

    Parameters
    ----------
    show
        Is given the state of things as the work goes on.
    out, command
        The folder for a failure's instance, and the command that repeats the validation.
    deadline
        When, by `time.time`, the caller will stop all but the explanation of a failure.
    """

    def __init__(
        self,
        subject: Subject,
        show: Callable[[Section], None] = lambda _: None,
        out: Path | None = None,
        command: str = "",
        deadline: float = math.inf,
    ) -> None:
        self.subject = subject
        self._show, self._out, self._command, self._deadline = show, out, command, deadline
        self._families: Counter[str] = Counter()
        self._sizes: Counter[int] = Counter()
        self._cut_short: list[str] = []
        self._failure: Failure | None = None
        self._new_file: Path | None = None

    def findings(self) -> Iterator[Finding]:
        """Examine the cases in turn, for as long as the caller asks for more findings."""
        subject, next_show = self.subject, 0.0
        self._show(self._section())
        if unfit := subject.prepare():
            yield unfit
        for stage in subject.stages():
            count, is_spent = math.ceil(stage.most), subject.budget.allowance(stage.budget)
            for done, case in enumerate(islice(stage.cases, count)):
                if done and is_spent():
                    if stage.title:
                        self._cut_short.append(f"{stage.title} ({done:,} of {count:,})")
                    break
                if subject.can_take(case):
                    yield from subject.examine(case, stage.checks)
                    self._families[case.family] += 1
                    self._sizes[len(case)] += 1
                if time.monotonic() > next_show:
                    next_show = time.monotonic() + SECONDS_BETWEEN_SHOWS
                    self._show(self._section())

    def run(self) -> Section:
        """Go on as far as the first failure, and explain it.

        After an excluded sequence the checks go on, to tell the user whether an optimum is lost.
        """
        exclusion = None
        for finding in self.findings():
            if not finding.is_exclusion:
                self._record(*self._explained(finding))
                return self._section()
            if exclusion is None:
                exclusion = self._explained(finding)
                self._record(*exclusion, afterword=OPTIMUM_UNKNOWN)
        if exclusion is not None:
            self._record(*exclusion, afterword=self._no_optimum_lost())
        elif not self.subject.counts.total():
            self.subject.remarks[NOTHING_CHECKED] += 1
        return self._section()

    def _explained(self, finding: Finding) -> tuple[Finding, Diagnosis]:
        """Each step is recorded, so that the verdict and the file outlast a run that is stopped."""
        unexplained, budget = Diagnosis(finding.detail or NOT_DIAGNOSED), self.subject.budget
        self._record(finding, unexplained, is_final=False)
        if finding.check not in (Check.INTERFACE, Check.SCALE):
            budget.deadline = self._deadline + SECONDS_TO_EXPLAIN
            finding = shrink(self.subject, finding)
            self._record(finding, unexplained, is_final=False)
        budget.deadline = self._deadline + 2 * SECONDS_TO_EXPLAIN
        return diagnosed(self.subject, finding, self._command)

    def _no_optimum_lost(self) -> str:
        undecided = len(self.subject.undecided)
        words = [UNDECIDED.format(count=undecided)] if undecided else []
        words.append(NO_OPTIMUM_LOST.format(count=self._sizes.total() - undecided))
        return " ".join([*words, self.subject.advice_on_exclusions()])

    def _record(
        self, finding: Finding, diagnosis: Diagnosis, afterword: str = "", is_final: bool = True
    ) -> None:
        diagnosis = diagnosis._replace(cause=f"{diagnosis.cause} {afterword}".strip())
        failure = failure_of(self.subject.name, finding, diagnosis, self._out, self._command)
        outdated, file = self._new_file, failure.file
        if file != outdated:
            self._new_file = file if file is not None and not file.exists() else None
            save(failure)
        self._failure = failure
        self._show(replace(self._section(), is_being_explained=not is_final))
        if outdated is not None and file != outdated:
            outdated.unlink(missing_ok=True)

    def _section(self) -> Section:
        subject = self.subject
        goal = subject.scope.problem.goal
        noun = "value" if goal.has_due_dates else goal.noun
        checks = {x.replace("makespan", noun): n for x, n in subject.counts.items() if n}
        notes = subject.notes()
        if self._cut_short:
            notes.append(CUT_SHORT.format(stages="; ".join(self._cut_short)))
        return Section(
            subject.name,
            subject.scope,
            dict(self._families),
            dict(sorted(self._sizes.items())),
            checks,
            notes,
            self._failure,
            undecided=len(subject.undecided),
            doubts=subject.doubts_in_words(),
            figures=dict(subject.figures),
        )


def failure_of(
    subject: str, finding: Finding, diagnosis: Diagnosis, out: Path | None, command: str
) -> Failure:
    """The finding as a user sees it. Its file is in `out`, if that is given."""
    case = finding.case
    stem = re.sub(r"\W+", "-", Path(subject).name, flags=re.ASCII).strip("-")[:80]
    # The name holds a hash of the content, so that each counterexample has a file of its own.
    name = f"{stem}{'-idle' if case.allow_idle else ''}-{case.instance.digest[:6]}".lstrip("-")
    case = replace(case, family=name)
    has_counterexample = finding.check not in (Check.INTERFACE, Check.SCALE)
    schedule = case.schedule(finding.order) if finding.order else None
    summary = finding.summary or _SUMMARIES[finding.check].format(
        found=value_in_words(finding.found or 0),
        expected=finding.expected,
        sequence=",".join(schedule.sequence if schedule else ()),
        noun=case.scope.problem.goal.noun,
    )
    return Failure(
        subject,
        summary,
        diagnosis.cause,
        case.instance,
        case.scope,
        schedule,
        finding.expected,
        None if finding.found is None else round(finding.found, 4),
        _file_for(case.instance, out) if out is not None and has_counterexample else None,
        diagnosis.rows,
        diagnosis.evidence,
        "error" if finding.check in (Check.INTERFACE, Check.RUNS) else "failed",
        has_counterexample,
        command,
        None if diagnosis.prefix is None else [case.names[j] for j in diagnosis.prefix],
    )


def _file_for(instance: Instance, folder: Path) -> Path:
    """A file that is new, or that already holds this instance. The user may have edited one."""
    file, copy = folder / f"{instance.name}.csv", 1
    while file.exists():
        with suppress(InputError):
            if read(file) == instance:
                break
        file = folder / f"{instance.name}-{(copy := copy + 1)}.csv"
    return file


def save(failure: Failure) -> None:
    """Write the failure's instance, if it has a file that is new."""
    if failure.file is not None and not failure.file.exists():
        failure.file.parent.mkdir(parents=True, exist_ok=True)
        write(failure.instance, failure.file)
