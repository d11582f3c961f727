"""Running tasks on Dask distributed.

Each thread of a Dask worker drives a worker process of ours, just as a local thread does. So a
run that hangs or crashes costs a row, and never the Dask worker.
"""

from __future__ import annotations

import importlib.util
import logging
import platform
import re
import threading
import time
import uuid
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import TYPE_CHECKING, Any

from ....models.errors import InputError
from ..storage.records import Record, failed
from ..task import Task
from .local import Save, warn_if_crowded
from .machine import this_machine
from .worker import Worker

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 10
#: How many tasks the scheduler holds, beyond one a thread. A whole study at once would swamp it.
BACKLOG = 200

log = logging.getLogger("stepshop")

# On a Dask worker: for each of its threads, the study that it last served and the worker for that.
_workers: dict[int, tuple[str, Worker]] = {}


@contextmanager
def connect(address: str) -> Iterator[Client]:
    """A client of this scheduler, whose workers have been checked."""
    if importlib.util.find_spec("distributed") is None:
        raise InputError('a scheduler needs Dask; in the clone, run: pip install ".[cluster]"')
    from distributed import Client
    from distributed.comm.addressing import parse_address, parse_host_port

    try:
        # A Client that fails on a malformed address hangs as it closes, and prints a traceback.
        parse_host_port(parse_address(address)[1])
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        remedy = "give the address that `dask scheduler` prints, such as tcp://HOST:8786"
        raise InputError(
            f"cannot reach a Dask scheduler at {address}: {error}; {remedy}"
        ) from error
    dask_log = logging.getLogger("distributed.client")
    dask_log.addFilter(_has_no_traceback)  # We report a lost scheduler ourselves, in one line.
    try:
        with client:
            _check_workers(client)
            yield client
    finally:
        dask_log.removeFilter(_has_no_traceback)


def run_on_cluster(client: Client, tasks: Iterator[Task], save: Save) -> None:
    """Run the tasks. Dask gives those of a worker that dies to another."""
    from distributed import as_completed

    study = uuid.uuid4().hex
    running: dict[Any, Task] = {}
    arrivals = as_completed(loop=client.loop, with_results=True, raise_errors=False)

    def submit(count: int) -> None:
        for task in islice(tasks, count):
            future = client.submit(_run, study, _Parcel(task), key=f"stepshop-{study}-{task.key}")
            running[future] = task
            arrivals.add(future)

    try:
        submit(sum(client.nthreads().values()) + BACKLOG)
        for future, outcome in arrivals:
            _save_outcome(running.pop(future), outcome, save)
            submit(1)
    except (CancelledError, OSError) as error:
        message = "the Dask scheduler was lost or cancelled the study; the same command resumes it"
        raise InputError(message) from error
    finally:
        with suppress(Exception):  # The scheduler may be gone.
            if client.status == "running":
                client.cancel(list(running))
                client.run(_close_workers, study, on_error="ignore")


class _Parcel:
    """Dask looks inside tuples for tasks of its own, and leaves other objects alone."""

    def __init__(self, task: Task) -> None:
        self.task = task


def _save_outcome(task: Task, outcome: object, save: Save) -> None:
    """Go by what was fetched. The future's status turns to "lost" if its worker has died since."""
    match outcome:
        case (dict() as record, dict() as machine):
            save(record, machine)
        case (type(), BaseException() as error, _):
            cause = re.sub(r"\w+://\S+", "ADDRESS", str(error))
            save(failed(task, "crashed", f"{type(error).__name__} on the cluster: {cause}"), None)
        case _:
            raise CancelledError


def _has_no_traceback(record: logging.LogRecord) -> bool:
    return not record.exc_info


def _check_workers(client: Client) -> None:
    threads = client.nthreads()
    if not threads:
        log.warning("The scheduler has no workers yet; the study starts when one joins.")
    try:
        machines, hosts = client.run(this_machine), client.run(platform.node)
    except ImportError as error:
        raise InputError(f"install stepshop on every Dask worker; one says: {error}") from error
    crowd: Counter[tuple[str, int]] = Counter()
    for address, machine in machines.items():
        crowd[hosts[address], machine["cores"]] += threads.get(address, 0)
    for (host, cores), count in crowd.items():
        warn_if_crowded(count, cores, host)


def _run(study: str, parcel: _Parcel) -> tuple[Record, Record]:
    thread = threading.get_ident()
    last_study, worker = _workers.get(thread, (study, Worker()))
    if last_study != study:
        worker.close()
        worker = Worker()
    _workers[thread] = study, worker
    record = worker.run(parcel.task)
    if record["failure"] == "crashed":
        time.sleep(0.5)  # If the whole node is going down, go with it: Dask reruns the task.
    return record, this_machine()


def _close_workers(study: str) -> None:
    for last_study, worker in list(_workers.values()):
        if last_study == study:
            worker.close()
