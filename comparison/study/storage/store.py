"""The study folder, as it is written: by one study at a time, and then as tables."""

import json
import logging
import math
import threading
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict
from pathlib import Path

from filelock import FileLock, Timeout

from ....models.errors import InputError, InputWarning
from ....models.files.output import replacing, require_writable_folder, write_csv
from ....models.instance import Instance
from ....models.names import spelled
from ..anonymous import stored_path
from ..execution.named_files import changed_since, outputs_of
from ..task import Task
from . import folder
from .folder import StudyFolder, read_manifest
from .journal import JournalWriter
from .outputs import publishing, require_outputs
from .records import VERSION, Record
from .results import COLUMNS, TRACE_COLUMNS

_JOURNALS = (folder.INSTANCES, folder.MACHINES, folder.RUNS, folder.STARTS)
_OUTPUTS = (folder.RESULTS, folder.TRACES, folder.REPORT)

log = logging.getLogger("stepshop")


class Store(StudyFolder):
    """A study folder that is open for writing, from any thread."""

    def __init__(self, path: Path, journals: dict[str, JournalWriter]) -> None:
        super().__init__(path)
        self._journals = journals
        self._writing = threading.Lock()

    def register(self, tasks: Sequence[Task]) -> list[Task]:
        """Store the tasks' instances, and return the tasks that have yet to succeed."""
        self.methods = list(dict.fromkeys([*self.methods, *(task.method.name for task in tasks)]))
        users = {task.method.name: task.method for task in tasks if task.method.is_users}
        self.method_files |= {name: stored_path(x.file) for name, x in users.items() if x.file}
        self.takes_seed |= {name: method.takes_seed for name, method in users.items()}
        _write_manifest(
            self.path,
            methods=self.methods,
            method_files=self.method_files,
            takes_seed=self.takes_seed,
        )
        samples: dict[Instance, dict[str, Task]] = defaultdict(dict)
        for task in tasks:
            samples[task.instance][task.name] = task
        for instance, its_tasks in samples.items():
            self._save_instance(instance, its_tasks)
        pending, outputs, all_changed = [], outputs_of(self.runs.values()), set()
        for task in {task.key: task for task in tasks}.values():
            run = self.runs.get(task.key)
            changed = changed_since(run or {}, task.method.named_files) - outputs
            all_changed |= changed
            if run is None or run["status"] == "error" or changed:
                pending.append(task)
            elif run["method"] != task.method.name or not self.is_latest(run):
                # The user has renamed a method, or undone an edit of it.
                self.save(run | {"method": task.method.name})
        for name in sorted(all_changed):
            log.warning("%s has changed, so the methods that name it run again.", name)
        return pending

    def save(self, run: Record, machine: Record | None = None) -> None:
        """Store a run, and the machine that it ran on."""
        with self._writing:
            run = self._with_machine(run, machine)
            self._journals[folder.RUNS].append(run)
            self._keep_run(run)

    def save_start(self, start: Record, machine: Record | None = None) -> None:
        """Store the run that found an instance's warm start."""
        with self._writing:
            start = self._with_machine(start, machine)
            self._journals[folder.STARTS].append(start)
            self.starts[start["key"]] = start

    def _with_machine(self, run: Record, machine: Record | None) -> Record:
        if machine is None:
            return run
        if machine["id"] not in self.machines:
            self._journals[folder.MACHINES].append(machine)
            self.machines[machine["id"]] = machine
        return run | {"machine": machine["id"]}

    def _save_instance(self, instance: Instance, tasks: dict[str, Task]) -> None:
        """`tasks` has one task for each of the instance's labels."""
        stored, names = self.instances.get(instance.digest), list(tasks)
        details: Record = {
            "files": {name: x.file and stored_path(x.file) for name, x in tasks.items()},
            "warnings": {name: list(task.warnings) for name, task in tasks.items()},
            "groups": {name: [*x.groups] or self.groups.get(name, []) for name, x in tasks.items()},
        }
        is_unchanged = all(
            self.holders.get(name) == instance.digest and getattr(self, detail)[name] == value
            for detail, values in details.items()
            for name, value in values.items()
        )
        if stored is not None and stored.names == names and is_unchanged:
            return
        record: Record = {"digest": instance.digest, "names": names, "job": instance.names}
        record["problem"] = asdict(instance.problem)
        record |= {detail: values for detail, values in details.items() if any(values.values())}
        for column, values in instance.named_columns.items():
            record[column] = ["inf" if value == math.inf else value for value in values.tolist()]
        self._journals[folder.INSTANCES].append(record)
        self._keep_instance(record)


@contextmanager
def open_store(path: Path, overwrite: bool = False) -> Iterator[Store]:
    """Make or reopen a study folder, and keep other studies out of it meanwhile."""
    _refuse_foreign(path)
    require_writable_folder(path)
    require_outputs(path, _OUTPUTS, overwrite)
    path.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        _lock(path, stack)
        try:
            if not (path / folder.MANIFEST).exists():
                _write_manifest(path)
            journals = {
                name: stack.enter_context(closing(JournalWriter(path / name))) for name in _JOURNALS
            }
        except OSError as error:
            raise InputError(
                f"cannot write to {error.filename or path}: {error.strerror}"
            ) from error
        require_writable_folder(path / folder.REPORT_FILES)
        yield Store(path, journals)


def write_results(study: StudyFolder, overwrite: bool = False) -> None:
    """Write results.csv and traces.csv afresh. A sequence is spelled as `evaluate` takes it."""
    traces: list[list[object]] = []

    def results() -> Iterator[list[object]]:
        for row in study.rows():
            for seconds, value, bound in row["trace"]:
                point = {"seconds": seconds, "value": value, "lower_bound": bound}
                point["makespan"] = value if row["objective"] == "makespan" else None
                traces.append([point.get(column, row.get(column)) for column in TRACE_COLUMNS])
            row["sequence"] = row.get("sequence") and spelled(row["sequence"])
            yield [row.get(column) for column in COLUMNS]

    with publishing(study.path, overwrite) as drafts:
        write_csv(drafts / folder.RESULTS, COLUMNS, results())
        write_csv(drafts / folder.TRACES, TRACE_COLUMNS, traces)


def _lock(path: Path, stack: ExitStack) -> None:
    """The system frees this lock when its process dies, so kill -9 leaves none behind."""
    try:
        stack.enter_context(FileLock(path / folder.LOCK, timeout=0))
    except Timeout:
        # Where the system has no such locks, filelock may take the file itself for the lock.
        raise InputError(
            f"another study is running in {path}; wait for it to end, or give another folder. "
            f"If none is running, delete {folder.LOCK} there"
        ) from None
    except (OSError, NotImplementedError) as error:  # Many clusters' file systems have no locks.
        message = (
            f"cannot lock {path} ({getattr(error, 'strerror', None) or 'no locks'}), so the study "
            "goes on without a lock; do not run two studies in that folder at once"
        )
        warnings.warn(message, InputWarning, stacklevel=2)


def _refuse_foreign(path: Path) -> None:
    try:
        present = {entry.name for entry in path.iterdir()}
    except OSError:
        return  # It is new, or the check that it can be written says what is wrong.
    if folder.MANIFEST in present:
        read_manifest(path)
    elif clashes := sorted(present & {*_JOURNALS, folder.OUTPUTS}):
        raise InputError(
            f"{path} is not a study, and a study would overwrite its {', '.join(clashes)}; "
            "give another folder"
        )


def _write_manifest(path: Path, **fields: object) -> None:
    manifest = {"format": folder.FORMAT, "version": VERSION, **fields}
    with replacing(path / folder.MANIFEST) as draft:
        draft.write_text(json.dumps(manifest, indent=2) + "\n", encoding="ascii")
