"""Write a model as an LP or MPS file, with its own library's writer and its own names."""

from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.output import replacing

SUFFIXES = (".lp", ".mps")


def require_model_file(path: Path) -> None:
    """Raise InputError unless the path names a format that we write."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"cannot tell the format of {path}; end its name in .lp or .mps")


def write_model(model: Any, library: str, path: Path) -> None:
    """Write the file whole or not at all."""
    require_model_file(path)
    kind = path.suffix.lower().removeprefix(".")
    with replacing(path) as draft:
        if library == "pulp":
            (model.writeLP if kind == "lp" else model.writeMPS)(str(draft))
        else:
            options = {"symbolic_solver_labels": True}
            if kind == "mps":
                options["skip_objective_sense"] = True  # CBC 2.10 misreads the section.
            model.write(str(draft), format=kind, io_options=options)
