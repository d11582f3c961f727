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
) -> None:
    """Write an interactive lesson as one web page that works offline."""
    from ..lesson.page import build_page
    from ..models.errors import InputError
    from ..models.files.examples import example
    from ..models.files.output import replacing, require_writable
    from ..models.files.reading import read
    from ..solvers.solve import require_settings

    require_settings(time_limit, seed=0)
    require_writable(out)
    instance = example() if file is None else read(file)
    if file is not None and file.exists() and out.exists() and out.samefile(file):
        raise InputError(f"cannot write {out}: it is the instance's file; choose another path")
    page = build_page(instance, time_limit)
    with replacing(out) as draft:
        draft.write_text(page, encoding="utf-8")
    common.err.print(f"Wrote {out}; open it in a browser.")
