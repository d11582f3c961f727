"""`stepshop.relax`."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from ...models.errors import InputError
from ...models.instance import Instance, require_instance
from ...solvers.method import Option
from ...solvers.mip.building import supervised
from ...solvers.mip.compiled import CompiledModel
from ...solvers.mip.lp import LpOptimum, solve_lp
from ...solvers.mip.methods import MipMethod
from ...solvers.mip.unsolved import compiled_model, find_mip
from ...solvers.registry import MethodLike
from ...solvers.result import Result, relative_gap
from ...solvers.runtime.run import Run
from ...solvers.solve import require_settings, solve
from .groups import Group, measured_groups
from .result import Relaxation, Relaxations
from .solution import operations_table, order_table, variables_table

Methods = MethodLike | Iterable[MethodLike] | Mapping[str, MethodLike]

TIME_LIMIT = 20.0
NOISE = 1e-7  # As a share of the bound.
FAULTS = {
    "infeasible": "is infeasible, so the model has no schedule; `validate` finds the cause",
    "unbounded": "is unbounded; give the objective, and every time, a lower bound such as 0",
    "stopped": "was not solved in the time limit; use fewer jobs, or a longer limit",
}
ABOVE_A_SCHEDULE = (
    "{} is wrong: on {}, its LP bound of {:g} is above the value {} of a real schedule; "
    "`validate` finds the rows at fault"
)


def relax(
    instance: Instance | Iterable[Instance],
    method: Methods = "bigm",
    *,
    allow_idle: bool = False,
    time_limit: float = TIME_LIMIT,
    **options: Option,
) -> Any:
    """Solve a formulation's LP relaxation, and show which rows make its bound.

    Parameters
    ----------
    instance
        The jobs, or a list of instances.
    method
        One of our models, such as "tight" or "bigm-pulp"; "FILE.py:FUNCTION" or a function that
        builds a model; or what `build` returned. Or a list of these, or a dictionary by label.
    allow_idle
        Let a machine wait for a learning date.
    time_limit
        Seconds for each step: building, the LP, the search for the optimum, and all the LPs
        without a group.
    **options
        For every method, such as a parameter of your function.

    Returns
    -------
    Relaxation
        It has `lp_bound`, `lp_gap`, the DataFrames `groups` and `solution`, and `plot()`. If a list
        was given, it is a list of these, with the same tables stacked, and `to_frame()`.

    Raises
    ------
    InputError
        If a method is no MIP, its model is too large, or its LP is infeasible or unbounded.

    Examples
    --------
    >>> import stepshop
    >>> weak, strong = stepshop.relax(stepshop.example("workshop"), ["bigm", "tight"])
    >>> weak.lp_bound < strong.lp_bound <= strong.best_value == 56
    True
    """
    require_settings(time_limit, seed=0)
    instances = _listed(instance)
    methods = {label: find_mip(spec, options) for label, spec in _labelled(method).items()}
    if not (instances and methods):
        raise InputError("relax needs at least one instance and one method")
    for jobs in instances:
        require_instance(jobs)
        for chosen in methods.values():
            chosen.require_fits(jobs)
    found, allow_idle = Relaxations(), bool(allow_idle)
    for jobs in instances:
        best = None
        for label, chosen in methods.items():
            model, lp = _solved(chosen, label, jobs, Run(allow_idle, time_limit))
            best = best or solve(jobs, "auto", time_limit=time_limit, allow_idle=allow_idle)
            found.append(_described(model, lp, label, jobs, best, Run(allow_idle, time_limit)))
    return found if _is_list(instance) or _is_list(method) else found[0]


def _is_list(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | pd.DataFrame)


def _listed(given: Any) -> list[Any]:
    return list(given) if _is_list(given) else [given]


def _labelled(method: Any) -> dict[str, MethodLike]:
    if isinstance(method, Mapping):
        return {str(label): spec for label, spec in method.items()}
    labelled: dict[str, MethodLike] = {}
    for number, spec in enumerate(_listed(method), start=1):
        name = spec if isinstance(spec, str) else find_mip(spec).name
        labelled[f"{name} ({number})" if name in labelled else name] = spec
    return labelled


def _solved(
    method: MipMethod, label: str, instance: Instance, run: Run
) -> tuple[CompiledModel, LpOptimum]:
    model = compiled_model(method, instance, run.allow_idle, run.time_limit)
    if not model.minimizes_objective:
        raise InputError(
            f"{label} does not minimise its {instance.problem.goal.noun}, so its LP bounds "
            "nothing; its objective must be the very expression that is given in the Formulation"
        )
    lp = supervised(lambda: solve_lp(model.matrix, run.time_limit), run)
    if lp.status != "optimal":
        raise InputError(f"the LP relaxation of {label} on {instance.name} {FAULTS[lp.status]}")
    return model, lp


def _described(
    model: CompiledModel, lp: LpOptimum, label: str, instance: Instance, best: Result, run: Run
) -> Relaxation:
    if best.value is None:
        raise InputError(f"auto found no schedule for {instance.name}: {best.message or 'no time'}")
    assert lp.bound is not None and lp.values is not None
    matrix, value = model.matrix, best.value
    unit = instance.scale if instance.problem.goal.is_time else 1

    def in_units(ticks: float) -> float:
        """A bound that meets the best value but for a solver's noise is that value."""
        is_met = abs(ticks - value * unit) <= NOISE * max(1, value * unit)
        return float(value) if is_met else round(ticks, 7) / unit + 0.0

    measured = supervised(lambda: list(measured_groups(matrix, instance.names, lp, run)), run)
    groups = pd.DataFrame(measured, columns=["group", *Group._fields[1:]]).set_index("group")
    groups["bound_without"] = groups["bound_without"].map(in_units)
    groups["gap_without"] = [relative_gap(value, bound) for bound in groups["bound_without"]]
    solution, order = variables_table(model, lp.values), order_table(model, lp.values)
    operations, bound = operations_table(model, lp.values, order), in_units(lp.bound)
    message = ABOVE_A_SCHEDULE.format(label, instance.name, bound, value) if bound > value else None
    return Relaxation(
        instance=instance,
        method=label,
        allow_idle=run.allow_idle,
        lp_bound=bound,
        best_value=value,
        best_is_optimal=best.status == "optimal",
        lp_gap=relative_gap(value, bound) or 0.0,
        variables=len(matrix.cost),
        binaries=int(matrix.binaries.sum()),
        constraints=matrix.rows.shape[0],
        nonzeros=int(matrix.rows.nnz),
        fractional=int(solution["fractional"].sum()),
        message=message,
        groups=groups,
        solution=solution,
        order=order,
        operations=None if operations is None else operations / instance.scale,
    )
