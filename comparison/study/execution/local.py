"""Running tasks on this computer."""

import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from ....models.errors import InputError, InputWarning
from ..storage.records import Record
from ..task import Task
from .machine import this_machine, usable_cores
from .worker import Worker

#: Takes a run's record and its machine's.
Save = Callable[[Record, Record | None], None]

MAX_WORKERS = 1024


def require_workers(workers: int) -> None:
    """Refuse an impossible number of workers, and warn of an unfair one."""
    if not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"the number of workers must be from 1 to {MAX_WORKERS}, not {workers}")
    warn_if_crowded(workers, usable_cores(), "this computer")


def warn_if_crowded(workers: int, cores: int, where: str) -> None:
    """Runs that share a core slow each other down."""
    if workers > cores:
        message = (
            f"{workers} workers outnumber the {cores} core(s) of {where}, so run times will be "
            f"inflated; use at most {cores} for a fair comparison"
        )
        warnings.warn(message, InputWarning, stacklevel=2)


def run_locally(count: int, tasks: Iterator[Task], save: Save) -> None:
    """Share the tasks among `count` workers. However this ends, no process is left."""
    machine, taking, stopping = this_machine(), threading.Lock(), threading.Event()

    def take() -> Task | None:
        with taking:
            return None if stopping.is_set() else next(tasks, None)

    def keep(record: Record) -> None:
        save(record, machine)

    def work(worker: Worker) -> None:
        for task in iter(take, None):
            keep(worker.run(task, keep))

    workers = [Worker() for _ in range(count)]
    with ThreadPoolExecutor(count, "stepshop-study") as threads:
        try:
            busy = {threads.submit(work, worker) for worker in workers}
            while busy:
                # Without a timeout, some systems would hold Ctrl-C back until the wait is over.
                ended, busy = wait(busy, 0.2, FIRST_EXCEPTION)
                for thread in ended:
                    thread.result()
        finally:
            stopping.set()
            for worker in workers:
                worker.close()
