"""`compare`: several methods on several instances, timed fairly and checked against each other."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ...models.errors import InputWarning
from ...solvers.registry import MethodLike
from .agreement import contradictions
from .execution.machine import busy_machine
from .execution.runner import run_study
from .plan import parts_of
from .sources import Source, gather
from .storage.folder import StudyFolder
from .storage.results import withheld_seeds
from .task import DEFAULT_TIME_LIMIT, RunSettings

if TYPE_CHECKING:
    import pandas as pd


def compare(
    instances: Source | Iterable[Source],
    methods: MethodLike | Iterable[MethodLike] | None = None,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    allow_idle: bool = False,
    start: Literal["cold", "warm"] | None = None,
    repeats: int = 1,
    workers: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    shop: str | None = None,
    objective: str | None = None,
) -> pd.DataFrame:
    """Run every method on every instance, each run on one thread of a worker process.

    Parameters
    ----------
    instances
        Instances, files, or folders of files.
    methods
        Names from `stepshop methods`, "FILE.py:FUNCTION", or functions of your own. By default
        the big-M model in Pyomo and PuLP on HiGHS and CBC, the strengthened model, `bnb`, and the
        paper's five heuristics, as far as they support the problem.
    time_limit
        Seconds for each run. With None, only a method's own default applies.
    seed
        Seeds the methods that use random numbers.
    allow_idle
        Let a machine wait for a learning date.
    start
        "cold" gives no method a schedule or a bound from outside. "warm" gives all exact methods
        the same ones, which are found before their clocks start. With None, each method keeps its
        own default, and the column `warm_start` says which had one.
    repeats
        How many times each method runs on each instance. Each repeat has its own seed, and all but
        the first have the jobs in a shuffled order.
    workers
        How many runs go on at a time.
    scheduler
        The address of a Dask scheduler, to run there instead.
    out
        A study folder. Each run is stored there as it ends, runs that it holds already are not
        repeated, and it gets results.csv, traces.csv and report.html.
    shop, objective
        The problem of the instances that are read from files. An Instance has its own.

    Returns
    -------
    DataFrame
        One row for each instance, method and repeat, with the columns of results.csv. A method
        that fails, hangs or crashes has the status "error" and the reason under `message`.

    Warns
    -----
    RuntimeWarning
        If one method's bound lies above another's schedule, or above a model's value.
    InputWarning
        If the times are in doubt, because the machine was busy or the study mixes versions; or if
        runs that an earlier release stored never got their seeds.

    Examples
    --------
    >>> import stepshop
    >>> runs = stepshop.compare(stepshop.generate(4), ["bnb-basic", "j2u-pi"], start="cold")
    >>> runs["value"].tolist()
    [181, 199]
    """
    if isinstance(methods, str) or not isinstance(methods, Iterable | None):
        methods = [methods]
    settings = RunSettings(time_limit, seed, allow_idle, start)
    folder = None if out is None else Path(out).expanduser()
    parts = parts_of(gather(instances, shop, objective), methods)
    runs = run_study(
        parts, settings, repeats=repeats, out=folder, workers=workers, scheduler=scheduler
    )
    if folder is not None:
        from ..report.page import write_report

        write_report(StudyFolder(folder))
    for caution in filter(None, [busy_machine(runs), *withheld_seeds(runs)]):
        warnings.warn(caution, InputWarning, stacklevel=2)
    if found := contradictions(runs):
        message = f"methods contradict each other {len(found)} time(s), first on {found[0]}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return runs
