"""What the commands share: the two consoles, plain tables, and the usual options."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from ..models.errors import InputError
from ..models.names import visible
from ..models.problem import OBJECTIVES

FAILED, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141

FORMATS = (
    "CSV, TSV, text, JSON, xlsx, ods or xls, or an example's name. FILE:NAME picks a sheet or "
    "an instance, and - is standard input."
)

InstanceFile = Annotated[Path, typer.Argument(metavar="FILE", help=FORMATS)]
AllowIdle = Annotated[
    bool, typer.Option("--allow-idle", help="Let a machine wait for a learning date.")
]
TimeLimit = Annotated[
    float | None, typer.Option("--time-limit", metavar="S", help="Seconds for each solve.")
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="Seeds the random numbers.")]
Shop = Annotated[
    str | None,
    typer.Option(
        "--shop", metavar="SHOP", help="flow or assembly.  [default: the file's, or flow]"
    ),
]
Objective = Annotated[
    str | None,
    typer.Option(
        "--objective",
        metavar="NAME",
        help=f"{', '.join(OBJECTIVES)}.  [default: the file's, or makespan]",
    ),
]
Effect = Annotated[
    str | None,
    typer.Option(
        "--effect",
        metavar="NAME",
        help="What a date brings: learning or deterioration.  [default: the file's, or learning]",
    ),
]
Rows = Annotated[
    str | None,
    typer.Option("--rows", metavar="WHAT", help="What the lines of a table are: jobs or machines."),
]
Ignore = Annotated[
    list[str] | None,
    typer.Option("--ignore", metavar="COLUMN", help="Leave out this column. May be repeated."),
]
Overwrite = Annotated[
    bool,
    typer.Option(
        "--overwrite", help="Replace a file that is not an earlier output of the same kind."
    ),
]
Machines = Annotated[
    int | None,
    typer.Option("--machines", metavar="M", help="Draw instances of M machines; 2 by default."),
]
Weights = Annotated[bool, typer.Option("--weights", help="Draw each job a weight from 1 to 10.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one line of JSON for each file.")]
Gantt = Annotated[
    Path | None,
    typer.Option("--gantt", metavar="PICTURE", help="Draw the schedule as .png, .svg or .pdf."),
]


class _PlainConsole(Console):
    """Prints a string as it is: no markup, no escape codes, and no line breaks of its own."""

    def __init__(self, stderr: bool = False) -> None:
        stream = sys.stderr if stderr else sys.stdout
        width = None if stream and stream.isatty() else 160
        super().__init__(
            stderr=stderr, width=width, markup=False, emoji=False, highlight=False, soft_wrap=True
        )

    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str("\n".join(map(visible, text.split("\n"))), **options)

    def on_broken_pipe(self) -> None:
        self.quiet = True
        raise BrokenPipeError


out = _PlainConsole()
err = _PlainConsole(stderr=True)


def table(*headers: str, numeric: tuple[str, ...] = ()) -> Table:
    """An empty table in the house style. The `numeric` columns align to the right."""
    columns = (
        Column(header, justify="right" if header in numeric else "left", overflow="fold")
        for header in headers
    )
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)


def problem_given(
    shop: str | None, objective: str | None, machines: int | None = None, **more: object
) -> dict[str, Any]:
    """The keyword arguments for the options that were given. `more` may be effect, rows, ignore."""
    options = {"shop": shop, "objective": objective, "machines": machines, **more}
    return {name: value for name, value in options.items() if value is not None}


def require_not_input(output: Path, files: Iterable[Path | None]) -> None:
    """Raise InputError if writing `output` would overwrite one of the files that are read."""
    from ..models.files.locating import split_choice

    inputs = (Path(split_choice(file)[0]) for file in files if file)
    if output.is_file() and any(file.is_file() and output.samefile(file) for file in inputs):
        raise InputError(f"cannot write {output}: it is the input file; choose another path")
