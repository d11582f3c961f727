"""`search`, our heuristic: improve a sequence until it meets the root bound, or a limit comes."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from .....models.generator import generate
from .....models.instance import Instance
from ....result import Claim
from ....runtime.run import Run, WarmStart
from ...incumbent import Incumbent
from ...random_numbers import random_stream
from ...shop import shop_of_jobs
from ...two_machines.bounds.modes import mode_bound
from ...two_machines.bounds.root import window_bound
from ...two_machines.bounds.windows import PresortedJobs, presort_instance
from .parameters import DEFAULTS, HeuristicParameters
from .rounds import Rounds

Item = TypeVar("Item")

#: The searches together move at most this many jobs, which keeps their arrays within 100 MB.
MAX_JOBS_IN_ALL_THREADS = 200_000


def for_each(function: Callable[[Item], object], items: Sequence[Item], threads: int) -> None:
    """Call `function` on each item: in order on one thread, and side by side on more."""
    if threads == 1:
        for item in items:
            function(item)
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(function, items))


class Search:
    """Improves the incumbent. Each thread runs a search of its own, from another seed."""

    def __init__(
        self,
        presorted: PresortedJobs,
        incumbent: Incumbent,
        run: Run,
        threads: int = 1,
        parameters: HeuristicParameters = DEFAULTS,
    ) -> None:
        self.threads = threads = min(threads, MAX_JOBS_IN_ALL_THREADS // len(presorted.jobs))
        self._jobs, self._incumbent, self._run = presorted.jobs, incumbent, run
        incumbent.offer(presorted.johnson)
        streams = [random_stream(run.seed + thread * 2**32) for thread in range(threads)]
        self.shop = shop = shop_of_jobs(presorted.jobs)
        self._rounds = [
            Rounds(presorted.jobs, shop, presorted.johnson, each, parameters) for each in streams
        ]
        self._stages = [rounds.stages() for rounds in self._rounds]
        self._work_left = [0.0] * threads

    def solve_root_lp(self) -> None:
        """Raise the lower bound by the two-machine LP, so that the search may stop sooner."""
        run, incumbent = self._run, self._incumbent
        self.advance(1)  # The LP can take seconds, so one stage first gives Ctrl-C a fair schedule.
        if not incumbent.closed and run.remaining > 0:
            incumbent.raise_bound(mode_bound(self._jobs, incumbent.bound, run))

    def advance(self, work: float, seconds: float = math.inf) -> None:
        """Go on for this many work units on each thread, unless the incumbent is proved first."""
        advance = partial(self.advance_thread, work=work, seconds=seconds)
        for_each(advance, range(self.threads), self.threads)

    def advance_thread(self, thread: int, work: float, seconds: float) -> None:
        """`advance` for one of the searches, in the caller's own thread."""
        end = self._run.elapsed + min(seconds, self._run.remaining)
        run, incumbent, records = self._run, self._incumbent, self._rounds[thread].records
        rule = int(run.allow_idle)
        self._work_left[thread] = min(self._work_left[thread], 0) + work
        while True:
            if records.makespans[rule] < incumbent.value:
                incumbent.offer(records.orders[rule])
            is_late = run.interrupted or run.elapsed >= end
            if is_late or incumbent.closed or self._work_left[thread] <= 0:
                return
            self._work_left[thread] -= next(self._stages[thread])


def solve(instance: Instance, run: Run, threads: int = 1) -> Claim:
    """Search for an amount of work that grows with the instance, within the time limit."""
    return find(instance, run, DEFAULTS.search_work * len(instance) ** 2, threads=threads).claim()


def find_warm_start(instance: Instance, run: Run) -> WarmStart:
    """A good schedule and a valid bound, found briefly on the run's clock, for a general solver."""
    work = DEFAULTS.warm_start_work * len(instance) ** 2
    incumbent = find(instance, run, work, DEFAULTS.warm_start_share)
    return WarmStart(incumbent.order.tolist(), incumbent.value, incumbent.bound)


def find(
    instance: Instance, run: Run, work: float, time_share: float = 1, threads: int = 1
) -> Incumbent:
    """Work out the root bounds, and search with this much work and this share of the time left."""
    end = run.elapsed + time_share * run.remaining
    presorted = presort_instance(instance, run.allow_idle)
    incumbent = Incumbent.of_makespan(presorted.jobs, run)
    search = Search(presorted, incumbent, run, threads)
    incumbent.raise_bound(window_bound(presorted, run))
    search.solve_root_lp()
    search.advance(work, end - run.elapsed)
    return incumbent


def warm_up() -> None:
    """Compile the kernels, by running the stages of one round."""
    run, presorted = Run(), presort_instance(generate(3), False)
    tuning = HeuristicParameters(min_smoothed_work=0)
    Search(presorted, Incumbent.of_makespan(presorted.jobs, run), run, parameters=tuning).advance(
        10_000
    )
    mode_bound(presorted.jobs, window_bound(presorted, run), run)
