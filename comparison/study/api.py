"""`compare`: several methods on several instances, timed fairly and checked against each other."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ...solvers.registry import MethodLike
from .agreement import contradictions
from .folder import StudyFolder
from .plan import DEFAULT_TIME_LIMIT, Settings
from .runner import run_study
from .sources import Source, gather

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_METHODS = (
    *("bigm-pyomo-highs", "bigm-pyomo-cbc", "bigm-pulp-highs", "bigm-pulp-cbc"),
    *("tight-pyomo-highs", "bnb"),
    *("j2ld-pi", "j2u-pi", "j2v-pi", "j2uv-pi", "ga"),
)


def compare(
    instances: Source | Iterable[Source],
    methods: MethodLike | Iterable[MethodLike] | None = None,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    allow_idle: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """Run every method on every instance, each run on one thread of a worker process.

    Parameters
    ----------
    instances
        Instances, files, or folders of files.
    methods
        Names from `stepshop methods`, "FILE.py:FUNCTION", or functions of your own. By default
        the four big-M routes, the strengthened model, `bnb`, and the paper's five heuristics.
    time_limit
        Seconds for each run. With None, only a method's own default applies.
    seed
        Seeds the methods that use random numbers.
    allow_idle
        Let a machine wait for a learning date.
    workers
        How many runs go on at a time.
    scheduler
        The address of a Dask scheduler, to run there instead.
    out
        A study folder. Each run is stored there as it ends, runs that it holds already are not
        repeated, and it gets a results.csv and a report.html.

    Returns
    -------
    DataFrame
        One row for each instance and method, with the columns of results.csv. A method that
        fails, hangs or crashes has the status "error" and the reason under `message`.

    Warns
    -----
    RuntimeWarning
        If one method's bound lies above another's schedule.
    """
    if methods is None:
        methods = DEFAULT_METHODS
    elif isinstance(methods, str) or not isinstance(methods, Iterable):
        methods = [methods]
    settings = Settings(time_limit, seed, allow_idle)
    folder = None if out is None else Path(out).expanduser()
    parts = [(gather(instances), methods)]
    runs = run_study(parts, settings, out=folder, workers=workers, scheduler=scheduler)
    if folder is not None:
        from ..report.page import write_report

        write_report(StudyFolder(folder))
    if found := contradictions(runs):
        message = f"methods contradict each other {len(found)} time(s), first on {found[0]}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return runs
