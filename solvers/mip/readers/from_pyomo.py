"""Reads a Pyomo model. Disjunctions and logical constraints are first made linear, by Pyomo."""

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import PyomoException
from pyomo.common.gc_manager import PauseGC
from pyomo.core.base.boolean_var import BooleanVarData
from pyomo.core.base.component import ActiveComponent
from pyomo.gdp import Disjunct, Disjunction
from pyomo.repn import generate_standard_repn
from pyomo.repn.linear import LinearRepnVisitor
from pyomo.repn.util import InvalidNumber, VarRecorder

from ....models.formulations.formulation import InterfaceError
from ..matrix import Linear, Names
from .reading import Column, NotLinear, Reading, Row, assemble, linear_of, refuse

#: Components that can be active. Any other kind would add a condition that we do not read.
UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)
TRANSFORMATIONS = {pyo.LogicalConstraint: "contrib.logical_to_disjunctive", Disjunction: "gdp.bigm"}
TITLES = {pyo.SOSConstraint: "SOS constraints"}


def read(model: Any) -> Reading:
    """Columns come in the order in which their `Var` is first used. A fixed one is a constant."""
    if not model.is_constructed():
        raise InterfaceError("the model is an AbstractModel; return its create_instance()")
    _make_logic_linear(model)
    _refuse_other_components(model)
    objectives = _active(model, pyo.Objective)
    if len(objectives) != 1:
        raise InterfaceError(f"the model has {len(objectives)} objectives; it needs exactly one")
    constraints = _active(model, pyo.Constraint)
    variables: dict[int, Any] = {}  # By id. The visitor adds each `Var` that it meets.
    # This is how Pyomo's own writers read a model, and it is faster than generate_standard_repn.
    recorder = VarRecorder(variables, pyo.SortComponents.ORDERED_INDICES)
    visitor = LinearRepnVisitor({}, var_recorder=recorder)

    def expand(expression: Any, owner: Any) -> Any:
        form = visitor.walk_expression(expression)
        if form.nonlinear is not None:
            refuse({f"a quadratic or nonlinear expression in {owner.name}": True})
        return form

    def linear(form: Any) -> Linear:
        terms = {column[key]: _number(weight) for key, weight in form.linear.items()}
        return Linear(terms, _number(form.constant))

    def row(lower: float | None, form: Any, upper: float | None) -> Row:
        terms, constant = linear(form)
        return Row(terms, _less(lower, constant), _less(upper, constant))

    with PauseGC():  # Collecting the objects of a large model is slow.
        objective, bounded = expand(objectives[0].expr, objectives[0]), []
        for constraint in constraints:
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            bounded.append((lower, expand(body, constraint), upper))
        column = {key: i for i, key in enumerate(variables)}
        matrix = assemble(
            linear(objective),
            not objectives[0].is_minimizing(),
            _columns(list(variables.values())),
            [row(*parts) for parts in bounded],
            _names(list(variables.values()), model),
            _names(constraints, model),
        )
    return Reading(matrix, lambda expression: _translate(expression, column))


def _number(value: Any) -> float:
    """Pyomo wraps what is no number, such as a variable that was fixed without a value."""
    return math.nan if type(value) is InvalidNumber else value


def _translate(expression: Any, column: dict[int, int]) -> Linear:
    if isinstance(expression, BooleanVarData):
        expression = expression.get_associated_binary()
    if not getattr(expression, "is_numeric_type", bool)() or expression.is_indexed():
        raise NotLinear
    if expression.is_variable_type() and not expression.fixed:  # By far the commonest case.
        return linear_of([(id(expression), 1.0)], 0.0, column)
    form = generate_standard_repn(expression, quadratic=False)
    if not form.is_linear():
        raise NotLinear
    pairs = zip(map(id, form.linear_vars), form.linear_coefs, strict=True)
    return linear_of(pairs, form.constant, column)


def _make_logic_linear(model: Any) -> None:
    for kind, name in TRANSFORMATIONS.items():
        try:
            if _active(model, kind):
                pyo.TransformationFactory(name).apply_to(model)
        except (PyomoException, ValueError) as error:
            raise InterfaceError(
                f"Pyomo's {name} could not make the model linear ({error}); give bounds to every "
                "variable in a disjunction, or apply a transformation before you return the model"
            ) from error


def _refuse_other_components(model: Any) -> None:
    for disjunct in _active(model, Disjunct):  # Those of an active disjunction are now linear.
        raise InterfaceError(
            f"the disjunct {disjunct.name} is active, but is in no active disjunction; if you "
            "deactivate a disjunction, deactivate each of its `disjuncts` too"
        )
    kinds = model.collect_ctypes(active=True).difference(UNDERSTOOD)
    refuse(
        {
            TITLES.get(kind, f"{kind.__name__} components"): _active(model, kind)
            for kind in sorted(kinds, key=str)
            if issubclass(kind, ActiveComponent)
        }
    )


def _columns(variables: list[Any]) -> list[Column]:
    is_integer: dict[int, bool] = {}
    for variable in variables:
        if id(variable.domain) not in is_integer:
            first, _, step = variable.domain.get_interval()
            is_plain = step == 0 or (step == 1 and (first is None or first == int(first)))
            refuse({f"a domain with steps or gaps, that of {variable.name}": not is_plain})
            is_integer[id(variable.domain)] = step == 1
    return [Column._make((*x.bounds, is_integer[id(x.domain)])) for x in variables]


def _active(model: Any, kind: type) -> list[Any]:
    return list(model.component_data_objects(kind, active=True))


def _less(bound: float | None, constant: float) -> float | None:
    return None if bound is None else bound - constant


def _names(components: list[Any], model: Any) -> Names:
    # Mentioning the model keeps it alive, and without it a component has no name.
    return Names(lambda: [x.getname(fully_qualified=True, relative_to=model) for x in components])
