"""What a validation covered and found, as data and as text."""

import html
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, get_args

from .explain.failure import Failure, Verdict, table, wrapped
from .instances.scope import Scope

NO_PROOF = "That is evidence, not a proof. A greater depth or another seed checks more."
UNDECIDED = (
    "On {count:,} of the instances an optimal sequence is excluded, and no solver could tell in "
    "time whether another is left. So an optimum may be lost."
)


@dataclass(frozen=True)
class Section:
    """How one method or formulation fared within one scope."""

    subject: str
    scope: Scope
    #: The number of instances, by family and by number of jobs.
    families: dict[str, int] = field(default_factory=dict)
    sizes: dict[int, int] = field(default_factory=dict)
    checks: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    failure: Failure | None = None
    timed_out: bool = False
    #: The number of instances on which it may have lost the optimum.
    undecided: int = 0
    #: The notes that make a pass worth less.
    doubts: list[str] = field(default_factory=list)
    figures: dict[str, Any] = field(default_factory=dict)
    is_being_explained: bool = False

    @property
    def instances(self) -> int:
        """How many instances it was checked on."""
        return sum(self.sizes.values())

    @property
    def all_doubts(self) -> list[str]:
        """The doubts, and the one about undecided instances."""
        return (
            [*self.doubts, UNDECIDED.format(count=self.undecided)]
            if self.undecided
            else self.doubts
        )

    @property
    def verdict(self) -> Verdict:
        """Only a run that checked something, and reached its end, has passed."""
        if self.failure:
            return self.failure.verdict
        return "timeout" if self.timed_out else "passed" if self.checks else "error"

    def to_dict(self) -> dict[str, Any]:
        """The section as JSON can hold it."""
        return {
            "subject": self.subject,
            **asdict(self.scope.problem),
            "weights": self.scope.weights,
            "assume": self.scope.assumption and self.scope.assumption.name,
            "allow_idle": self.scope.allow_idle,
            "verdict": self.verdict,
            "instances": self.instances,
            "sizes": {str(jobs): count for jobs, count in self.sizes.items()},
            "families": self.families,
            "checks": self.checks,
            "undecided": self.undecided,
            "notes": self.notes,
            "doubts": self.all_doubts,
            "figures": self.figures,
            "failure": self.failure and self.failure.to_dict(),
        }


@dataclass(frozen=True, repr=False)
class Report:
    """The outcome of `validate`. Print it to read it; it is true if every check passed."""

    _sections: Sequence[Section]
    _not_installed: Sequence[str] = ()

    @property
    def failures(self) -> list[Failure]:
        """At most one for each method or formulation and idle rule."""
        return [section.failure for section in self._sections if section.failure]

    @property
    def notes(self) -> list[str]:
        """What there is to know besides the verdict."""
        return list(dict.fromkeys(x for section in self._sections for x in section.notes))

    @property
    def doubts(self) -> list[str]:
        """Whatever makes a pass worth less, such as a constant M or a check with no answer."""
        return list(dict.fromkeys(x for section in self._sections for x in section.all_doubts))

    @property
    def verdict(self) -> Verdict:
        """The first that any subject got of "failed", "error", "timeout" and "passed"."""
        return min((section.verdict for section in self._sections), key=get_args(Verdict).index)

    @property
    def passed(self) -> bool:
        """Whether all checks were made, and none failed."""
        return self.verdict == "passed"

    def to_dict(self) -> dict[str, Any]:
        """What `stepshop validate --json` prints."""
        return {
            "passed": self.passed,
            "verdict": self.verdict,
            "results": [section.to_dict() for section in self._sections],
            "not_installed": list(self._not_installed),
        }

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        if len(self._sections) == 1 and self.failures:
            return str(self.failures[0])
        header = ("checked", "rule", "result", "jobs", "instances", "compared")
        rows = table(header, map(_row, self._sections), numbers_right=False)
        parts = [f"Problem: {self._sections[0].scope.problem_in_words}", rows]
        parts += [wrapped(note) for note in self._notes()]
        return "\n\n".join([*parts, *map(str, self.failures), *map(wrapped, self._conclusion())])

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"

    def _notes(self) -> list[str]:
        alone = len({section.subject for section in self._sections}) == 1
        notes = [
            f"Note{'' if alone else f' on {section.subject}'}: {note}"
            for section in self._sections
            if not section.failure
            for note in section.notes
        ]
        scope = self._sections[0].scope
        if scope.problem.goal.is_weighted and not scope.weights:
            notes.append("Note: Every weight was 1. To check weights too, add --weights.")
        if scope.problem.shop == "assembly" and scope.problem.machines == 2:
            notes.append("Note: An assembly shop of 2 machines is a flow shop. Try --machines 3.")
        if self._not_installed:
            notes.append(f"Not installed, so not checked: {', '.join(self._not_installed)}.")
        return list(dict.fromkeys(notes))

    def _conclusion(self) -> list[str]:
        if self.passed:
            return self._coverage()
        late = dict.fromkeys(x.subject for x in self._sections if x.verdict == "timeout")
        wrong = dict.fromkeys(x.subject for x in self._sections if x.verdict in ("failed", "error"))
        unfinished = (
            f"TIMED OUT: {', '.join(late)}. The time limit came before the last check, so this is "
            "no pass."
        )
        lines = [unfinished] if late else []
        return [*lines, f"FAILED: {', '.join(wrong)}."] if wrong else lines

    def _coverage(self) -> list[str]:
        sizes = sum((Counter(x.sizes) for x in self._sections), Counter[int]())
        families = sum((Counter(x.families) for x in self._sections), Counter[str]())
        checks = sum(sum(x.checks.values()) for x in self._sections)
        rules = " and ".join(dict.fromkeys(x.scope.rule_in_words for x in self._sections))
        by_size = ", ".join(f"{count:,} of {jobs}" for jobs, count in sorted(sizes.items()))
        by_family = "; ".join(f"{family} ({count:,})" for family, count in families.items())
        if assumption := self._sections[0].scope.assumption:
            rules += f", assuming {assumption}"
        undecided = sum(x.undecided for x in self._sections)
        passed = "PASSED, WITH A DOUBT:" if undecided else "PASSED"
        caveat = UNDECIDED.format(count=undecided) if undecided else NO_PROOF
        return [
            f"Instances by their number of jobs: {by_size}.",
            f"Instances by family: {by_family}.",
            f"{passed} {checks:,} checks on {sizes.total():,} instances of up to {max(sizes)} "
            f"jobs, {rules}. {caveat}",
        ]


def _row(section: Section) -> tuple[object, ...]:
    passed = "passed, with a doubt" if section.undecided else "passed"
    return (
        section.subject,
        "waiting" if section.scope.allow_idle else "paper",
        {"passed": passed, "timeout": "TIMED OUT"}.get(section.verdict, "FAILED"),
        f"{min(section.sizes, default=0)}-{max(section.sizes, default=0)}",
        section.instances,
        ", ".join(f"{count:,} {check}" for check, count in section.checks.items()),
    )
