"""Reads a model of PySCIPOpt."""

from typing import Any

import pyscipopt

from ..matrix import Linear
from .reading import INFINITY, Column, NotLinear, Reading, Row, assemble, linear_of, refuse

#: By the name of SCIP's constraint handler.
TITLES = {"nonlinear": "quadratic or nonlinear", "SOS1": "SOS", "SOS2": "SOS"}
#: By the first part of their parameters' names.
PLUGINS = {"constraints": "constraint handler", "separating": "separator", "pricers": "pricer"}
#: A model does not list its plugins, but each one that a user adds brings parameters.
STANDARD_PARAMETERS = frozenset(pyscipopt.Model().getParams())


def read(model: Any) -> Reading:
    """Read the original problem, before any presolving."""
    variables, constraints = model.getVars(transformed=False), model.getConss(transformed=False)
    _refuse_features(model, constraints)
    column = {variable.ptr(): i for i, variable in enumerate(variables)}

    def translate(expression: Any) -> Linear:
        if not isinstance(expression, pyscipopt.Expr) or expression.degree() > 1:
            raise NotLinear
        terms = expression.terms.items()
        pairs = ((term[0].ptr(), weight) for term, weight in terms if len(term))
        return linear_of(pairs, sum(weight for term, weight in terms if not len(term)), column)

    def row(constraint: Any) -> Row:
        keys = (variable.ptr() for variable in model.getConsVars(constraint))
        terms = linear_of(zip(keys, model.getConsVals(constraint), strict=True), 0, column).terms
        return Row(terms, model.getLhs(constraint), model.getRhs(constraint))

    cost = {i: variable.getObj() for i, variable in enumerate(variables)}
    offset, maximize = model.getObjoffset(original=True), model.getObjectiveSense() == "maximize"
    rows, names = [row(x) for x in constraints], [x.name for x in constraints]
    if abs(model.getObjlimit()) < INFINITY:
        limit = model.getObjlimit() - offset
        rows.append(Row(cost, limit, None) if maximize else Row(cost, None, limit))
        names.append("setObjlimit")
    matrix = assemble(
        Linear(cost, offset),
        maximize,
        [
            Column(x.getLbOriginal(), x.getUbOriginal(), x.vtype() != "CONTINUOUS")
            for x in variables
        ],
        rows,
        [variable.name for variable in variables],
        names,
    )
    return Reading(matrix, translate)


def _refuse_features(model: Any, constraints: list[Any]) -> None:
    handlers = {constraint.getConshdlrName() for constraint in constraints} - {"linear"}
    features = {f"{TITLES.get(name, name)} constraints": True for name in sorted(handlers)}
    for parameter in sorted(model.getParams().keys() - STANDARD_PARAMETERS):
        group, _, rest = parameter.partition("/")
        name = rest.partition("/")[0]
        features[f"the {PLUGINS.get(group, 'plugin')} {name!r}, which is a callback"] = True
    features["lazy constraints"] = not all(
        x.isInitial() and x.isEnforced() and x.isChecked() and not x.isModifiable()
        for x in constraints
        if x.isLinear()
    )
    refuse(features)
