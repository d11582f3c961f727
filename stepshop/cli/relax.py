"""`stepshop relax`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from . import common
from .report import items_of


def relax(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help=common.FORMATS)],
    methods: Annotated[
        list[str] | None,
        typer.Option(
            "--method",
            "--methods",
            metavar="M",
            help="A MIP such as bigm (the default) or tight-pulp, or FILE.py:FUNCTION. Repeat it, "
            "or separate several by commas.",
        ),
    ] = None,
    shop: common.Shop = None,
    objective: common.Objective = None,
    effect: common.Effect = None,
    rows: common.Rows = None,
    ignore: common.Ignore = None,
    allow_idle: common.AllowIdle = False,
    time_limit: Annotated[
        float,
        typer.Option(
            "--time-limit",
            metavar="S",
            help="Seconds for each step: building, the LP, the optimum, and the groups of rows.",
        ),
    ] = 20,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one line of JSON for each instance and method.")
    ] = False,
    picture: Annotated[
        Path | None,
        typer.Option(
            "--plot", metavar="PICTURE", help="Draw the fractional solution as .png, .svg or .pdf."
        ),
    ] = None,
    overwrite: common.Overwrite = False,
) -> None:
    """Show a model's LP bound, the rows that earn it, and the fractional solution.

    Example: stepshop relax workshop --method bigm,tight --plot lp.png
    """
    from matplotlib.figure import Figure  # Without pyplot, no window system is looked for.

    from ..comparison.relaxation.api import relax
    from ..comparison.relaxation.picture import draw, require_room
    from ..comparison.relaxation.tables import tables_of
    from ..comparison.style import require_picture, save_figure
    from ..models.files.output import marked, require_replaceable
    from ..models.files.reading import readings_in
    from ..models.names import visible

    names = [name for given in methods or ["bigm"] for name in items_of(given)]
    settings = common.problem_given(shop, objective, effect=effect, rows=rows, ignore=ignore)
    instances = [x.instance for file in files for x in readings_in(file, **settings)]
    kind = marked("picture of a relaxation")
    if picture:
        require_picture(picture)
        common.require_not_input(picture, files)
        require_replaceable(picture, kind, overwrite)
        require_room(len(instances) * len(names))
    found = relax(instances, names, allow_idle=allow_idle, time_limit=time_limit)
    if picture:
        save_figure(draw(found, Figure()), picture, kind.mark)
    if as_json:
        print("\n".join(json.dumps(relaxation.to_dict()) for relaxation in found))
    for number, (title, cells) in enumerate(() if as_json else tables_of(found)):
        headers = [visible(str(header)) for header in cells]
        words = 2 if headers[0] == "instance" else 1
        shown = common.table(*headers, numeric=tuple(headers[words:]))
        shown.columns[words - 1].no_wrap = True
        for row in cells.itertuples(index=False):
            shown.add_row(*(visible(str(cell)) for cell in row))
        common.out.print("\n" * (number > 0) + title)
        common.out.print(shown)
    if faults := [relaxation.message for relaxation in found if relaxation.message]:
        common.err.print("\n".join(f"error: {fault}" for fault in faults), style="red")
        raise typer.Exit(common.FAILED)
