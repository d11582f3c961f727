"""From what the user named to the subjects that are checked, in this process."""

import gc
import io
import logging
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import partial
from typing import Any

from ...models.formulations.formulation import Formulation, InterfaceError
from ...models.problem import Problem
from ...solvers.method import Method
from ...solvers.mip.compiled import CompiledModel, compile_formulation
from ...solvers.registry import METHODS, MethodLike, find_method
from ...solvers.result import Claim
from ...solvers.user.answer import answer_of, blaming
from ...solvers.user.branch_and_bound import BranchAndBound
from ...solvers.user.loading import UserFunction, load_function, split_spec
from ...solvers.user.method import UserMethod
from .checks.algorithm import subjects_for
from .checks.method import MethodSubject
from .checks.model_subject import ModelSubject
from .checks.own_models import OwnModelSubject
from .checks.subject import Subject
from .instances import stages as suites
from .instances.case import Case
from .report import Section
from .runner import Runner
from .settings import ValidationSettings

#: Is told ("section", Section) as the work goes on, and ("calling", Case or None) around a call.
Listener = Callable[[str, Any], None]
OBJECTS_BETWEEN_COLLECTIONS = 100_000


def is_users_file(spec: object) -> bool:
    """Whether it is "FILE.py:FUNCTION"."""
    return isinstance(spec, str) and ".py:" in spec


def require_known(spec: str, is_model: bool, problem: Problem) -> None:
    """Raise InputError if there is no such method or file. No code of the user's is run."""
    if is_model or is_users_file(spec):
        file, colon, function = spec.strip().partition(".py:")
        split_spec(file + colon + function.partition("+")[0])
    else:
        find_method(spec).require_installed()
        find_method(spec).require_supports(problem)


def run_here(
    spec: MethodLike | None,
    settings: ValidationSettings,
    tell: Listener,
    command: str,
    deadline: float = math.inf,
) -> None:
    """Validate a function, one of our methods, or with None every exact one that is installed."""
    settings.try_assumption()
    method = None if spec is None else find_method(spec)
    if isinstance(method, UserMethod):
        subjects = _users_subjects(method, settings, tell)
    else:
        subjects = _own_subjects(method, settings)
    with seldom_collecting():
        for subject in subjects:
            runner = Runner(subject, partial(tell, "section"), settings.out, command, deadline)
            tell("section", runner.run())


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Most models then die before the garbage collector looks at them, which saves much time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(thresholds[0] and OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _own_subjects(alone: Method | None, settings: ValidationSettings) -> Iterator[Subject]:
    exact = [x for x in METHODS.values() if x.kind == "exact" and not x.missing]
    methods = [x for x in exact if x.supports(settings.problem)] if alone is None else [alone]
    rules = [False, True] if settings.allow_idle is None else [bool(settings.allow_idle)]
    for index, method in enumerate(methods):
        method.require_installed()
        method.require_supports(settings.problem)
        uses_bnb = method.target in (METHODS["bnb"].target, METHODS["auto"].target)
        is_route = "formulation" in method.arguments
        multiple = suites.ALONE if alone else suites.ROUTE if is_route else suites.SEARCH
        must_be_optimal = method.kind != "heuristic" and not settings.heuristic
        for rule in rules:
            # A route needs only small instances, since its formulation is checked by itself.
            own = replace(settings, allow_idle=rule, seed=settings.seed + index * is_route)
            suite = suites.Suite(own, multiple * own.depth, solves=True, distrusts_bnb=uses_bnb)
            stages = suite.small_stages() if is_route else suite.every_stage()
            yield MethodSubject(method, own.scope, stages, must_be_optimal)
    names = dict.fromkeys(
        x.arguments["formulation"] for x in methods if "formulation" in x.arguments
    )
    multiple = suites.FORMULATION if alone is None else suites.ALONE / len(rules)
    for name in names:
        for rule in rules:
            yield OwnModelSubject(str(name), replace(settings, allow_idle=rule), multiple)


def _users_subjects(
    method: UserMethod, settings: ValidationSettings, tell: Listener
) -> Iterator[Subject]:
    function = load_function(method.source) if isinstance(method.source, str) else method.source
    answer_for = partial(_answer, function, method.keywords, tell)

    def build(case: Case) -> CompiledModel:
        answer = answer_for(case)
        with blaming(function):
            if not isinstance(answer, Formulation):
                raise InterfaceError("the function returned a sequence, where a model is needed")
            return compile_formulation(answer, case.instance)

    if not isinstance(function, BranchAndBound):  # Its sections are named after its rules.
        tell("section", Section(method.name, settings.scope))
    fresh = replace(method, source=function)
    if not settings.require_model and (
        subjects := subjects_for(fresh, settings, partial(_calling, tell))
    ):
        return subjects
    return iter([ModelSubject(method.name, build, settings, suites.ALONE)])


def _answer(
    function: UserFunction, keywords: dict[str, Any], tell: Listener, case: Case
) -> Formulation | Claim:
    with _calling(tell, case):
        return answer_of(function, case.instance, case.allow_idle, keywords)


@contextmanager
def _calling(tell: Listener, case: Case) -> Iterator[None]:
    """The function is called thousands of times, so neither it nor Pyomo's log is let print."""
    log = logging.getLogger("pyomo")
    level = log.level
    log.setLevel(logging.CRITICAL)
    tell("calling", replace(case))  # Without all that it has cached.
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            yield
    finally:
        tell("calling", None)
        log.setLevel(level)
