"""The instances that every subject is put through. The amounts are fixed, so runs repeat."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, count, cycle, groupby, islice, zip_longest
from random import Random

from ..checks.subject import Check, Stage
from ..checks.true_answers import MAX_ENUMERATED_JOBS, Undecided
from ..settings import DEFAULT_MAX_JOBS, MOST_JOBS, ValidationSettings
from .binding import binding_cases, overtaking, rearrangeable, timeless_first
from .case import Case
from .counterexample_search import Latest, climbs, with_follower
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
from .job import Job
from .one_optimum import SHIPPED, padded, shipped_counterexamples, with_one_optimum
from .scope import Scope
from .twins import twin_jobs, twin_machines

#: The multiple of the budgets that a user's function or a method gets when it is checked alone, and
#: that each of our searches, formulations and MIP routes gets when all are checked together.
ALONE, SEARCH, FORMULATION, ROUTE = 1.0, 0.08, 0.05, 0.01
#: With cuts, the costliest general stages keep this share of their budgets, to leave time for more.
SHARE_WITH_CUTS = 0.4
FEW_JOBS, UNEVEN_JOBS = 5, 8
SAMPLE_INSTANCES, SAMPLE_JOBS = 20, 6
PAPER_MAGNITUDES = "the paper's magnitudes"

ONE_SEQUENCE = (Check.SMALLEST, Check.LARGEST)
SEQUENCES = (*ONE_SEQUENCE, Check.KEPT)
SOLVED = (*SEQUENCES, Check.OPTIMUM)
OPTIMUM_KEPT = (Check.SMALLEST, Check.KEPT)


def trial_case(scope: Scope) -> Case:
    """An ordinary instance, which any function should be able to take."""
    operations = [((4, 2, 3), (5, 1, 6)), ((3, 1, 4), (2, 1, 5)), ((2, 2, 0), (3, 2, 9))]
    jobs = (
        Job.of((pair[m % 2] for m in scope.machines), weight=j, due=7 - j)
        for j, pair in enumerate(operations, start=1)
    )
    return Case.of("", list(map(scope.adapted, jobs)), scope)


def uneven_case(scope: Scope, max_jobs: int, unit: int) -> Case:
    """The same jobs for any `unit`, but with a large one, few sets of them take equally long."""
    jobs = (
        Job.of([(2 * unit + 2**j % unit, unit + 3**j % unit, j * unit)] * len(scope.machines))
        for j in range(min(max_jobs, UNEVEN_JOBS))
    )
    return Case.of("", list(map(scope.adapted, jobs)), scope)


def suits_time_index(case: Case) -> bool:
    """Whether a model with a variable for each unit of time stays small enough."""
    most = (30 + 5 * len(case)) * max(2, len(case.scope.machines)) // 2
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
class Suite:
    """The stages of a validation, the cheapest and likeliest first. Their checks are for models.

    Attributes
    ----------
    count_multiple, budget_multiple
        Each stage's number of cases and its budget are multiplied by these.
    solves
        Whether the subject must solve each instance, as no sequence can be fixed in it. Its
        instances can then all be enumerated, but for a few whose size rises slowly.
    has_order, grows_with_time
        Whether the subject gives a sequence, and whether it has a variable for each unit of time.
    distrusts_bnb
        Whether no optimum may rest on `bnb`.
    """

    settings: ValidationSettings
    count_multiple: float
    budget_multiple: float = math.inf
    has_order: bool = True
    grows_with_time: bool = False
    solves: bool = False
    distrusts_bnb: bool = False

    def every_stage(self) -> Iterator[Stage]:
        """What an algorithm or a rule is put through, since it may always exclude sequences."""
        return chain(self.small_stages(), self.larger_stages(), self.stages_for_cuts())

    def small_stages(self) -> Iterator[Stage]:
        """Up to 3 jobs, so that a failure is small from the start."""
        scope, stage, machines = self._scope, self._stage, len(self._scope.machines)
        yield stage("1 job", self._revealing(1), 5 * machines, 0.5, SOLVED)
        yield stage("1 or 2 jobs", self._families(1, 2, 2), 90, 1.5, SOLVED)
        yield stage("known mistakes", self._revealing(2, 3), 25 * machines, 2, SOLVED)
        if self._most > 1:
            yield stage("overtaking", overtaking(scope), 2 * machines, 0.5, SOLVED)
        yield stage("3 jobs", self._families(3), 45, 2, SOLVED)
        yield stage("each machine", self._binding(*self._sizes(3)), 8 * machines, 1, ONE_SEQUENCE)
        yield stage("one optimum, 3 jobs", self._one_optimum(3), 60, 1.3, OPTIMUM_KEPT)
        if self._most > 1:
            twins = twin_jobs(scope, self._sizes(2, 3, 3, 2, 3), self._rng("twin jobs"))
            yield stage("twin jobs", twins, 8 * len(scope.columns), 1.5, OPTIMUM_KEPT)
        if machines > 1:
            twins = twin_machines(scope, self._sizes(2, 3), self._rng("twin machines"))
            yield stage("twin machines", twins, 60, 1.5, OPTIMUM_KEPT)

    def larger_stages(self) -> Iterator[Stage]:
        """What follows the small stages."""
        most, stage = self._most, self._stage
        yield Stage(SHIPPED, self._shipped(), 10, self.budget_multiple, SEQUENCES)
        # Every size in turn shows how fast a model grows, before a large one is built.
        sizes = range(min(4, most), most + 1)
        ladder = (next(self._binding(n)) for n in sizes)
        yield Stage("every size", ladder, len(sizes), checks=ONE_SEQUENCE)
        if self.grows_with_time:
            paper = self._generated(1, 2, 3, 3, 4, family=PAPER_MAGNITUDES)
            yield stage(PAPER_MAGNITUDES, paper, 10, 3, [Check.SMALLEST])
        sizes_at_edges = self._sizes(3, 4, 4, 5, 3, 6, 5, 8) if self.has_order else self._sizes(3)
        edges = latest_and_earliest(self._scope, sizes_at_edges, self._rng("latest"))
        yield stage("latest and earliest starts", edges, 160, 2.5, [Check.SMALLEST])
        yield from self._with_many_jobs() if self.has_order else ()
        ordinary = self._generated(5, 6, 7 if self.has_order else 6)
        yield stage(GENERATED, ordinary, 15, 1 if self.has_order else 6, SEQUENCES)
        solvable = self._families(4, 4, 4, 5, first_round=500)
        yield stage("4 or 5 jobs", solvable, 36, 2.5 * self._share, SOLVED)
        yield stage("1 to 3 jobs", self._families(1, 2, 3, first_round=1000), 60, 1, SEQUENCES)
        yield stage("magnified mistakes", map(magnified, self._revealing(2)), 20, 0.5, SOLVED)
        if self.solves:  # No MIP solver, and no rule in floats, can be held to these.
            seed = self.settings.seed
            huge = (huge_case(self._scope, n, i, seed) for i in count() for n in self._sizes(3, 5))
            yield stage("huge times", huge, 30, 2, ())

    def stages_for_cuts(self) -> Iterator[Stage]:
        """What a subject that excludes sequences, or may, is put through as well."""
        most, stage, scope, kept = self._most, self._stage, self._scope, [Check.KEPT]
        for n in dict.fromkeys(self._sizes(MAX_ENUMERATED_JOBS, most) if most > 1 else ()):
            rng = self._rng(f"twins {n}")
            twins = map(partial(padded, n=n, rng=rng), twin_jobs(scope, [2], rng))
            yield stage(f"twins among {n} jobs", twins, 2 * len(scope.columns), 2, kept, n)
        cores = chain(self._shipped(), self._one_optimum(2, 2, 3))
        among_many = map(partial(padded, n=most, rng=self._rng("padding")), cores)
        yield stage("a few jobs among many", among_many, 60, 2.5, kept, most)
        small = self._one_optimum(2, 3, 3, 4, 4, 5 if self.has_order else 4)
        yield stage("one optimum", small, 350, 3.5 if self.has_order else 14, kept)
        if most > 2 and scope.problem.learns:
            followed = map(with_follower, self._one_optimum(2, min(3, most - 1), min(4, most - 1)))
            yield stage("earlier is worse", followed, 300, 2, kept)
        if self.has_order:
            middle = (6, 7, 6, 8, 6, 9, 7, 10, 8, 11)
            yield stage("an extreme job, again", self._extreme_jobs(*middle), 120, 4, kept)
            yield stage("one optimum, middle sizes", self._one_optimum(*middle), 80, 2.5, kept)
            yield stage("ordinary middle sizes", self._generated(*middle), 80, 2.5, kept)
        forced = binding_cases(scope, most, self._rng("forced"), forced=True)
        yield stage("forced binding instances", forced, 2 * most, 1.5, kept, most)

    def counterexample_search(self, cases: Iterator[Case], share: float) -> Stage:
        """A search that follows the subject's answers, for as long as its budget lasts."""
        return Stage("", cases, 10**6, 6 * share * self.budget_multiple, [Check.KEPT])

    def climbs(self, latest: Latest) -> Iterator[Case]:
        """The counterexample search for the rules of a branch and bound."""
        return climbs(self._one_optimum(3, 2, 4, 3, 4, 5), latest, self._most, self._rng("climbs"))

    def sample(self) -> list[Case]:
        """Ordinary instances, on which to measure a rule."""
        return list(islice(self._generated(SAMPLE_JOBS), SAMPLE_INSTANCES))

    def _with_many_jobs(self) -> Iterator[Stage]:
        most, stage, scope, machines = (
            self._most,
            self._stage,
            self._scope,
            len(self._scope.machines),
        )
        designs, share = 1 + most % 2, self._share
        yield stage("small windows", self._rearrangeable(3, 4), 8, 0.5, [Check.SEQUENCE])
        rng = self._rng("no time")
        timeless = (x for n in self._sizes(4, most) for x in timeless_first(scope, n, rng))
        yield stage("jobs that take no time", timeless, 4 * machines, 1, [Check.SEQUENCE], most)
        steps = (3 * machines * designs + 2) * most
        yield stage("binding instances", self._binding(most), steps, 9 * share, ONE_SEQUENCE, most)
        limits = at_the_limits(scope, most, self._rng("limits"))
        yield stage("queues and runs", limits, 15 * machines + 11, 3, [Check.SMALLEST], most)
        extreme = self._extreme_jobs(6, 8, 10, 4, 7, 9, 6, most)
        yield stage("an extreme job", extreme, 96, 6.5, OPTIMUM_KEPT, most)
        yield stage(f"{most} jobs", self._families(most), 18, 2 * share, SEQUENCES, most)
        yield stage("windows", self._rearrangeable(most), most, 3 * share, [Check.SEQUENCE], most)
        sizes = range(min(4, most), self.settings.max_jobs + 1)
        cases = replace(self, solves=False)._families(*sizes)
        cases = (replace(x, distrusts_bnb=True) for x in cases) if self.distrusts_bnb else cases
        yield stage("all sizes", cases, 9 * len(sizes), 3 * share, SEQUENCES, max(sizes))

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
        budget *= max(1, jobs / DEFAULT_MAX_JOBS) ** 3 * max(1, len(self._scope.machines) / 4)
        return Stage(
            title, cases, count * self.count_multiple, budget * self.budget_multiple, checks
        )

    @property
    def _scope(self) -> Scope:
        return self.settings.scope

    @property
    def _most(self) -> int:
        return min(self.settings.max_jobs, MAX_ENUMERATED_JOBS if self.solves else MOST_JOBS)

    @property
    def _share(self) -> float:
        return SHARE_WITH_CUTS if self.settings.may_exclude else 1

    def _sizes(self, *sizes: int) -> list[int]:
        return [min(n, self._most) for n in sizes]

    def _rng(self, purpose: str) -> Random:
        return Random(f"{purpose} {self.settings.seed}")

    def _families(self, *sizes: int, first_round: int = 0) -> Iterator[Case]:
        """Both the family and the size change from each case to the next."""
        for step, (i, n) in ((s, x) for s in count() for x in enumerate(self._sizes(*sizes))):
            index, family = divmod(step, len(FAMILIES))
            index = first_round + index * len(sizes) + i
            cases = family_cases(self._scope, n, index, self.settings.seed)
            yield cases[(family + i) % len(FAMILIES)]

    def _revealing(self, *sizes: int) -> Iterator[Case]:
        for index in count():
            for n in self._sizes(*sizes):
                yield from revealing_cases(self._scope, n, index, self.settings.seed)

    def _generated(self, *sizes: int, family: str = GENERATED) -> Iterator[Case]:
        rng = self._rng(f"{family} {sizes}")
        for n in cycle(self._sizes(*sizes)):
            case = Case.shuffled(family, generated(self._scope, n, rng), self._scope, rng)
            yield replace(case, order=case.best) if case.enumerable else case

    def _one_optimum(self, *sizes: int) -> Iterator[Case]:
        return with_one_optimum(self._scope, self._sizes(*sizes), self._rng(f"one optimum {sizes}"))

    def _extreme_jobs(self, *sizes: int) -> Iterator[Case]:
        return with_an_extreme_job(self._scope, self._sizes(*sizes), self._rng(f"extreme {sizes}"))

    def _shipped(self) -> Iterator[Case]:
        return (case for case in shipped_counterexamples(self._scope) if len(case) <= self._most)

    def _binding(self, n: int) -> Iterator[Case]:
        rng = self._rng("binding")
        while True:
            yield from binding_cases(self._scope, n, rng, forced=self.solves or not self.has_order)

    def _rearrangeable(self, *sizes: int) -> Iterator[Case]:
        rng = self._rng("rearrangements")
        for n in cycle(self._sizes(*sizes)):
            yield from rearrangeable(self._scope, n, rng)
