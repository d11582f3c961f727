"""`stepshop methods`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import TYPE_CHECKING

from .common import out, table

if TYPE_CHECKING:
    from ..solvers.method import Method

_PLACEHOLDERS = {bool: "true|false", int: "N", float: "X", str: "VALUE"}


def methods() -> None:
    """List the methods, with their options and limits, and what is installed.

    Example: stepshop methods
    """
    from ..solvers.registry import METHODS

    mips = [method for method in METHODS.values() if "formulation" in method.arguments]
    others = [method for method in METHODS.values() if method not in mips]
    _print_list(others)
    out.print("\nThe paper's problem is the makespan on two machines, with learning.")
    out.print(f"\nA MIP is named FORMULATION-LIBRARY-SOLVER, as in {mips[0].name}. Installed:\n")
    _print_grid(mips)
    for command in _install_commands(mips):
        out.print(f"needs: {command}")
    out.print("\nOptions follow the name, as in --method ga+population=50+fitness=worst\n")
    _print_options({method.name: method for method in others} | {"any MIP": mips[0]})


def _print_list(methods: list[Method]) -> None:
    header = ("method", "kind", "problems", "max jobs", "installed", "what it is")
    rows = table(*header, numeric=("max jobs",))
    rows.columns[0].no_wrap = True
    for method in methods:
        text = method.summary
        if method.default_time_limit is not None:
            text += f"; at most {method.default_time_limit:g} s by default"
        text += "".join(f"; needs: {command}" for command in _install_commands([method]))
        facts = (method.kind, _problems(method), _most_jobs(method), _installed(method))
        rows.add_row(method.name, *facts, text)
    out.print(rows)


def _print_grid(mips: list[Method]) -> None:
    """A row for each model and a column for each solver. Below it, what the formulations are."""
    from ..models.formulations.catalog import FORMULATIONS
    from ..solvers.mip.backends.table import SOLVERS

    by_model: dict[str, list[Method]] = defaultdict(list)
    for method in mips:
        by_model["{formulation}-{library}".format_map(method.arguments)].append(method)
    rows = table("model", *SOLVERS, "problems", "max jobs", numeric=("max jobs",))
    for model, methods in by_model.items():
        rows.add_row(
            model, *map(_installed, methods), _problems(methods[0]), _most_jobs(methods[0])
        )
    out.print(rows)
    out.print()
    for name, entry in FORMULATIONS.items():
        out.print(f"{name}: {entry.summary}")
    commercial = " and ".join(name for name, solver in SOLVERS.items() if solver.commercial)
    out.print(f"The free licences of {commercial} take only small models.")


def _print_options(methods: dict[str, Method]) -> None:
    rows = table("method", "options")
    rows.columns[0].no_wrap = True
    for label, method in methods.items():
        options = [
            f"+{key.replace('*', 'NAME')}="
            + ("|".join(kind) if isinstance(kind, tuple) else _PLACEHOLDERS[kind])
            for key, kind in method.options.items()
        ]
        if options:
            rows.add_row(label, " ".join(options))
    out.print(rows)


def _problems(method: Method) -> str:
    """Worked out from what the method supports, so that the listing cannot go stale."""
    from ..models.problem import EFFECTS, OBJECTIVES, SHOPS, Problem

    shops = [("flow", 1), *product(SHOPS, (2, 3))]
    problems = [Problem(*shop, *rest) for shop in shops for rest in product(OBJECTIVES, EFFECTS)]
    unsupported = [problem for problem in problems if not method.supports(problem)]
    if not unsupported:
        return "all"
    return "paper's" if any(x.machines == 1 for x in unsupported) else "paper's, 1 machine"


def _most_jobs(method: Method) -> str:
    return "any" if method.max_jobs is None else f"{method.max_jobs:,}"


def _installed(method: Method) -> str:
    return "no" if method.missing else "yes"


def _install_commands(methods: Iterable[Method]) -> list[str]:
    return list(dict.fromkeys(method.needs[x] for method in methods for x in method.missing))
