"""Which groups of a model's rows exclude sequences, and whether the user allowed them to."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from ..explain.rows_at_fault import with_bounds_as_rows
from ..instances.case import Case
from ..instances.edge_cases import revealing_cases
from .checked_model import CheckedModel
from .confirmed_solve import ConfirmedSolver

PANEL_SIZE = 10


def group_of(row: str, jobs: Sequence[str] = ()) -> str:
    """A pattern for the rows that share a name but for their indices: cut[1,2] gives cut*."""
    job_names = "".join("|" + re.sub(r"\W", ".", job) for job in jobs)
    indices = re.search(rf"(?<=.)([\[(]|[_ ](\d+{job_names})(_|$))|\d+$", row)
    return row if indices is None else f"{row[: indices.start()]}*"


def matcher(pattern: str) -> Callable[[str], object]:
    """Whether a name starts with the pattern: a regular expression, or text with * for any text."""
    readings = [
        re.escape(part).replace(r"\*", ".*").replace(r"\?", ".") for part in pattern.split("|")
    ]
    with suppress(re.error):
        readings.append(re.compile(re.sub(r"(?<![.\])])\*", ".*", pattern)).pattern)
    return lambda name: any(re.match(reading, name) for reading in readings)


def without_rows(program: CheckedModel, is_dropped: Callable[[str], object]) -> CheckedModel:
    """The program without the rows that have these names. A variable's bounds count as a row."""
    matrix = with_bounds_as_rows(program.matrix)
    dropped = np.array([bool(is_dropped(name)) for name in matrix.row_names], dtype=bool)
    lower = np.where(dropped, -np.inf, matrix.row_lower)
    upper = np.where(dropped, np.inf, matrix.row_upper)
    return replace(program, matrix=replace(matrix, row_lower=lower, row_upper=upper))


def without_groups(program: CheckedModel, groups: Collection[str]) -> CheckedModel:
    """The program without these groups of rows."""
    jobs = program.instance.names
    return without_rows(program, lambda row: group_of(row, jobs) in groups) if groups else program


class Exclusions:
    """The sequences that a model was seen to exclude, by the group of rows that did it.

    Attributes
    ----------
    counts
        How many sequences each group excluded.
    starts
        For each group, cases whose own sequence it excludes, from which to search.
    is_needed
        Whether the model would admit an impossible schedule without a group, where that is known.
    """

    def __init__(self, program: Callable[[Case], CheckedModel], solver: ConfirmedSolver) -> None:
        self._program, self._solver = program, solver
        self.counts: Counter[str] = Counter()
        self.starts: dict[str, list[Case]] = defaultdict(list)
        self.is_needed: dict[str, bool] = {}

    def record(self, program: CheckedModel, case: Case) -> None:
        """Note that the program excludes the case's own sequence."""
        known = [group for group, _ in self.counts.most_common()]
        suspects = [[group] for group in known]
        if len(known) > 1:
            suspects.append(known)
        culprits = next((x for x in suspects if self._admits(program, x, case)), None)
        for group in culprits or self.culprits(program, case):
            self.counts[group] += 1
            self.starts[group].append(case)

    def culprits(self, program: CheckedModel, case: Case) -> list[str]:
        """The groups that exclude the case's own sequence.

        All are dropped, and each is put back if it leaves the sequence in. A cut conflicts with the
        rows that define a schedule, so those are put back first.
        """
        rows = with_bounds_as_rows(program.matrix).row_names
        groups = list(dict.fromkeys(group_of(row, case.names) for row in rows))
        dropped = sorted(groups, key=lambda group: not self._defines_schedules(group, case))
        for group in list(dropped):
            others = [other for other in dropped if other != group]
            if others and self._admits(program, others, case):
                dropped = others
        return dropped

    def _defines_schedules(self, group: str, like: Case) -> bool:
        if group not in self.is_needed:
            panel = islice(revealing_cases(like.scope, 2, 0, 0), PANEL_SIZE)
            small = (case for case in panel if case.work <= 100 * len(case.scope.machines))
            self.is_needed[group] = any(
                self._admits(self._program(case), [group], case, below=0.5) for case in small
            )
        return self.is_needed[group]

    def _admits(
        self, program: CheckedModel, dropped: list[str], case: Case, below: float = 0
    ) -> bool:
        """Whether, without these groups, the case's sequence can have its true value or less."""
        fixed = without_groups(program, dropped).with_sequence(case.order, case.allow_idle)
        matrix = fixed.up_to(case.value(case.order) - below).matrix
        return self._solver.solve(replace(matrix, cost=0 * matrix.cost)).values is not None
