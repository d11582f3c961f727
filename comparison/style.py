"""One look for every figure: safe for colour-blind readers, for print, and for any text."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..models.errors import InputError, InputWarning
from ..models.files.output import PathLike, replacing, require_writable
from ..models.names import shortened, visible

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The palette of Okabe and Ito. Pair a colour with a marker or a dash, for print in grey.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, BLACK = "#CC79A7", "#56B4E9", "#000000"
GREY, LIGHT_GREY = "#666666", "#DDDDDD"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, BLACK, GREY)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*", "<")
DASHES = ("-", "--", "-.", ":")

PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def plain(text: object, most: int = 80) -> str:
    """`text` as a Matplotlib label of at most `most` characters, never read as mathematics."""
    label = shortened(visible(str(text)), most).replace("$", r"\$")
    return " " + label if label.startswith("_") else label  # A legend hides "_name".


def series_style(index: int) -> dict[str, str]:
    """The colour, marker and dash of a chart's series number `index`."""
    return {
        "color": PALETTE[index % len(PALETTE)],
        "marker": MARKERS[index % len(MARKERS)],
        "linestyle": DASHES[index % len(DASHES)],
    }


def new_axes(width: float = 7, height: float = 4) -> Axes:
    """Axes on a new pyplot figure of this many inches, which a notebook shows by itself."""
    import matplotlib.pyplot as plt

    _, ax = plt.subplots(figsize=(width, height), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def require_picture(path: PathLike) -> None:
    """Raise InputError unless `save_figure` can write to `path`."""
    if Path(path).suffix.lower() not in PICTURE_SUFFIXES:
        raise InputError(f"cannot draw {path}: end its name in {', '.join(PICTURE_SUFFIXES)}")
    require_writable(path)


def save_figure(figure: Figure, path: PathLike, mark: str = "stepshop") -> None:
    """Write a figure in the format that the suffix names, with `mark` as its creator."""
    with replacing(path) as draft:
        if _drawn_in_full(figure, draft, "path", mark):
            return
        if draft.suffix.lower() == ".svg":
            _drawn_in_full(figure, draft, "none", mark)  # The viewer's fonts draw the letters.
        else:
            message = f"{path}: Matplotlib's font lacks some letters; an .svg file shows them"
            warnings.warn(message, InputWarning, stacklevel=2)


def _drawn_in_full(figure: Figure, path: Path, svg_text: str, mark: str) -> bool:
    """Save the figure, and tell whether its font had every letter."""
    import matplotlib as mpl

    settings: Any = {"svg.fonttype": svg_text, "pdf.fonttype": 42}  # Journals refuse Type 3.
    is_jpeg = path.suffix.lower() in (".jpg", ".jpeg")
    signed: Any = {"pil_kwargs": {"comment": mark}} if is_jpeg else {"metadata": {"Creator": mark}}
    with mpl.rc_context(settings), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        figure.savefig(path, dpi=150, **signed)
    others = [warning for warning in caught if not str(warning.message).startswith("Glyph")]
    for warning in others:
        warnings.warn(warning.message, stacklevel=3)
    return len(others) == len(caught)
