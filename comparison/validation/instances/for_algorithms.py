"""What a user's algorithm, and each rule of their branch and bound, is tried on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from random import Random

from ..checks.subject import Check, Stage
from ..checks.tree import Assertion
from ..checks.true_answers import MAX_ENUMERATED_JOBS
from .case import Case
from .counterexample_search import SEARCHED, neighbour, with_follower
from .stages import MethodSuite

SAMPLE_INSTANCES, SAMPLE_JOBS = 20, 6
SECONDS_A_STAGE = 5.0
STEPS_A_CLIMB, MAX_JOBS_TO_CLIMB = 20, 5
#: Gives what the rules asserted about the case that was examined last.
Latest = Callable[[], Sequence[Assertion]]


class AlgorithmSuite(MethodSuite):
    """Nobody knows how fast a user's code is, so every stage has a budget."""

    def function_stages(self) -> Iterator[Stage]:
        """What our own methods get, and more instances on which a wrong lemma shows."""
        multiple, budget = self.budget_multiple, SECONDS_A_STAGE * self.budget_multiple
        yield from (stage._replace(budget=budget) for stage in self.stages())
        yield Stage("one optimum", self._one_optimum(3, 4, 4, 5), 600 * multiple, budget)
        yield Stage("earlier is worse", self._earlier_is_worse(2, 3, 3, 4), 1200 * multiple, budget)

    def rule_stages(self, latest: Latest) -> Iterator[Stage]:
        """Few jobs first, so that a failure is small from the start."""
        larger = range(MAX_ENUMERATED_JOBS + 1, self.settings.max_jobs + 1)
        for title, cases, count, budget in [
            ("tiny instances", self._families(1, 2, 2, 3, 3, 3, 4), 1500, 3),
            ("one optimum", self._one_optimum(2, 3, 3, 4), 500, 2),
            ("the shipped counterexamples", self._shipped(), 100, 1),
            ("", self._climbs(latest), 10**6, 6),  # It lasts as long as its budget.
            ("small instances", self._families(5, 5, 5, 6), 60, 2),
            ("an extreme job", self._extreme_jobs(3, 4), 100, 1),
            ("larger instances", self._families(*larger) if larger else (), 100, 1),
            ("the paper's generator", self._generated(4, 5, 6), 30, 2),
            ("7 jobs", self._families(7), 3, 2),
        ]:
            yield Stage(title, cases, count * self.budget_multiple, budget * self.budget_multiple)

    def sample(self) -> list[Case]:
        """Ordinary instances, on which to measure a rule."""
        return list(islice(self._generated(SAMPLE_JOBS), SAMPLE_INSTANCES))

    def _earlier_is_worse(self, *sizes: int) -> Iterator[Case]:
        for case in self._one_optimum(*sizes):
            yield with_follower(case) if len(case) < self.settings.max_jobs else case

    def _climbs(self, latest: Latest) -> Iterator[Case]:
        """From each instance on which the rules assert something, try to make that false."""
        rng = self._rng("climbs")
        for start in self._one_optimum(3, 2, 4, 3, 4, 5):
            yield start
            if assertions := latest():
                yield from self._climb(start, rng.choice(assertions), latest, rng)

    def _climb(self, case: Case, held: Assertion, latest: Latest, rng: Random) -> Iterator[Case]:
        """Change the numbers in favour of the sequence that would refute the assertion.

        A change is kept if an assertion of the same kind, at the same depth, is as near to false.
        """
        for _ in range(STEPS_A_CLIMB):
            case = replace(case, family=SEARCHED, order=held.best.prefix)
            if len(case) < min(MAX_JOBS_TO_CLIMB, self.settings.max_jobs) and rng.random() < 0.1:
                moved = with_follower(case)
            else:
                moved = case.with_rows(neighbour(case, rng))
            yield moved
            alike = [
                x
                for x in latest()
                if x.check is held.check
                and (x.check is Check.KEPT or len(x.prefix) == len(held.prefix))
            ]
            nearest = max(alike, key=lambda x: (x.excess, rng.random()), default=None)
            if nearest is not None and nearest.excess >= held.excess:
                case, held = moved, nearest
