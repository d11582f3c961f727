"""Reads a model of docplex. The limits of CPLEX's licence apply only to solving with CPLEX."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from docplex.mp.constants import ComparisonType
from docplex.mp.constr import LinearConstraint, LogicalConstraint, RangeConstraint
from docplex.mp.functional import AbsExpr, MaximumExpr, MinimumExpr
from docplex.mp.operand import LinearOperand

from ....models.formulations.formulation import InterfaceError
from ..matrix import Linear, Names
from .indicators import Indicators
from .reading import (
    CLOSED,
    Column,
    NotLinear,
    Reading,
    Row,
    assemble,
    linear_of,
    named,
    refuse,
)


def read(model: Any) -> Reading:
    """A max, min, abs or comparison that is used as a value is read from the variable that holds
    it. The constraints that docplex makes for it are skipped, since it fails to list them all."""
    if model.get_engine() is None:
        raise InterfaceError(CLOSED)
    _make_variables([model.objective_expr, *model.iter_constraints()])
    _refuse_features(model)
    variables = list(model.iter_variables())
    meanings = {i: meaning for i, x in enumerate(variables) if (meaning := _meaning(x)) is not None}
    restated = set(map(id, meanings.values()))
    written: list[Any] = []
    made: dict[int, list[Any]] = defaultdict(list)
    for x in model.iter_constraints():
        (made[id(x.origin)] if id(x.origin) in restated else written).append(x)
    constraints = [x for x in written if not isinstance(x, LogicalConstraint)]
    column = {id(variable): i for i, variable in enumerate(variables)}

    def linear(operand: Any) -> Linear:
        """A comparison inside a constraint stands for a binary that says whether it holds."""
        pairs = ((id(variable), weight) for variable, weight in operand.iter_terms())
        return linear_of(pairs, operand.get_constant(), column)

    def translate(expression: Any) -> Linear:
        if isinstance(expression, LinearConstraint) or not isinstance(expression, LinearOperand):
            raise NotLinear
        return linear(expression)

    def row(constraint: Any) -> Row:
        if isinstance(constraint, RangeConstraint):
            terms, constant = linear(constraint.expr)
            return Row(terms, constraint.lb - constant, constraint.ub - constant)
        terms, constant = linear(constraint.left_expr).minus(linear(constraint.right_expr))
        lower = None if constraint.sense is ComparisonType.LE else -constant
        return Row(terms, lower, None if constraint.sense is ComparisonType.GE else -constant)

    matrix = assemble(
        linear(model.objective_expr),
        not model.is_minimized(),
        [_column(variable) for variable in variables],
        [row(constraint) for constraint in constraints],
        Names(lambda: named([variable.name for variable in variables], "x")),
        Names(lambda: named([constraint.name for constraint in constraints], "c")),
    )
    indicators = Indicators(matrix, auxiliary=meanings)
    for i, logical in enumerate(x for x in written if isinstance(x, LogicalConstraint)):
        add = indicators.equivalence if logical.is_equivalence() else indicators.implication
        case = column[id(logical.binary_var)], logical.active_value
        add(case, row(logical.linear_constraint), logical.name or f"indicator{i}")
    for i, meaning in meanings.items():
        value = Linear({i: 1.0})
        if isinstance(meaning, LinearConstraint):
            indicators.equivalence((i, 1), row(meaning), meaning.name or f"condition{i}")
            continue
        arguments = [*map(linear, _arguments(meaning, made[id(meaning)]))]
        if isinstance(meaning, AbsExpr):
            indicators.absolute(value, arguments[0], f"abs{i}")
        else:
            extreme = indicators.maximum if isinstance(meaning, MaximumExpr) else indicators.minimum
            extreme(value, arguments, f"{meaning.function_symbol}{i}")
    return Reading(indicators.linear(), translate)


def _column(variable: Any) -> Column:
    """A binary may have been given wider bounds, which CPLEX ignores."""
    if variable.is_binary():
        return Column(max(variable.lb, 0), min(variable.ub, 1), True)
    return Column(variable.lb, variable.ub, variable.is_discrete())


def _arguments(function: Any, made: list[Any]) -> list[Any]:
    """Of a max, min or abs, as they stand in the constraints that docplex `made` for it. An
    expression that is changed later may change there, or in the function, or in both."""
    if isinstance(function, AbsExpr):
        return [made[-1].left_expr]  # The argument equals its positive less its negative part.
    helpers = (x for x in made if isinstance(x, LinearConstraint) and x.sense is ComparisonType.EQ)
    written = {id(x.left_expr): x.right_expr for x in helpers}
    return [written.get(id(variable), variable) for variable in function._xvars]


def _make_variables(parts: Iterable[Any]) -> None:
    """docplex puts off making the variable for a max or a comparison until it is asked for."""
    for part in parts:
        part.resolve()
        if isinstance(part, LinearConstraint | RangeConstraint | LogicalConstraint):
            for comparison in (x for x in part.iter_exprs() if isinstance(x, LinearConstraint)):
                comparison.get_resolved_status_var()
                _make_variables([comparison])


def _meaning(variable: Any) -> Any:
    """The max, min, abs or comparison whose value docplex keeps in this variable, if any."""
    match variable.origin:
        case ((MaximumExpr() | MinimumExpr() | AbsExpr()) as meaning, 0):
            return meaning
    return variable.origin if isinstance(variable.origin, LinearConstraint) else None


def _refuse_features(model: Any) -> None:
    semi = model.number_of_semicontinuous_variables + model.number_of_semiinteger_variables
    refuse(
        {
            "SOS constraints": any(not isinstance(x.origin, AbsExpr) for x in model.iter_sos()),
            "quadratic constraints": model.number_of_quadratic_constraints,
            "piecewise-linear constraints": model.number_of_pwl_constraints,
            "several objectives": model.has_multi_objective(),
            "a quadratic objective": model.objective_expr.is_quad_expr(),
            "semi-continuous variables": semi,
            "lazy constraints": model.number_of_lazy_constraints,
            "user cuts": model.number_of_user_cut_constraints,
            "a callback": model.has_cplex() and _has_callback(model.get_cplex()),
        }
    )
    known = (LinearConstraint, RangeConstraint, LogicalConstraint)
    refuse({f"a {type(x).__name__}": not isinstance(x, known) for x in model.iter_constraints()})


def _has_callback(cplex: Any) -> bool:
    """CPLEX has no public way to ask, for either of its two kinds of callback."""
    return bool(cplex._env._callbacks or getattr(cplex, "_genericcallback", None))
