"""Mechanical slips in a compiled formulation, for benchmarks/mutations.py.

A slip changes the rows or variables of one group, such as `date_reached[m,k]`. With `first` = 5 or
9, it changes only those whose job or position is the sixth or the tenth, or a later one.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from stepshop.comparison.validation.instances.case import Case
from stepshop.comparison.validation.instances.job import Column, Job
from stepshop.comparison.validation.instances.scope import Scope
from stepshop.models.formulations import catalog
from stepshop.models.schedule import schedule_of
from stepshop.solvers.mip.compiled import CompiledModel, compile_formulation
from stepshop.solvers.mip.matrix import Linear, Matrix, Restriction

Numbers = tuple[Job, ...]
U1, V1, LD1 = (Column(quantity, 0) for quantity in ("u", "v", "ld"))
U_LAST, V_LAST, LD_LAST = (Column(quantity, -1) for quantity in ("u", "v", "ld"))


class Mutant(NamedTuple):
    """One slip in one formulation. `target` is a group of rows or variables, or a cut's name."""

    formulation: str
    scope: Scope
    slip: str
    target: str
    first: int

    def __str__(self) -> str:
        problem, rule = self.scope.problem, "waiting" if self.scope.allow_idle else "paper"
        shop = f"{problem.shop}{problem.machines}-{problem.objective}"
        shop += "" if problem.learns else f"-{problem.effect}"
        return f"{self.formulation}/{shop}/{rule}/{self.slip}/{self.target}/{self.first}"


@lru_cache(maxsize=4096)
def original(formulation: str, scope: Scope, jobs: Numbers) -> CompiledModel:
    """The shipped model. Mutants share it, which saves most of the time for building."""
    instance = Case.of("", jobs, scope).instance
    built = catalog.build(formulation, "pyomo", instance, scope.allow_idle)
    model = compile_formulation(built, instance)
    names = {key: list(getattr(model.matrix, key)) for key in ("row_names", "column_names")}
    return replace(model, matrix=replace(model.matrix, **names))


@lru_cache(maxsize=2**18)
def parsed(name: str) -> tuple[str, tuple[int, ...]]:
    """A name's group and its indices."""
    group, _, indices = name.partition("[")
    return group, tuple(map(int, re.findall(r"-?\d+", indices)))


def chosen(names: list[str], mutant: Mutant, n: int) -> list[int]:
    """The members of the target group that the slip touches. No instance is too small for 0."""
    members = [i for i, name in enumerate(names) if parsed(name)[0] == mutant.target]
    if n <= mutant.first:
        return []
    return [i for i in members if max(parsed(names[i])[1], default=n) >= mutant.first]


def _with_bounds(matrix: Matrix, rows: list[int], change: Callable) -> Matrix:
    lower, upper = matrix.row_lower.copy(), matrix.row_upper.copy()
    lower[rows], upper[rows] = change(lower[rows], upper[rows])
    return replace(matrix, row_lower=lower, row_upper=upper)


def _dropped(matrix: Matrix, rows: list[int]) -> Matrix:
    return _with_bounds(matrix, rows, lambda low, high: (-np.inf, np.inf))


def _flipped(matrix: Matrix, rows: list[int]) -> Matrix:
    """>= becomes <=, <= becomes >=, and = becomes >=."""

    def flip(low, high):
        return np.where(np.isinf(high), -np.inf, high), np.where(np.isinf(high), low, np.inf)

    return _with_bounds(matrix, rows, flip)


def _shifted_index(matrix: Matrix, rows: list[int]) -> Matrix:
    """In each row, the first variable that has a neighbour gives way to it: k becomes k - 1."""
    indices, names = matrix.rows.indices.copy(), matrix.column_names
    column = {parsed(name): i for i, name in enumerate(names)}
    for row in rows:
        terms = range(*matrix.rows.indptr[row : row + 2])
        for term in sorted(terms, key=lambda term: names[indices[term]]):
            group, key = parsed(names[indices[term]])
            if key and (neighbour := (group, (*key[:-1], key[-1] - 1))) in column:
                indices[term] = column[neighbour]
                break
    table = csr_array(
        (matrix.rows.data.copy(), indices, matrix.rows.indptr.copy()), matrix.rows.shape
    )
    table.sum_duplicates()
    table.eliminate_zeros()
    return replace(matrix, rows=table)


def _halved_m(matrix: Matrix, rows: list[int]) -> Matrix:
    """The largest coefficient of a binary is halved, and the row says the same while it is on."""
    table, lower, upper = matrix.rows.copy(), matrix.row_lower.copy(), matrix.row_upper.copy()
    for row in rows:
        terms = [t for t in range(*table.indptr[row : row + 2]) if matrix.integer[table.indices[t]]]
        if terms and lower[row] != upper[row]:
            term = max(terms, key=lambda t: abs(table.data[t]))
            half = table.data[term] // 2 if abs(table.data[term]) > 1 else 0
            table.data[term] -= half
            if (half < 0) == np.isinf(upper[row]):  # The row is on when the binary is 1.
                lower[row], upper[row] = lower[row] - half, upper[row] - half
    return replace(matrix, rows=table, row_lower=lower, row_upper=upper)


ROW_SLIPS: dict[str, Callable[[Matrix, list[int]], Matrix]] = {
    "drop group": _dropped,
    "drop row": lambda matrix, rows: _dropped(matrix, rows[:1]),
    "flip sense": _flipped,
    "constant +1": lambda matrix, rows: _with_bounds(matrix, rows, lambda a, b: (a + 1, b + 1)),
    "constant -1": lambda matrix, rows: _with_bounds(matrix, rows, lambda a, b: (a - 1, b - 1)),
    "index -1": _shifted_index,
    "halve M": _halved_m,
}
#: The numbers that the model is given in place of a job's own. An instance has v on one side of u,
#: so u and v are confused one way at a time.
DATA_SLIPS: dict[str, dict[Column, Column]] = {
    "u for v on the first": {V1: U1},
    "u for v on the last": {V_LAST: U_LAST},
    "v for u on the first": {U1: V1},
    "v for u on the last": {U_LAST: V_LAST},
    "swap machines": {U1: U_LAST, V1: V_LAST, LD1: LD_LAST, U_LAST: U1, V_LAST: V1, LD_LAST: LD1},
    "swap dates": {LD1: LD_LAST, LD_LAST: LD1},
}


def _with(job: Job, numbers: dict[Column, int]) -> Job:
    for (quantity, machine), number in numbers.items():
        job = job.with_number(Column(quantity, machine and machine % len(job.u)), number)
    return job


def _misread(job: Job, slip: dict[Column, Column]) -> Job:
    return _with(job, {column: job.number(source) for column, source in slip.items()})


def _before(model: CompiledModel, i: int, j: int) -> Restriction:
    """Job i is before job j or, among successors, at least not straight after it."""
    entries, n = model.entries, len(model.instance)
    if model.kind == "position":
        terms = {
            c: s * k
            for k in range(n)
            for job, s in ((j, 1), (i, -1))
            for c in entries[job, k].terms
        }
        return Restriction(Linear(terms), lower=1)
    if model.kind == "start":
        return Restriction(entries[1, j].minus(entries[1, i]), lower=0)
    if model.kind == "precedes" and (i, j) in entries:
        return Restriction(entries[i, j], lower=1)
    return Restriction(entries[j, i], upper=0)


def _twins(*ignored: Column) -> Callable:
    def pairs(jobs: Numbers) -> Iterator[tuple[int, int]]:
        compared = [_with(job, dict.fromkeys(ignored, 0)) for job in jobs]
        return ((i, j) for i, j in combinations(range(len(jobs)), 2) if compared[i] == compared[j])

    return pairs


def _ordered_by(rule: Callable) -> Callable:
    return lambda jobs: (
        (i, j) for i, j in permutations(range(len(jobs)), 2) if rule(jobs[i], jobs[j])
    )


def _far_apart_in_date(jobs: Numbers) -> Iterator[tuple[int, int]]:
    order = sorted(range(len(jobs)), key=lambda j: jobs[j].ld[0])
    return ((order[a], order[b]) for a, b in combinations(range(len(jobs)), 2) if b >= a + 5)


def _extreme_job_not_first(jobs: Numbers) -> Iterator[tuple[int, int]]:
    """A job with the longest time and the latest dates follows the job with the earliest date."""
    earliest = min(range(len(jobs)), key=lambda j: jobs[j].ld[0])
    for j, job in enumerate(jobs):
        others = jobs[:j] + jobs[j + 1 :]
        if others and all(
            job.number(c) > other.number(c) for other in others for c in (U1, LD1, LD_LAST)
        ):
            yield earliest, j


_COLUMNS = {"u1": U1, "v1": V1, "ld1": LD1, "last u": U_LAST, "last v": V_LAST, "last ld": LD_LAST}
#: Each gives the pairs (i, j) for which it puts i before j. The first is sound for every problem.
PRECEDENCE_CUTS = {
    "identical jobs": _twins(),
    **{f"twins but for {name}": _twins(column) for name, column in _COLUMNS.items()},
    "twins but for weight": _twins(Column("weight")),
    "twins but for due": _twins(Column("due")),
    "both dates earlier": _ordered_by(lambda a, b: a.ld[0] < b.ld[0] and a.ld[-1] < b.ld[-1]),
    "Johnson on learned jobs": _ordered_by(
        lambda a, b: not any(a.ld + b.ld) and a.v[0] < b.v[0] and a.v[-1] >= b.v[-1]
    ),
    "shorter at first, longer at last, sooner": _ordered_by(
        lambda a, b: (
            a.u[0] < b.u[0]
            and a.u[-1] >= b.u[-1]
            and all(a.number(c) <= b.number(c) for c in (V1, LD1, LD_LAST))
        )
    ),
    "five places apart in date": _far_apart_in_date,
    "extreme job not first": _extreme_job_not_first,
}
#: Each gives bounds on the value. The first two are sound. The last four are for a makespan.
VALUE_CUTS = {
    "horizon of a schedule": lambda x: (0, schedule_of(x, range(len(x))).value),
    "shortest last job": lambda x: (x.v[0].sum() + x.v[-1].min(), np.inf),
    "longest last job": lambda x: (x.v[0].sum() + x.v[-1].max(), np.inf),
    "normal first job": lambda x: (x.u[0].min() + x.v[-1].sum(), np.inf),
    "horizon of one machine": lambda x: (0, x.u[0].sum() + x.u[-1].max()),
}


def _applies(target: str, scope: Scope) -> bool:
    """Some slips need two machines, weights, due dates or a makespan."""
    problem = scope.problem
    if target in list(VALUE_CUTS)[1:]:
        return problem.machines > 1 and not problem.goal.is_sum
    if "weight" in target:
        return scope.weights
    if "due" in target:
        return problem.goal.has_due_dates
    return problem.machines > 1 or not re.search("last|swap|Johnson", target)


def mutated(mutant: Mutant, jobs: Numbers) -> CompiledModel:
    """The model with the slip. It is the very object of `original` if the slip touches nothing."""
    formulation, scope, slip, target, first = mutant
    if slip == "data":
        moved = [_misread(job, DATA_SLIPS[target]) for job in jobs[first:]]
        return original(formulation, scope, (*jobs[:first], *moved))
    model = original(formulation, scope, jobs)
    matrix = model.matrix
    if slip == "cut" and target in PRECEDENCE_CUTS:
        pairs = [pair for pair in PRECEDENCE_CUTS[target](jobs) if max(pair) >= first]
        matrix = matrix.restricted([_before(model, *x) for x in pairs], "cut") if pairs else matrix
    elif slip == "cut" and len(jobs) > first:
        limits = VALUE_CUTS[target](model.instance)
        matrix = matrix.restricted([Restriction(model.objective, *limits)], "cut")
    elif slip == "relax" and (columns := chosen(matrix.column_names, mutant, len(jobs))):
        integer = matrix.integer.copy()
        integer[columns] = False
        matrix = replace(matrix, integer=integer)
    elif slip in ROW_SLIPS and (rows := chosen(matrix.row_names, mutant, len(jobs))):
        matrix = ROW_SLIPS[slip](matrix, rows)
    return model if matrix is model.matrix else replace(model, matrix=matrix)


def _differ(matrix: Matrix, model: CompiledModel) -> bool:
    """Some slips find nothing to change, as in a row that has no M."""
    bounds = [np.append(x.row_lower, x.row_upper) for x in (matrix, model.matrix)]
    return bool((matrix.rows != model.matrix.rows).nnz) or not np.array_equal(*bounds)


def all_mutants(formulation: str, scope: Scope) -> Iterator[Mutant]:
    """Every slip in every group, from the first, the sixth and the tenth job on."""
    # Two jobs that take no time, and many dates, bring out every group of rows.
    timeless = Job.of((0, 0, 0) for _ in scope.machines)
    others = [
        Job.of(((5 + m, 2 + m, (3 + m) * j) for m in scope.machines), 1 + j % 3, 4 * j)
        for j in range(10)
    ]
    jobs = tuple(map(scope.adapted, (timeless, timeless, *others)))
    matrix = original(formulation, scope, jobs).matrix
    groups = dict.fromkeys(parsed(name)[0] for name in matrix.row_names)
    integers = dict.fromkeys(
        parsed(matrix.column_names[i])[0] for i in np.flatnonzero(matrix.integer)
    )
    slips = [(slip, group) for slip in ROW_SLIPS for group in groups]
    slips = [x for x in slips if _differ(matrix, mutated(Mutant(formulation, scope, *x, 0), jobs))]
    slips += [("relax", group) for group in integers]
    slips += [("data", name) for name in DATA_SLIPS if _applies(name, scope)]
    slips += [("cut", name) for name in (*PRECEDENCE_CUTS, *VALUE_CUTS) if _applies(name, scope)]
    for slip, target in slips:
        yield from (Mutant(formulation, scope, slip, target, first) for first in (0, 5, 9))
