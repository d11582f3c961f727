"""One failure of a validation, as data and as text."""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ....models.instance import Instance
from ....models.schedule import Schedule
from ..instances.scope import Scope

WIDTH = 96
Verdict = Literal["failed", "error", "timeout", "passed"]


@dataclass(frozen=True)
class Failure:
    """The smallest case found on which a check fails.

    Attributes
    ----------
    expected, found
        The evaluator's value and the subject's. `found` is `inf` for an infeasible model, and None
        where the subject gave no value, as when it raised.
    schedule
        The true schedule of `sequence`.
    file
        Where the instance was saved, if it was.
    rows
        The names of the model's rows and bounds that together cut off a valid schedule.
    evidence
        Those rows with the numbers put in, or the model's times beside the true ones.
    verdict
        "failed" for a wrong answer, "error" for no usable one, and "timeout" for none in time.
    has_counterexample
        False if the fault has nothing to do with `instance`, as a mistake in the interface has not.
    command
        The command, or the call in Python, that finds this failure again.
    prefix
        The jobs after which a rule of a branch and bound is wrong.
    """

    subject: str
    summary: str
    cause: str
    instance: Instance
    scope: Scope
    schedule: Schedule | None
    expected: int | None
    found: float | None
    file: Path | None
    rows: tuple[str, ...] = ()
    evidence: str = ""
    verdict: Verdict = "failed"
    has_counterexample: bool = True
    command: str = ""
    prefix: list[str] | None = None

    @property
    def allow_idle(self) -> bool:
        """The idle rule."""
        return self.scope.allow_idle

    @property
    def sequence(self) -> list[str] | None:
        """The jobs' names, first to last."""
        return None if self.schedule is None else self.schedule.sequence

    def to_dict(self) -> dict[str, Any]:
        """The failure as JSON can hold it. An infinite `found` becomes a word."""
        words = {math.inf: "infeasible", -math.inf: "unbounded"}
        jobs = [dict(zip(self._header, job, strict=True)) for job in self._jobs()]
        return {
            "summary": self.summary,
            "cause": self.cause,
            "jobs": jobs if self.has_counterexample else None,
            "sequence": self.sequence,
            "expected": self.expected,
            "found": words.get(self.found or 0, self.found),
            "rows": list(self.rows),
            "evidence": self.evidence,
            "prefix": self.prefix,
            "command": self.command,
            "file": None if self.file is None else str(self.file),
        }

    def __str__(self) -> str:
        # The cause comes first. One of several lines, as a traceback is, keeps its own lines.
        first, newline, rest = (self.cause or self.summary).partition("\n")
        heading = f"FAILED: {self.subject}. {first}"
        parts = [
            f"{heading}\n{rest}" if newline else wrapped(heading),
            wrapped(f"Problem: {self.scope}. {self.summary if self.cause else ''}"),
        ]
        if self.has_counterexample:
            parts.append("The instance:\n" + table(self._header, self._jobs()))
        if self.schedule is not None:
            title = f"The true schedule of the sequence {','.join(self.schedule.sequence)}:\n"
            parts.append(title + table(self.schedule.jobs[0]._fields, self.schedule.jobs))
        parts += [self.evidence, self._about_the_file()]
        if self.command:
            parts.append(f"To reproduce this failure:\n  {self.command}")
        return "\n\n".join(filter(None, parts))

    @property
    def _header(self) -> tuple[str, ...]:
        return ("job", *self.instance.named_columns)

    def _jobs(self) -> Iterable[tuple[object, ...]]:
        columns = (column.tolist() for column in self.instance.named_columns.values())
        return zip(self.instance.names, *columns, strict=True)

    def _about_the_file(self) -> str:
        if self.file is None:
            return ""
        words = ["solve", str(self.file)]
        if self.allow_idle:
            words.append("--allow-idle")
        return (
            f"The instance is saved as {self.file}\nTo see its optimum:\n  {shell_command(*words)}"
        )


def shell_command(*words: str) -> str:
    """A command of ours. Double quotes work in the shells of every system."""
    quoted = (x if re.fullmatch(r"[\w@+=:./-]+", x) else f'"{x}"' for x in words)
    return " ".join(["stepshop", *quoted])


def value_in_words(value: float) -> str:
    """A model's value, to follow "is"."""
    if math.isinf(value):
        return "not defined, since the model is " + ("infeasible" if value > 0 else "unbounded")
    return f"{round(value, 4) + 0.0:.15g}"


def wrapped(text: str, indent: str = "") -> str:
    """A paragraph in lines that fit a terminal. Lines after the first are indented further."""
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=indent,
        subsequent_indent=f"{indent}    " if indent else "",
        break_long_words=False,
        break_on_hyphens=False,
    )


def table(
    header: Sequence[str], rows: Iterable[Iterable[object]], numbers_right: bool = True
) -> str:
    """Columns of plain text."""
    words = {"True": "yes", "False": "no"}
    lines = [list(header), *([words.get(str(cell), str(cell)) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    pad = str.rjust if numbers_right else str.ljust
    return "\n".join("  ".join(map(pad, line, widths)).rstrip() for line in lines)
