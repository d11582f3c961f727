"""`stepshop export`."""

from pathlib import Path
from typing import Annotated

import typer

from .common import AllowIdle, InstanceFile, Objective, Shop, err, problem_given, require_not_input


def export(
    file: InstanceFile,
    out: Annotated[
        Path, typer.Option("--out", metavar="MODEL", help="The file to write: .lp or .mps.")
    ],
    method: Annotated[
        str, typer.Option("--method", metavar="M", help="A MIP method, or FILE.py:FUNCTION.")
    ] = "bigm-pyomo-highs",
    shop: Shop = None,
    objective: Objective = None,
    allow_idle: AllowIdle = False,
) -> None:
    """Write the model that a MIP method solves, for any other solver to read.

    Example: stepshop export jobs.csv --method tight-pyomo-highs --out model.lp
    """
    from ..models.errors import InputError
    from ..models.files.output import require_writable
    from ..models.files.reading import read
    from ..solvers.mip.compiled import compile_formulation
    from ..solvers.mip.export import require_model_file, write_model
    from ..solvers.mip.matrix import PlainlyInfeasible
    from ..solvers.mip.methods import formulation_of
    from ..solvers.registry import find_method

    chosen = find_method(method)
    require_model_file(out)
    require_writable(out)
    require_not_input(out, [file])
    instance = read(file, **problem_given(shop, objective))
    formulation = formulation_of(chosen, instance, allow_idle)
    try:
        write_model(compile_formulation(formulation, instance).matrix, out)
    except PlainlyInfeasible as error:
        raise InputError(f"the model is infeasible: {error}") from error
    err.print(f"Wrote {out} ({instance.problem}).")
    if chosen.rests_on != "model":
        err.print("Jobs count from 0 in the order of the file, and so do positions.")
    if instance.scale != 1:
        err.print(
            f"Times are multiplied by {instance.scale:,} to make them whole; "
            f"divide the objective by {instance.scale:,}."
        )
