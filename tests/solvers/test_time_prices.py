"""The bound by prices on the machines' time, and the heuristic for any shop that it guides."""

import itertools

import numpy as np
import pytest

from stepshop import Instance, generate
from stepshop.models.schedule import schedule_of
from stepshop.solvers.runtime.run import Run
from stepshop.solvers.search.heuristics.any_shop import beam, first_order, improve
from stepshop.solvers.search.heuristics.any_shop.insertion import reinsert
from stepshop.solvers.search.random_numbers import random_stream
from stepshop.solvers.search.shop import advance, shop_of, value_of
from stepshop.solvers.search.shop_context import ShopContext
from stepshop.solvers.search.time_prices import CELL_BYTES, MAX_WORTH, TimePrices, sell
from support import reference_problems

SUMS = ("total-completion", "total-tardiness", "tardy-jobs")
SHOPS = ((1, "flow"), (2, "flow"), (4, "flow"), (3, "assembly"))
EFFECTS = ("learning", "deterioration")
MEMORY = 10**8


def draw(random, jobs, machines, longest, heaviest=4, **settings):
    """Times of 0 and dates on the cells' borders are frequent."""
    short, long = np.sort(random.integers(longest + 1, size=(2, machines, jobs)), axis=0)
    u, v = (long, short) if settings["effect"] == "learning" else (short, long)
    dates = random.integers(longest * (jobs + machines) // 2, size=(machines + 1, jobs))
    weight = random.integers(1, heaviest + 1, size=jobs)
    return Instance.from_arrays(u, v, dates[1:], weight=weight, due=dates[0], **settings)


def tiny_cases(repeats):
    random = np.random.default_rng(0)
    for objective, (machines, shop), effect, longest, _ in itertools.product(
        SUMS, SHOPS, EFFECTS, (3, 40), range(repeats)
    ):
        yield (
            random,
            draw(random, 5, machines, longest, objective=objective, shop=shop, effect=effect),
        )


def value(shop, order):
    return value_of(shop, np.array(order), np.zeros(shop.u.shape[1], np.int64))


def optimum(shop):
    return min(value(shop, order) for order in itertools.permutations(range(len(shop.u))))


def result_of(procedure):
    try:
        while True:
            next(procedure)
    except StopIteration as end:
        return end.value


def check_bills(instance, allow_idle, grid, paid, order):
    """No job pays less in this schedule than its bill. Python's integers cannot overflow."""
    shop, clocks = shop_of(instance, allow_idle), np.zeros(instance.machines, np.int64)
    prices, width = grid.prices.tolist(), 2**grid.shift

    def worth(machine, time):
        cell = min(time // width, len(prices[machine]) - 1)
        return width * sum(prices[machine][:cell]) + (time - cell * width) * prices[machine][cell]

    for job in order:
        before = clocks.tolist()
        bill = grid.scale * instance.cost_of(
            job, int(advance(shop, job, clocks, clocks, allow_idle))
        )
        ends = clocks.tolist()
        for machine, end in enumerate(ends):
            ready = max([before[machine], *(ends[x] for x in instance.problem.feeders[machine])])
            u, v, date = instance.job_ticks[job][machine]
            start = ready if ready < date and end == ready + u else end - v
            bill += worth(machine, end) - worth(machine, start)
        assert 0 <= paid[job] <= bill


def test_no_schedule_lets_a_job_pay_less_than_its_bill_at_any_prices():
    for random, instance in tiny_cases(3):
        shop = shop_of(instance, False)
        priced = TimePrices(shop, random.integers(instance.horizon + 1))
        grid = priced.new_grid(int(random.choice([1, 3, 8, 50])))._replace(scale=1)
        levels = random.integers(3, size=grid.prices.shape) * random.choice([1.0, 9.0])
        paid = np.zeros(len(instance), np.int64)
        sell(shop, grid, np.arange(len(instance)), levels, 0.0, paid)
        for allow_idle in (False, True) * 4:
            check_bills(instance, allow_idle, grid, paid, random.permutation(len(instance)))


def test_no_start_on_one_machine_costs_a_job_less_than_its_bill():
    """Being late costs so much that no job escapes to the free time past the horizon."""
    random, scale = np.random.default_rng(0), 10**6
    for effect, cells in itertools.product(EFFECTS, (10, 20, 40, 80) * 8):
        instance = draw(random, 12, 1, 20, objective="tardy-jobs", effect=effect)
        shop, paid = shop_of(instance, False), np.zeros(12, np.int64)
        grid = TimePrices(shop, instance.horizon).new_grid(cells)._replace(scale=scale)
        sell(shop, grid, np.arange(12), 1000 * random.random(grid.prices.shape) ** 2, 0.0, paid)
        prices = grid.prices[0].repeat(2**grid.shift).tolist()
        for job, [(u, v, date)] in enumerate(instance.job_ticks):
            for start in range(instance.horizon - max(u, v)):
                end = start + (u if start < date else v)
                assert paid[job] <= scale * instance.cost_of(job, end) + sum(prices[start:end])


@pytest.mark.parametrize("repeats", [1, pytest.param(20, marks=pytest.mark.slow)])
def test_the_bound_is_at_most_the_optimum_and_often_meets_it(repeats):
    met = []
    for random, instance in tiny_cases(repeats):
        priced = TimePrices(shop_of(instance, False), instance.horizon)
        list(priced.improve(CELL_BYTES * instance.machines * int(random.choice([10, 1000]))))
        best = optimum(shop_of(instance, True))
        assert priced.bound <= best
        met.append(priced.bound == best > 0)
    assert np.mean(met) > 0.1


def test_the_bound_is_at_most_the_reference_optima():
    for instance, allow_idle, best in reference_problems():
        if instance.problem.goal.is_sum and allow_idle:
            priced = TimePrices(shop_of(instance, allow_idle), instance.horizon)
            list(priced.improve(MEMORY, grids=3))
            assert priced.bound <= best


@pytest.mark.parametrize(
    ("jobs", "longest", "heaviest", "objective", "shop"),
    [
        (20_000, 60_000, 2, "total-completion", "flow"),
        (20_000, 10**9, 4 * 10**10, "tardy-jobs", "assembly"),
        (3, 10**13, 3 * 10**14, "tardy-jobs", "flow"),
        (3, 5, 10**12, "total-tardiness", "assembly"),
    ],
)
@pytest.mark.slow
def test_nothing_overflows_at_the_limits_and_the_highest_prices(
    jobs, longest, heaviest, objective, shop
):
    random, settings = np.random.default_rng(0), {"objective": objective, "shop": shop}
    instance = draw(random, jobs, 20, longest, heaviest, effect="learning", **settings)
    assert instance.largest_value > 10**14
    priced = TimePrices(shop_of(instance, False), instance.horizon)
    grid, paid = priced.new_grid(4), np.zeros(jobs, np.int64)
    sell(priced.shop, grid, np.arange(jobs), np.full(grid.prices.shape, 1e30), 0.0, paid)
    assert MAX_WORTH / 2 < grid.worth.max() <= 1.01 * MAX_WORTH
    check_bills(instance, False, grid, paid, range(min(jobs, 50)))
    list(priced.improve(4 * CELL_BYTES * 20, grids=1))
    assert priced.bound <= value(priced.shop, priced.order)


def test_the_bound_nearly_meets_smiths_rule():
    instance = generate(200, 0, 0, machines=1, objective="total-completion", weights=True)
    shop = shop_of(instance.replace(v=instance.u), False)
    priced = TimePrices(shop, instance.horizon)
    list(priced.improve(MEMORY))
    best = value(shop, np.argsort(shop.u[:, 0] / shop.weights))
    assert 0.995 * best < priced.bound <= best


def test_a_beam_that_holds_every_set_is_exact_on_one_machine_and_a_narrow_one_is_a_sequence():
    random = np.random.default_rng(0)
    for objective, jobs in itertools.product(SUMS, (6, 40)):
        instance = draw(random, jobs, 1, 20, objective=objective, effect="learning")
        shop = shop_of(instance.replace(v=instance.u), False)
        priced = TimePrices(shop, instance.horizon)  # All time is free, so only costs count.
        guide = result_of(beam.guide_of(shop, priced, instance.horizon, MEMORY))
        width, reach = (100, jobs) if jobs == 6 else (2, 1)
        order = result_of(beam.beam_search(shop, guide, width, reach, 2))
        assert sorted(order) == list(range(jobs))
        assert jobs > 6 or value(shop, order) == optimum(shop)


@pytest.mark.parametrize(("machines", "kind"), SHOPS)
def test_cold_insertions_leave_no_job_with_a_better_place(machines, kind):
    instance = generate(12, machines=machines, shop=kind)
    shop, order, best = (
        shop_of(instance.replace(v=instance.u), False),
        *np.tile(np.arange(12), (2, 1)),
    )
    heads, tails = np.zeros((2, 13, machines), np.int64)
    reinsert(shop, order, best, heads, tails, 3000, 12, 0.0, random_stream(0))
    assert value(shop, best) == value(shop, order)
    for origin, goal in itertools.permutations(range(12), 2):
        other = np.insert(np.delete(order, origin), goal, order[origin])
        assert value(shop, other) >= value(shop, order)


@pytest.mark.parametrize(
    ("settings", "gap"),
    [
        ({"objective": "total-completion"}, 0.03),
        ({"objective": "total-completion", "machines": 3, "shop": "assembly"}, 0.05),
        ({"objective": "total-completion", "effect": "deterioration", "machines": 1}, 0.05),
        ({"objective": "total-tardiness", "machines": 1, "weights": True}, 0.08),
        ({"objective": "tardy-jobs", "machines": 1, "weights": True}, 0.08),
    ],
)
def test_a_little_work_brings_hundreds_of_jobs_near_the_bound(settings, gap):
    instance = generate(300, **settings)
    context = ShopContext(instance, Run())
    context.incumbent.offer(first_order(context))
    for work in itertools.accumulate(improve(context, random_stream(0))):
        if work > 150_000_000:
            break
    schedule = schedule_of(instance, context.incumbent.order)
    priced = TimePrices(context.shop, schedule.makespan)
    list(priced.improve(MEMORY, grids=3))
    assert (1 - gap) * context.incumbent.value < priced.bound <= context.incumbent.value
