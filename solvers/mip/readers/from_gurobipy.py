"""Reads a model of gurobipy. The limits of Gurobi's licence apply only to solving with Gurobi."""

from collections.abc import Callable
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB
from scipy.sparse import csr_array

from ....models.formulations.formulation import InterfaceError
from ..matrix import Linear, Matrix
from .indicators import Indicators
from .reading import CLOSED, INFINITY, NotLinear, Reading, Row, bounds_of, linear_of, refuse

#: The general constraints that we make linear, as they are named in `getGenConstrMax` and its kin.
GENERAL = {
    getattr(GRB, f"GENCONSTR_{kind.upper()}"): kind
    for kind in ("Indicator", "Max", "Min", "Abs", "And", "Or")
}


def read(model: Any) -> Reading:
    """A callback is given to `optimize`, so only the parameter LazyConstraints can betray one."""
    try:
        model.update()
    except gurobipy.GurobiError as error:
        raise InterfaceError(CLOSED if "freed" in str(error) else str(error)) from error
    variables, constraints = model.getVars(), model.getConstrs()
    kinds = np.array(model.getAttr("VType", variables), dtype=str)
    general = model.getGenConstrs()
    others = {constraint.GenConstrType for constraint in general} - GENERAL.keys()
    refuse(
        {
            "general constraints other than indicators, max, min, abs, and, or": others,
            "SOS constraints": model.NumSOS,
            "quadratic constraints": model.NumQConstrs,
            "nonlinear constraints": getattr(model, "NumNLConstrs", 0),
            "a quadratic objective": model.IsQP,
            "a nonlinear objective": getattr(model, "IsNLP", 0) and not others,
            "a piecewise-linear objective": model.NumPWLObjVars,
            "several objectives": model.IsMultiObj,
            "several scenarios": model.NumScenarios,
            "semi-continuous variables": {GRB.SEMICONT, GRB.SEMIINT} & set(kinds),
            "lazy constraints": any(model.getAttr("Lazy", constraints)),
            "a callback for lazy constraints": model.Params.LazyConstraints,
        }
    )
    sense = np.array(model.getAttr("Sense", constraints), dtype=str)
    side = bounds_of(model.getAttr("RHS", constraints), 0.0)
    lower = bounds_of(model.getAttr("LB", variables), -np.inf)
    upper = bounds_of(model.getAttr("UB", variables), np.inf)
    kinds[[x.index for constraint in general for x in _switches(model, constraint)]] = GRB.BINARY
    is_binary = kinds == GRB.BINARY  # Its bounds may say more than 0 and 1, but do not count.
    matrix = Matrix(
        cost=np.array(model.getAttr("Obj", variables), dtype=float),
        offset=model.ObjCon,
        maximize=model.ModelSense == GRB.MAXIMIZE,
        rows=csr_array(model.getA(), dtype=float),
        row_lower=np.where(sense == GRB.LESS_EQUAL, -np.inf, side),
        row_upper=np.where(sense == GRB.GREATER_EQUAL, np.inf, side),
        lower=np.where(is_binary, np.maximum(lower, 0), lower),
        upper=np.where(is_binary, np.minimum(upper, 1), upper),
        integer=kinds != GRB.CONTINUOUS,
        column_names=model.getAttr("VarName", variables),
        row_names=model.getAttr("ConstrName", constraints),
    )
    column = {i: i for i in range(len(variables))}

    def key(variable: Any) -> int | None:
        i = variable.index
        return int(i) if i in column and variable.sameAs(variables[i]) else None

    def translate(expression: Any) -> Linear:
        if isinstance(expression, gurobipy.MVar | gurobipy.MLinExpr) and expression.size == 1:
            expression = expression.item()
        if not isinstance(expression, gurobipy.Var | gurobipy.LinExpr):
            raise NotLinear
        total = gurobipy.LinExpr(expression)
        pairs = ((key(total.getVar(i)), total.getCoeff(i)) for i in range(total.size()))
        return linear_of(pairs, total.getConstant(), column)

    indicators = Indicators(matrix)
    for constraint in general:
        _add(indicators, model, constraint, translate)
    return Reading(indicators.linear(), translate)


def _parts(model: Any, constraint: Any) -> tuple[str, Any]:
    kind = GENERAL[constraint.GenConstrType]
    return kind, getattr(model, f"getGenConstr{kind}")(constraint)


def _switches(model: Any, constraint: Any) -> list[Any]:
    """The variables that this general constraint makes binary, however they were declared."""
    match _parts(model, constraint):
        case "Indicator", (switch, *_):
            return [switch]
        case "And" | "Or", (result, arguments):
            return [result, *arguments]
    return []


def _add(
    indicators: Indicators, model: Any, constraint: Any, translate: Callable[[Any], Linear]
) -> None:
    name = constraint.GenConstrName
    match _parts(model, constraint):
        case "Indicator", (switch, value, expression, sense, side):
            terms, constant = translate(expression)
            lower = None if sense == GRB.LESS_EQUAL else side - constant
            then = Row(terms, lower, None if sense == GRB.GREATER_EQUAL else side - constant)
            indicators.implication((switch.index, int(value)), then, name)
        case "Abs", (result, argument):
            indicators.absolute(translate(result), translate(argument), name)
        case kind, (result, variables, *constant):
            # An "and" is the minimum of its binaries and 1, and an "or" the maximum with 0.
            number = constant[0] if constant else float(kind == "And")
            arguments = [translate(variable) for variable in variables]
            if abs(number) < INFINITY:
                arguments.append(Linear({}, number))
            add = indicators.maximum if kind in ("Max", "Or") else indicators.minimum
            add(translate(result), arguments, name)
