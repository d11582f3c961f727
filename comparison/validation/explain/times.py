"""A model's own times beside the true ones."""

from collections.abc import Sequence

import numpy as np

from ....solvers.mip.matrix import Linear, Restriction, Vector
from ..checks.checked_model import CheckedModel
from ..checks.confirmed_solve import ConfirmedSolver, agree
from ..checks.inference import Probe, inferred_times, time_names
from ..checks.true_answers import Order
from ..instances.case import Case
from .failure import table, value_in_words, wrapped

MOST_VALUES_SHOWN = 60
#: For some of start1, end1 and so on, the model's expression at each position.
Times = dict[str, dict[int, Linear]]


def times_of(program: CheckedModel, order: Order, probes: Sequence[Probe], given: bool) -> Times:
    """The model's start and end times, as far as they are `given` by it or can be inferred."""
    times = {name: x.expressions(program, order) for name, x in inferred_times(probes).items()}
    machines = program.instance.machines
    for m in range(1, machines + 1) if given and program.kind == "start" else ():
        times[f"start{m}"] = {k: program.entries[m, j] for k, j in enumerate(order)}
    return {name: times[name] for name in time_names(machines) if name in times}


def earliest(program: CheckedModel, point: Vector, solver: ConfirmedSolver) -> Vector:
    """The same choices and value, without the slack that would only distract."""
    value, matrix = program.objective.at(point), program.matrix
    bounded = np.flatnonzero(~matrix.integer & np.isfinite(matrix.lower)).tolist()
    same = program.subject_to([Restriction(program.objective, value, value)])
    tidy = solver.polished(same.minimizing(Linear(dict.fromkeys(bounded, 1.0))).matrix, point)
    return point if tidy is None else tidy


def times_beside_true_ones(
    program: CheckedModel, case: Case, order: Order, times: Times, point: Vector
) -> str:
    """A table of the model's times at this point, or all its values if those show no fault."""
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
    if not differs:
        return values_in_words(program, point)
    noun, value = case.scope.problem.goal.noun, value_in_words(program.objective.at(point))
    title = f"The true times beside the model's (* differs), whose {noun} is {value}:"
    return f"{title}\n{table(header, lines)}"


def values_in_words(program: CheckedModel, point: Vector) -> str:
    """The variables that are not 0 at this point."""
    pairs = zip(program.matrix.column_names, point.tolist(), strict=True)
    values = [f"{name}={value_in_words(x)}" for name, x in pairs if not agree(x, 0)]
    text = ", ".join(values[:MOST_VALUES_SHOWN]) + (", ..." if values[MOST_VALUES_SHOWN:] else "")
    return wrapped(f"The model's solution, without its zeros: {text or 'nothing is left'}")
