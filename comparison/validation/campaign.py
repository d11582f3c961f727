"""Put one subject through a suite, and turn its first failure into a small, saved example."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path

from ...models.files.writing import write
from ...models.instance import Instance
from ...models.schedule import schedule_of
from .cases import Case
from .report import Failure, Section, value_in_words
from .shrinking import shrink
from .subject import Check, Finding, Subject

_SUMMARIES = {
    Check.RUNS: "It gives no usable answer.",
    Check.OPTIMUM: "Its optimum is {found}; enumeration gives {expected}.",
    Check.SEQUENCE: "Its x need not be a sequence.",
    Check.BOUND: "Its lower bound is {found}; enumeration gives an optimum of {expected}.",
    Check.SMALLEST: (
        "With the sequence {sequence} fixed, its smallest makespan is {found}; "
        "the evaluator gives {expected}."
    ),
    Check.LARGEST: (
        "With the sequence {sequence} fixed, its makespan can be {found}; the evaluator gives "
        "{expected}. This is not the slack of a makespan that is only bounded below, since the "
        "values just above {expected} are excluded."
    ),
    Check.SAME_MATRIX: "Pyomo and PuLP build different matrices.",
    Check.RELAXATION: "Its LP bound is {found}; enumeration gives an optimum of {expected}.",
}


def run_campaign(
    subject: Subject,
    cases: Iterable[Case],
    allow_idle: bool,
    out: Path | None,
    on_progress: Callable[[str], None],
) -> Section:
    """Examine the cases in turn, as far as the first that fails."""
    subject.prepare(allow_idle)
    families: Counter[str] = Counter()
    sizes: Counter[int] = Counter()
    finding = None
    for case in filter(subject.can_take, cases):
        families[case.family] += 1
        sizes[len(case.rows)] += 1
        on_progress(f"{subject.name}: instance {sizes.total()}, n = {len(case.rows)}")
        if finding := subject.examine(case):
            on_progress(f"{subject.name}: shrinking a failure")
            break
    checks = {str(check): count for check, count in subject.counts.items() if count}
    notes = [remark.format(count=count) for remark, count in subject.remarks.items()]
    failure = _failure(subject, shrink(subject, finding), out) if finding else None
    return Section(subject.name, allow_idle, families, sizes, checks, notes, failure)


def _failure(subject: Subject, finding: Finding, out: Path | None) -> Failure:
    case = finding.case
    stem = re.sub(r"\W+", "-", Path(subject.name).name, flags=re.ASCII).strip("-")[:80]
    # The name holds a hash of the content, so that no earlier counterexample is overwritten.
    name = f"{stem}{'-idle' * case.allow_idle}-{case.instance.digest[:6]}".lstrip("-")
    u1, v1, ld1, u2, v2, ld2 = case.instance.columns
    instance = Instance(u1, v1, ld1, u2, v2, ld2, case.instance.names, name)
    file = None if out is None else out / f"{name}.csv"
    if file is not None:
        file.parent.mkdir(parents=True, exist_ok=True)
        write(instance, file)
    schedule = schedule_of(instance, finding.order, case.allow_idle) if finding.order else None
    summary = _SUMMARIES[finding.check].format(
        found=value_in_words(finding.found or 0),
        expected=finding.expected,
        sequence=",".join(schedule.sequence if schedule else ()),
    )
    found = None if finding.found is None else round(finding.found, 4)
    cause, idle = subject.diagnose(finding), case.allow_idle
    return Failure(
        subject.name, summary, cause, instance, idle, schedule, finding.expected, found, file
    )
