"""The study folder, as it is read. docs/study-folder.md defines its format."""

import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from ....models.errors import InputError
from ....models.problem import PAPER, Problem
from ....solvers.registry import METHODS
from .journal import read_journal
from .records import Record, upgraded
from .results import Reference, StoredInstance, as_row

FORMAT, VERSION = "stepshop-study", 3

MANIFEST = "study.json"
LOCK = "study.lock"
INSTANCES = "instances.jsonl"
MACHINES = "machines.jsonl"
RUNS = "runs.jsonl"
STARTS = "starts.jsonl"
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
        #: The files that users' methods and instances came from, by label.
        self.method_files: dict[str, str] = manifest.get("method_files", {})
        #: Whether a method takes a seed from its run. Format versions 1 and 2 do not say.
        self.takes_seed: dict[str, bool] = manifest.get("takes_seed", {})
        self.files: dict[str, str | None] = {}
        self.warnings: dict[str, list[str]] = {}
        self.instances: dict[str, StoredInstance] = {}
        #: For each name, the digest of the instance that had it last.
        self.holders: dict[str, str] = {}
        self.machines: dict[str, Record] = {}
        self.runs: dict[str, Record] = {}
        self.starts: dict[str, Record] = {}
        #: For each instance, the key of the latest run under each method's name and settings.
        self.latest: dict[str, dict[tuple[object, ...], str]] = defaultdict(dict)
        self._references: dict[tuple[str, bool], Reference] = {}
        try:
            self._read()
        except OSError as error:
            raise InputError(f"cannot read {error.filename}: {error.strerror}") from error

    def rows(self) -> Iterator[Record]:
        """A row for every run, but for those of a user's method that has since been edited."""
        rank = {name: index for index, name in enumerate(self.methods)}
        for digest, instance in self.instances.items():
            runs = self._latest_runs(digest)
            runs.sort(key=lambda run: (rank.get(run["method"], len(rank)), run.get("repeat", 0)))
            for name in instance.names:
                shown = name if self.holders[name] == digest else f"{name}@{digest[:8]}"
                yield from (self.row(run["key"], shown) for run in runs)

    def row(self, key: str, instance_name: str) -> Record:
        """The row of one run."""
        run = self.runs[key]
        row = as_row(run, instance_name, self.instances[run["digest"]], self._reference(run))
        row["host"] = self.machines.get(run.get("machine", ""), {}).get("host")
        row["file"] = self.files.get(instance_name)
        row["warnings"] = "\n".join(self.warnings.get(instance_name, ())) or None
        row["seed_withheld"] = self._was_seed_withheld(run)
        return row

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
        for record in read_journal(self.path / MACHINES, {"id", "host"}):
            self.machines[record["id"]] = record
        for record in read_journal(self.path / RUNS, _RUN_KEYS):
            self._keep_run(upgraded(record))
        for record in read_journal(self.path / STARTS, _RUN_KEYS | {"failure"}):
            self.starts[record["key"]] = upgraded(record)

    def _keep_instance(self, record: Record) -> None:
        problem = Problem(**record["problem"]) if "problem" in record else PAPER
        is_weighted = "weight" in record and problem.goal.is_weighted
        names, digest = record["names"], record["digest"]
        self.instances[digest] = StoredInstance(names, len(record["job"]), problem, is_weighted)
        for name in names:
            self.holders[name] = digest
            self.files[name] = record.get("files", {}).get(name)
            self.warnings[name] = record.get("warnings", {}).get(name, [])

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
