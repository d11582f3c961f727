"""The uses of the search: `bnb`, `auto`, `search`, a warm start, and a challenge to a bound."""

from fractions import Fraction

import numpy as np

from ...models.generator import generate
from ...models.instance import Instance
from ..result import Claim
from ..runtime.run import FOREVER, Run, WarmStart
from ..sequencing.random_numbers import random_stream
from .shop import shop_of, value_of
from .tree import descend, search_tree

CHALLENGE_NODES = 1_000_000


def bnb(
    instance: Instance,
    run: Run,
    node_limit: int = FOREVER,
    warm_start: bool = True,
    threads: int = 1,
    memory: int = 0,
) -> Claim:
    """Prove an optimum."""
    shop, n = shop_of(instance, run.allow_idle), len(instance)
    order = np.arange(n) if run.start is None else np.array(run.start.order, np.int64)
    free, clock = np.zeros(instance.machines, np.int64), (run.shared, run.deadline())
    descend(
        shop,
        order,
        free,
        min(20 * n * n, 50_000) if warm_start else 0,
        random_stream(run.seed),
        *clock,
    )
    best = int(value_of(shop, order, free))
    run.offer(order.tolist(), best)
    ratios = [list(map(Fraction, times, shop.weights.tolist())) for times in shop.v.T.tolist()]
    by_ratio = np.array([sorted(range(n), key=row.__getitem__) for row in ratios], np.int64)
    bound, nodes = search_tree(shop, by_ratio, best, order, node_limit, *clock)
    best = int(value_of(shop, order, free))
    run.offer(order.tolist(), best)
    run.show(lower_bound=bound)
    return Claim(order.tolist(), best, int(bound), nodes)


def auto(
    instance: Instance, run: Run, warm_start: bool = True, threads: int = 1, memory: int = 0
) -> Claim:
    """Stop at a proof, or at the time limit with a schedule and a bound."""
    return bnb(instance, run, warm_start=warm_start)


def search(instance: Instance, run: Run, threads: int = 1) -> Claim:
    """Improve a sequence for an amount of work that grows with the instance."""
    claim = bnb(instance, run, node_limit=0)
    return Claim(claim.order, claim.value, claim.lower_bound)


def find_warm_start(instance: Instance, run: Run) -> WarmStart:
    """What `search` finds briefly on the run's clock."""
    return _as_start(search(instance, run))


def challenge(instance: Instance, run: Run, claimed_bound: int) -> WarmStart:
    """Our best sequence and our own bound, after a brief attempt to get below `claimed_bound`."""
    return _as_start(bnb(instance, Run(run.allow_idle), CHALLENGE_NODES))


def _as_start(claim: Claim) -> WarmStart:
    assert claim.order is not None and claim.value is not None and claim.lower_bound is not None
    return WarmStart(list(claim.order), claim.value, claim.lower_bound)


def warm_up() -> None:
    """Compile the kernels, by using each on a tiny instance."""
    bnb(generate(3, machines=1), Run())
