"""A real Pyomo model as plain data, which the page's script shows, evaluates and solves."""

import re
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn


def program_of(model: Any, formulas: dict[str, str] | None = None) -> dict[str, Any]:
    """The variables and rows of a model that minimises its variable `makespan`.

    With `formulas`, the LaTeX of each group, every row also keeps the form in which it was written.
    """
    variables = [
        {"name": x.name, "lower": x.lb, "upper": x.ub, "integer": x.is_integer()}
        for x in model.component_data_objects(pyo.Var)
    ]
    rows = [_row(row, formulas) for row in model.component_data_objects(pyo.Constraint)]
    return {"variables": variables, "rows": rows}


def _row(constraint: Any, formulas: dict[str, str] | None) -> dict[str, Any]:
    left, right = constraint.expr.args
    relation = "=" if constraint.equality else "≤"
    if formulas is None:
        return {"left": _terms(left), "relation": relation, "right": _terms(right)}
    group, *index = re.findall(r"\w+", constraint.name)
    group = group if group in formulas else f"{group}[{index[0]},k]"
    if r"\ge" in formulas[group]:  # Pyomo turns every ≥ round; turn it back.
        left, relation, right = right, "≥", left
    row = {"left": _terms(left), "relation": relation, "right": _terms(right)}
    return row | {"group": group, "index": [*map(int, index)], "text": f"{left} {relation} {right}"}


def _terms(side: Any) -> dict[str, int]:
    """Coefficients by variable, with the constant under "1"."""
    form = generate_standard_repn(side)
    pairs = zip(form.linear_vars, form.linear_coefs, strict=True)
    return {"1": int(form.constant)} | {x.name: int(factor) for x, factor in pairs}
