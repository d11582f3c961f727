"""`bnb`: close the gap between incumbent and lower bound in rounds of doubling work.

No one technique is best on every instance, so a round gives each a share: the heuristic, the
Lagrangian dual, the tree in both directions, and the decomposition by modes. An easy instance never
pays for the costly ones.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ....models.instance import COLUMNS, Instance
from ...runtime.run import FOREVER, Run
from ..context import SearchContext
from ..evaluator import Jobs, jobs_of
from ..heuristics.two_machines.search import Search, for_each
from ..incumbent import Incumbent
from ..memory import DEFAULT_MEGABYTES
from ..stack import FOUND, REFUTED, UNDECIDED
from .bounds.dual import LagrangianDual
from .bounds.lagrangian import Multipliers
from .bounds.modes import mode_bound
from .bounds.no_idle import longest_makespan, no_idle_bound
from .bounds.root import machine1_binds, window_bound
from .bounds.state_space import has_room
from .bounds.windows import presort
from .decomposition.search import Decomposition
from .long_times import decide_long_times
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
        n, jobs = len(instance), jobs_of(instance)
        unit = divide_out_common_factor(jobs, run.allow_idle)
        self._presorted = presorted = presort(jobs, run.allow_idle)
        self._run, self._parameters = run, parameters
        self.incumbent = Incumbent.of_makespan(jobs, run, unit)
        self._ceiling = min(int(jobs["u1"].sum() + jobs["u2"].sum()), (cutoff - 1) // unit)
        self._context = SearchContext(
            self.incumbent, self._ceiling, run, node_limit, threads, memory
        )
        self.has_tree = self._context.has_tree
        self.search: Search | None = None
        if warm_start or not self.has_tree:
            self.search = Search(presorted, self.incumbent, run, self._context.threads)
        self.dual: LagrangianDual | None = None
        self._trees: dict[bool, Tree] = {}
        self._tree_is_strong = False
        self._decomposition: Decomposition | None = None
        self._work = parameters.first_work * n**2
        self.incumbent.raise_bound(window_bound(presorted, run))
        # The difficulty lies in the last jobs if machine 1 is the bottleneck, else in the first.
        backward_first = self.has_tree and machine1_binds(presorted, self.incumbent.bound)
        self._directions = (backward_first, not backward_first) if self.has_tree else ()

    @property
    def nodes(self) -> int:
        return self._context.nodes

    @property
    def is_settled(self) -> bool:
        """Whether the incumbent is optimal, or no makespan lies below the cutoff."""
        return self._context.is_closed

    def solve_root_lp(self) -> None:
        """Raise the lower bound by the mode LP, which the decomposition would be slow to reach."""
        if self.search is not None:
            self.search.solve_root_lp()
        else:
            bound = mode_bound(self._presorted.jobs, self.incumbent.bound, self._run)
            self.incumbent.raise_bound(bound)
        self._context.log("mode LP")

    def close(self, seconds: float = math.inf, longest_round: int = FOREVER) -> None:
        """Work until there is a proof, or a limit is reached."""
        self._context.end = self._run.elapsed + seconds
        self._work = min(self._work, longest_round)
        self._move_ceiling()
        while self._work <= longest_round and not self._context.should_stop():
            for_each(self._use, self._techniques(), self._context.threads)
            self._work = min(2 * self._work, FOREVER // 1024)
            self._move_ceiling()

    def _move_ceiling(self) -> None:
        """Aim no higher than a schedule can last without a time u above the lower bound.

        The bounds let machines wait, so they could not refute the targets between those two.
        """
        if self._run.allow_idle:
            return
        context, jobs = self._context, self._presorted.jobs
        if (bound := no_idle_bound(jobs, int(self.incumbent.bound))) > self.incumbent.bound:
            self.incumbent.raise_bound(bound)
            self._context.log("long times")
        if bound > context.ceiling:  # The decomposition's tables would not fit a higher target.
            context.ceiling, self._decomposition = self._ceiling, None
        context.ceiling = min(context.ceiling, max(bound, longest_makespan(jobs, bound)))

    def _techniques(self) -> list[Technique]:
        """One round's tasks. The decomposition comes last, since any free thread can join in."""
        context, tuning = self._context, self._parameters
        is_due = self._work >= tuning.decomposition_work
        if is_due and len(self._presorted.jobs) <= tuning.max_jobs_for_decomposition:
            if self._decomposition is None:
                self._decomposition = Decomposition(self._presorted, context, tuning)
            self._decomposition.allow(tuning.decomposition_share * self._work)
        searches = 0 if self.search is None else self.search.threads
        return [
            *(("heuristic", partial(self._search, thread)) for thread in range(searches)),
            ("dual", self._improve_dual),
            ("long times", self._decide_long_times),
            *(("trees", partial(self._branch, backward)) for backward in self._directions),
            *[("decomposition", self._decompose)] * context.shares.workers,
        ]

    def _use(self, technique: Technique) -> None:
        name, task = technique
        if not self._context.should_stop():
            task()
            self._context.log(name)

    def _search(self, thread: int) -> None:
        assert self.search is not None
        work = self._work / self.search.threads
        self.search.advance_thread(thread, work, self._context.seconds_left)

    def _decide_long_times(self) -> None:
        if self._decomposition and self.search and not self._run.allow_idle:
            work = self._parameters.decomposition_share * self._work
            decide_long_times(self._presorted.jobs, self.search.shop, self._context, work)

    @property
    def _lagrangian_work(self) -> float:
        """The dual's share of a round."""
        tuning, n = self._parameters, len(self._presorted.jobs)
        return tuning.dual_share * min(1, tuning.jobs_for_full_dual_share / n) ** 2 * self._work

    def _improve_dual(self) -> None:
        tuning, jobs, context = self._parameters, self._presorted.jobs, self._context
        if len(jobs) > tuning.max_jobs_for_dual or self._work < tuning.dual_work * len(jobs) ** 2:
            return
        # The trees aim a little higher than the dual, and their tables must fit too.
        bound, memory = int(self.incumbent.bound), context.shares.state_space.share(0.8)
        if not has_room(jobs, bound, bound + 1, memory):
            return
        if self.dual is None:
            self.dual = LagrangianDual(jobs, self._run.allow_idle, bound, tuning.bounds, memory)
        elif self.dual.converged and self._work > self.dual.work:
            self.dual.refine()
        self.dual.aim_above(bound)
        is_coarse = self.dual.multipliers.divisor > 1
        until = self.dual.work + self._lagrangian_work * (tuning.coarse_share if is_coarse else 1)
        while not (self.dual.converged or self.dual.work >= until or context.should_stop()):
            self.dual.step(context.highest_target)
            self.incumbent.raise_bound(self.dual.bound)

    def _decompose(self) -> None:
        if self._decomposition is not None:
            self._decomposition.narrow(self._multipliers_for(self._context.highest_target))

    def _branch(self, backward: bool) -> None:
        """Look for a better sequence, which is the proof if there is none."""
        context, tuning, dual = self._context, self._parameters, self.dual
        if dual is not None and not dual.converged and dual.multipliers.divisor == 1:
            return  # While a quick dual converges, the trees wait for it.
        if backward not in self._trees:
            self._trees[backward] = Tree(self._presorted, context, tuning, context.shares.tree)
        work = (tuning.tree_share if self._decomposition else 1) * self._work

        def verdict_on(target: int) -> int:
            multipliers = self._multipliers_for(target)
            verdict = self._trees[backward].decide(backward, target, int(work), multipliers)
            if verdict == REFUTED:
                self.incumbent.raise_bound(target + 1)
            return verdict

        # A dual that has converged needs no more work. The forward tree gets that work instead,
        # once it has shown that it can decide an easier target, a third of the way up the gap.
        if not backward and dual is not None and dual.converged:
            near = (2 * dual.bound + context.highest_target) // 3
            if self._tree_is_strong or verdict_on(near) != UNDECIDED:
                self._tree_is_strong, work = True, max(work, self._lagrangian_work)
        while not context.should_stop() and verdict_on(context.highest_target) == FOUND:
            pass

    def _multipliers_for(self, target: int) -> Multipliers | None:
        """The dual's multipliers, unless they are still far off or their tables too large."""
        if self.dual is None or not self.dual.converged:
            return None
        multipliers = self.dual.multipliers  # Read once, since another thread may refine them.
        jobs, memory = self._presorted.jobs, self._context.shares.state_space
        return multipliers if has_room(jobs, target, multipliers.divisor, memory) else None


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
