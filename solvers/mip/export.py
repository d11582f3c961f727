"""Write a model from any library as an LP or MPS file, with its own names, through HiGHS."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import highspy
import numpy as np

from ...models.errors import InputError
from ...models.files.output import marked, replacing
from ...models.instance import Instance
from ..runtime.plain_paths import plain_file
from .matrix import Matrix

MODEL = marked("model")
#: By a file's suffix, the sign that begins a comment.
COMMENT_SIGNS = {".lp": "\\", ".mps": "*"}
#: CBC does not know HiGHS's short headings, and would solve the LP relaxation instead.
_HEADINGS = {"bin": "binaries", "gen": "generals", "semi": ""}
#: Pyomo's x[0,1] becomes x(0_1), as it does in the files that Pyomo writes.
_BRACKETS = str.maketrans("[]", "()")
#: Some reader takes a name that starts like this for a number, or for its exponent.
_NUMBER = re.compile(r"[\d.(]|inf|nan|e([\d.e]|$)", re.IGNORECASE)
#: The words of either format in any solver's dialect, and the names that HiGHS itself writes.
_KEYWORD = re.compile(
    r"""(min|max)(imi[sz]e|imum)? | obj | noobj | st | subject | such | to | that | end
    | bounds? | free | gen(erals?)? | bin(ary|aries)? | int(s|egers?)? | semis? | sos[12]? | s[12]
    | lazy | user | delayed | cuts | constraints? | gencons | gc | nonlinear | scenario
    | pwl(obj|con|nam)? | name | obj(sense?|name) | rows | columns | rhs(_v)? | ranges? | endata
    | marker | mark\d+ | [qc]section | qc?matrix | quadobj | sets | indicators | lazycons
    | usercuts | delayedrows | modelcuts""",
    re.IGNORECASE | re.VERBOSE,
)


def require_model_file(path: Path) -> None:
    """Raise InputError unless the path names a format that we write."""
    if path.suffix.lower() not in COMMENT_SIGNS:
        raise InputError(f"cannot tell the format of {path}; end its name in .lp or .mps")


def about_ticks(instance: Instance) -> list[str]:
    """What a reader of the model must know about its units."""
    if instance.scale == 1:
        return ["Times are in ticks, and a tick is 1 unit of the instance's time."]
    tick = np.format_float_positional(1 / instance.scale)
    lines = [f"Times are in ticks, and a tick is {tick} units of the instance's time."]
    if instance.problem.goal.is_time:
        lines.append(f"To get those units, divide the objective by {instance.scale:,}.")
    return lines


def write_model(
    matrix: Matrix, path: Path, remarks: Sequence[str] = (), overwrite: bool = False
) -> None:
    """Write the file whole or not at all, with the remarks as its header."""
    require_model_file(path)
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.rows.shape
    lp.sense_ = highspy.ObjSense.kMaximize if matrix.maximize else highspy.ObjSense.kMinimize
    lp.col_cost_ = matrix.cost
    lp.col_lower_, lp.col_upper_ = matrix.lower, matrix.upper
    lp.row_lower_, lp.row_upper_ = matrix.row_lower, matrix.row_upper
    lp.integrality_ = [highspy.HighsVarType(kind) for kind in matrix.integer.astype(int).tolist()]
    names = _legal([*matrix.column_names, "constant"])
    lp.col_names_, lp.row_names_ = names[:-1], _legal(matrix.row_names)
    columns, table = matrix.rows.tocsc(), lp.a_matrix_
    table.start_, table.index_, table.value_ = columns.indptr, columns.indices, columns.data
    highs = highspy.Highs()
    highs.silent()
    statuses = [highs.passModel(lp)]
    if matrix.offset:  # Not every reader takes a constant in the objective, so fix a variable.
        highs.addVariable(1, 1, matrix.offset, name=names[-1])
    with plain_file(f"model{path.suffix.lower()}") as plain:
        if highspy.HighsStatus.kError in [*statuses, highs.writeModel(str(plain))]:
            raise InputError(f"HiGHS could not write the model for {path}")
        lines = plain.read_text(encoding="ascii").splitlines()
    sign = COMMENT_SIGNS[path.suffix.lower()]
    lines[:0] = [f"{sign} {remark}" for remark in (f"A {MODEL.mark}.", *remarks)]
    with replacing(path, MODEL, overwrite) as draft:
        draft.write_text("".join(f"{_HEADINGS.get(x, x)}\n" for x in lines), encoding="ascii")


def _legal(names: Iterable[str]) -> list[str]:
    """Distinct names that every reader takes."""
    legal: dict[str, None] = {}
    for i, name in enumerate(names):
        name = re.sub(r"[^A-Za-z0-9_().]", "_", name.translate(_BRACKETS))[:90]
        if not name or _NUMBER.match(name) or _KEYWORD.fullmatch(name.replace(".", "")):
            name = f"_{name}"
        while name in legal:
            name += f"_{i}"
        legal[name] = None
    return list(legal)
