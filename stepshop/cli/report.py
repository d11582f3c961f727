"""`stepshop report`: write a study's report again, and say what it found."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .common import out, table

if TYPE_CHECKING:
    import pandas as pd

WIDTH = 80
MOST_LINES = 5


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder from `compare --out`.")],
) -> None:
    """Write a study's report.html, with its tables as CSV and LaTeX and its figures as PDF."""
    from ..comparison.report.page import IDLE_RULES, write_report
    from ..comparison.study.folder import StudyFolder
    from ..comparison.study.results import write_results

    study = StudyFolder(folder.expanduser())
    runs = write_report(study)
    write_results(study)
    for allow_idle, own in runs.groupby("allow_idle"):
        if len(own) < len(runs):
            out.print(f"{IDLE_RULES[bool(allow_idle)]}:", style="bold")
        print_summary(own)
    print_files(study.path)


def print_summary(runs: "pd.DataFrame") -> None:
    """Print the tables and the verdict of these scored runs."""
    from ..comparison.report import brief, wording
    from ..comparison.study.agreement import contradictions

    if runs["digest"].nunique() == 1:
        out.print(f"{runs['instance'].iloc[0]}: {wording.count(runs['n'].iloc[0], 'job')}\n")
    for frame in brief.short_tables(runs):
        _print_table(frame)
    if runs["digest"].nunique() > 1:
        floors = "" if runs["finished"].all() else "; ≥ counts unfinished runs at the limit"
        out.print(f"Seconds are shifted geometric means{floors}.", style="dim")
    out.print(textwrap.fill(wording.verdict(runs), WIDTH), style="bold")
    _print_some(contradictions(runs), "red")
    _print_some(wording.reasons(runs[runs["failed"]], "failed on"), "red")
    _print_some(wording.reasons(runs[runs["refused"]], "refused"), "yellow")
    _print_some(wording.notes(runs), "yellow")


def print_files(folder: Path) -> None:
    """Say where the results are."""
    from ..comparison.study.folder import REPORT, RESULTS

    out.print(f"Wrote {folder / RESULTS} and {folder / REPORT}")


def _print_table(frame: "pd.DataFrame") -> None:
    from ..comparison.report.brief import FORMATS
    from ..comparison.report.tables import numeric_columns, shown_rows

    numeric = frame.columns[numeric_columns(frame, FORMATS)]
    shown = table(*frame.columns, numeric=tuple(numeric))
    shown.collapse_padding = True
    for row in shown_rows(frame, FORMATS):
        shown.add_row(*row)
    out.print(shown)
    out.print()


def _print_some(lines: list[str], style: str) -> None:
    for line in lines[:MOST_LINES]:
        out.print(line, style=style)
    if len(lines) > MOST_LINES:
        out.print(f"and {len(lines) - MOST_LINES:,} more", style=style)
