"""Reads an LP or MPS file through HiGHS, after a search for what HiGHS would skip or misread."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

import highspy
import numpy as np

from ....models.errors import InputError
from ....models.formulations.formulation import InterfaceError
from ...runtime.plain_paths import plain_file
from . import from_highspy
from .reading import NotLinear, Reading, refuse

LP_FEATURES = {
    "indicator constraints": r"->",
    "SOS constraints": r"^\s*sos[12]?\s*$|\bs[12]\s*::",
    "quadratic terms": r"\[",
    "lazy constraints": r"^\s*lazy\s+constraints\b",
    "user cuts": r"^\s*user\s+cuts\b",
    "general constraints": r"^\s*((general|nonlinear)\s+constraints?|gencons|g\.c\.)\s*$",
    "piecewise-linear functions": r"^\s*pwl(obj)?\s*$",
    "several objectives": r"\bmulti-objectives?\b",
    "several scenarios": r"^\s*scenario(\s+\w+)?\s*$",
}
PLAIN_MPS_SECTIONS = {"NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
MPS_FEATURES = {
    "INDICATORS": "indicator constraints",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
    "GENCONS": "general constraints",
    **dict.fromkeys(["PWLOBJ", "PWLCON", "PWLNAM"], "piecewise-linear functions"),
    **dict.fromkeys(["SOS", "SETS"], "SOS constraints"),
    **dict.fromkeys(["QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"], "quadratic terms"),
}
#: Gurobi writes names such as x[0,1], which HiGHS would take for quadratic terms.
BRACKETED_NAME = re.compile(r"[^\W\d][\w.]*(?:\[[^\s\[\]^*]*\][\w.]*)+")
#: HiGHS takes a binary that has wider bounds for a general integer. Other solvers do not.
BINARY_SECTION = re.compile(
    r"^\s*bin(?:ary|aries)?\s(?!\s*:)(.*?)(?<!\S)(?=(?:gen|generals?|integers?|bounds?|end)(?!\S))",
    re.IGNORECASE | re.MULTILINE | re.DOTALL,
)
#: HiGHS understands only some spellings of the sense, and minimises if it meets another.
MPS_SENSE = re.compile(r"^OBJSENSE?\s+(MAX|MIN)\w*", re.IGNORECASE | re.MULTILINE)
#: Gurobi fixes a binary and then declares it, which HiGHS takes for a second bound.
FIXED_BINARY = re.compile(r"^( FX +\S+ +(\S+) +[01] *\n) BV +\S+ +\2 *\n", re.MULTILINE)
#: The only sign of the version: PuLP 4 writes 1.000000000000e0, and PuLP 3 1.000000000000e+00.
PULP_4_NUMBER = re.compile(r"\d\.\d{12}e(\d+|-\d)$", re.MULTILINE)
#: HiGHS leaves nothing out here. Pyomo writes 1e21 for an integer variable's missing bound.
HARMLESS_WARNING = re.compile(r"Bound for LI/UI.* not integer|BOUNDS section: ignored 0 duplicate")


def read(model: str | os.PathLike[str]) -> Reading:
    """The file's variables can only be given by name, which `Reading.linear` looks up."""
    path = Path(model)
    suffix = path.suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InterfaceError(f"the model {str(path)!r} is no file whose name ends in .lp or .mps")
    text = _text_of(path)
    aliases: dict[str, str] = {}
    if suffix == ".lp":
        text = BRACKETED_NAME.sub(
            lambda name: aliases.setdefault(name[0], f"bracketed_name_{len(aliases)}"),
            re.sub(r"\\.*", "", text),
        )
        _check_lp(text, path)
    else:
        text = MPS_SENSE.sub(lambda sense: f"OBJSENSE\n {sense[1].upper()}", text)
        text = FIXED_BINARY.sub(r"\1", text)
        _check_mps(text)
    matrix = from_highspy.read(_parsed(text, path)).matrix
    original = {alias: name for name, alias in aliases.items()}
    if text.startswith("*SENSE:Maximize"):  # PuLP's remark, with which PuLP 4 negates the costs.
        cost = -matrix.cost if PULP_4_NUMBER.search(text) else matrix.cost
        matrix = replace(matrix, maximize=True, cost=cost)
    binaries = " ".join(BINARY_SECTION.findall(text)).split() if suffix == ".lp" else []
    is_binary = np.isin(matrix.column_names, binaries) & matrix.integer
    matrix = replace(
        matrix,
        lower=np.where(is_binary, np.maximum(matrix.lower, 0), matrix.lower),
        upper=np.where(is_binary, np.minimum(matrix.upper, 1), matrix.upper),
        column_names=[original.get(name, name) for name in matrix.column_names],
        row_names=[original.get(name, name) for name in matrix.row_names],
    )
    return Reading(matrix, _only_by_name)


def _text_of(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:  # CPLEX writes Latin-1, in which any two names also stay distinct.
        return path.read_text(encoding="latin-1")
    except OSError as error:
        raise InterfaceError(f"cannot read the model {path}: {error.strerror}") from error


def _check_lp(text: str, path: Path) -> None:
    flags = re.IGNORECASE | re.MULTILINE
    refuse({title: re.search(pattern, text, flags) for title, pattern in LP_FEATURES.items()})
    # HiGHS would read a file that was cut short, or skip all that precedes the first heading.
    if not re.fullmatch(r"\s*(min|max).*\bend\s*", text, re.IGNORECASE | re.DOTALL):
        raise InputError(f"{path} is no whole LP file, from Minimize or Maximize to End")


def _check_mps(text: str) -> None:
    # A heading starts in the first column. Some writers do not indent the kind of a row.
    headings = set(re.findall(r"^([A-Za-z]+)[ \t]*(?:\S+[ \t]*)?$", text, re.MULTILINE))
    others = {x.upper() for x in headings} - PLAIN_MPS_SECTIONS - {"N", "E", "L", "G"}
    features = {MPS_FEATURES.get(name, f"the section {name}"): True for name in sorted(others)}
    features["several objectives"] = (
        len(re.findall(r"^\s*N\s", text.partition("COLUMNS")[0], re.M)) > 1
    )
    refuse(features | ({"SOS constraints": True} if "'SOSORG'" in text else {}))


def _parsed(text: str, path: Path) -> Any:
    """HiGHS warns where it leaves something out, so a warning is a refusal."""
    highs, log = highspy.Highs(), []
    highs.setOptionValue("log_to_console", False)
    highs.cbLogging += lambda event: log.append(event.message.strip())
    with plain_file(f"model{path.suffix.lower()}") as copy:
        copy.write_text(text, encoding="utf-8")
        status = highs.readModel(str(copy))
    warnings = [line for line in log if line.startswith(("WARNING", "ERROR"))]
    complaints = [line for line in warnings if not HARMLESS_WARNING.search(line)]
    is_explained = status == highspy.HighsStatus.kWarning and bool(warnings)
    if complaints or not (status == highspy.HighsStatus.kOk or is_explained):
        reason = " ".join(complaints[:3]).replace(str(copy), str(path)) or "HiGHS gives no reason"
        raise InputError(f"{path} cannot be read as it stands: {reason}")
    return highs


def _only_by_name(expression: object) -> NoReturn:
    raise NotLinear
