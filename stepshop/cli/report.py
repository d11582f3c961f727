"""`stepshop report`: write a study's report again, and say what it found."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .common import Overwrite, out, table

if TYPE_CHECKING:
    import pandas as pd

    from ..comparison.report.findings import Findings

WIDTH = 80
MOST_LINES = 5


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder from `compare --out`.")],
    methods: Annotated[
        str,
        typer.Option(
            metavar="A,B", help="Show only these methods, in this order.", show_default=False
        ),
    ] = "",
    labels: Annotated[
        list[str] | None,
        typer.Option("--label", metavar="METHOD=TEXT", help="Relabel a method. May be repeated."),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a study's report.html, with its tables as CSV and LaTeX and its figures as PDF.

    Each problem has a part of its own, whose summary has a row for each size and group.

    Example: stepshop report study --methods bnb,cpsat --label "bnb=Branch and bound"
    """
    from ..comparison.report.page import write_report
    from ..comparison.study.storage.folder import StudyFolder
    from ..comparison.study.storage.store import write_results

    study = StudyFolder(folder.expanduser())
    found = write_report(study, items_of(methods), labels or [], overwrite)
    write_results(study, overwrite)
    print_summaries(found)
    print_files(study.path)


def items_of(text: str) -> list[str]:
    """The items of an option such as --methods A,B. One may hold a list, as in f+sizes=[1,2]."""
    items: list[str] = []
    for part in text.split(","):
        is_open = items and sum(map(items[-1].count, "[(")) > sum(map(items[-1].count, "])"))
        items.append(f"{items.pop()},{part}" if is_open else part)
    return [item.strip() for item in items if item.strip()]


def print_summaries(found: list["Findings"]) -> None:
    """For each problem, print its name, the tables, the verdict and the cautions."""
    for index, findings in enumerate(found):
        if index:
            out.print()
        out.print(_wrapped(findings.problem), style="bold")
        _print_summary(findings)


def _print_summary(findings: "Findings") -> None:
    from ..comparison.report import brief, wording

    runs = findings.runs
    if runs["digest"].nunique() == 1:
        out.print(f"{runs['instance'].iloc[0]}: {wording.count(runs['n'].iloc[0], 'job')}")
    out.print()
    for frame in brief.short_tables(runs):
        _print_table(frame)
    if runs["digest"].nunique() > 1 or runs["repeat"].any():
        spread = "; sd is over repeats" if runs["repeat"].any() else ""
        shift = f"shift {runs['shift'].iloc[0]:g} s"
        out.print(f"Seconds are shifted geometric means ({shift}){spread}.", style="dim")
        for method, line in findings.methods.items():
            out.print(_wrapped(f"{method}: {line}", indent="  "), style="dim")
        out.print()
        for answer, figures in findings.headlines:
            out.print(_wrapped(f"{answer} {figures}"))
    out.print(_wrapped(findings.verdict), style="bold")
    _print_some(findings.contradictions, "red")
    _print_some(wording.reasons(runs[runs["failed"]], "failed on"), "red")
    _print_some(wording.reasons(runs[runs["refused"]], "refused"), "yellow")
    for caution in findings.cautions:
        out.print(_wrapped(f"- {caution}", indent="  "), style="yellow")


def print_files(folder: Path) -> None:
    """Say where the results are."""
    from ..comparison.study.storage.folder import REPORT, REPORT_FILES, RESULTS

    out.print(f"Wrote {folder / RESULTS} and {folder / REPORT}")
    out.print(f"The summary and the other tables are in {folder / REPORT_FILES}, as LaTeX and CSV.")


def _print_table(frame: "pd.DataFrame") -> None:
    from ..comparison.report.brief import FORMATS
    from ..comparison.report.tables import shown_columns, shown_rows

    numeric = [column.heading for column in shown_columns(frame, FORMATS) if column.is_numeric]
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


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
