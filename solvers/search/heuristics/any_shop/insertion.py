"""Annealing for a makespan: take each job out in turn, and put it in the best other place.

Two passes give the clocks before every place and the latest starts after it, so that all places
are rated in the time of one sequence (Taillard, 1990). That needs an earlier end never to be
worse, which holds under deterioration and without dates.
"""

import math

from ....runtime.compiled import kernel
from ....runtime.run import FOREVER
from ...evaluator import ZERO, Ints, copy_into, finish
from ...random_numbers import Stream, random_below, random_fraction
from ...shop import Shop, advance, makes_parts, retreat
from ..moves import move


@kernel
def lateness(shop: Shop, job: int, free: Ints, due: Ints, limit: int) -> int:
    """By how much a job overruns the time from `free` to `due`. Any figure past `limit` will do."""
    done, worst = ZERO, -FOREVER
    for machine in range(len(free)):
        ready = free[machine] if makes_parts(shop, machine) else max(free[machine], done)
        u, v, date = shop.u[job, machine], shop.v[job, machine], shop.dates[job, machine]
        end = finish(ready, u, v, date, False)
        done, worst = max(done, end), max(worst, end - due[machine])
        if worst > limit:
            break
    return worst


@kernel
def reinsert(
    shop: Shop,
    order: Ints,
    best_order: Ints,
    heads: Ints,
    tails: Ints,
    moves: int,
    reach: int,
    temperature: float,
    stream: Stream,
) -> None:
    """Move so many jobs by up to `reach` places. `best_order` gets the least late sequence met.

    Without the job at hand, `heads[k]` are the clocks before place k, and `tails[k + 1]` the latest
    starts after it. The caller sets the last of these to the makespan to aim for.
    """
    n, least = len(order), FOREVER
    origin, heads_known, tails_known = random_below(stream, n), ZERO, n
    for _ in range(moves):
        job, low, high = order[origin], max(0, origin - reach), min(n - 1, origin + reach)
        for k in range(heads_known, high):
            advance(shop, order[k + (k >= origin)], heads[k], heads[k + 1], False)
        for k in range(tails_known - 1, low, -1):
            retreat(shop, order[k - (k <= origin)], tails[k + 1], tails[k])
        limit = lateness(shop, job, heads[origin], tails[origin + 1], FOREVER)
        limit -= int(temperature * math.log(random_fraction(stream)))
        goal, ties = origin, 0
        for k in range(low, high + 1):
            late = lateness(shop, job, heads[k], tails[k + 1], limit)
            if late <= limit and k != origin:
                ties, limit = 1 + ties * (late == limit), late
                goal = k if random_below(stream, ties) == 0 else goal
        move(order, origin, goal, False)
        if goal != origin and limit < least:
            least = limit
            copy_into(best_order, order)
        following = (origin + 1) % n
        heads_known, tails_known = min(origin, goal, following), 1 + max(origin, goal, following)
        origin = following
