"""`stepshop explain`."""

from pathlib import Path
from typing import Annotated

import typer

from . import common

OPTIMUM_SECONDS = 5.0


def explain(
    out: Annotated[Path, typer.Option("--out", metavar="PAGE.html", help="The page to write.")],
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="The jobs; by default, a workshop of six."),
    ] = None,
    time_limit: Annotated[
        float,
        typer.Option(
            "--time-limit", metavar="S", help="Seconds to seek the optimum, for each idle rule."
        ),
    ] = OPTIMUM_SECONDS,
    assignment: Annotated[
        bool,
        typer.Option(
            "--assignment", help="Leave out the answers, the optimum and the heuristics' sequences."
        ),
    ] = False,
    rows: common.Rows = None,
    ignore: common.Ignore = None,
    overwrite: common.Overwrite = False,
) -> None:
    """Write an interactive lesson as one web page that works offline.

    Example: stepshop explain --out lesson.html
    """
    from ..lesson.page import PAGE, build_page
    from ..models.files.output import replacing, require_replaceable
    from ..models.files.reading import example, read
    from ..solvers.solve import require_settings

    require_settings(time_limit, seed=0)
    require_replaceable(out, PAGE, overwrite)
    instance = example() if file is None else read(file, rows=rows, ignore=ignore or ())
    common.require_not_input(out, [file])
    page = build_page(instance, time_limit, assignment)
    with replacing(out, PAGE, overwrite) as draft:
        draft.write_text(page, encoding="utf-8")
    common.err.print(f"Wrote {out}; open it in a browser.")
    if assignment:
        common.err.print("Its key is the page that this command writes without --assignment.")
