"""A descent that changes several of the first jobs at once, under the paper's idle rule.

A machine may not wait for a date there. But the first few jobs decide how long machine 2 stands
idle, which comes to the same. Few choices of them give just the right length, and no single move
leads from one to another.
"""

from ....runtime.compiled import kernel
from ...evaluator import Ints, Jobs, copy_into, makespan_of
from ...random_numbers import Stream, random_below
from ..moves import move

#: A trial has up to this many moves, each to or from one of so many first positions.
MAX_MOVES, FIRST_POSITIONS = 4, 8
#: The work units of a trial, for each job.
TRIAL_WORK_PER_JOB = 10


@kernel
def vary_first_jobs(jobs: Jobs, order: Ints, trial: Ints, work: int, stream: Stream) -> None:
    """Keep in `order` each trial that is no worse. `trial` is scratch space."""
    n, best = len(order), makespan_of(jobs, order, False)
    for _ in range(work // (TRIAL_WORK_PER_JOB * n)):
        copy_into(trial, order)
        for _ in range(1 + random_below(stream, MAX_MOVES)):
            early, other = random_below(stream, min(n, FIRST_POSITIONS)), random_below(stream, n)
            kind = random_below(stream, 4)
            origin, goal = (early, other) if kind == 2 else (other, early)
            move(trial, origin, goal, kind < 2)
        makespan = makespan_of(jobs, trial, False)
        if makespan <= best:
            best = makespan
            copy_into(order, trial)
