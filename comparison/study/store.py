"""The study folder, as one study at a time adds to it."""

import json
import math
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ...models.errors import InputError
from ...models.files.output import replacing, require_writable, require_writable_folder
from ...models.instance import COLUMNS, Instance
from . import folder
from .folder import StudyFolder, read_manifest
from .journal import JournalWriter
from .plan import Task
from .records import Record

_JOURNALS = (folder.INSTANCES, folder.MACHINES, folder.RUNS)
_OUTPUTS = (folder.RESULTS, folder.REPORT)


class Store(StudyFolder):
    """A study folder that is open for writing, from any thread."""

    def __init__(self, path: Path, journals: dict[str, JournalWriter]) -> None:
        super().__init__(path)
        self._journals = journals
        self._writing = threading.Lock()

    def enrol(self, tasks: Sequence[Task]) -> list[Task]:
        """Store the tasks' instances, and return the tasks that have yet to succeed."""
        self.methods = list(dict.fromkeys([*self.methods, *(task.entrant.name for task in tasks)]))
        _write_manifest(self.path, self.methods)
        names: dict[Instance, dict[str, None]] = defaultdict(dict)
        for task in tasks:
            names[task.instance][task.name] = None
        for instance, its_names in names.items():
            self._save_instance(instance, list(its_names))
        pending = []
        for task in {task.key: task for task in tasks}.values():
            run = self.runs.get(task.key)
            if run is None or run["status"] == "error":
                pending.append(task)
            elif run["method"] != task.entrant.name or not self.is_latest(run):
                # The user has renamed a method, or undone an edit of it.
                self.save(run | {"method": task.entrant.name})
        return pending

    def save(self, run: Record, machine: Record | None = None) -> None:
        """Store a run, and the machine that it ran on."""
        with self._writing:
            if machine is not None:
                run = run | {"machine": machine["id"]}
                if machine["id"] not in self.machines:
                    self._journals[folder.MACHINES].append(machine)
                    self.machines[machine["id"]] = machine
            self._journals[folder.RUNS].append(run)
            self._keep_run(run)

    def _save_instance(self, instance: Instance, names: list[str]) -> None:
        stored = self.instances.get(instance.digest)
        holders = {self.holders.get(name) for name in names}
        if stored is not None and stored.names == names and holders == {instance.digest}:
            return
        record: Record = {"digest": instance.digest, "names": names, "job": instance.names}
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
                _write_manifest(path, [])
            journals = {
                name: stack.enter_context(closing(JournalWriter(path / name))) for name in _JOURNALS
            }
        except Timeout:
            mend = "wait for it to end, or give another folder"
            raise InputError(f"another study is running in {path}; {mend}") from None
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


def _write_manifest(path: Path, methods: list[str]) -> None:
    manifest = {"format": folder.FORMAT, "version": folder.VERSION, "methods": methods}
    with replacing(path / folder.MANIFEST) as draft:
        draft.write_text(json.dumps(manifest, indent=2) + "\n", encoding="ascii")
