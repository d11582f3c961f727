"""The search for any shop and objective: a prover and a heuristic that take turns."""

import math
from collections.abc import Iterator

from ...models.generator import generate
from ...models.instance import Instance
from ...models.problem import Problem
from ..result import Claim
from ..runtime.run import FOREVER, Run, WarmStart
from . import enumeration
from .heuristics import any_shop as heuristic
from .heuristics.two_machines.search import for_each
from .makespan.prover import MakespanProver
from .memory import DEFAULT_MEGABYTES
from .random_numbers import random_stream
from .shop_context import ShopContext, interleaved
from .sums.prover import SumProver

#: The heuristic works as much as the proof at this size, and its share goes with the size's
#: square. A job counts half on one machine, and for more on many, where a proof is harder.
JOBS_FOR_EQUAL_SHARES, LEAST_SHARE, LARGEST_SHARE = 70, 0.25, 3
#: `search` and a warm start stop after this much work, times the square of the job count.
SEARCH_WORK, WARM_START_WORK = 1_000_000, 100_000
#: The share of the time left that a warm start may take at most.
WARM_START_SHARE = 0.1
BRIEF_WORK = 300_000_000
#: Up to this size, enumeration joins a proof that has taken this much work, and gets this share.
MAX_JOBS_TO_ENUMERATE, WORK_BEFORE_ENUMERATION, ENUMERATION_SHARE = 13, 500_000_000, 3


def prove(
    instance: Instance,
    run: Run,
    node_limit: int = FOREVER,
    warm_start: bool = True,
    threads: int = 1,
    memory: int = DEFAULT_MEGABYTES,
    cutoff: int = FOREVER,
) -> Claim:
    """Prove an optimum. Without `warm_start`, the proof has to find every sequence by itself."""
    context = ShopContext(instance, run, node_limit, threads, memory, cutoff)
    _work_on(context, run, is_exact=True, is_heuristic=warm_start or not context.has_tree)
    return context.incumbent.claim(context.nodes)


def search(instance: Instance, run: Run, threads: int = 1) -> Claim:
    """Improve a sequence for an amount of work that grows with the instance, and give a bound."""
    context = ShopContext(instance, run, threads=threads)
    _work_on(context, run, is_exact=False, work=SEARCH_WORK * len(instance) ** 2)
    return context.incumbent.claim()


def find_warm_start(instance: Instance, run: Run) -> WarmStart:
    """What `search` finds briefly on the run's clock."""
    context = ShopContext(instance, run)
    context.end = run.elapsed + WARM_START_SHARE * run.remaining
    _work_on(context, run, is_exact=False, work=WARM_START_WORK * len(instance) ** 2)
    best = context.incumbent
    return WarmStart(best.order.tolist(), best.value, int(best.bound))


def prove_briefly(instance: Instance, run: Run, cutoff: int) -> Claim:
    """Look for a value below `cutoff`, for a few tenths of a second."""
    context = ShopContext(instance, run, cutoff=cutoff)
    _work_on(context, run, is_exact=True, work=BRIEF_WORK)
    return context.incumbent.claim()


def _prover_for(context: ShopContext) -> SumProver | MakespanProver:
    return SumProver(context) if context.shop.is_sum else MakespanProver(context)


def _with_enumeration(context: ShopContext, proofs: Iterator[int]) -> Iterator[int]:
    """Every bound lets machines wait, and so is useless if a costly date is just out of reach."""
    spent = 0
    while spent < WORK_BEFORE_ENUMERATION or len(context.instance) > MAX_JOBS_TO_ENUMERATE:
        if (work := next(proofs, None)) is None:
            return
        spent += work
        yield work
    yield from interleaved({proofs: 1, enumeration.proofs(context): ENUMERATION_SHARE})


def _work_on(
    context: ShopContext,
    run: Run,
    is_exact: bool,
    is_heuristic: bool = True,
    work: float = math.inf,
) -> None:
    """The first thread takes turns at the proof and the heuristic. Any others run the heuristic."""
    if is_heuristic:
        context.incumbent.offer(heuristic.first_order(context))
    prover = _prover_for(context)
    proofs = _with_enumeration(context, prover.proofs()) if is_exact else prover.bounds()
    shares: dict[Iterator[int], float] = {proofs: 1}
    streams = [random_stream(run.seed + thread * 2**32) for thread in range(context.threads)]
    heuristics = [
        heuristic.improve(context, stream, has_beam=stream is streams[0])
        for stream in streams
        if is_heuristic
    ]
    if heuristics:
        jobs, machines = context.shop.u.shape
        size = jobs / 2 if machines == 1 else jobs * max(1, machines / 4)
        share = (size / JOBS_FOR_EQUAL_SHARES) ** 2 if is_exact else LARGEST_SHARE
        shares[heuristics[0]] = min(max(LEAST_SHARE, share), LARGEST_SHARE)

    def carry_out(procedure: Iterator[int]) -> None:
        work_left: float = work
        while work_left > 0 and not context.should_stop():
            work_left -= next(procedure, math.inf)
            context.log()

    for_each(carry_out, [interleaved(shares), *heuristics[1:]], context.threads)


def warm_up(problem: Problem) -> None:
    """Compile the kernels that this problem needs, by using each on a tiny instance."""
    objective = "total-completion" if problem.goal.is_sum else "makespan"
    context = ShopContext(generate(4, machines=1, objective=objective), Run())
    enumeration.warm_up()
    _prover_for(context).warm_up()
    heuristic.warm_up(context)
