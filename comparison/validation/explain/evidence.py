"""Show a formulation's failure in its author's own variables and rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....solvers.mip.matrix import Linear, Restriction, Vector
from ..checks.confirmed_solve import ConfirmedSolver, agree
from ..checks.inference import TIMES, Probe, inferred_times
from ..checks.program import Program
from ..checks.true_answers import Order
from ..instances.case import Case
from .failure import table, value_in_words, wrapped
from .rows_at_fault import irreducible_rows, shown, with_bounds_as_rows

MOST_VALUES_SHOWN = 60
#: For some of `TIMES`, the model's expression at each position.
Times = dict[str, dict[int, Linear]]


def times_of(program: Program, order: Order, probes: Sequence[Probe], given: bool) -> Times:
    """The model's start and end times, as far as they are `given` by it or can be inferred."""
    times = {name: x.expressions(program, order) for name, x in inferred_times(probes).items()}
    for m in (1, 2) if given and program.kind == "start" else ():
        times[f"start{m}"] = {k: program.entries[m, j] for k, j in enumerate(order)}
    return {name: times[name] for name in TIMES if name in times}


def earliest(program: Program, point: Vector, solver: ConfirmedSolver) -> Vector:
    """The same choices and makespan, without the slack that would only distract."""
    value, matrix = program.objective.at(point), program.matrix
    bounded = np.flatnonzero(~matrix.integer & np.isfinite(matrix.lower)).tolist()
    same = program.subject_to([Restriction(program.objective, value, value)])
    tidy = solver.polished(same.minimizing(Linear(dict.fromkeys(bounded, 1.0))).matrix, point)
    return point if tidy is None else tidy


def rows_at_fault(
    program: Program, case: Case, order: Order, times: Times, solver: ConfirmedSolver
) -> tuple[tuple[str, ...], str]:
    """The names of the rows that cut off the schedule of this sequence, and their text."""
    own = replace(program, matrix=with_bounds_as_rows(program.matrix))
    schedule = case.schedule(order)
    facts = [(program.objective, schedule.makespan)] + [
        (entry, getattr(schedule.jobs[k], name))
        for name, entries in times.items()
        for k, entry in entries.items()
    ]
    known = own.with_sequence(order).subject_to([Restriction(x, true, true) for x, true in facts])
    rows = irreducible_rows(known.matrix, len(own.matrix.row_lower), solver)
    if not rows:
        return (), ""
    title = (
        "This row of the model cuts that schedule off:"
        if len(rows) == 1
        else "Together, these rows of the model cut that schedule off, and each of them is needed:"
    )
    names = tuple(own.matrix.row_names[row] for row in rows)
    return names, f"{title}\n{shown(known.matrix, rows)}"


def times_beside_true_ones(
    program: Program, case: Case, order: Order, times: Times, point: Vector
) -> str:
    """A table of the model's times at this point, and all its values if those show no fault."""
    lines, differs = [], False
    for k, job in enumerate(case.schedule(order).jobs):
        cells = [job.job]
        for name, entries in times.items():
            true = getattr(job, name)
            found = entries[k].at(point) if k in entries else None
            is_wrong = found is not None and not agree(found, true)
            differs |= is_wrong
            cells += [true, ("?" if found is None else value_in_words(found)) + " *"[is_wrong]]
        lines.append(cells)
    header = ["job", *(title for name in times for title in (name, "model "))]
    makespan = value_in_words(program.objective.at(point))
    title = f"The true times beside the model's (* differs), whose makespan is {makespan}:"
    parts = [f"{title}\n{table(header, lines)}"] * bool(times)
    return "\n\n".join(parts + [values_in_words(program, point)] * (not differs))


def values_in_words(program: Program, point: Vector) -> str:
    """The variables that are not 0 at this point."""
    pairs = zip(program.matrix.column_names, point.tolist(), strict=True)
    values = [f"{name}={value_in_words(x)}" for name, x in pairs if not agree(x, 0)]
    text = ", ".join(values[:MOST_VALUES_SHOWN]) + ", ..." * (len(values) > MOST_VALUES_SHOWN)
    return wrapped(f"The model's solution, without its zeros: {text or 'nothing is left'}")
