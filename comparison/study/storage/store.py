"""The study folder, as one study at a time adds to it."""

import json
import math
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ....models.errors import InputError
from ....models.files.output import replacing, require_writable, require_writable_folder
from ....models.instance import COLUMNS, Instance
from ..task import Task
from . import folder
from .folder import StudyFolder, read_manifest
from .journal import JournalWriter
from .records import Record
from .results import RESULTS, TRACES

_JOURNALS = (folder.INSTANCES, folder.MACHINES, folder.RUNS, folder.STARTS)
_OUTPUTS = (RESULTS, TRACES, folder.REPORT)


class Store(StudyFolder):
    """A study folder that is open for writing, from any thread."""

    def __init__(self, path: Path, journals: dict[str, JournalWriter]) -> None:
        super().__init__(path)
        self._journals = journals
        self._writing = threading.Lock()

    def register(self, tasks: Sequence[Task]) -> list[Task]:
        """Store the tasks' instances, and return the tasks that have yet to succeed."""
        self.methods = list(dict.fromkeys([*self.methods, *(task.method.name for task in tasks)]))
        self.method_files |= {x.method.name: x.method.file for x in tasks if x.method.file}
        _write_manifest(self.path, self.methods, self.method_files)
        files: dict[Instance, dict[str, str | None]] = defaultdict(dict)
        for task in tasks:
            files[task.instance][task.name] = task.file
        for instance, its_files in files.items():
            self._save_instance(instance, its_files)
        pending = []
        for task in {task.key: task for task in tasks}.values():
            run = self.runs.get(task.key)
            if run is None or run["status"] == "error":
                pending.append(task)
            elif run["method"] != task.method.name or not self.is_latest(run):
                # The user has renamed a method, or undone an edit of it.
                self.save(run | {"method": task.method.name})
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

    def _save_instance(self, instance: Instance, files: dict[str, str | None]) -> None:
        """`files` has the instance's labels, each with the file that it came from."""
        stored, names = self.instances.get(instance.digest), list(files)
        is_unchanged = all(
            self.holders.get(name) == instance.digest and self.files.get(name) == file
            for name, file in files.items()
        )
        if stored is not None and stored.names == names and is_unchanged:
            return
        record: Record = {"digest": instance.digest, "names": names, "job": instance.names}
        if any(files.values()):
            record["files"] = files
        for column, values in zip(COLUMNS, instance.columns, strict=True):
            record[column] = ["inf" if value == math.inf else value for value in values.tolist()]
        self._journals[folder.INSTANCES].append(record)
        self._keep_instance(record)


@contextmanager
def open_store(path: Path) -> Iterator[Store]:
    """Make or reopen a study folder, and keep other studies out of it meanwhile."""
    _refuse_foreign(path)
    require_writable_folder(path)
    path.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        try:
            # The system frees this lock when its process dies, so kill -9 leaves none behind.
            stack.enter_context(FileLock(path / folder.LOCK, timeout=0))
            if not (path / folder.MANIFEST).exists():
                _write_manifest(path, [], {})
            journals = {
                name: stack.enter_context(closing(JournalWriter(path / name))) for name in _JOURNALS
            }
        except Timeout:
            remedy = "wait for it to end, or give another folder"
            raise InputError(f"another study is running in {path}; {remedy}") from None
        except OSError as error:
            raise InputError(f"cannot write to {error.filename}: {error.strerror}") from error
        for name in _OUTPUTS:
            require_writable(path / name)
        require_writable_folder(path / folder.REPORT_FILES)
        yield Store(path, journals)


def _refuse_foreign(path: Path) -> None:
    try:
        present = {entry.name for entry in path.iterdir()}
    except OSError:
        return  # It is new, or the check that it can be written says what is wrong.
    if folder.MANIFEST in present:
        read_manifest(path)
    elif clashes := sorted(present & {*_JOURNALS, *_OUTPUTS, folder.REPORT_FILES}):
        raise InputError(
            f"{path} is not a study, and a study would overwrite its {', '.join(clashes)}; "
            "give another folder"
        )


def _write_manifest(path: Path, methods: list[str], method_files: dict[str, str]) -> None:
    manifest = {
        "format": folder.FORMAT,
        "version": folder.VERSION,
        "methods": methods,
        "method_files": method_files,
    }
    with replacing(path / folder.MANIFEST) as draft:
        draft.write_text(json.dumps(manifest, indent=2) + "\n", encoding="ascii")
