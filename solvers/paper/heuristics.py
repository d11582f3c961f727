"""The four Johnson heuristics of Xu et al. (2023), with and without pairwise interchange."""

from collections.abc import Iterator

from ...models.generator import generate
from ...models.instance import Instance
from ..result import Claim
from ..runtime.compiled import expired, kernel
from ..runtime.run import VALUE, Run
from ..search.evaluator import (
    ZERO,
    Ints,
    Jobs,
    advance,
    jobs_of,
    johnson_order,
    makespan_of,
)

RULE_COLUMNS = {
    "j2ld": ("ld1", "ld2"),
    "j2u": ("u1", "u2"),
    "j2v": ("v1", "v2"),
    "j2uv": ("u1", "v2"),
}


@kernel
def interchange_pairs(
    jobs: Jobs, order: Ints, allow_idle: bool, shared: Ints, deadline: int
) -> int:
    """Try each pair of positions once, keep every swap that helps, and return the makespan."""
    n = len(order)
    best = makespan_of(jobs, order, allow_idle)
    shared[VALUE] = min(shared[VALUE], best)
    head1 = head2 = ZERO
    for first in range(n - 1):
        for second in range(first + 1, n):
            if expired(shared, deadline):
                return best
            order[first], order[second] = order[second], order[first]
            end1, end2 = head1, head2
            for k in range(first, n):
                end1, end2 = advance(jobs[order[k]], end1, end2, allow_idle)
            if end2 < best:
                best = end2
                shared[VALUE] = min(shared[VALUE], best)
            else:
                order[first], order[second] = order[second], order[first]
        head1, head2 = advance(jobs[order[first]], head1, head2, allow_idle)
    return best


def solve(instance: Instance, run: Run, rule: str, interchange: bool) -> Claim:
    """Order the jobs by Johnson's rule on two of their columns."""
    jobs = jobs_of(instance)
    first, second = RULE_COLUMNS[rule]
    order = johnson_order(jobs[first], jobs[second])
    if interchange:
        makespan = interchange_pairs(jobs, order, run.allow_idle, run.shared, run.deadline())
    else:
        makespan = makespan_of(jobs, order, run.allow_idle)
    run.offer(order.tolist(), makespan)
    return Claim(order.tolist(), makespan)


def interchanged_orders(jobs: Jobs, run: Run) -> Iterator[tuple[int, Ints]]:
    """The makespan and sequence of each of the four heuristics with interchange."""
    for first, second in RULE_COLUMNS.values():
        order = johnson_order(jobs[first], jobs[second])
        yield interchange_pairs(jobs, order, run.allow_idle, run.shared, run.deadline()), order


def best_johnson(jobs: Jobs, run: Run) -> tuple[int, Ints]:
    """The best of `interchanged_orders`."""
    return min(interchanged_orders(jobs, run), key=lambda found: found[0])


def warm_up(rule: str = "j2u", interchange: bool = True) -> None:
    solve(generate(2), Run(), rule, interchange)
