"""The arcs of the state space, and longest paths over them.

A state (t1, t2) is cell `t1 * width + lag` of a flat table, where the *lag* is t2 - t1. A job takes
all states of one row t1 to one later row, so its arcs come in a few *runs* of neighbouring cells.
The processor handles a run with vector instructions.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....runtime.compiled import kernel
from ...evaluator import ZERO, Floats, Ints, Job, Jobs, advance

#: A run leaves `count` cells from `source` on. If it `merges`, all of its arcs enter `target`;
#: otherwise they enter as many cells from `target` on. Its `kind` is 4 * job + mode, and is the
#: index of its length. Runs are kept in the order of their rows.
_FIELDS = [("source", "u4"), ("target", "u4"), ("count", "u2"), ("kind", "u2"), ("merges", "?")]
RUN = np.dtype((np.record, np.dtype(_FIELDS, align=True)))
Runs = NDArray[Any]
MAX_RUNS_PER_JOB_AND_ROW = 4

#: Lengths are whole numbers. Floats hold them so that minus infinity can mean "no path".
Lengths = NDArray[np.float32]


@kernel
def learns_from(u: int, v: int, date: int, allow_idle: bool) -> int:
    """The time from which an operation that is ready takes v, perhaps after a wait."""
    if u == v:
        return ZERO
    return date - (u - v) if allow_idle else date


@kernel
def mode_of(job: Job, ready1: int, ready2: int, allow_idle: bool) -> int:
    """1 if the job learns on machine 1, plus 2 if it does on machine 2."""
    learned1 = ready1 >= learns_from(job.u1, job.v1, job.ld1, allow_idle)
    learned2 = ready2 >= learns_from(job.u2, job.v2, job.ld2, allow_idle)
    return int(learned1) + 2 * int(learned2)


@kernel
def write_runs(jobs: Jobs, allow_idle: bool, latest2: Ints, width: int, runs: Runs) -> int:
    """List the arcs between the states with t2 <= `latest2[t1]`. Returns the number of runs."""
    count, horizon = ZERO, len(latest2) - 1
    for t1 in range(horizon + 1):
        for j in range(len(jobs)):
            job = jobs[j]
            end1, end2 = advance(job, t1, t1, allow_idle)
            if end1 > horizon:
                continue
            waits = max(end1 + 1, learns_from(job.u2, job.v2, job.ld2, allow_idle))
            learns = max(waits, job.ld2 if job.u2 != job.v2 else 0)
            for first, last, end, merges in (
                (t1, end1, end2, True),  # Machine 2 is free when the job arrives.
                (end1 + 1, waits - 1, end1 + 1 + job.u2, False),  # The job runs unlearned,
                (waits, learns - 1, learns + job.v2, True),  # waits for its date,
                (learns, horizon, learns + job.v2, False),  # or finds that the date has come.
            ):
                spare = latest2[end1] - end
                size = min(last, latest2[t1], last if merges else first + spare) - first + 1
                if size > 0 and spare >= 0:
                    run, kind = runs[count], 4 * j + mode_of(job, t1, max(end1, first), allow_idle)
                    run.source, run.target = t1 * width + first - t1, end1 * width + end - end1
                    run.count, run.kind, run.merges = size, kind, merges
                    count += 1
    return count


@kernel
def longer(first: np.float32, second: np.float32) -> np.float32:
    """`max`, in the one form that compiles to a vector instruction."""
    return first if first > second else second


@kernel
def fill_ahead(runs: Runs, lengths: Lengths, table: Lengths) -> None:
    """Turn the reward for stopping at each state into the longest walk from that state."""
    for k in range(len(runs) - 1, -1, -1):
        run = runs[k]
        source, target, length = run.source, run.target, lengths[run.kind]
        if run.merges:
            through = table[target] + length
            for x in range(run.count):
                table[source + x] = longer(table[source + x], through)
        else:
            for x in range(run.count):
                table[source + x] = longer(table[source + x], table[target + x] + length)


@kernel
def fill_behind(runs: Runs, lengths: Lengths, table: Lengths) -> None:
    """Turn a table that holds 0 at the origin into the longest walk from there to each state."""
    for run in runs:
        source, target, length = run.source, run.target, lengths[run.kind]
        if run.merges:
            best = table[source]
            for x in range(run.count):
                best = longer(best, table[source + x])
            table[target] = longer(table[target], best + length)
        else:
            for x in range(run.count):
                table[target + x] = longer(table[target + x], table[source + x] + length)


@kernel
def trim_runs(
    runs: Runs, lengths: Lengths, behind: Lengths, ahead: Lengths, least: float, kept: Runs
) -> int:
    """Drop from both ends of each run the arcs that lie on no walk as long as `least`."""
    count = ZERO
    for run in runs:
        source, target, step = run.source, run.target, 0 if run.merges else 1
        needed, first, last = np.float32(least - lengths[run.kind]), int(run.count), -1
        if run.merges:
            for x in range(run.count):
                if behind[source + x] + ahead[target] >= needed:
                    first, last = min(first, x), max(last, x)
        else:
            for x in range(run.count):
                if behind[source + x] + ahead[target + x] >= needed:
                    first, last = min(first, x), max(last, x)
        if first <= last:
            new = kept[count]
            new.source, new.target = source + first, target + step * first
            new.count, new.kind, new.merges = last - first + 1, run.kind, run.merges
            count += 1
    return count


@kernel
def fill_through(
    runs: Runs, lengths: Lengths, behind: Lengths, ahead: Lengths, through: Lengths
) -> None:
    """Raise `through[kind]` to the longest walk that has an arc of that kind."""
    for run in runs:
        step, best = 0 if run.merges else 1, through[run.kind] - lengths[run.kind]
        for x in range(run.count):
            best = longer(best, behind[run.source + x] + ahead[run.target + step * x])
        through[run.kind] = best + lengths[run.kind]


@kernel
def follow_longest(
    jobs: Jobs, allow_idle: bool, lengths: Lengths, ahead: Lengths, uses: Floats
) -> int:
    """Count how often the longest walk uses each job in each mode, and return its end."""
    rows, width = ahead.shape
    t1 = t2 = j = ZERO
    while j < len(jobs):
        end1, end2 = advance(jobs[j], t1, t2, allow_idle)
        mode = mode_of(jobs[j], t1, max(end1, t2), allow_idle)
        is_state = end2 < rows and end2 - end1 < width
        if is_state and ahead[end1, end2 - end1] + lengths[j, mode] == ahead[t1, t2 - t1]:
            uses[j, mode] += 1
            t1, t2, j = end1, end2, ZERO
        else:
            j += 1
    return t2
