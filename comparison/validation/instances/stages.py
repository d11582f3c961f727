"""What each kind of subject is put through. The amounts are fixed, so runs repeat exactly."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, count, cycle, groupby, zip_longest
from random import Random

from ..checks.subject import Check, Stage
from ..checks.true_answers import MAX_ENUMERATED_JOBS, Undecided
from ..settings import DEFAULT_MAX_JOBS, ValidationSettings
from .binding import binding_cases, overtaking, rearrangeable, timeless_first
from .case import Case
from .edge_cases import (
    FAMILIES,
    GENERATED,
    family_cases,
    generated,
    huge_case,
    magnified,
    revealing_cases,
)
from .extremes import at_the_limits, latest_and_earliest, with_an_extreme_job
from .one_optimum import padded, shipped_counterexamples, twin_pairs, with_one_optimum
from .variant import Variant

#: The multiple of the budgets that a user's function or a method gets when it is checked alone, and
#: that each of our searches, formulations and MIP routes gets when all are checked together.
ALONE, SEARCH, FORMULATION, ROUTE = 1.0, 0.12, 0.05, 0.03
#: With cuts, the costliest general stages keep this share of their budgets, to leave time for more.
SHARE_WITH_CUTS = 0.4
FEW_JOBS = 5
PAPER_MAGNITUDES = "the paper's magnitudes"

ONE_SEQUENCE = (Check.SMALLEST, Check.LARGEST)
SEQUENCES = (*ONE_SEQUENCE, Check.KEPT)
SOLVED = (*SEQUENCES, Check.OPTIMUM)
OPTIMUM_KEPT = (Check.SMALLEST, Check.KEPT)


def trial_case(variant: Variant) -> Case:
    """An ordinary instance, which any function should be able to take."""
    jobs = [((4, 2, 3), (5, 1, 6)), ((3, 1, 4), (2, 1, 5)), ((2, 2, 0), (3, 2, 9))]
    rows = [
        (*(x for m in variant.machines for x in job[m % 2]), j if variant.weights else 1)
        for j, job in enumerate(jobs, start=1)
    ]
    return Case.of("", rows, variant)


def suits_time_index(case: Case) -> bool:
    """Whether a model with a variable for each unit of time stays small enough."""
    most = (30 + 5 * len(case)) * max(2, len(case.variant.machines)) // 2
    return case.family == PAPER_MAGNITUDES or case.work <= most


def nearest_first(excluded: Iterable[Case]) -> Iterator[Case]:
    """The sizes in turn, and within each the cases whose own sequence is nearest to optimal."""

    def gap(case: Case) -> float:
        try:
            return (case.value(case.order) - case.optimum) / (1 + case.optimum)
        except Undecided:
            return math.inf

    by_size = [sorted(x, key=gap) for _, x in groupby(sorted(excluded, key=len), key=len)]
    return filter(None, chain.from_iterable(zip_longest(*by_size)))


@dataclass(frozen=True)
class _Suite:
    settings: ValidationSettings
    budget_multiple: float

    @property
    def _variant(self) -> Variant:
        return self.settings.variant

    def _sizes(self, *sizes: int) -> list[int]:
        return [min(n, self.settings.max_jobs) for n in sizes]

    def _rng(self, purpose: str) -> Random:
        return Random(f"{purpose} {self.settings.seed}")

    def _families(self, *sizes: int, first_round: int = 0) -> Iterator[Case]:
        """Both the family and the size change from each case to the next."""
        for step, (i, n) in ((s, x) for s in count() for x in enumerate(self._sizes(*sizes))):
            index, family = divmod(step, len(FAMILIES))
            index = first_round + index * len(sizes) + i
            cases = family_cases(self._variant, n, index, self.settings.seed)
            yield cases[(family + i) % len(FAMILIES)]

    def _revealing(self, *sizes: int) -> Iterator[Case]:
        for index in count():
            for n in self._sizes(*sizes):
                yield from revealing_cases(self._variant, n, index, self.settings.seed)

    def _generated(self, *sizes: int, family: str = GENERATED) -> Iterator[Case]:
        rng = self._rng(f"{family} {sizes}")
        for n in cycle(self._sizes(*sizes)):
            case = Case.shuffled(family, generated(self._variant, n, rng), self._variant, rng)
            yield replace(case, order=case.best) if case.enumerable else case

    def _one_optimum(self, *sizes: int) -> Iterator[Case]:
        rng = self._rng(f"one optimum {sizes}")
        return with_one_optimum(self._variant, self._sizes(*sizes), rng)

    def _extreme_jobs(self, *sizes: int) -> Iterator[Case]:
        rng = self._rng(f"extreme jobs {sizes}")
        return with_an_extreme_job(self._variant, self._sizes(*sizes), rng)

    def _limits(self, jobs: int) -> Iterator[Case]:
        return at_the_limits(self._variant, self._sizes(jobs)[0], self._rng("limits"))

    def _shipped(self) -> Iterator[Case]:
        cases = shipped_counterexamples(self._variant)
        return (case for case in cases if len(case) <= self.settings.max_jobs)


@dataclass(frozen=True)
class MethodSuite(_Suite):
    """For a method that is run as `solve` runs it.

    `first_round` varies the instances. With `distrusts_bnb`, no optimum rests on `bnb`.
    """

    first_round: int = 0
    distrusts_bnb: bool = False

    def route_stages(self, grows_with_time: bool) -> Iterator[Stage]:
        """A MIP route needs little, since its formulation is checked by itself."""
        takes = suits_time_index if grows_with_time else None
        sizes = (2, 3, 1, 2) if grows_with_time else (2, 3, 1, 3, 2, 4)
        cases = self._families(*sizes, first_round=self.first_round)
        yield Stage("small instances", filter(takes, cases), 120 * self.budget_multiple)
        revealing = filter(takes, self._revealing(2, 3))
        yield Stage("known mistakes", revealing, 25 * self.budget_multiple)

    def stages(self) -> Iterator[Stage]:
        """Few jobs first, so that a failure is small from the start."""
        multiple, seed, most = self.budget_multiple, self.settings.seed, self.settings.max_jobs
        yield Stage("tiny instances", self._families(1, 2, 2, 3, 3, 3), 400 * multiple)
        yield Stage("known mistakes", self._revealing(2, 3, 4), 150 * multiple)
        yield Stage("small instances", self._families(4, 4, 5, 5, 6, 7), 500 * multiple)
        yield Stage("an extreme job", self._extreme_jobs(4, 6, 7), 120 * multiple)
        yield Stage("queues and runs", self._limits(6), 40 * multiple)
        huge = (huge_case(self._variant, n, i, seed) for i in count() for n in self._sizes(3, 5))
        yield Stage("huge times", huge, 50 * multiple)
        yield Stage("the shipped counterexamples", self._shipped(), 100)
        if larger := range(MAX_ENUMERATED_JOBS + 1, most + 1):
            cases = (replace(x, distrusts_bnb=self.distrusts_bnb) for x in self._families(*larger))
            yield Stage("larger instances", cases, 9 * len(larger) * multiple)


@dataclass(frozen=True)
class ModelSuite(_Suite):
    """For a formulation. The cheapest and likeliest checks come first."""

    has_order: bool
    grows_with_time: bool

    @property
    def _share(self) -> float:
        return SHARE_WITH_CUTS if self.settings.may_exclude else 1

    def stages(self) -> Iterator[Stage]:
        """What every model is put through."""
        most, stage, machines = self.settings.max_jobs, self._stage, len(self._variant.machines)
        between = range(min(4, most), most + 1)
        yield stage("1 job", self._revealing(1), 5 * machines, 0.5, SOLVED)
        yield stage("1 or 2 jobs", self._families(1, 2, 2), 90, 1.5, SOLVED)
        yield stage("known mistakes", self._revealing(2, 3), 25 * machines, 2, SOLVED)
        if most > 1:
            yield stage("overtaking", overtaking(self._variant), 2 * machines, 0.5, SOLVED)
        yield stage("3 jobs", self._families(3), 45, 2, SOLVED)
        yield stage("each machine", self._binding(*self._sizes(3)), 8 * machines, 1, ONE_SEQUENCE)
        yield stage("one optimum, 3 jobs", self._one_optimum(3), 60, 1.3, OPTIMUM_KEPT)
        # Every size in turn shows how fast the model grows, before a large one is built.
        ladder = (next(self._binding(n)) for n in between)
        yield Stage("every size", ladder, len(between), checks=ONE_SEQUENCE)
        if self.grows_with_time:
            paper = self._generated(1, 2, 3, 3, 4, family=PAPER_MAGNITUDES)
            yield stage(PAPER_MAGNITUDES, paper, 10, 3, [Check.SMALLEST])
        yield from self._fixing_sequences() if self.has_order else ()
        ordinary = self._generated(5, 6, 7 if self.has_order else 6)
        yield stage(GENERATED, ordinary, 15, 1 if self.has_order else 6, SEQUENCES)
        solvable = self._families(4, 4, 4, 5, first_round=50)
        yield stage("4 or 5 jobs", solvable, 36, 2.5 * self._share, SOLVED)
        yield stage("1 to 3 jobs", self._families(1, 2, 3, first_round=100), 60, 1, SEQUENCES)
        yield stage("magnified mistakes", map(magnified, self._revealing(2)), 20, 0.5, SOLVED)
        yield stage("the shipped counterexamples", self._shipped(), 10, 1, SEQUENCES)

    def stages_for_cuts(self) -> Iterator[Stage]:
        """What a model that excludes sequences, or may, is put through as well."""
        most, stage, variant = self.settings.max_jobs, self._stage, self._variant
        for n in dict.fromkeys(self._sizes(MAX_ENUMERATED_JOBS, most) if most > 1 else ()):
            rng = self._rng(f"twins {n}")
            twins = map(partial(padded, n=n, rng=rng), twin_pairs(variant, rng))
            pairs = 2 * len(variant.columns)
            yield stage(f"near twins among {n} jobs", twins, pairs, 2, [Check.KEPT], n)
        cores = chain(self._shipped(), self._one_optimum(2, 2, 3))
        among_many = map(partial(padded, n=most, rng=self._rng("padding")), cores)
        yield stage("a few jobs among many", among_many, 60, 2.5, [Check.KEPT], most)
        small = self._one_optimum(2, 3, 3, 4, 4, 5 if self.has_order else 4)
        yield stage("one optimum", small, 500, 4.5 if self.has_order else 16, [Check.KEPT])
        if self.has_order:
            middle = (6, 7, 6, 8, 6, 9, 7, 10, 8, 11)
            yield stage("an extreme job, again", self._extreme_jobs(*middle), 120, 4, [Check.KEPT])
            yield stage(
                "one optimum, middle sizes", self._one_optimum(*middle), 80, 2.5, [Check.KEPT]
            )
            yield stage("ordinary middle sizes", self._generated(*middle), 80, 2.5, [Check.KEPT])
        forced = binding_cases(variant, most, self._rng("forced"), forced=True)
        yield stage("forced binding instances", forced, 2 * most, 1.5, [Check.KEPT], most)

    def _fixing_sequences(self) -> Iterator[Stage]:
        most, stage, machines = self.settings.max_jobs, self._stage, len(self._variant.machines)
        between, designs, share = range(min(4, most), most + 1), 1 + most % 2, self._share
        yield stage("small windows", self._rearrangeable(3, 4), 8, 0.5, [Check.SEQUENCE])
        rng = self._rng("no time")
        timeless = (x for n in self._sizes(4, most) for x in timeless_first(self._variant, n, rng))
        yield stage("jobs that take no time", timeless, 4 * machines, 1, [Check.SEQUENCE], most)
        edges = latest_and_earliest(self._variant, self._sizes(3, 4, 4, 5, 4, 6, 5, 8), rng)
        yield stage("latest and earliest starts", edges, 160, 2.5, [Check.SMALLEST])
        steps = (3 * machines * designs + 2) * most
        yield stage("binding instances", self._binding(most), steps, 9 * share, ONE_SEQUENCE, most)
        limits = 15 * machines + 11
        yield stage("queues and runs", self._limits(most), limits, 3, [Check.SMALLEST], most)
        extreme = self._extreme_jobs(6, 8, 10, 4, 7, 9, 6, most)
        yield stage("an extreme job", extreme, 96, 6.5, OPTIMUM_KEPT, most)
        yield stage(f"{most} jobs", self._families(most), 18, 2 * share, SEQUENCES, most)
        yield stage("windows", self._rearrangeable(most), most, 3 * share, [Check.SEQUENCE], most)
        yield stage(
            "all sizes", self._families(*between), 9 * len(between), 3 * share, SEQUENCES, most
        )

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
        # Whoever asks for many jobs or many machines expects to wait.
        budget *= max(1, jobs / DEFAULT_MAX_JOBS) ** 3 * max(1, len(self._variant.machines) / 4)
        multiple = self.budget_multiple
        return Stage(title, cases, count * multiple, budget * multiple, checks)

    def _binding(self, n: int) -> Iterator[Case]:
        rng = self._rng("binding")
        while True:
            yield from binding_cases(self._variant, n, rng, forced=not self.has_order)

    def _rearrangeable(self, *sizes: int) -> Iterator[Case]:
        rng = self._rng("rearrangements")
        for n in cycle(self._sizes(*sizes)):
            yield from rearrangeable(self._variant, n, rng)
