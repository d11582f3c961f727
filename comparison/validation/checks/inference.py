"""Work out which of a model's variables hold its order and its times, where it does not say.

Variables are grouped by their names, as `before_0_1` and `before_2_3` are. A group has a meaning if
its values fit that meaning in the solutions of a few probe instances.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

from ....models.formulations.formulation import OrderKind
from ....solvers.mip.matrix import Linear, Vector
from ..instances.case import Case
from .checked_model import CheckedModel
from .confirmed_solve import agree
from .true_answers import Order

#: An index in a name is a number, or a capital that stands alone, as the probes' jobs are named.
_INDEX = re.compile(r"(\d+|(?<=[^A-Za-z])[A-Z](?![A-Za-z]))")
BINARY_KINDS: tuple[OrderKind, ...] = ("position", "precedes", "successor")


def time_names(machines: int) -> list[str]:
    """start1, end1, start2 and so on, as a schedule calls them."""
    return [f"{time}{m}" for m in range(1, machines + 1) for time in ("start", "end")]


class Probe(NamedTuple):
    """A solution of the model in which the jobs should be in the order `case.order`."""

    case: Case
    program: CheckedModel
    point: Vector


class Group(NamedTuple):
    """The variables whose names fit a pattern, in which {0} and {1} stand for indices."""

    pattern: str
    #: What each index counts from, or None if it is a job's name.
    origins: tuple[int | None, ...]

    def columns(self, program: CheckedModel) -> dict[tuple[int, ...], int]:
        """The group's columns, by their indices from 0."""
        # A library may put an underscore for any character of a name but letters and digits.
        jobs = {_plain(name): j for j, name in enumerate(program.instance.names)}
        labels = (r"\d+" if first is not None else "|".join(jobs) for first in self.origins)
        slots = [f"(?P<i{i}>{label})" for i, label in enumerate(labels)]
        pattern = re.compile(re.sub(r"[^\w{}]", "_", self.pattern).format(*slots))
        columns = {}
        for column, name in enumerate(program.matrix.column_names):
            if match := pattern.fullmatch(_plain(name)):
                found = ((match[f"i{i}"], first) for i, first in enumerate(self.origins))
                key = (
                    jobs[label] if first is None else int(label) - first for label, first in found
                )
                columns[tuple(key)] = column
        return columns

    def __str__(self) -> str:
        return self.pattern.format("i", "j")


class InferredOrder(NamedTuple):
    """A group that gives the order. As "start", it is any value that grows along the sequence."""

    group: Group
    kind: OrderKind

    def applied_to(self, program: CheckedModel) -> CheckedModel:
        """The program, as if its author had named these variables."""
        n, columns = len(program.instance), self.group.columns(program)
        if self.kind == "start":
            terms: dict[int, dict[int, float]] = defaultdict(dict)
            for (job, *time), column in columns.items():  # A second index is a time period.
                terms[job][column] = float(time[0]) if time else 1.0
            machines = range(1, program.instance.machines + 1)
            starts = {(m, j): Linear(terms[j]) for m, j in product(machines, range(n))}
            can_tie = not program.instance.shortest.all()
            fixes = all(entry.terms for entry in starts.values()) and not can_tie
            return replace(program, kind="start", entries=starts, fixes_order=fixes)
        is_square = self.kind == "position"
        keys = [(a, b) for a, b in product(range(n), repeat=2) if a != b or is_square]
        entries = {key: Linear({columns[key]: 1.0}) for key in keys if key in columns}
        known = {*entries, *(key[::-1] for key in entries if self.kind == "precedes")}
        return replace(program, kind=self.kind, entries=entries, fixes_order=known == set(keys))


def inferred_order(probes: Sequence[Probe]) -> InferredOrder | None:
    """The variables that spell the right order in every probe. Binaries are the quickest to fix."""
    pairs, singles = (list(_groups(probes, indices)) for indices in (2, 1))
    candidates = [InferredOrder(group, kind) for kind in BINARY_KINDS for group in pairs]
    candidates += [InferredOrder(group, "start") for group in singles + pairs]
    for candidate in candidates if len(probes) > 2 else ():
        programs = [candidate.applied_to(probe.program) for probe in probes]
        spelled = (spells(x, p.point, p.case.order) for x, p in zip(programs, probes, strict=True))
        if all(spelled) and sum(len(x.entries) for x in programs) >= 3 * len(probes):
            return candidate
    return None


def spells(program: CheckedModel, point: Vector, order: Order) -> bool:
    """Whether the program's entries stand for this sequence, of jobs that all take some time."""
    if program.kind == "start":
        values = (program.entries[1, j].at(point) for j in order)
        return all(later > earlier + 0.5 for earlier, later in pairwise(values))
    wanted = program.entries_for(order)
    return all(agree(program.entries[key].at(point), value) for key, value in wanted.items())


class InferredTime(NamedTuple):
    """A group that holds a start or an end, for each job or for each position."""

    group: Group
    by_job: bool

    def expressions(self, program: CheckedModel, order: Order) -> dict[int, Linear]:
        """The variable of each position that has one."""
        columns = self.group.columns(program)
        keys = {k: (j if self.by_job else k,) for k, j in enumerate(order)}
        return {k: Linear({columns[key]: 1.0}) for k, key in keys.items() if key in columns}


def inferred_times(probes: Sequence[Probe]) -> dict[str, InferredTime]:
    """The groups that hold the starts and ends. A wrong model gets some wrong, so most must fit."""
    times = time_names(probes[0].program.instance.machines) if probes else []
    fits: list[tuple[int, str, InferredTime]] = []
    for group, by_job in product(_groups(probes, 1), (False, True)):
        candidate, hits = InferredTime(group, by_job), dict.fromkeys(times, 0)
        for case, program, point in probes:
            jobs = case.schedule(case.order).jobs
            for (k, entry), time in product(
                candidate.expressions(program, case.order).items(), times
            ):
                hits[time] += agree(entry.at(point), getattr(jobs[k], time))
        fits += [(count, time, candidate) for time, count in hits.items()]
    found: dict[str, InferredTime] = {}
    for count, time, candidate in sorted(fits, key=lambda fit: -fit[0]):
        taken = any(x.group.pattern == candidate.group.pattern for x in found.values())
        if 2 * count > sum(len(probe.case) for probe in probes) and not taken:
            found.setdefault(time, candidate)
    return {time: found[time] for time in times if time in found}


def _groups(probes: Sequence[Probe], indices: int) -> Iterator[Group]:
    """Each pattern with this many indices that fits a variable for nearly every job."""
    firsts: dict[tuple[str, tuple[bool, ...]], set[str]] = defaultdict(set)
    for name in (name for probe in probes for name in probe.program.matrix.column_names):
        for pattern, labels in _readings(name).items():
            if len(labels) == indices and (
                labels[0].isalpha() or int(labels[0]) <= len(probes[0].case)
            ):
                firsts[pattern, tuple(map(str.isalpha, labels))].add(labels[0])
    for (pattern, are_names), seen in firsts.items():
        if len(seen) >= len(probes[0].case) - 1:
            origins = product(*((None,) if is_name else (0, 1) for is_name in are_names))
            yield from (Group(pattern, x) for x in origins)


@lru_cache(maxsize=2**16)
def _readings(name: str) -> dict[str, tuple[str, ...]]:
    """Each way to take one or two of a name's indices as free, with their labels."""
    parts = _INDEX.split(name.replace("{", "(").replace("}", ")"))
    slots, readings = range(1, len(parts), 2), {}
    for free in (*combinations(slots, 1), *permutations(slots, 2)):
        pattern = "".join(f"{{{free.index(i)}}}" if i in free else x for i, x in enumerate(parts))
        readings[pattern] = tuple(parts[i] for i in free)
    return readings


@lru_cache(maxsize=2**16)
def _plain(name: str) -> str:
    return re.sub(r"\W", "_", name)
