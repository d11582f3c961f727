"""Running a study: what its folder lacks is run, and everything is read back from the folder."""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from ...models.errors import InputError
from .cluster import connect, run_on_cluster
from .local import require_workers, run_locally
from .plan import Part, Settings, Task, make_plan, mix_sizes
from .progress import show_progress
from .records import Record, to_frame
from .results import write_results
from .store import Store, open_store

if TYPE_CHECKING:
    import pandas as pd
    from distributed import Client

log = logging.getLogger("stepshop")


def run_study(
    parts: Iterable[Part],
    settings: Settings,
    *,
    out: str | Path | None = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Run each part's methods on its instances, and return a row for each of these runs.

    The folder's results.csv also has the runs of earlier calls. It is written after Ctrl-C too.
    """
    if scheduler is not None and workers != 1:
        raise InputError("give workers or a scheduler, not both: a scheduler has its own workers")
    require_workers(workers)
    tasks = make_plan(parts, settings)
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connect(scheduler))
        if out is None:
            path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="stepshop-")))
        else:
            path = Path(out).expanduser()
        store = stack.enter_context(open_store(path))
        if out is not None:
            stack.callback(write_results, store)
        _complete(store, tasks, workers, client)
        return to_frame(store.row(task.key, task.name) for task in tasks)


def _complete(store: Store, tasks: Sequence[Task], workers: int, client: Client | None) -> None:
    pending = store.enrol(tasks)
    total = len({task.key for task in tasks})
    if total < len(tasks):
        log.warning("Some instances hold the same jobs. They share their runs, and count as one.")
    if reused := total - len(pending):
        log.warning("%s", f"Resuming: {reused:,} of {total:,} runs are already in {store.path}.")
    if not pending:
        return
    done: set[str] = set()
    with show_progress(reused, total) as show:

        def save(run: Record, machine: Record | None) -> None:
            store.save(run, machine)
            done.add(run["key"])
            show(len(done))

        if client is None:
            run_locally(mix_sizes(pending), min(workers, len(pending)), save)
        else:
            run_on_cluster(mix_sizes(pending), client, save)
