"""Reads a model of PuLP 3 or 4."""

from collections import Counter
from typing import Any

import pulp

from ....models.errors import InputError
from ....models.formulations.formulation import InterfaceError
from ..matrix import Linear, Names
from .reading import Column, NotLinear, Reading, Row, assemble, linear_of, named, refuse

WHOLE = (pulp.LpInteger, pulp.LpBinary)


def read(model: Any) -> Reading:
    """Variables are told apart by name, as PuLP's own solvers do."""
    if model.objective is None:
        raise InterfaceError("the model has 0 objectives; add one with `model += makespan`")
    has_sos = model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2
    refuse({"SOS constraints": has_sos})
    variables, constraints = model.variables(), model.constraints()
    names = [variable.name for variable in variables]
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} variables are named {name!r}; give each a name of its own")
    column = {name: i for i, name in enumerate(names)}

    def translate(expression: Any) -> Linear:
        if isinstance(expression, pulp.LpVariable):
            return linear_of([(expression.name, 1.0)], 0.0, column)
        # In PuLP 4, a comparison is an expression that has a sense.
        is_comparison = getattr(expression, "sense", None) is not None
        if is_comparison or not isinstance(expression, pulp.LpAffineExpression):
            raise NotLinear
        pairs = ((variable.name, weight) for variable, weight in expression.items())
        return linear_of(pairs, expression.constant, column)

    rows = []
    for constraint in constraints:
        terms = {column[variable.name]: weight for variable, weight in constraint.items()}
        rows.append(Row(terms, constraint.getLb(), constraint.getUb()))
    matrix = assemble(
        translate(model.objective),
        model.sense == pulp.LpMaximize,
        [Column(x.lowBound, x.upBound, x.cat in WHOLE) for x in variables],
        rows,
        names,
        # Mentioning the model keeps it alive, and without it PuLP 4 gives no name.
        Names(lambda: named([row.name for row in model.constraints()], "_C")),
    )
    return Reading(matrix, translate)
