"""The study folder, as it is read. docs/study-folder.md defines its format."""

import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from ....models.errors import InputError
from ....models.problem import PAPER, Problem
from ....solvers.registry import METHODS
from ..anonymous import anonymous, shown_path, upgraded_path
from ..labels import numbered
from .journal import read_journal
from .records import VERSION, Record, upgraded
from .results import Reference, StoredInstance, as_row

FORMAT = "stepshop-study"

MANIFEST = "study.json"
LOCK = "study.lock"
INSTANCES = "instances.jsonl"
MACHINES = "machines.jsonl"
RUNS = "runs.jsonl"
STARTS = "starts.jsonl"
OUTPUTS = "outputs.jsonl"
RESULTS = "results.csv"
TRACES = "traces.csv"
REPORT = "report.html"
REPORT_FILES = "report-files"

_RUN_KEYS = {"key", "digest", "method", "kind", "status", "time_limit", "seed", "allow_idle"}


class StudyFolder:
    """A study's instances, machines and runs. In each file, a later line replaces an earlier."""

    def __init__(self, path: Path) -> None:
        self.path = path
        manifest = read_manifest(path)
        #: The methods' labels, in the order in which they were first asked for.
        self.methods: list[str] = manifest.get("methods", [])
        #: The files that users' methods and instances came from, each a `stored_path`, by label.
        self.method_files: dict[str, str] = manifest.get("method_files", {})
        #: Whether a method takes a seed from its run. Format versions 1 and 2 do not say.
        self.takes_seed: dict[str, bool] = manifest.get("takes_seed", {})
        self.files: dict[str, str | None] = {}
        self.warnings: dict[str, list[str]] = {}
        self.groups: dict[str, list[str]] = {}
        self.instances: dict[str, StoredInstance] = {}
        #: For each name, the digest of the instance that had it last.
        self.holders: dict[str, str] = {}
        self.machines: dict[str, Record] = {}
        self.runs: dict[str, Record] = {}
        self.starts: dict[str, Record] = {}
        #: For each instance, the key of the latest run under each method's name and settings.
        self.latest: dict[str, dict[tuple[object, ...], str]] = defaultdict(dict)
        self._references: dict[tuple[str, bool], Reference] = {}
        #: What folders up to format version 3 hold and we do not show: the computers' names, and
        #: labels with absolute paths. Each of those has a label in its place.
        self._hosts: set[str] = set()
        self._labels: dict[str, str] = {}
        try:
            self._read()
        except OSError as error:
            raise InputError(f"cannot read {error.filename}: {error.strerror}") from error
        if manifest["version"] < VERSION:
            self.methods = list(map(self._label, self.methods))
            self.takes_seed = {self._label(x): takes for x, takes in self.takes_seed.items()}
            files = self.method_files.items()
            self.method_files = {self._label(x): upgraded_path(file) for x, file in files}

    def rows(self) -> Iterator[Record]:
        """A row for every run, but for those of a user's method that has since been edited."""
        rank = {name: index for index, name in enumerate(self.methods)}
        for digest, instance in self.instances.items():
            runs = self._latest_runs(digest)
            runs.sort(key=lambda run: (rank.get(run["method"], -1), run.get("repeat", 0)))
            for name in instance.names:
                shown = name if self.holders[name] == digest else f"{name}@{digest[:8]}"
                for run in runs:
                    yield from self.rows_of(run["key"], shown)

    def rows_of(self, key: str, name: str) -> Iterator[Record]:
        """The row of one run, once for each group that its instance is in."""
        run, file = self.runs[key], self.files.get(name)
        row = as_row(run, name, self.instances[run["digest"]], self._reference(run))
        row["file"] = file and shown_path(file)
        row["warnings"] = "\n".join(self.warnings.get(name, ())) or None
        row["seed_withheld"] = self._was_seed_withheld(run)
        for group in self.groups.get(name) or [row.get("group", "")]:
            yield row | {"group": group or None}

    def is_latest(self, run: Record) -> bool:
        """Whether no other version of the method has taken this run's row."""
        return bool(self.latest[run["digest"]].get(_place_of(run)) == run["key"])

    def _was_seed_withheld(self, run: Record) -> bool:
        """Up to format version 2, a user's function was never given the seed of its run."""
        if not run.get("upgraded") or run["status"] == "error":
            return False
        label = run["method"]
        is_users = label in self.method_files or label.partition("+")[0] not in METHODS
        # Until the study is resumed, we cannot tell. A model's solver did get the seed.
        return self.takes_seed.get(label, is_users and run["kind"] == "heuristic")

    def _latest_runs(self, digest: str) -> list[Record]:
        runs = (self.runs[key] for key in dict.fromkeys(self.latest[digest].values()))
        return list(filter(self.is_latest, runs))

    def _reference(self, run: Record) -> Reference:
        digest, allow_idle = key = run["digest"], run["allow_idle"]
        if key not in self._references:
            rivals = [x for x in self._latest_runs(digest) if x["allow_idle"] == allow_idle]
            self._references[key] = Reference.of(rivals)
        return self._references[key]

    def _read(self) -> None:
        for record in read_journal(self.path / INSTANCES, {"digest", "names", "job"}):
            self._keep_instance(record)
        for record in read_journal(self.path / MACHINES, {"id"}):
            self._hosts.add(record.pop("host", ""))
            self.machines[record["id"]] = record
        for record in read_journal(self.path / RUNS, _RUN_KEYS):
            self._keep_run(self._current(record))
        for record in read_journal(self.path / STARTS, _RUN_KEYS | {"failure"}):
            self.starts[record["key"]] = self._current(record)

    def _current(self, record: Record) -> Record:
        if "version" in record:
            return record
        record, message = upgraded(record), record.get("message")
        record["message"] = message and anonymous(message, self._hosts)
        return record | {"method": self._label(record["method"])}

    def _label(self, old: str) -> str:
        if old not in self._labels:
            taken = self._labels.values()
            self._labels[old] = next(x for x in numbered(anonymous(old)) if x not in taken)
        return self._labels[old]

    def _keep_instance(self, record: Record) -> None:
        problem = Problem(**record["problem"]) if "problem" in record else PAPER
        is_weighted = "weight" in record and problem.goal.is_weighted
        names, digest = list(map(anonymous, record["names"])), record["digest"]
        self.instances[digest] = StoredInstance(names, len(record["job"]), problem, is_weighted)
        for name, key in zip(names, record["names"], strict=True):
            file = record.get("files", {}).get(key)
            self.holders[name] = digest
            self.files[name] = file and upgraded_path(file)
            self.warnings[name] = list(map(anonymous, record.get("warnings", {}).get(key, [])))
            self.groups[name] = record.get("groups", {}).get(key, [])

    def _keep_run(self, record: Record) -> None:
        # Keys and job names recur in every run, and would otherwise take most of the memory.
        run = {sys.intern(key): value for key, value in record.items()}
        if run.get("sequence"):
            run["sequence"] = list(map(sys.intern, run["sequence"]))
        self.runs[run["key"]] = run
        self.latest[run["digest"]][_place_of(run)] = run["key"]
        self._references.pop((run["digest"], run["allow_idle"]), None)


def _place_of(run: Record) -> tuple[object, ...]:
    """What tells apart the rows of one instance."""
    settings = run["time_limit"], run["seed"], run["allow_idle"], run.get("start")
    return run["method"], *settings, run.get("repeat", 0)


def read_manifest(path: Path) -> Record:
    """Read study.json, or raise InputError if this is no study of a version that we can read."""
    remedy = "give a folder that `stepshop compare --out` made"
    try:
        manifest = json.loads((path / MANIFEST).read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        cause = f"it has no {MANIFEST}" if path.is_dir() else "there is no such folder"
        raise InputError(f"{path} is not a study: {cause}; {remedy}") from None
    except OSError as error:
        raise InputError(f"cannot read {path / MANIFEST}: {error.strerror}") from error
    except (ValueError, RecursionError):
        manifest = None
    is_ours = isinstance(manifest, dict) and manifest.get("format") == FORMAT
    if not is_ours or not isinstance(manifest.get("version"), int):
        raise InputError(f"{path / MANIFEST} is damaged or was not written by stepshop; {remedy}")
    if manifest["version"] > VERSION:
        raise InputError(
            f"{path} is a study of format version {manifest['version']}, and this stepshop reads "
            f"up to version {VERSION}; upgrade stepshop"
        )
    return dict(manifest)
