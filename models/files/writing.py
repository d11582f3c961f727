"""Writing an instance to a file."""

from ..instance import COLUMNS, Instance
from .output import PathLike, write_csv


def write(instance: Instance, path: PathLike) -> None:
    """Write an instance as CSV."""
    columns = (column.tolist() for column in instance.columns)
    write_csv(path, ("job", *COLUMNS), zip(instance.names, *columns, strict=True))
