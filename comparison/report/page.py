"""report.html, one file that needs nothing else, and its tables and figures as files."""

import base64
import io
import math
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
from ...models.files.output import require_writable_folder
from ...models.names import visible
from ..study.anonymous import shown_path
from ..study.storage.folder import REPORT, REPORT_FILES, StudyFolder
from ..study.storage.outputs import publishing, require_outputs
from ..study.storage.results import to_frame
from ..style import save_figure
from . import wording
from .cautions import solver_versions
from .columns import FORMATS
from .findings import Findings, findings_of
from .latex import latex_table
from .sections import Section, sections
from .tables import Formats, blocks, shown_columns, write_as_csv

MOST_ROWS = 200
#: How many digits fit across the page on a desktop.
PAGE_WIDTH = 135
TEMPLATES = Path(__file__).parent


def write_report(
    study: StudyFolder,
    methods: Sequence[str] = (),
    labels: Sequence[str] = (),
    overwrite: bool = False,
) -> list[Findings]:
    """Write the report into the study's folder, and return its findings for each problem.

    `methods` and `labels` are as `select` takes them.
    """
    require_outputs(study.path, [REPORT], overwrite)
    require_writable_folder(study.path / REPORT_FILES)
    rows = to_frame(study.rows(), with_traces=True)
    if rows.empty:
        raise InputError(f"{study.path} has no finished run yet; run `stepshop compare` again")
    findings = findings_of(rows, study.machines, methods, labels)
    runs = pd.concat(found.runs for found in findings)
    shown = dict(runs[["name", "method"]].drop_duplicates("name").to_numpy())
    sources = {shown[x]: shown_path(file) for x, file in study.method_files.items() if x in shown}
    with publishing(study.path, overwrite) as drafts, mpl.rc_context({"text.usetex": False}):
        page = render(
            TEMPLATES / "report.html.j2",
            name=study.path.resolve().name,
            parts=[_part(found, drafts / REPORT_FILES) for found in findings],
            machines=machines(study, runs["machine"]),
            solvers=solver_versions(runs),
            sources=sources,
            files=REPORT_FILES,
        )
        (drafts / REPORT).write_text(page, encoding="utf-8")
    return findings


def _part(findings: Findings, folder: Path) -> dict[str, Any]:
    runs = findings.runs
    limits = runs["time_limit"].drop_duplicates().sort_values()
    limit = "time limit " + " or ".join("none" if pd.isna(x) else f"{x:g} s" for x in limits)
    setting = f"Problem: {findings.problem}; {wording.sample(runs)}; {limit}."
    shown = [
        publish(section, folder / (findings.prefix + section.name), setting)
        for section in sections(runs, findings.times, findings.errors)
    ]
    repeats, starts = runs["repeat"].nunique(), runs["start"].dropna().unique()
    return {
        "findings": findings,
        "extent": [
            wording.count(len(runs), "run"),
            wording.sample(runs),
            wording.count(runs["method"].nunique(), "method"),
            *([f"{repeats} repeats"] if repeats > 1 else []),
            *(f"{start} starts" for start in starts),
            limit,
        ],
        "failed": int(runs["failed"].sum()),
        "sections": [section for section in shown if section],
    }


def publish(
    section: Section, stem: Path, setting: str, formats: Formats = FORMATS
) -> dict[str, Any] | None:
    """Write a section's files, and return its HTML parts. `setting` begins the table's caption."""
    table, figure = section.table.dropna(axis="columns", how="all"), section.figure
    text = " ".join([section.text, *wording.marks_in(table)])
    part: dict[str, Any] = {"blocks": [], "total": len(table), "shown": min(len(table), MOST_ROWS)}
    files = {}
    if not table.empty:
        files = {"LaTeX": f"{stem.name}.tex", "CSV": f"{stem.name}.csv"}
        columns = shown_columns(table, formats)
        if any(cell.endswith((" run)", " runs)")) for column in columns for cell in column.cells):
            text += " A figure that covers fewer runs than its row says how many."
        write_as_csv(section.table, stem.with_name(files["CSV"]))
        latex = latex_table(columns, stem.name, section.title, f"{setting} {text}")
        stem.with_name(files["LaTeX"]).write_text(latex, encoding="utf-8")
        columns = [column._replace(cells=column.cells[:MOST_ROWS]) for column in columns]
        part["blocks"] = list(blocks(columns, PAGE_WIDTH if columns[-1].method else math.inf))
    if figure is not None:
        files["PDF"] = f"{stem.name}.pdf"
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            part["image"] = _save_and_embed(figure, stem.with_name(files["PDF"]))
        part["inches"] = figure.get_figwidth()
    names = {"name": stem.name, "title": section.title, "text": text, "files": files}
    return part | names if files else None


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
