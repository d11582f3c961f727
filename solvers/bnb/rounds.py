"""`bnb`: close the gap between incumbent and lower bound in rounds of doubling work.

No one technique is best on every instance, so a round gives each a share: the heuristic, the
Lagrangian dual, the tree in both directions, and the decomposition by modes. An easy instance never
pays for the costly ones.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ...models.errors import InputError
from ...models.instance import COLUMNS, Instance
from ..bounds.dual import LagrangianDual
from ..bounds.lagrangian import Multipliers
from ..bounds.modes import mode_bound
from ..bounds.root import machine1_binds, window_bound
from ..bounds.windows import presort
from ..heuristics import search
from ..runtime.run import FOREVER, Run
from ..sequencing.evaluator import Jobs, jobs_of
from ..sequencing.incumbent import Incumbent
from ..sequencing.memory import DEFAULT_MEGABYTES
from .context import SearchContext
from .decomposition.search import Decomposition
from .depth_first import FOUND, REFUTED, UNDECIDED
from .parameters import BnbParameters
from .tree import Tree

#: A name for the log, and a task that does one round's share of work.
Technique = tuple[str, Callable[[], None]]

DEFAULTS = BnbParameters()


class Portfolio:
    """All the techniques of one solve. `close` may be called again to go on.

    With a `cutoff`, only makespans below it are searched for.
    """

    def __init__(
        self,
        instance: Instance,
        run: Run,
        node_limit: int = FOREVER,
        warm_start: bool = True,
        *,
        threads: int = 1,
        memory: int = DEFAULT_MEGABYTES,
        cutoff: int = FOREVER,
        parameters: BnbParameters = DEFAULTS,
    ) -> None:
        if threads < 1:
            raise InputError("the option threads must be 1 or more")
        n, jobs = len(instance), jobs_of(instance)
        unit = divide_out_common_factor(jobs, run.allow_idle)
        self._presorted = presorted = presort(jobs, run.allow_idle)
        self._run, self._parameters = run, parameters
        self.incumbent = Incumbent.of_makespan(jobs, run, unit)
        ceiling = min(int(jobs["u1"].sum() + jobs["u2"].sum()), (cutoff - 1) // unit)
        self._context = SearchContext(self.incumbent, ceiling, run, node_limit, threads, memory)
        has_tree = n <= parameters.max_jobs_for_tree
        searches = warm_start or not has_tree
        threads = self._context.threads
        self.search = search.Search(presorted, self.incumbent, run, threads) if searches else None
        self.dual: LagrangianDual | None = None
        self._trees: dict[bool, Tree] = {}
        self._decomposition: Decomposition | None = None
        self._has_solved_lp = False
        self._logged: tuple[int | None, ...] = ()
        self._work = parameters.first_work * n**2
        self.incumbent.raise_bound(
            window_bound(presorted, run, parameters.root_share * run.remaining)
        )
        # The difficulty lies in the last jobs if machine 1 is the bottleneck, else in the first.
        backward_first = has_tree and machine1_binds(presorted, self.incumbent.bound)
        self._directions = (backward_first, not backward_first) if has_tree else ()

    @property
    def nodes(self) -> int:
        return self._context.nodes

    @property
    def is_settled(self) -> bool:
        """Whether the incumbent is optimal, or no makespan lies below the cutoff."""
        return self._context.is_closed

    def close(self, seconds: float = math.inf, longest_round: int = FOREVER) -> None:
        """Work until there is a proof, or a limit is reached."""
        self._context.end = self._run.elapsed + seconds
        self._work = min(self._work, longest_round)
        while self._work <= longest_round and not self._context.should_stop():
            self._context.for_each(self._use, self._techniques())
            self._work = min(2 * self._work, FOREVER // 1024)

    def _techniques(self) -> list[Technique]:
        """One round's tasks. The decomposition comes last, since any free thread can join in."""
        threads, tuning = self._context.threads, self._parameters
        is_due = self._work >= tuning.decomposition_work
        if is_due and len(self._presorted.jobs) <= tuning.max_jobs_for_decomposition:
            if self._decomposition is None:
                self._decomposition = Decomposition(
                    self._presorted, self._context, self._run.seed, tuning
                )
            self._decomposition.allow(tuning.decomposition_share * self._work)
        return [
            ("mode LP", self._solve_lp),
            *(("heuristic", partial(self._search, thread)) for thread in range(threads)),
            ("dual", self._improve_dual),
            *(("trees", partial(self._branch, backward)) for backward in self._directions),
            *[("decomposition", self._decompose)] * threads,
        ]

    def _use(self, technique: Technique) -> None:
        name, task = technique
        if not self._context.should_stop():
            task()
            self._log(name)

    def _log(self, name: str) -> None:
        """Add a line to the user's log, if this technique has narrowed the gap."""
        now = self._run.progress
        if self._run.log is not None and now[1:] != self._logged:
            self._logged = now[1:]
            with self._run.log.open("a", encoding="utf-8") as log:
                log.write(
                    f"{now.seconds:9.3f} s  after {name:<13}  makespan {now.value}  "
                    f"lower bound {now.lower_bound}  (ticks)  nodes {self.nodes}\n"
                )

    def _search(self, thread: int) -> None:
        if self.search is not None:
            context = self._context
            self.search.advance_thread(thread, self._work / context.threads, context.seconds_left)

    def _solve_lp(self) -> None:
        tuning, jobs = self._parameters, self._presorted.jobs
        if not self._has_solved_lp and self._work >= tuning.lp_work * len(jobs):
            self._has_solved_lp = True
            seconds = tuning.root_share * self._context.seconds_left
            bound = mode_bound(jobs, self.incumbent.bound, self._run, seconds, tuning.bounds)
            self.incumbent.raise_bound(bound)

    def _improve_dual(self) -> None:
        tuning, jobs, context = self._parameters, self._presorted.jobs, self._context
        if len(jobs) > tuning.max_jobs_for_dual or self._work < tuning.dual_work * len(jobs) ** 2:
            return
        bound = int(self.incumbent.bound)
        if self.dual is None:
            self.dual = LagrangianDual(jobs, self._run.allow_idle, bound, tuning.bounds)
        elif self.dual.converged and self._work > tuning.refine_after * self.dual.work:
            self.dual.refine()
        self.dual.aim_above(bound)
        is_coarse = self.dual.multipliers.divisor > 1
        share = tuning.coarse_dual_share if is_coarse else tuning.dual_share
        share *= min(1, tuning.jobs_for_full_dual_share / len(jobs)) ** 2
        until = self.dual.work + share * self._work
        while not (self.dual.converged or self.dual.work >= until or context.should_stop()):
            self.dual.step(context.highest_target)
            self.incumbent.raise_bound(self.dual.bound)

    def _decompose(self) -> None:
        if self._decomposition is not None:
            self._decomposition.narrow(self._multipliers_for(self._context.highest_target))

    def _branch(self, backward: bool) -> None:
        """Look for a better sequence, which is the proof if there is none. Then aim lower."""
        context, tuning, dual = self._context, self._parameters, self.dual
        if dual is not None and not dual.converged and dual.multipliers.divisor == 1:
            return  # While a quick dual converges, the trees wait for it.
        if backward not in self._trees:
            self._trees[backward] = Tree(self._presorted, context, self._run.seed, tuning)
        aims_low = dual is not None and dual.converged
        share = tuning.tree_share if self._decomposition else 1
        tree, work = self._trees[backward], int(share * self._work)

        def verdict_on(target: int) -> int:
            verdict = tree.decide(backward, target, work, self._multipliers_for(target))
            if verdict == REFUTED:
                self.incumbent.raise_bound(target + 1)
            return verdict

        while not context.should_stop() and verdict_on(context.highest_target) == FOUND:
            pass
        # Near the lower bound the tests prune most, and point most surely to a sequence.
        while aims_low and not context.should_stop():
            lowest, highest = int(self.incumbent.bound), context.highest_target
            target = lowest + int(self._parameters.low_target * (highest - lowest))
            if lowest == highest or verdict_on(target) == UNDECIDED:
                break

    def _multipliers_for(self, target: int) -> Multipliers | None:
        """The dual's multipliers, unless they are still far off or their tables too large."""
        if self.dual is None or not self.dual.converged:
            return None
        side = target // self.dual.multipliers.divisor
        return self.dual.multipliers if side <= 2 * self._parameters.bounds.max_side else None


def divide_out_common_factor(jobs: Jobs, allow_idle: bool) -> int:
    """Measure `jobs`, in place, in the largest unit that changes no schedule. Returns that unit.

    If nothing waits, every start is a sum of times, so a date may be rounded up to the next unit.
    If machines may wait, a job can start at its date, so the dates must share the factor too.
    """
    table = jobs.view(np.int64).reshape(-1, len(COLUMNS))
    times, dates = table[:, [0, 1, 3, 4]], table[:, [2, 5]]
    unit = int(np.gcd.reduce(times, axis=None))
    if unit > 1 and allow_idle:
        is_reached = dates <= times[:, ::2].sum()
        unit = int(np.gcd.reduce(dates[is_reached], initial=unit))
    if unit > 1:
        table[:] = -(-table // unit)
    return max(1, unit)
