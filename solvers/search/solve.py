"""The uses of the search: `bnb`, `auto`, `search`, a warm start, and a challenge to a bound."""

import math
from collections.abc import Iterator

import numpy as np

from ...models.generator import generate
from ...models.instance import Instance
from ...models.problem import Problem
from ..result import Claim
from ..runtime.run import FOREVER, Run, WarmStart
from .enumeration import PlainProver
from .heuristics import search as papers_search
from .heuristics.any_shop import first_order, improve
from .makespan.prover import MakespanProver
from .sequencing.memory import DEFAULT_MEGABYTES
from .sequencing.random_numbers import random_stream
from .sums.prover import SumProver
from .task import Task, interleaved
from .two_machines import solve as papers

#: The heuristic works as much as the proof at this size. Its share goes with the size's square.
JOBS_FOR_EQUAL_SHARES, LEAST_SHARE, LARGEST_SHARE = 70, 0.25, 3
#: `search` and a warm start stop after this much work, times the square of the job count.
SEARCH_WORK, WARM_START_WORK = 1_000_000, 100_000
#: The share of the time left that a warm start may take at most.
WARM_START_SHARE = 0.1
CHALLENGE_WORK = 300_000_000


def bnb(
    instance: Instance,
    run: Run,
    node_limit: int = FOREVER,
    warm_start: bool = True,
    threads: int = 1,
    memory: int = DEFAULT_MEGABYTES,
) -> Claim:
    """Prove an optimum. Without `warm_start`, the proof has to find every sequence by itself."""
    if padded := _as_papers(instance):
        return papers.bnb(padded, run, node_limit, warm_start, threads, memory)
    task = Task(instance, run, node_limit, threads, memory)
    _work_on(task, run, is_exact=True, is_heuristic=warm_start or not task.has_tree)
    return task.incumbent.claim(task.nodes)


def auto(
    instance: Instance,
    run: Run,
    warm_start: bool = True,
    threads: int = 1,
    memory: int = DEFAULT_MEGABYTES,
) -> Claim:
    """Stop at a proof, or at the time limit with a schedule and a bound."""
    if padded := _as_papers(instance):
        return papers.auto(padded, run, warm_start, threads, memory)
    return bnb(instance, run, FOREVER, warm_start, threads, memory)


def search(instance: Instance, run: Run, threads: int = 1) -> Claim:
    """Improve a sequence for an amount of work that grows with the instance, and give a bound."""
    if padded := _as_papers(instance):
        return papers_search.solve(padded, run, threads)
    task = Task(instance, run, threads=threads)
    _work_on(task, run, is_exact=False, work=SEARCH_WORK * len(instance) ** 2)
    return task.incumbent.claim()


def find_warm_start(instance: Instance, run: Run) -> WarmStart:
    """What `search` finds briefly on the run's clock."""
    if padded := _as_papers(instance):
        return papers_search.find_warm_start(padded, run)
    task = Task(instance, run)
    task.end = run.elapsed + WARM_START_SHARE * run.remaining
    _work_on(task, run, is_exact=False, work=WARM_START_WORK * len(instance) ** 2)
    return _as_start(task)


def challenge(instance: Instance, run: Run, claimed_bound: int) -> WarmStart:
    """Our best sequence and our own bound, after a brief attempt to get below `claimed_bound`.

    Only the idle rule is taken from `run`, so the attempt repeats exactly.
    """
    if padded := _as_papers(instance):
        return papers.challenge(padded, run, claimed_bound)
    run = Run(run.allow_idle)
    task = Task(instance, run, cutoff=claimed_bound)
    _work_on(task, run, is_exact=True, work=CHALLENGE_WORK)
    return _as_start(task)


def _reduces_to_papers(problem: Problem) -> bool:
    return problem.machines == 1 and problem.goal.is_makespan


def _as_papers(instance: Instance) -> Instance | None:
    """The makespan of one machine is the paper's problem with no work on machine 2."""
    if not _reduces_to_papers(instance.problem):
        return None
    return Instance(*instance.in_ticks.columns, *np.zeros((3, len(instance))))  # type: ignore[arg-type]


def _prover(task: Task) -> SumProver | MakespanProver | PlainProver:
    if task.instance.problem.goal.is_makespan:
        return MakespanProver(task)
    return SumProver(task) if task.shop.is_sum else PlainProver(task)


def _as_start(task: Task) -> WarmStart:
    return WarmStart(task.incumbent.order.tolist(), task.incumbent.value, int(task.incumbent.bound))


def _work_on(
    task: Task, run: Run, is_exact: bool, is_heuristic: bool = True, work: float = math.inf
) -> None:
    """The first thread takes turns at the proof and the heuristic. Any others run the heuristic."""
    if is_heuristic:
        task.incumbent.offer(first_order(task))
    prover = _prover(task)
    shares: dict[Iterator[int], float] = {prover.proofs() if is_exact else prover.bounds(): 1}
    streams = [random_stream(run.seed + thread * 2**32) for thread in range(task.threads)]
    heuristics = [improve(task, stream) for stream in streams if is_heuristic]
    if heuristics:
        share = (len(task.instance) / JOBS_FOR_EQUAL_SHARES) ** 2 if is_exact else LARGEST_SHARE
        shares[heuristics[0]] = min(max(LEAST_SHARE, share), LARGEST_SHARE)

    def carry_out(procedure: Iterator[int]) -> None:
        work_left: float = work
        while work_left > 0 and not task.should_stop():
            work_left -= next(procedure, math.inf)
            task.log()

    papers_search.for_each(carry_out, [interleaved(shares), *heuristics[1:]], task.threads)


def warm_up(problem: Problem) -> None:
    """Compile the kernels that this problem needs, by using each on a tiny instance."""
    if _reduces_to_papers(problem):
        papers.warm_up()
        return
    task = Task(generate(4, machines=1, objective=problem.objective), Run())
    first_order(task)
    _prover(task).warm_up()
    next(improve(task, random_stream(0)))
