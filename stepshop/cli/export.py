"""`stepshop export`."""

from pathlib import Path
from typing import Annotated

import typer

from . import common


def export(
    file: common.InstanceFile,
    out: Annotated[
        Path, typer.Option("--out", metavar="MODEL", help="The file to write: .lp or .mps.")
    ],
    method: Annotated[
        str, typer.Option("--method", metavar="M", help="A MIP method, or FILE.py:FUNCTION.")
    ] = "bigm-pyomo-highs",
    shop: common.Shop = None,
    objective: common.Objective = None,
    effect: common.Effect = None,
    rows: common.Rows = None,
    ignore: common.Ignore = None,
    allow_idle: common.AllowIdle = False,
    overwrite: common.Overwrite = False,
) -> None:
    """Write the model that a MIP method solves, for any other solver to read.

    Example: stepshop export jobs.csv --method tight-pyomo-highs --out model.lp
    """
    from ..models.files.output import require_replaceable
    from ..models.files.reading import read
    from ..solvers.mip.export import MODEL, about_ticks, require_model_file, write_model
    from ..solvers.mip.unsolved import compiled_model, find_mip

    chosen = find_mip(method)
    require_model_file(out)
    common.require_not_input(out, [file])
    require_replaceable(out, MODEL, overwrite)
    settings = common.problem_given(shop, objective, effect=effect, rows=rows, ignore=ignore)
    instance = read(file, **settings)
    waiting = ", with waiting" if allow_idle else ""
    remarks = [f"The problem: {instance.problem}{waiting}.", *about_ticks(instance)]
    if chosen.rests_on != "model":
        remarks.append("Jobs count from 0 in the order of the instance, and so do positions.")
    write_model(compiled_model(chosen, instance, allow_idle).matrix, out, remarks, overwrite)
    common.err.print("\n".join([f"Wrote {out}.", *remarks]))
