"""Every method that stepshop offers, by name."""

import difflib
from collections.abc import Callable, Iterator
from functools import partial

from ..models.errors import InputError
from ..models.problem import PAPER, Problem
from .method import (
    Method,
    Solver,
    every_problem,
    parse_options,
    split_options,
)
from .mip.methods import mip_methods
from .search.dispatch import search_for

DEFAULT_TIME_LIMIT = 30.0
MAX_JOBS_UNCOMPILED = 20
JOHNSON_RULES = {
    "j2ld": "(LD1, LD2)",
    "j2u": "(u1, u2)",
    "j2v": "(v1, v2)",
    "j2uv": "(u1, v2)",
}


class _OwnSearch(Method):
    """Its `target` names a member of the `Search` that suits the problem."""

    def load(self, problem: Problem = PAPER) -> Solver:
        search = search_for(problem)
        (search.warm_up if self.kind == "exact" else search.warm_up_heuristic)()
        return partial(getattr(search, str(self.target)), **self.arguments)


_own = partial(Method, rests_on="own code")
_own_search = partial(_OwnSearch, rests_on="own code", supports=every_problem)

MethodLike = str | Method | Callable[..., object]


def _searches() -> Iterator[Method]:
    yield _own(
        "bnb-basic",
        "exact",
        "the paper's search, with its bound corrected and no lemmas",
        "paper.search:solve_basic",
        options={"node_limit": int, "warm_start": bool},
    )
    yield _own(
        "bnb-paper",
        "unsound",
        "the paper's search as printed; it can miss the optimum",
        "paper.search:solve_as_printed",
        options={"node_limit": int, "warm_start": bool}
        | {"printed_bound": bool, "lemma1": bool, "lemma2": bool},
    )
    yield _own(
        "enumerate",
        "exact",
        "every sequence",
        "search.enumeration:solve",
        options={"node_limit": int},
        max_jobs=12,
        supports=every_problem,
    )


def _heuristics() -> Iterator[Method]:
    yield _own_search(
        "search",
        "heuristic",
        "our heuristic: iterated greedy on a smoothed makespan",
        "improve",
        options={"threads": int},
        default_time_limit=DEFAULT_TIME_LIMIT,
    )
    for rule, keys in JOHNSON_RULES.items():
        summary, target = f"Johnson's rule on {keys}", "paper.heuristics:solve"
        yield _own(rule, "heuristic", summary, target, {"rule": rule, "interchange": False})
        summary += ", then pairwise interchange"
        yield _own(f"{rule}-pi", "heuristic", summary, target, {"rule": rule, "interchange": True})
    yield _own(
        "ga",
        "heuristic",
        "the paper's genetic algorithm",
        "paper.genetic:solve",
        options={"population": int, "generations": int, "mutation_rate": float}
        | {"fitness": ("inverse", "worst"), "start": ("random", "heuristics")},
    )


def _own_methods() -> Iterator[Method]:
    yield _own_search(
        "auto",
        "exact",
        "a proof where it can, else a schedule with its bound",
        "prove_or_improve",
        options={"warm_start": bool, "threads": int, "memory": int},
        max_jobs_uncompiled=MAX_JOBS_UNCOMPILED,
        default_time_limit=DEFAULT_TIME_LIMIT,
    )
    yield _own_search(
        "bnb",
        "exact",
        "our branch and bound",
        "prove",
        options={"node_limit": int, "warm_start": bool, "threads": int, "memory": int},
        max_jobs_uncompiled=MAX_JOBS_UNCOMPILED,
    )


METHODS = {
    method.name: method
    for group in (_own_methods(), _searches(), mip_methods(), _heuristics())
    for method in group
}


def find_method(spec: MethodLike) -> Method:
    """Look up "NAME", "NAME+option=value+switch", "FILE.py:FUNCTION" or a user's function."""
    if isinstance(spec, Method):
        return spec
    if not isinstance(spec, str) or ".py:" in spec:
        from .user.method import user_method

        return user_method(spec)
    if spec.endswith(".py"):
        raise InputError(f"name the function too, as in {spec}:FUNCTION")
    name, *settings = split_options(spec)
    if name.lower() not in METHODS:
        nearest = difflib.get_close_matches(name.lower(), METHODS, n=1, cutoff=0.4)
        hint = f"did you mean {nearest[0]}? " if nearest else ""
        raise InputError(f"there is no method {name!r}; {hint}`stepshop methods` lists them all")
    return METHODS[name.lower()].with_options(parse_options(settings))
