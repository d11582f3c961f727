"""A DataFrame as a table of jobs."""

from collections.abc import Callable
from typing import Any

from ..tables.table import Built, grid_of_frame, instance_of


def instance_of_frame(
    frame: object, build: Callable[..., Built], name: str, **options: Any
) -> Built:
    shop, objective = options["shop"] or "flow", options["objective"] or "makespan"
    return instance_of(grid_of_frame(frame), build, name, shop, objective)
