"""reproduction.html, its tables and figures as files, and summary.md."""

from collections import Counter
from pathlib import Path
from typing import Any

import pandas as pd

from ..report.page import machines, publish, render
from ..report.sections import Section
from ..report.tables import Formats, shown_columns, shown_rows
from ..study.storage.folder import StudyFolder
from ..study.storage.outputs import publishing
from . import published
from .design import Design
from .findings import Verdict
from .outcome import Outcome
from .sections import details, headlines

PAGE, SUMMARY, FILES = "reproduction.html", "summary.md", "reproduction-files"
CELLS = 54


def write_reproduction(
    outcome: Outcome, verdicts: list[Verdict], folder: Path, overwrite: bool = False
) -> None:
    """Write the page, its files and the summary into the study's folder."""
    short, used = list(headlines(outcome, verdicts)), machines(StudyFolder(folder))
    setting = f"Xu et al. (2023), reproduced on {extent(outcome.design)}"
    with publishing(folder, overwrite) as drafts:
        shown = [
            publish(section, drafts / FILES / section.name, setting, formats_of(section.table))
            for section in (*short, *details(outcome))
        ]
        page = render(
            Path(__file__).with_name("reproduction.html.j2"),
            tally=tally(verdicts),
            extent=extent(outcome.design),
            command=outcome.design.command,
            sections=[section for section in shown if section],
            machines=used,
            files=FILES,
        )
        summary = _summary(outcome.design, verdicts, short, used)
        (drafts / PAGE).write_text(page, encoding="utf-8")
        (drafts / SUMMARY).write_text(summary, encoding="utf-8")


def tally(verdicts: list[Verdict]) -> str:
    """How many findings reproduce."""
    answers = Counter(verdict.ours.holds for verdict in verdicts)
    undecided = f" The sample is too small to decide {answers[None]}." if answers[None] else ""
    return (
        f"Of {len(verdicts)} findings in the paper, {answers[True]} reproduce and "
        f"{answers[False]} do not.{undecided}"
    )


def extent(design: Design) -> str:
    """What was run, and under which reading."""
    fewer = design.count < published.COUNT
    caution = f" The paper has {published.COUNT} a cell, so close verdicts may change."
    return (
        f"{CELLS * design.count:,} instances, {design.count} in each of {CELLS} cells."
        f"{caution if fewer else ''} GA fitness: {design.fitness}; GA start: {design.start}; "
        f"reference: {design.reference}."
    )


def formats_of(table: pd.DataFrame) -> Formats:
    """How to show each column of numbers, by its heading."""
    return {str(name): _format_of(str(name)) for name in table.select_dtypes("number")}


def _format_of(heading: str) -> str:
    words = set(heading.replace(",", "").split())
    if "nodes" in words:
        return "{:,.0f}"
    if "CPU" in words:
        return "{:.4f}"
    if "p" in words:
        return "{:.2g}"
    if "statistic" in words:
        return "{:.3f}"
    exact = {"w1", "w2", "difference", "sum", "small", "large", "value", "instances"}
    return "{:g}" if heading == "n" or words & exact else "{:.2f}"


def _summary(
    design: Design, verdicts: list[Verdict], sections: list[Section], used: list[dict[str, Any]]
) -> str:
    processors = " and ".join(dict.fromkeys(machine["cpu"] for machine in used))
    parts = [f"`{design.command}`, on {processors}. {extent(design)}", tally(verdicts)]
    for section in sections:
        if not section.table.empty:
            title = section.title.partition(" (Figure")[0]
            parts += [f"### {title}", section.text, _markdown(section.table)]
    return "\n\n".join(parts) + "\n"


def _markdown(table: pd.DataFrame) -> str:
    formats = formats_of(table)
    rule = ["--:" if x.is_numeric else "---" for x in shown_columns(table, formats)]
    rows = [list(table.columns), rule, *shown_rows(table, formats)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
