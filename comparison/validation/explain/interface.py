"""Notice a right model whose order was handed over as something that it is not."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from ....models.formulations.formulation import OrderKind
from ..checks.inference import BINARY_KINDS, Probe, spells

MEANINGS = {
    "position": "job {0} is in position {1}",
    "precedes": "job {0} is anywhere before job {1}",
    "successor": "job {1} is straight after job {0}",
}
STARTS_BY_POSITION = (
    "The start times that were given belong to positions, not to jobs. Give the binaries that put "
    "the jobs in those positions, as in stepshop.Formulation(model, makespan, position=x)."
)


def misread_order(probes: Sequence[Probe]) -> str | None:
    """The mistake and its fix, if the model finds the optima but another reading spells them."""
    if len(probes) < 3 or any(spells(x.program, x.point, x.case.order) for x in probes):
        return None
    given = probes[0].program.kind
    if given == "start":
        by_position = (spells(x.program, x.point, tuple(range(len(x.case)))) for x in probes)
        return STARTS_BY_POSITION if all(by_position) else None
    for kind, transposed in product(BINARY_KINDS, (False, True)):
        if all(_spells_as(probe, kind, transposed) for probe in probes):
            meaning = MEANINGS[kind].format(*("ji" if transposed else "ij"))
            reading = "transposed, and " if transposed else ""
            fix = f"{kind}=" + ("{(j, i): x[i, j] for i, j in x}" if transposed else "x")
            return (
                f"The variables that were given as {given} are {reading}1 "
                f"at [i, j] if {meaning}. Return stepshop.Formulation(model, makespan, {fix})."
            )
    return None


def _spells_as(probe: Probe, kind: OrderKind, transposed: bool) -> bool:
    entries = {
        (b, a) if transposed else (a, b): entry
        for (a, b), entry in probe.program.entries.items()
        if entry.terms and (a != b or kind == "position")
    }
    return spells(replace(probe.program, kind=kind, entries=entries), probe.point, probe.case.order)
