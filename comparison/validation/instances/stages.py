"""What each kind of subject is put through. The amounts are fixed, so runs repeat exactly."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, count, groupby, zip_longest
from random import Random

from ....models.generator import PAPER_WEIGHTS, generate
from ..checks.subject import Check, Stage
from ..checks.true_answers import MAX_ENUMERATED_JOBS, Undecided
from ..settings import DEFAULT_MAX_JOBS, ValidationSettings
from .binding import binding_cases, rearrangeable, timeless_first
from .case import Case
from .edge_cases import (
    FAMILIES,
    GENERATED,
    family_cases,
    huge_case,
    magnified,
    revealing_cases,
    rows_of,
)
from .one_optimum import padded, shipped_counterexamples, twin_pairs, with_one_optimum

#: The multiple of the budgets that a user's function or a method gets when it is checked alone, and
#: that each of our searches, formulations and MIP routes gets when all are checked together.
ALONE, SEARCH, FORMULATION, ROUTE = 1.0, 0.12, 0.05, 0.03
FEW_JOBS = 5
PAPER_MAGNITUDES = "the paper's magnitudes"

ONE_SEQUENCE = (Check.SMALLEST, Check.LARGEST)
SEQUENCES = (*ONE_SEQUENCE, Check.KEPT)
SOLVED = (*SEQUENCES, Check.OPTIMUM)
OPTIMUM_KEPT = (Check.SMALLEST, Check.KEPT)


def trial_case(allow_idle: bool) -> Case:
    """An ordinary instance, which any function should be able to take."""
    return Case.of("", [(4, 2, 3, 5, 1, 6), (3, 1, 4, 2, 1, 5), (2, 2, 0, 3, 2, 9)], allow_idle)


def suits_time_index(case: Case) -> bool:
    """Whether a model with a variable for each unit of time stays small enough."""
    return case.family == PAPER_MAGNITUDES or case.work <= 30 + 5 * len(case)


def nearest_first(excluded: Iterable[Case]) -> Iterator[Case]:
    """The sizes in turn, and within each the cases whose own sequence is nearest to optimal."""

    def gap(case: Case) -> float:
        try:
            return (case.makespan(case.order) - case.optimum) / (1 + case.optimum)
        except Undecided:
            return math.inf

    by_size = [sorted(x, key=gap) for _, x in groupby(sorted(excluded, key=len), key=len)]
    return filter(None, chain.from_iterable(zip_longest(*by_size)))


@dataclass(frozen=True)
class _Suite:
    settings: ValidationSettings
    budget_multiple: float

    @property
    def _idle(self) -> bool:
        return bool(self.settings.allow_idle)

    def _sizes(self, *sizes: int) -> list[int]:
        return [min(n, self.settings.max_jobs) for n in sizes]

    def _rng(self, purpose: str) -> Random:
        return Random(f"{purpose} {self.settings.seed}")

    def _families(self, *sizes: int, first_round: int = 0) -> Iterator[Case]:
        """Both the family and the size change from each case to the next."""
        for step, (i, n) in ((s, x) for s in count() for x in enumerate(self._sizes(*sizes))):
            index, family = divmod(step, len(FAMILIES))
            cases = family_cases(
                n, first_round + index * len(sizes) + i, self._idle, self.settings.seed
            )
            yield cases[(family + i) % len(FAMILIES)]

    def _revealing(self, *sizes: int) -> Iterator[Case]:
        for index in count():
            for n in self._sizes(*sizes):
                yield from revealing_cases(n, index, self._idle, self.settings.seed)

    def _generated(self, *sizes: int, family: str = GENERATED) -> Iterator[Case]:
        rng = self._rng(family)
        for index, n in enumerate(n for _ in count() for n in self._sizes(*sizes)):
            w1, w2 = rng.choices(PAPER_WEIGHTS, k=2)
            instance = generate(n, w1, w2, self.settings.seed, index=index)
            case = Case.of(family, rows_of(instance), self._idle)
            yield replace(case, order=case.best) if case.enumerable else case

    def _shipped(self) -> Iterator[Case]:
        return (x for x in shipped_counterexamples(self._idle) if len(x) <= self.settings.max_jobs)


@dataclass(frozen=True)
class MethodSuite(_Suite):
    """For a method that is run as `solve` runs it. `first_round` varies the instances."""

    first_round: int = 0

    def route_stages(self, grows_with_time: bool) -> Iterator[Stage]:
        """A MIP route needs little, since its formulation is checked by itself."""
        takes = suits_time_index if grows_with_time else None
        sizes = (2, 3, 1, 2) if grows_with_time else (2, 3, 1, 3, 2, 4)
        cases = self._families(*sizes, first_round=self.first_round)
        yield Stage("small instances", filter(takes, cases), 120 * self.budget_multiple)
        yield Stage(
            "known mistakes", filter(takes, self._revealing(2, 3)), 25 * self.budget_multiple
        )

    def stages(self) -> Iterator[Stage]:
        """Few jobs first, so that a failure is small from the start."""
        multiple, seed, most = self.budget_multiple, self.settings.seed, self.settings.max_jobs
        yield Stage("tiny instances", self._families(1, 2, 2, 3, 3, 3), 400 * multiple)
        yield Stage("known mistakes", self._revealing(2, 3, 4), 150 * multiple)
        yield Stage("small instances", self._families(4, 4, 5, 5, 6, 7), 500 * multiple)
        huge = (huge_case(n, i, self._idle, seed) for i in count() for n in self._sizes(3, 5))
        yield Stage("huge times", huge, 50 * multiple)
        yield Stage("the shipped counterexamples", self._shipped(), 100)
        if larger := range(MAX_ENUMERATED_JOBS + 1, most + 1):
            yield Stage("larger instances", self._families(*larger), 9 * len(larger) * multiple)


@dataclass(frozen=True)
class ModelSuite(_Suite):
    """For a formulation. The cheapest and likeliest checks come first."""

    has_order: bool
    grows_with_time: bool

    def stages(self) -> Iterator[Stage]:
        """What every model is put through."""
        most, stage = self.settings.max_jobs, self._stage
        between = range(min(4, most), most + 1)
        yield stage("1 job", self._revealing(1), 10, 0.5, SOLVED)
        yield stage("1 or 2 jobs", self._families(1, 2, 2), 90, 1.5, SOLVED)
        yield stage("known mistakes", self._revealing(2, 3), 50, 1.5, SOLVED)
        yield stage("3 jobs", self._families(3), 45, 2, SOLVED)
        early = with_one_optimum(self._sizes(3), self._rng("early traps"), self._idle)
        yield stage("one optimum, 3 jobs", early, 60, 1.3, OPTIMUM_KEPT)
        # Every size in turn shows how fast the model grows, before a large one is built.
        ladder = (next(self._binding(n)) for n in between)
        yield Stage("every size", ladder, len(between), checks=ONE_SEQUENCE)
        if self.grows_with_time:
            paper = self._generated(1, 2, 3, 3, 4, family=PAPER_MAGNITUDES)
            yield stage(PAPER_MAGNITUDES, paper, 10, 3, [Check.SMALLEST])
        yield from self._fixing_sequences() if self.has_order else ()
        generated = self._generated(5, 6, 7 if self.has_order else 6)
        yield stage("the paper's generator", generated, 15, 1 if self.has_order else 6, SEQUENCES)
        yield stage("4 or 5 jobs", self._families(4, 4, 4, 5, first_round=50), 36, 3, SOLVED)
        yield stage("1 to 3 jobs", self._families(1, 2, 3, first_round=100), 120, 2, SEQUENCES)
        yield stage("magnified mistakes", map(magnified, self._revealing(2)), 20, 0.5, SOLVED)
        yield stage("the shipped counterexamples", self._shipped(), 10, 1, SEQUENCES)

    def stages_for_cuts(self) -> Iterator[Stage]:
        """What a model that excludes sequences, or may, is put through as well."""
        most, stage, idle = self.settings.max_jobs, self._stage, self._idle
        for n in dict.fromkeys(self._sizes(MAX_ENUMERATED_JOBS, most) if most > 1 else ()):
            rng = self._rng(f"twins {n}")
            twins = map(partial(padded, n=n, rng=rng), twin_pairs(rng, idle))
            yield stage(f"near twins among {n} jobs", twins, 12, 2, [Check.KEPT], n)
        rng = self._rng("padding")
        cores = chain(self._shipped(), with_one_optimum(self._sizes(2, 2, 3), rng, idle))
        among_many = (padded(case, most, rng) for case in cores)
        yield stage("a few jobs among many", among_many, 200, 5, OPTIMUM_KEPT, most)
        sizes = self._sizes(2, 3, 3, 4, 4, 5) if self.has_order else self._sizes(2, 3, 3, 4)
        yield stage(
            "one optimum", with_one_optimum(sizes, self._rng("traps"), idle), 2000, 16, [Check.KEPT]
        )
        if self.has_order:
            large = with_one_optimum(self._sizes(most, 6, most, 7), self._rng("large traps"), idle)
            yield stage("one optimum, many jobs", large, 40, 2, OPTIMUM_KEPT, most)
        forced = binding_cases(most, self._rng("forced"), idle, forced=True)
        yield stage("forced binding instances", forced, 6 * most, 3, [Check.KEPT], most)

    def _fixing_sequences(self) -> Iterator[Stage]:
        most, stage = self.settings.max_jobs, self._stage
        between, designs = range(min(4, most), most + 1), 1 + most % 2
        yield stage("small windows", self._rearrangeable(3, 4), 8, 0.5, [Check.SEQUENCE])
        timeless = (x for n in self._sizes(4, most) for x in timeless_first(n, self._idle))
        yield stage("jobs that take no time", timeless, 4, 1, [Check.SEQUENCE], most)
        steps = (6 * designs + 2) * most
        yield stage("binding instances", self._binding(most), steps, 9, ONE_SEQUENCE, most)
        yield stage(f"{most} jobs", self._families(most), 27, 3, SEQUENCES, most)
        yield stage("windows", self._rearrangeable(most), most, 3, [Check.SEQUENCE], most)
        yield stage("all sizes", self._families(*between), 9 * len(between), 3, SEQUENCES, most)

    def counterexample_search(self, cases: Iterator[Case], share: float) -> Stage:
        """The search for a lost optimum, which goes on for as long as its budget lasts."""
        return Stage("", cases, 10**6, 6 * share * self.budget_multiple, [Check.KEPT])

    def _stage(
        self,
        title: str,
        cases: Iterable[Case],
        count: int,
        budget: float,
        checks: Collection[Check],
        jobs: int = 0,
    ) -> Stage:
        # Whoever asks for more jobs expects to wait.
        budget *= max(1, jobs / DEFAULT_MAX_JOBS) ** 3
        return Stage(
            title, cases, count * self.budget_multiple, budget * self.budget_multiple, checks
        )

    def _binding(self, n: int) -> Iterator[Case]:
        rng = self._rng("staircases")
        while True:
            yield from binding_cases(n, rng, self._idle, forced=not self.has_order)

    def _rearrangeable(self, *sizes: int) -> Iterator[Case]:
        rng = self._rng("rearrangements")
        while True:
            for n in self._sizes(*sizes):
                yield from rearrangeable(n, rng, self._idle)
