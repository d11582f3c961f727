"""A model as a solver's tolerances let it be: an epsilon that they can swallow counts as 0."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ....solvers.mip.matrix import Matrix, Vector

INTEGRALITY_TOLERANCE = 1e-6  # HiGHS's default; a binary may be off by this much, times its M.
#: An epsilon above this is taken as meant, and a leak through it is put down to the size of M.
LARGEST_EPSILON = 1e-3


def undivided(matrix: Matrix) -> Matrix:
    """Undo a division by M, as in `learned >= (start - date + 1) / M`."""
    rows, row_of = matrix.rows, _row_of(matrix)
    smallest = np.ones(rows.shape[0])
    np.minimum.at(smallest, row_of, np.where(abs(rows.data) < 1e-13, 1, abs(rows.data)))
    return _with(
        matrix,
        rows.data / smallest[row_of],
        matrix.row_lower / smallest,
        matrix.row_upper / smallest,
    )


def without_lost_epsilons(matrix: Matrix) -> Matrix | None:
    """The matrix with those epsilons taken out, or None if it has none."""
    plain, row_of = undivided(matrix), _row_of(matrix)
    big_m = np.ones(plain.rows.shape[0])
    np.maximum.at(big_m, row_of, abs(plain.rows.data) * plain.integer[plain.rows.indices])
    reach = np.minimum(INTEGRALITY_TOLERANCE * big_m, LARGEST_EPSILON) * 1.001
    given = (plain.rows.data, plain.row_lower, plain.row_upper)
    snapped = list(map(_snapped, given, (reach[row_of], reach, reach)))
    if np.allclose(np.concatenate(given), np.concatenate(snapped), rtol=1e-13, atol=1e-12):
        return None
    return _with(matrix, *snapped)


def _snapped(numbers: Vector, reach: Vector) -> Vector:
    whole = np.rint(numbers)
    return np.where((whole - reach <= numbers) & (numbers <= whole + reach), whole, numbers)


def _row_of(matrix: Matrix) -> np.ndarray:
    """The row of each coefficient."""
    return np.repeat(np.arange(matrix.rows.shape[0]), np.diff(matrix.rows.indptr))


def _with(matrix: Matrix, data: Vector, lower: Vector, upper: Vector) -> Matrix:
    rows = csr_array((data, matrix.rows.indices, matrix.rows.indptr), matrix.rows.shape)
    return replace(matrix, rows=rows, row_lower=lower, row_upper=upper)
