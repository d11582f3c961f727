"""What a validation found, as data and as text."""

import html
import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...models.instance import COLUMNS, Instance
from ...models.schedule import Schedule, ScheduledJob

WIDTH = 96
NO_PROOF = "That is evidence, not a proof. A greater depth or another seed checks more."


@dataclass(frozen=True)
class Failure:
    """The smallest case found on which a check fails.

    Attributes
    ----------
    expected, found
        The evaluator's value and the subject's. `found` is `inf` for an infeasible model, and both
        are None where the subject gave no value, as when it raised.
    schedule
        The true schedule of `sequence`.
    file
        Where the instance was saved, if it was.
    """

    subject: str
    summary: str
    cause: str
    instance: Instance
    allow_idle: bool
    schedule: Schedule | None
    expected: int | None
    found: float | None
    file: Path | None

    @property
    def sequence(self) -> list[str] | None:
        """The jobs' names, first to last."""
        return None if self.schedule is None else self.schedule.sequence

    def __str__(self) -> str:
        jobs = zip(self.instance.names, *self.instance.columns, strict=True)
        parts = [
            _wrapped(f"FAILED: {self.subject}, {rule_in_words(self.allow_idle)}. {self.summary}"),
            self.cause if self.expected is None else _wrapped(self.cause),
            "The instance:\n" + _table(("job", *COLUMNS), jobs),
        ]
        if self.schedule is not None:
            title = f"The true schedule of the sequence {','.join(self.schedule.sequence)}:\n"
            parts.append(title + _table(ScheduledJob._fields, self.schedule.jobs))
        if self.file is not None:
            parts.append(f"The instance is saved as {self.file}")
        return "\n\n".join(parts)


@dataclass(frozen=True)
class Section:
    """How one method or formulation fared under one idle rule."""

    subject: str
    allow_idle: bool
    #: The number of instances, by family and by number of jobs.
    families: dict[str, int]
    sizes: dict[int, int]
    checks: dict[str, int]
    notes: list[str]
    failure: Failure | None

    @property
    def instances(self) -> int:
        """How many instances it was checked on."""
        return sum(self.sizes.values())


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
    def passed(self) -> bool:
        """Whether no check failed."""
        return not self.failures

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        if len(self._sections) == 1 and self.failures:
            return str(self.failures[0])
        header = ("checked", "rule", "result", "jobs", "instances", "compared")
        parts = [_table(header, map(_row, self._sections), numbers_right=False)]
        parts += [_wrapped(note) for note in self._notes()]
        return "\n\n".join([*parts, *map(str, self.failures), _wrapped(self._verdict())])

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
        if self._not_installed:
            notes.append(f"Not installed, so not checked: {', '.join(self._not_installed)}.")
        return list(dict.fromkeys(notes))

    def _verdict(self) -> str:
        if self.failures:
            return f"FAILED: {', '.join(dict.fromkeys(x.subject for x in self.failures))}."
        families = dict.fromkeys(name for section in self._sections for name in section.families)
        checks = sum(sum(section.checks.values()) for section in self._sections)
        return f"PASSED {checks:,} checks, on these families: {'; '.join(families)}. {NO_PROOF}"


def rule_in_words(allow_idle: bool) -> str:
    """The idle rule, to follow a comma."""
    return "with waiting allowed" if allow_idle else "under the paper's rule"


def value_in_words(value: float) -> str:
    """A model's value, to follow "is"."""
    if math.isinf(value):
        return "not defined, since the model is " + ("infeasible" if value > 0 else "unbounded")
    return f"{round(value, 4) + 0.0:.15g}"


def _row(section: Section) -> tuple[object, ...]:
    return (
        section.subject,
        "waiting" if section.allow_idle else "paper",
        "FAILED" if section.failure else "passed",
        f"{min(section.sizes, default=0)}-{max(section.sizes, default=0)}",
        section.instances,
        ", ".join(f"{count:,} {check}" for check, count in section.checks.items()),
    )


def _wrapped(text: str) -> str:
    return textwrap.fill(text, WIDTH, break_long_words=False, break_on_hyphens=False)


def _table(
    header: Sequence[str], rows: Iterable[Iterable[object]], numbers_right: bool = True
) -> str:
    words = {"True": "yes", "False": "no"}
    lines = [list(header), *([words.get(str(cell), str(cell)) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    pad = str.rjust if numbers_right else str.ljust
    return "\n".join("  ".join(map(pad, line, widths)).rstrip() for line in lines)
