"""report.html, one file that needs nothing else, and its tables and figures as files."""

import base64
import io
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import jinja2
import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure

from ...models.errors import InputError
from ...models.files.output import replacing, require_writable, require_writable_folder
from ...models.files.text import visible
from ..study.storage.folder import REPORT, REPORT_FILES, StudyFolder
from ..study.storage.results import to_frame
from ..style import save_figure
from . import wording
from .cautions import solver_versions
from .columns import FORMATS
from .findings import Findings, findings_of
from .sections import Section, sections
from .tables import Formats, numeric_columns, shown_rows, write_table

MOST_ROWS = 200
TEMPLATES = Path(__file__).parent


def write_report(
    study: StudyFolder, methods: Sequence[str] = (), labels: Sequence[str] = ()
) -> list[Findings]:
    """Write the report into the study's folder, and return its findings for each problem.

    `methods` and `labels` are as `select` takes them.
    """
    require_writable(study.path / REPORT)
    require_writable_folder(study.path / REPORT_FILES)
    rows = to_frame(study.rows(), with_traces=True)
    if rows.empty:
        raise InputError(f"{study.path} has no finished run yet; run `stepshop compare` again")
    findings = findings_of(rows, study.machines, methods, labels)
    runs = pd.concat(found.runs for found in findings)
    with warnings.catch_warnings(), mpl.rc_context({"text.usetex": False}):
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        parts = [_part(found, study.path / REPORT_FILES) for found in findings]
    shown = dict(runs[["name", "method"]].drop_duplicates("name").to_numpy())
    page = render(
        TEMPLATES / "report.html.j2",
        name=study.path.resolve().name,
        parts=parts,
        machines=machines(study, runs["machine"]),
        solvers=solver_versions(runs),
        sources={shown[name]: file for name, file in study.method_files.items() if name in shown},
        files=REPORT_FILES,
    )
    with replacing(study.path / REPORT) as draft:
        draft.write_text(page, encoding="utf-8")
    return findings


def _part(findings: Findings, folder: Path) -> dict[str, Any]:
    runs = findings.runs
    shown = [
        publish(section, folder / (findings.prefix + section.name))
        for section in sections(runs, findings.times, findings.errors)
    ]
    limits = runs["time_limit"].drop_duplicates().sort_values()
    repeats, starts = runs["repeat"].nunique(), runs["start"].dropna().unique()
    return {
        "findings": findings,
        "extent": [
            wording.count(len(runs), "run"),
            wording.count(runs["digest"].nunique(), "instance"),
            wording.count(runs["method"].nunique(), "method"),
            *([f"{repeats} repeats"] if repeats > 1 else []),
            *(f"{start} starts" for start in starts),
            "time limit " + " or ".join("none" if pd.isna(x) else f"{x:g} s" for x in limits),
        ],
        "failed": int(runs["failed"].sum()),
        "sections": [section for section in shown if section],
    }


def publish(section: Section, stem: Path, formats: Formats = FORMATS) -> dict[str, Any] | None:
    """Write a section's files, or remove those of an earlier report, and return its HTML parts."""
    if section.figure is None or section.table.empty:
        stem.with_suffix(".pdf").unlink(missing_ok=True)
    if section.table.empty:
        for suffix in (".csv", ".tex"):
            stem.with_suffix(suffix).unlink(missing_ok=True)
        return None
    write_table(section.table, stem, formats, section.last_in_csv)
    table = section.table.dropna(axis="columns", how="all")
    return {
        "name": stem.name,
        "title": section.title,
        "text": section.text,
        "image": section.figure and _save_and_embed(section.figure, stem.with_suffix(".pdf")),
        "header": list(table.columns),
        "numeric": numeric_columns(table, formats),
        "rows": shown_rows(table.head(MOST_ROWS), formats),
        "total": len(table),
    }


def _save_and_embed(figure: Figure, path: Path) -> str:
    save_figure(figure, path)
    figure.set_layout_engine("none")  # The layout is done, and is most of the cost.
    picture = io.BytesIO()
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "stepshop"}):
        figure.savefig(picture, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(picture.getvalue()).decode()


def machines(study: StudyFolder, used: Iterable[str | None] | None = None) -> list[dict[str, Any]]:
    """The machines in `used`, or else those of all the study's runs, with their numbers of runs."""
    latest = (run.get("machine") for run in study.runs.values() if study.is_latest(run))
    runs = Counter(latest if used is None else used)
    return [machine | {"runs": runs[key]} for key, machine in study.machines.items() if runs[key]]


def render(template: Path, **values: object) -> str:
    """Fill in a template, which may extend those of this folder. Every value stays text."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, TEMPLATES]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: visible(value) if type(value) is str else value,
    )
    return environment.get_template(template.name).render(values)
