"""The questions of an assignment. The answers depend on the instance, so the lecture has none."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..models.formulations.constants import constants_of
from ..models.instance import Instance
from ..models.names import visible
from ..models.schedule import schedule_of
from .one_job import one_job
from .sequences import Sequences

#: How many jobs a student schedules by hand, and for how many they work out a bound.
BY_HAND, BOUNDED = 3, 8


class Question(NamedTuple):
    """A question, the part of the page that it follows, and its answer."""

    part: str
    text: str
    answer: str


class Questions:
    """The questions on one instance, under the paper's rule.

    An assignment has no `sequences`, and shows no answer. `lp_bound` is that of `bigm`, in ticks.
    """

    def __init__(self, instance: Instance, sequences: Sequences | None, lp_bound: float | None):
        self.ticks, self.scale = instance.in_ticks, instance.scale
        self.sequences, self.lp_bound = sequences, lp_bound
        self.jobs = list(range(len(instance)))

    def __iter__(self) -> Iterator[Question]:
        yield self._by_hand()
        yield self._best_sequence()
        yield self._least_m()
        if self.lp_bound is not None:
            yield self._gap(round(self.lp_bound, 2))
        yield self._forced_binaries()
        if len(self.jobs) > 1:
            yield self._first_bounds()

    def _by_hand(self) -> Question:
        jobs = self.jobs[::-1][:BY_HAND]
        answer = " ".join(
            f"Machine 1 runs {self._names([j])} from {self._time(x.start1)} to {self._time(x.end1)}"
            f", and machine 2 from {self._time(x.start2)} to {self._time(x.end2)}."
            for j, x in zip(jobs, self._start(jobs), strict=True)
        )
        text = (
            f"A sequence begins with {self._names(jobs)}. When does each operation start and end?"
        )
        return Question("problem", text, answer)

    def _best_sequence(self) -> Question:
        given = self._time(self._start(self.jobs)[-1].end2)
        text = f"Without waiting, the order given ends at {given}. How low can you get?"
        if self.sequences is None:
            return Question("playground", text, "")
        order, makespan = self.sequences.presets["best"]
        answer = f"{self._time(makespan)}, for instance with {self._names(order)}. "
        bound = f"No sequence ends before {self._time(self.sequences.bound)}."
        return Question("playground", text, answer + bound)

    def _least_m(self) -> Question:
        """On the machine that the slider is not about, for the job with the earliest date."""
        m, data = 3 - one_job(self.ticks).machine, constants_of(self.ticks)
        date, latest = min(data.date[m]), data.latest_start[m]
        text = (
            f"Write the two date constraints for {self._names([data.date[m].index(date)])} on "
            f"machine {m}, with a date of {date} and a start from 0 to {latest}. What is the "
            "smallest M with which each of them forbids no start?"
        )
        answer = (
            f"start ≥ {date} - M (1 - learned) must allow a start at 0, so M = {date}. "
            f"start ≤ {date - 1} + M learned must allow {latest}, so M = {latest + 1 - date}."
        )
        return Question("model", text, answer)

    def _gap(self, bound: float) -> Question:
        makespan, least = self._start(self.jobs)[-1].end2, math.ceil(bound)
        text = (
            f"Without waiting, the LP bound of bigm is {self._time(bound)}. From that alone, by "
            "how much at most can any sequence beat the jobs in the order given?"
        )
        answer = (
            f"That order ends at {self._time(makespan)}. Every makespan is a multiple of "
            f"{self._time(1)}, so none is below {self._time(least)}. The gain is at most "
            f"{self._time(makespan - least)}."
        )
        return Question("relaxation", text, answer)

    def _forced_binaries(self) -> Question:
        jobs = sorted(self.jobs, key=lambda j: self.ticks.ld1[j] + self.ticks.ld2[j])[:BY_HAND]
        text = (
            f"Waiting is not allowed, and branching has put {self._names(jobs)} in the first "
            "positions, in that order. What must each of their learned binaries be in a whole "
            "solution below that node?"
        )
        answer = " ".join(
            f"Position {k}: {x.learned1:d} on machine 1 (start {self._time(x.start1)}), and "
            f"{x.learned2:d} on machine 2 (start {self._time(x.start2)})."
            for k, x in enumerate(self._start(jobs))
        )
        return Question("branching", text, answer)

    def _first_bounds(self) -> Question:
        jobs, v1, v2 = self.jobs[:BOUNDED], self.ticks.v1, self.ticks.v2
        text = (
            f"Without waiting, work out the bound for each of these first jobs: {self._names(jobs)}"
            ". Which could you prune with your best sequence from part 2 as the incumbent?"
        )
        if self.sequences is None:
            return Question("search", text, "")
        bounds, best = {}, self.sequences.presets["best"].makespan
        for j in jobs:
            (first,), rest = self._start([j]), np.delete(v2, j)
            bounds[j] = max(first.end1 + v1.sum() - v1[j] + rest.min(), first.end2 + rest.sum())
        listed = ", ".join(f"{self._time(x)} for {self._names([j])}" for j, x in bounds.items())
        pruned = self._names(j for j in jobs if bounds[j] >= best) or "none of them"
        answer = (
            f"{listed}. A node is pruned if its bound is at least the incumbent's makespan, so "
            f"an incumbent of {self._time(best)} prunes {pruned}."
        )
        return Question("search", text, answer)

    def _start(self, jobs: list[int]) -> tuple[Any, ...]:
        """The times of these jobs, if a sequence begins with them."""
        order = list(dict.fromkeys([*jobs, *self.jobs]))
        return schedule_of(self.ticks, order, False).jobs[: len(jobs)]

    def _names(self, jobs: Iterable[int]) -> str:
        names = (visible(self.ticks.names[j]) for j in jobs)
        return ", ".join(f"job {name}" if name.isdigit() else name for name in names)

    def _time(self, ticks: float) -> str:
        return np.format_float_positional(round(ticks * 100) / (100 * self.scale), trim="-")
