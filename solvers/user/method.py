"""A user's own function as a method.

The function gets the instance in ticks, its own options, and those of the run's settings for which
it has a parameter. It returns a model, a sequence of job names, or an Answer.
"""

import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any, cast

from ...models.errors import InputError
from ...models.formulations.catalog import FORMULATIONS
from ...models.formulations.formulation import Formulation, InterfaceError
from ...models.instance import Instance
from ...models.problem import PAPER, Problem
from ..method import Method, Option, Solver, every_problem, parse_options, split_options
from ..mip import solve as mip
from ..mip.backends.settings import SolverSettings
from ..mip.backends.table import SOLVERS
from ..mip.claims import with_note
from ..mip.limits import require_safe_range
from ..mip.methods import MIP_OPTIONS, MipMethod, check_settings
from ..mip.readers.table import LIBRARIES, reader_for
from ..result import Claim
from ..runtime.run import Run
from .algorithm import Algorithm, Stopped
from .answer import RUN_PARAMETERS, answer_of, blaming
from .branch_and_bound import BranchAndBound
from .loading import (
    UserCodeError,
    UserFunction,
    import_ahead,
    load_function,
    printing_to_stderr,
    split_spec,
)
from .options import ANY_NAME, keyword_options, parse_value

__all__ = ["UserMethod", "load_function", "user_method"]

SOLVER_OPTIONS: dict[str, type | tuple[str, ...]] = {"solver": tuple(SOLVERS), **MIP_OPTIONS}
KEPT_AFTER_FAILURE = "the function failed, and this is the best that it had reported: {}"


@dataclass(frozen=True)
class UserMethod(MipMethod):
    """A method made from `source`: a function, or "FILE.py:FUNCTION", which pickles."""

    source: str | UserFunction = ""

    @property
    def function(self) -> UserFunction:
        """The user's function. Its file is run again only after it has changed."""
        return _function_of(self.source)

    @property
    def keywords(self) -> dict[str, Option]:
        """The options that are keyword arguments of the user's function."""
        return {key: value for key, value in self.arguments.items() if not self._is_for_solver(key)}

    @property
    def run_parameters(self) -> frozenset[str]:
        """Which of `RUN_PARAMETERS` a run passes: the function names them, and none is fixed."""
        function = self.function
        fixed = {*self.keywords, *(function.keywords if isinstance(function, partial) else ())}
        return frozenset(RUN_PARAMETERS.keys() & keyword_options(function).keys() - fixed)

    @property
    def users_code(self) -> tuple[UserFunction, ...]:
        """The function, or the rules if it is a BranchAndBound."""
        function = self.function
        if isinstance(function, BranchAndBound):
            return tuple(rule.function for rule in function.rules)
        return (function,)

    def load(self, problem: Problem = PAPER) -> Solver:
        """Import the user's file and libraries. The function itself is not called."""
        for function in self.users_code:
            import_ahead(function)
        _warm_up(str(self.arguments["solver"]), frozenset(LIBRARIES.keys() & sys.modules.keys()))
        solve: Callable[..., Claim] = super().load(problem)
        function = partial(self.function, **self.keywords)
        return partial(solve, function=function, run_parameters=self.run_parameters)

    def formulation(self, instance: Instance, run: Run) -> Formulation:
        """The function's model. Raises InputError if it gives none."""
        require_safe_range(instance)
        try:
            with printing_to_stderr():
                answer = answer_of(self.function, instance, run.allow_idle, self.keywords)
        except UserCodeError as error:
            raise InputError(str(error)) from error
        if not isinstance(answer, Formulation):
            raise InputError(f"{self.name} has no MIP model; it returns a sequence")
        return answer

    def with_options(self, options: Mapping[str, Option]) -> Method:
        """From Python, an array, a dictionary or any other object reaches the function as it is."""
        method = super().with_options(options)
        objects = {
            key: value
            for key, value in options.items()
            if not self._is_for_solver(key) and not isinstance(value, Option)
        }
        return replace(method, arguments={**method.arguments, **objects})

    def _parse(self, key: str, text: str) -> Option:
        own = keyword_options(self.function)
        if self._is_for_solver(key) and key in own and key != "solver":
            raise InputError(
                f"{key} is both a solver's setting and a parameter of {self.name}; rename the "
                "parameter"
            )
        kind = own.get(key, object if ANY_NAME in own else None)
        if self._is_for_solver(key) or kind not in (float, object):
            return super()._parse(key, text)
        return cast(Option, parse_value(key, text, kind))

    def _is_for_solver(self, option: str) -> bool:
        if option == "node_limit" and isinstance(self.function, BranchAndBound):
            return False
        return option in SOLVER_OPTIONS or "." in option


def user_method(spec: object) -> UserMethod:
    """Make a method of a function, or of "FILE.py:FUNCTION" with options such as "+solver=cbc"."""
    source: str | UserFunction
    settings: list[str] = []
    if isinstance(spec, str):
        file, separator, rest = spec.strip().partition(".py:")
        function, *settings = split_options(rest)
        name = f"{file}{separator}{function}"
        source = f"{split_spec(name)[0].resolve()}:{function}"
    elif callable(spec):
        source, name = spec, getattr(spec, "__name__", type(spec).__name__)
    else:
        raise InputError(f"a method is a name, FILE.py:FUNCTION or a function, not {spec!r}")
    loaded = _function_of(source)  # A file that cannot be loaded is refused before any work.
    import_ahead(loaded)
    method = UserMethod(
        name,
        "heuristic",  # Nobody has shown it to be exact.
        "your own function",
        _solve,
        arguments={"solver": "highs"},
        options=keyword_options(loaded) | SOLVER_OPTIONS,
        check_options=check_settings,
        rests_on="model",
        supports=every_problem,
        source=source,
    )
    return cast(UserMethod, method.with_options(parse_options(settings)))


def _solve(
    instance: Instance,
    run: Run,
    /,
    function: UserFunction,
    run_parameters: frozenset[str],
    **options: Any,
) -> Claim:
    algorithm = Algorithm(instance, run, run_parameters)
    arguments = algorithm.arguments(options.get("warm_start", False))
    started = run.elapsed
    try:
        # Standard output is for results. Ctrl-C gives it back even if the function never returns.
        with ExitStack() as prints, run.stopped_by(prints.close), closing(algorithm):
            prints.enter_context(printing_to_stderr())
            answer = answer_of(function, instance, run.allow_idle, arguments)
        if not isinstance(answer, Formulation):
            algorithm.keep(answer)
            return run.best
        call_seconds = run.elapsed - started
        plan = mip.plan_for(lambda: answer, instance, run, options.get("warm_start", False))
        settings = SolverSettings.from_options(options)
        with blaming(function):
            claim = mip.solve_plan(plan, instance, run, options["solver"], settings)
    except Stopped:
        return run.best
    except (UserCodeError, InterfaceError) as error:
        if isinstance(error, InterfaceError) or run.best.order is None:
            return Claim(error=str(error), cause=error)
        return with_note(replace(run.best, cause=error), KEPT_AFTER_FAILURE.format(error))
    return replace(claim, build_seconds=call_seconds + (claim.build_seconds or 0))


@cache
def _warm_up(solver: str, libraries: frozenset[str]) -> None:
    """Import the readers of the libraries that are in use, and run each library that we can."""
    SOLVERS[solver].driver()
    for library in libraries:
        reader_for(library)
        with suppress(StopIteration):
            written_in_it = (x for x, entry in FORMULATIONS.items() if library in entry.libraries)
            mip.warm_up(next(written_in_it), library, solver)


def _function_of(source: str | UserFunction) -> UserFunction:
    if not isinstance(source, str):
        return source
    path, name = split_spec(source)
    return _load_once(path, name, path.stat().st_mtime_ns)


@lru_cache(maxsize=32)
def _load_once(path: Path, name: str, modified: int) -> UserFunction:
    return load_function(f"{path}:{name}")
