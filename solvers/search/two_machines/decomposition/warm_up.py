"""Compiles the decomposition's kernels, which a tiny solve would not reach."""

import numpy as np

from ...evaluator import Jobs
from ...heuristics.two_machines.first_jobs import vary_first_jobs
from ...memory import MemoryBudget
from ...random_numbers import random_stream
from .inequalities import load_inequalities, presolve
from .knapsack import passes_knapsack
from .listing import list_vectors
from .modes import all_modes
from .preemptive import fixed_job_list, screen
from .problem import ModeProblem
from .sequencing import sequence


def warm_up_decomposition(jobs: Jobs) -> None:
    """Call each kernel once. Some of the jobs must have a choice of modes."""
    target, work = int(jobs["u1"].sum() + jobs["u2"].sum()), 10**4
    modes, memory = all_modes(jobs).ending_by(target), MemoryBudget.of()
    presolved = presolve(
        load_inequalities(modes, ModeProblem(target, modes, True), memory), modes.possible
    )
    assert presolved is not None
    vectors = list_vectors(*presolved, 1, work).vectors
    screen(modes, vectors, target, True)
    listed = fixed_job_list(modes.only(vectors[0, :, None] == np.arange(4)), target)
    passes_knapsack(listed.tasks, target, True)
    order = sequence(listed, target, True, 0, work, work, memory).order
    vary_first_jobs(jobs, order, order.copy(), work, random_stream(0))
