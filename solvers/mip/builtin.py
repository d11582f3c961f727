"""The methods `bigm-*` and `tight-*`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ...models.generator import generate
from ...models.instance import Instance
from ...models.mip import catalog
from ..result import Claim
from ..run import Run
from .fallback import no_worse_than
from .limits import require_safe_range
from .routes import Builder, solve_formulation

if TYPE_CHECKING:
    from ..head_start import HeadStart


def prepare(
    instance: Instance, run: Run, formulation: str, library: str, warm_start: bool
) -> tuple[Builder, HeadStart | None]:
    """The function that builds the method's model, and the head start if it takes one."""
    require_safe_range(instance)
    build = partial(catalog.build, formulation, library, allow_idle=run.allow_idle)
    if not warm_start:
        return build, None
    from ..head_start import head_start

    first = head_start(instance, run)
    if formulation == "tight":
        return partial(build, horizon=first.makespan, lower_bound=first.lower_bound), first
    return build, first


def solve(
    instance: Instance, run: Run, formulation: str, library: str, solver: str, warm_start: bool
) -> Claim:
    """Solve one of our formulations, built in one library, with one solver."""
    build, first = prepare(instance, run, formulation, library, warm_start)
    if first is None:
        return solve_formulation(build, instance, run, solver)
    claim = solve_formulation(build, instance, run, solver, first.order)
    return no_worse_than(claim, first, with_bound=formulation == "tight")


def warm_up(formulation: str, library: str, solver: str) -> None:
    solve(generate(2), Run(), formulation, library, solver, warm_start=False)
