"""What the tests of the MIP solvers share."""

import re
import time
from functools import cache

import numpy as np
import pytest
from scipy.sparse import csr_array

from stepshop import generate
from stepshop.models.formulations import catalog
from stepshop.solvers.mip.backends.driver import solve_matrix
from stepshop.solvers.mip.backends.table import SOLVERS
from stepshop.solvers.mip.compiled import compile_formulation
from stepshop.solvers.mip.matrix import Matrix
from stepshop.solvers.runtime.run import Run

HANG_GUARD = 120


def wait_until(condition):
    give_up = time.monotonic() + HANG_GUARD
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.05)


def installed(name, *values):
    """A test's parameters, to be skipped if the solver of this name is not installed."""
    missing = pytest.mark.skipif(bool(SOLVERS[name].missing), reason=f"needs {name}")
    return pytest.param(name, *values, marks=missing)


each_solver = pytest.mark.parametrize("solver", [installed(name) for name in SOLVERS])


def matrix(cost, *rows, lower=0, upper=np.inf, integer=True, offset=0, maximize=False):
    """A matrix from rows of the form (least, coefficients, most). None is no limit."""

    def each_column(values, kind=float):
        return np.broadcast_to(values, len(cost)).astype(kind)

    return Matrix(
        cost=each_column(cost),
        offset=offset,
        maximize=maximize,
        rows=csr_array(np.array([row[1] for row in rows], dtype=float).reshape(-1, len(cost))),
        row_lower=np.array([-np.inf if row[0] is None else row[0] for row in rows], dtype=float),
        row_upper=np.array([np.inf if row[2] is None else row[2] for row in rows], dtype=float),
        lower=each_column(lower),
        upper=each_column(upper),
        integer=each_column(integer, bool),
        column_names=[f"x{i}" for i in range(len(cost))],
        row_names=[f"row{i}" for i in range(len(rows))],
    )


@cache
def flow_shop(jobs, seed=1):
    """An instance, its `bigm` matrix, and the solution that keeps the jobs in their order."""
    instance = generate(jobs, seed=seed)
    built = catalog.build("bigm", "pulp", instance)
    compiled = compile_formulation(built, instance)
    start = solve_matrix(compiled.with_order(range(jobs)), "highs", Run()).values
    return instance, compiled.matrix, start


def described(matrix):
    """The matrix by names, whatever the order of its rows and columns and the rows' signs."""
    names = [re.sub(r"\W+", "_", name).strip("_") for name in matrix.column_names]
    facts = zip(matrix.cost, matrix.lower, matrix.upper, matrix.integer, strict=True)
    rows = {}
    for i, row in enumerate(matrix.rows.toarray()):
        terms = sorted((names[c], row[c]) for c in np.flatnonzero(row))
        sign = np.sign(terms[0][1])
        sides = sorted([sign * matrix.row_lower[i], sign * matrix.row_upper[i]])
        name = re.sub(r"\W+", "_", matrix.row_names[i]).strip("_")
        rows[name] = [(column, sign * value) for column, value in terms], sides
    return dict(zip(names, facts, strict=True)), rows
