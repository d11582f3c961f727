"""Running a study: what its folder lacks is run, and everything is read back from the folder."""

from __future__ import annotations

import logging
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ....models.errors import InputError, InputWarning
from ..plan import Part, Plan, mix_sizes
from ..starts import start_tasks, stored_start
from ..storage.records import Record, failed
from ..storage.results import to_frame
from ..storage.store import Store, open_store, write_results
from ..task import RunSettings, Task
from .cluster import connect, run_on_cluster
from .local import Save, require_workers, run_locally
from .machine import mixed_versions
from .progress import show_progress

if TYPE_CHECKING:
    import pandas as pd

#: Runs these tasks, here or on a cluster, and saves each outcome.
Executor = Callable[[Iterator[Task], Save], None]

log = logging.getLogger("stepshop")


def run_study(
    parts: Iterable[Part],
    settings: RunSettings,
    *,
    repeats: int = 1,
    out: str | Path | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    overwrite: bool = False,
) -> pd.DataFrame:
    """Run each part's methods on its instances, and return a row for each of these runs.

    The folder's results.csv also has the runs of earlier calls. It is written after Ctrl-C too.
    """
    if scheduler is not None and workers != 1:
        raise InputError("give workers or a scheduler, not both: a scheduler has its own workers")
    require_workers(workers)
    plan = Plan(parts, settings, repeats)
    with ExitStack() as stack:
        executor: Executor = partial(run_locally, workers)
        if scheduler is not None:
            executor = partial(run_on_cluster, stack.enter_context(connect(scheduler)))
        if out is None:
            path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="stepshop-")))
        else:
            path = Path(out).expanduser()
        store = stack.enter_context(open_store(path, overwrite))
        if out is not None:
            stack.callback(write_results, store, overwrite)
        tasks = plan.tasks(store)
        _complete(store, tasks, executor)
        return to_frame(row for task in tasks for row in store.rows_of(task.key, task.name))


def _complete(store: Store, tasks: Sequence[Task], executor: Executor) -> None:
    pending = store.register(tasks)
    total = len({task.key for task in tasks})
    if total < len(tasks):
        log.warning("Some instances hold the same jobs. They share their runs, and count as one.")
    if reused := total - len(pending):
        log.warning("%s", f"Resuming: {reused:,} of {total:,} runs are already in {store.path}.")
    pending = _with_starts(pending, store, executor)
    _run(pending, executor, store.save, total, "runs")
    used = {run.get("machine") for run in store.runs.values()}
    if pending and (mixed := mixed_versions(x for key, x in store.machines.items() if key in used)):
        message = (
            f"this study now mixes versions ({'; '.join(mixed)}), so its times may not be "
            "comparable; use a new folder to time all runs with one version"
        )
        warnings.warn(message, InputWarning, stacklevel=2)


def _with_starts(tasks: list[Task], store: Store, executor: Executor) -> list[Task]:
    """The tasks, each with its warm start. One whose start cannot be found is stored as failed."""
    finders = start_tasks(tasks)
    missing = {x.key: x for x in finders.values() if stored_start(store.starts, x.key) is None}
    _run(list(missing.values()), executor, store.save_start, len(missing), "warm starts")
    ready = []
    for task in tasks:
        if (finder := finders.get(task.key)) is None:
            ready.append(task)
        elif start := stored_start(store.starts, finder.key):
            ready.append(task._replace(start=start))
        else:
            cause = store.starts[finder.key]["message"]
            store.save(failed(task, "error", f"no warm start was found: {cause}"))
    return ready


def _run(tasks: list[Task], executor: Executor, save: Save, total: int, noun: str) -> None:
    if not tasks:
        return
    done: set[str] = set()
    with show_progress(total - len(tasks), total, noun) as show:

        def save_and_show(run: Record, machine: Record | None) -> None:
            save(run, machine)
            done.add(run["key"])
            show(len(done))

        executor(mix_sizes(tasks), save_and_show)
