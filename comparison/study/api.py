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
from .sources import Sources, gather
from .storage.folder import StudyFolder
from .storage.results import withheld_seeds
from .task import DEFAULT_TIME_LIMIT, RunSettings

if TYPE_CHECKING:
    import pandas as pd


def compare(
    instances: Sources,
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
    effect: str | None = None,
    rows: str | None = None,
    ignore: Iterable[str] = (),
    overwrite: bool = False,
) -> pd.DataFrame:
    """Run every method on every instance, each run on one thread of a worker process.

    Parameters
    ----------
    instances
        Instances, files, or folders of files; or a dictionary from labels to these. Each label,
        or else each folder, is a group that the report keeps apart.
    methods
        Names from `stepshop methods`, "FILE.py:FUNCTION", or functions of your own. By default
        the big-M model in Pyomo and PuLP on HiGHS and CBC, `tight`, our strongest model for the
        problem, `bnb`, and the paper's five heuristics, as far as they support the problem.
    time_limit
        Seconds for each run. With None, only a method's own default applies.
    seed
        Seeds the methods that use random numbers.
    allow_idle
        Let a machine wait for a learning date.
    start
        By default, a method gets no schedule or bound from outside, unless it has `+warm_start`.
        "cold" also turns off the heuristic within `bnb` and `auto`. "warm" gives all exact methods
        the same start, which is found before their clocks run.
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
    shop, objective, effect, rows, ignore
        How files are read, as in `read`. An Instance has its own problem.
    overwrite
        Replace a file in `out` that the study did not write, or that has been edited since.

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
    >>> runs = stepshop.compare(stepshop.generate(4), ["bnb-basic", "j2u-pi"])
    >>> runs["value"].tolist()
    [181, 199]
    """
    if isinstance(methods, str) or not isinstance(methods, Iterable | None):
        methods = [methods]
    settings = RunSettings(time_limit, seed, allow_idle, start)
    folder = None if out is None else Path(out).expanduser()
    reading = {"shop": shop, "objective": objective, "effect": effect, "rows": rows}
    runs = run_study(
        parts_of(gather(instances, **reading, ignore=ignore), methods),
        settings,
        repeats=repeats,
        out=folder,
        workers=workers,
        scheduler=scheduler,
        overwrite=overwrite,
    )
    if folder is not None:
        from ..report.page import write_report

        write_report(StudyFolder(folder), overwrite=overwrite)
    for caution in filter(None, [busy_machine(runs), *withheld_seeds(runs)]):
        warnings.warn(caution, InputWarning, stacklevel=2)
    if found := contradictions(runs):
        message = f"methods contradict each other {len(found)} time(s), first on {found[0]}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return runs
