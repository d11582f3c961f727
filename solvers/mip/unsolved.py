"""A method's model before it is solved: for `build`, `relax` and `export`."""

from collections.abc import Mapping

from ...models.errors import InputError
from ...models.formulations.catalog import FORMULATIONS
from ...models.formulations.formulation import Formulation, InterfaceError
from ...models.instance import Instance, require_instance
from ..method import Method, Option, split_options
from ..registry import MethodLike, find_method
from ..runtime.run import Run
from .building import built_in_time, supervised
from .compiled import CompiledModel, compile_formulation
from .matrix import PlainlyInfeasible
from .methods import MipMethod


class BuiltFormulation(Formulation):
    """What `build` returns. It passes for a method too, but only on the instance that it is for."""

    instance: Instance
    allow_idle: bool

    def __init__(self, built: Formulation, name: str, instance: Instance, allow_idle: bool) -> None:
        vars(self).update(vars(built), __name__=name, instance=instance, allow_idle=allow_idle)

    def __call__(self, instance: Instance, allow_idle: bool = False) -> Formulation:
        if (instance, allow_idle) != (self.instance, self.allow_idle):
            raise InterfaceError(
                "a model from stepshop.build holds one instance and one idle rule, and was given "
                "another; pass a function `f(instance, allow_idle)` that calls stepshop.build, "
                "adds your rows and returns the result"
            )
        return self

    def __repr__(self) -> str:
        return f"<Formulation {vars(self)['__name__']} for {self.instance!r}>"


def build(
    instance: Instance, method: str = "bigm-pyomo", *, allow_idle: bool = False
) -> BuiltFormulation:
    """Build one of our formulations and leave it unsolved, so that you can add rows to it.

    Parameters
    ----------
    instance
        The jobs.
    method
        FORMULATION-LIBRARY, such as "bigm-pulp" or "tight-pyomo".
    allow_idle
        Let a machine wait for a learning date.

    Returns
    -------
    Formulation
        Its `model` is the library's own, and `variables` has each variable under its name in the
        manual, as in ``variables.x[j, k]``. All times are in ticks, as in its `instance`. Return it
        from a function, and `validate`, `relax`, `solve` and `compare` take that function.

    Examples
    --------
    >>> import stepshop
    >>> def hub_first(instance, allow_idle=False):
    ...     built = stepshop.build(instance, "bigm-pulp", allow_idle=allow_idle)
    ...     built.model += built.variables.x[instance.names.index("Hub"), 0] == 1
    ...     return built
    >>> stepshop.solve(stepshop.example("workshop"), hub_first).sequence[0]
    'Hub'
    """
    require_instance(instance)
    chosen, run = find_mip(method), Run(bool(allow_idle))
    if chosen.rests_on == "model":
        raise InputError(f"build takes one of our models, such as bigm-pulp; call {chosen.name}")
    _prepare(chosen, instance)
    built = supervised(lambda: chosen.formulation(instance.in_ticks, run), run)
    return BuiltFormulation(built, method, instance.in_ticks, run.allow_idle)


def find_mip(spec: MethodLike, options: Mapping[str, Option] | None = None) -> MipMethod:
    """As `find_method`, but the solver and the library may be left out of one of our names."""
    if not isinstance(spec, str | Method) and not callable(spec):
        raise InputError(
            f"a {type(spec).__name__} is no method; give a name, or the function that builds your "
            "model from an instance"
        )
    if isinstance(spec, str) and ".py" not in spec:
        name, *settings = split_options(spec)
        formulation, *rest = name.lower().split("-")
        if formulation in FORMULATIONS:
            libraries = FORMULATIONS[formulation].libraries
            if rest and rest[0] not in libraries:
                raise InputError(f"{formulation} is in {' and '.join(libraries)}, not {rest[0]!r}")
            defaults = [libraries[0], "highs"]
            spec = "+".join(["-".join([formulation, *rest, *defaults[len(rest) :]]), *settings])
    method = find_method(spec).with_options(options or {})
    if not isinstance(method, MipMethod):
        raise InputError(
            f"{method.name} has no MIP model; name one of {', '.join(FORMULATIONS)}, or give a "
            "function that builds a model"
        )
    return method


def compiled_model(
    method: MipMethod, instance: Instance, allow_idle: bool, time_limit: float | None = None
) -> CompiledModel:
    """Exactly the model that the method solves. Raises InputError if there is none to be had."""
    _prepare(method, instance)
    run, ticks = Run(allow_idle, time_limit), instance.in_ticks

    def work() -> CompiledModel:
        return compile_formulation(method.formulation(ticks, run), ticks)

    try:
        model = supervised(lambda: built_in_time(work, run), run)
    except PlainlyInfeasible as error:
        raise InputError(f"the model is infeasible: {error}") from error
    if model is None:
        raise InputError(
            f"the model of {method.name} for {instance.name} is too large to build in "
            f"{time_limit:g} s; use fewer jobs, or a longer time limit"
        )
    return model


def _prepare(method: Method, instance: Instance) -> None:
    method.require_fits(instance)
    method.load(instance.problem)
