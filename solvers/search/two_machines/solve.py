"""The three uses of the branch and bound: `bnb`, `auto`, and a brief test of a bound."""

import math

from ....models.instance import Instance
from ...result import Claim
from ...runtime.run import FOREVER, Run
from ..evaluator import jobs_of
from ..heuristics.two_machines import search
from ..memory import DEFAULT_MEGABYTES, MemoryBudget
from .bounds.dual import LagrangianDual
from .bounds.lagrangian import bound_before_suffix
from .bounds.reduced_costs import reduced_costs
from .decomposition.warm_up import warm_up_decomposition
from .rounds import DEFAULTS, Portfolio

#: Past this size a proof comes early or hardly at all, so its share of the time falls as 1 / n.
MAX_JOBS_FOR_FULL_PROOF = 200
#: The limits of `prove_briefly`, in work units. Together they take tenths of a second at most.
LONGEST_ROUND, HEURISTIC_WORK = 25_000_000, 300_000_000


def bnb(
    instance: Instance,
    run: Run,
    node_limit: int = FOREVER,
    warm_start: bool = True,
    threads: int = 1,
    memory: int = DEFAULT_MEGABYTES,
) -> Claim:
    """Prove an optimum. Without `warm_start`, the tree has to find every sequence by itself."""
    solver = Portfolio(instance, run, node_limit, warm_start, threads=threads, memory=memory)
    if len(instance) > MAX_JOBS_FOR_FULL_PROOF:
        solver.solve_root_lp()
    solver.close()
    return solver.incumbent.claim(solver.nodes)


def auto(
    instance: Instance,
    run: Run,
    warm_start: bool = True,
    threads: int = 1,
    memory: int = DEFAULT_MEGABYTES,
    cutoff: int = FOREVER,
) -> Claim:
    """Stop at a proof, or at the time limit with a schedule and a bound.

    Without `warm_start` no heuristic helps the tree, so this is the same as `bnb`.
    """
    n = len(instance)
    solver = Portfolio(
        instance, run, FOREVER, warm_start, threads=threads, memory=memory, cutoff=cutoff
    )
    if n > MAX_JOBS_FOR_FULL_PROOF:
        solver.solve_root_lp()
    if n <= MAX_JOBS_FOR_FULL_PROOF or math.isinf(run.time_limit) or solver.search is None:
        solver.close()
    else:
        if solver.has_tree:
            solver.close(MAX_JOBS_FOR_FULL_PROOF / n * run.remaining)
        if not solver.is_settled:
            solver.search.advance(math.inf)
    return solver.incumbent.claim(solver.nodes)


def prove_briefly(instance: Instance, run: Run, cutoff: int) -> Claim:
    """Look for a makespan below `cutoff`, for a few tenths of a second."""
    solver = Portfolio(instance, run, cutoff=cutoff)
    solver.close(longest_round=LONGEST_ROUND)
    assert solver.search is not None
    if not solver.is_settled:
        solver.search.advance(HEURISTIC_WORK)
    return solver.incumbent.claim()


def warm_up() -> None:
    """Compile the kernels, by using each on a tiny instance."""
    instance = Instance([2, 3], [1, 2], [0, 2], [3, 2], [1, 1], [3, 0])
    search.warm_up()
    bnb(instance, Run(), warm_start=False)
    jobs = jobs_of(instance)
    dual = LagrangianDual(jobs, False, 8, DEFAULTS.bounds, MemoryBudget.of())
    dual.step(9)
    bound_before_suffix(jobs, False, dual.multipliers, 9)
    reduced_costs(jobs, False, dual.multipliers, 9, DEFAULTS.bounds)
    warm_up_decomposition(jobs)
