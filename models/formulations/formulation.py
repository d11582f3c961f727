"""What a formulation returns, be it ours or a user's."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from ..errors import InputError

OrderKind = Literal["position", "precedes", "successor", "start", "none"]
ORDER_KEYWORDS: tuple[OrderKind, ...] = ("position", "precedes", "successor", "start")


class InterfaceError(InputError):
    """A model was handed over in the wrong way. This says nothing about its constraints."""


@dataclass(eq=False)
class Formulation:
    """An unsolved mixed-integer program, and the way to read the order of the jobs from it.

    Give one of the four keywords. With none, the model yields a value but no schedule. Jobs are
    keyed from 0, from 1 or by name, and positions from 0 or 1. An entry may be a variable, a
    linear expression or a number. The variables of an LP or MPS file are given by their names.

    Parameters
    ----------
    model
        A model of Pyomo, PuLP, highspy, PySCIPOpt, gurobipy or docplex, or the path of an LP or
        MPS file.
    objective
        The variable or expression for the instance's objective, which the model minimises.
    position
        ``position[j, k]`` is 1 if job j is in position k.
    precedes
        ``precedes[i, j]`` is 1 if job i comes anywhere before job j. One triangle is enough.
    successor
        ``successor[i, j]`` is 1 if job j comes straight after job i. A depot's arcs are ignored.
    start
        ``(s1, s2)``, with one entry for each machine. Job j starts on machine 1 at ``s1[j]``.
    variables
        Optional: any object that has the model's variables as attributes, for whoever adds rows.

    Examples
    --------
    >>> import stepshop
    >>> from stepshop.data.templates import pulp_model
    >>> def build(instance):
    ...     model, x, makespan = pulp_model.build(instance)
    ...     return stepshop.Formulation(model, makespan, position=x)
    >>> stepshop.solve(stepshop.generate(3), build).status
    'optimal'
    """

    model: Any
    objective: Any
    _: KW_ONLY
    position: Any = None
    precedes: Any = None
    successor: Any = None
    start: Any = None
    variables: Any = None

    def __post_init__(self) -> None:
        given = [keyword for keyword in ORDER_KEYWORDS if getattr(self, keyword) is not None]
        if len(given) > 1:
            raise InterfaceError(
                f"a Formulation reads the order in one way, but {' and '.join(given)} were "
                "given; keep one of them"
            )

    @property
    def kind(self) -> OrderKind:
        """The keyword that was given, or "none"."""
        return next((kind for kind in ORDER_KEYWORDS if getattr(self, kind) is not None), "none")


class FromTuple(Formulation):
    """Made from `(model, x, makespan)`. If x could count from 0 or from 1, it counts from 0."""
