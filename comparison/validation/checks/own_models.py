"""More checks for our own formulations: the libraries agree, and the LP bound is valid."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import permutations

from ....models.formulations import catalog
from ....solvers.mip.compiled import CompiledModel, compile_formulation
from ....solvers.mip.matrix import Matrix
from ..instances.case import Case
from ..settings import ValidationSettings
from .checked_model import CheckedModel
from .confirmed_solve import agree
from .model_subject import ModelSubject
from .subject import Check, Finding


class OwnModelSubject(ModelSubject):
    """One of `catalog.FORMULATIONS`. What holds of one library's matrix holds of its twins."""

    def __init__(
        self, formulation: str, settings: ValidationSettings, budget_multiple: float
    ) -> None:
        self.formulation, self.entry = formulation, catalog.FORMULATIONS[formulation]
        settings = replace(settings, cuts=settings.cuts or self.entry.has_cuts(settings.problem))
        super().__init__(f"{formulation} formulation", self._compiled_in, settings, budget_multiple)

    def can_take(self, case: Case) -> bool:
        return super().can_take(case) and self.entry.fits(case.instance)

    def advice_on_exclusions(self) -> str:
        return "docs/model.md says why they may." if self.entry.has_cuts(self.scope.problem) else ""

    def repeat(self, case: Case, check: Check) -> Finding | None:
        return super().repeat(case, check) or next(self.examine(case, [Check.KEPT]), None)

    def _findings(self, case: Case, checks: Collection[Check]) -> Iterator[Finding | None]:
        yield from super()._findings(case, checks)
        if Check.KEPT not in checks:
            return
        yield from self._own_checks(self.program(case), case, {})
        # Its methods take limits from a warm start. These are the harshest that they can get.
        if limits := dict.fromkeys(self.entry.limits, case.optimum):
            limited = CheckedModel.of(self._compiled_in(case, self.entry.libraries[-1], **limits))
            yield from self._own_checks(limited, case, limits)
            yield self.checker.keeps_an_optimum(limited, case)

    def _compiled_in(self, case: Case, library: str = "", **limits: int) -> CompiledModel:
        library = library or self.entry.libraries[-1]
        built = catalog.build(self.formulation, library, case.instance, case.allow_idle, **limits)
        return compile_formulation(built, case.instance)

    def _own_checks(
        self, program: CheckedModel, case: Case, limits: dict[str, int]
    ) -> Iterator[Finding]:
        *others, usual = self.entry.libraries
        for library in others:
            self.counts[Check.SAME_MATRIX] += 1
            twin = self._compiled_in(case, library, **limits).matrix
            if difference := first_difference({library: twin, usual: program.matrix}):
                yield Finding(Check.SAME_MATRIX, case, detail=difference)
        self.counts[Check.RELAXATION] += 1
        point = self.solver.solve(program.matrix.relaxed()).values
        bound = float("inf") if point is None else program.objective.at(point)
        if bound > case.optimum and not agree(bound, case.optimum):
            detail = "The LP relaxation cuts off the optimum."
            yield Finding(Check.RELAXATION, case, case.best, case.optimum, bound, detail)


def first_difference(matrices: dict[str, Matrix]) -> str | None:
    """A column or row that only one library has. Their order, and a row's sign, do not matter."""
    parts = {library: Counter(_parts(matrix)) for library, matrix in matrices.items()}
    for library, other in permutations(parts, 2):
        for part in parts[library] - parts[other]:
            return f"Only the {library} model has: {part}"
    return None


def _parts(matrix: Matrix) -> Iterator[str]:
    names = list(map(_plain, matrix.column_names))
    yield f"{'maximise' if matrix.maximize else 'minimise'} with the constant {matrix.offset:g}"
    columns = zip(names, matrix.cost, matrix.lower, matrix.upper, matrix.integer, strict=True)
    for name, cost, lower, upper, integer in columns:
        kind = "integer" if integer else "continuous"
        yield f"{kind} {name} from {_number(lower)} to {_number(upper)} at cost {_number(cost)}"
    starts, indices, data = (
        getattr(matrix.rows, x).tolist() for x in ("indptr", "indices", "data")
    )
    for i, row in enumerate(matrix.row_names):
        terms = sorted((names[indices[t]], data[t]) for t in range(starts[i], starts[i + 1]))
        sign = 1 if terms[0][1] > 0 else -1
        lower, upper = sorted((sign * matrix.row_lower[i], sign * matrix.row_upper[i]))
        total = " + ".join(f"{_number(sign * weight)} {name}" for name, weight in terms)
        yield f"{_plain(row)}: {_number(lower)} <= {total} <= {_number(upper)}"


def _plain(name: str) -> str:
    """Pyomo's x[0,1] is PuLP's x_0_1."""
    return re.sub(r"[\[,]", "_", name).removesuffix("]")


def _number(value: float) -> str:
    return f"{value + 0.0:.12g}"  # Adding 0.0 turns -0.0 into 0.0.
