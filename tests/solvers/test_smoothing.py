"""The smoothed makespan against its definition, and the kernels that move jobs under it."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

from stepshop.models.schedule import schedule_of
from stepshop.solvers.runtime.run import FOREVER
from stepshop.solvers.search.evaluator import jobs_of
from stepshop.solvers.search.heuristics.two_machines.iterated_greedy import (
    Moves,
    Records,
    iterate,
    merge,
    unmerge,
)
from stepshop.solvers.search.heuristics.two_machines.smoothing import (
    MODES,
    insert,
    new_paths,
    remove,
    weigh,
)
from stepshop.solvers.search.random_numbers import random_stream
from support import tiny_instances

WIDTH, TARGET = 3.0, 10**6


def smoothed_by_definition(jobs, plan):
    """List every path. A date that is past the target is not waited for."""
    times, starts = [[], []], [(0, 0, 0)]
    for position, block in enumerate(plan):
        job, mode = jobs[block // MODES], block % MODES
        for machine, (u, v, date) in enumerate((job.tolist()[:3], job.tolist()[3:])):
            learns = mode >> machine & 1 and date < TARGET
            times[machine].append(v if learns else u)
            starts += [(machine, position, date)] if learns else []
    lengths = [date + sum(times[1][k:]) for machine, k, date in starts if machine == 1]
    lengths += [
        date + sum(times[0][k : crossing + 1]) + sum(times[1][crossing:])
        for machine, k, date in starts
        for crossing in range(k, len(plan))
        if machine == 0
    ]
    return WIDTH * logsumexp(np.array(lengths) / WIDTH)


def planned(instance, seed):
    jobs, rng = jobs_of(instance), np.random.default_rng(seed)
    plan = MODES * rng.permutation(len(jobs)) + rng.integers(MODES, size=len(jobs))
    paths, width = new_paths(jobs, plan, TARGET, WIDTH)
    assert width == WIDTH
    paths.sequence[:] = plan
    return jobs, plan, paths


def as_makespan(total, paths):
    return WIDTH * (math.log(total) - 2 * math.log(paths.scale))


@given(tiny_instances(12), st.integers(0, 99), st.integers(0, 12))
def test_merged_blocks_keep_the_smoothed_makespan(instance, seed, free_jobs):
    jobs, plan, paths = planned(instance, seed)
    spans, restored = np.empty((len(plan), 2), np.int64), np.empty_like(plan)
    size = merge(paths, plan, free_jobs, spans, random_stream(seed))
    found = as_makespan(weigh(paths, size), paths)
    assert found == pytest.approx(smoothed_by_definition(jobs, plan), abs=1e-9)
    unmerge(paths.sequence[:size], spans, plan, restored)
    assert restored.tolist() == plan.tolist()


@given(tiny_instances(), st.integers(0, 99))
def test_a_job_goes_to_its_best_gap_and_mode(instance, seed):
    jobs, plan, paths = planned(instance, seed)
    n, rest = len(plan), plan[1:].tolist()
    job = remove(paths, n, 0)
    found = as_makespan(insert(paths, n - 1, job, 1.0, random_stream(seed)), paths)
    best = min(
        smoothed_by_definition(jobs, [*rest[:gap], MODES * job + mode, *rest[gap:]])
        for gap, mode in itertools.product(range(n), range(MODES))
    )
    assert found == pytest.approx(best, abs=1e-9)
    assert smoothed_by_definition(jobs, paths.sequence) == pytest.approx(best, abs=1e-9)


@given(tiny_instances(20), st.integers(0, 99), st.integers(1, 20))
def test_iterated_greedy_records_true_makespans(instance, seed, free_jobs):
    jobs, plan, paths = planned(instance, seed)
    records = Records(np.full(2, FOREVER), np.empty((2, len(plan)), np.int64))
    moves = Moves(4, 2, 0.5, free_jobs)
    iterate(jobs, paths, plan, moves, 2000, 0.01, 0.5, records, random_stream(seed))
    assert sorted(plan // MODES) == list(range(len(plan)))
    for allow_idle, (makespan, order) in enumerate(zip(*records, strict=True)):
        assert makespan == schedule_of(instance, order, bool(allow_idle)).makespan
