"""The computer and the software that a run was timed on."""

from __future__ import annotations

import hashlib
import json
import platform
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING

import psutil

from ....solvers.mip.backends.table import SOLVERS
from ..storage.records import Record

if TYPE_CHECKING:
    import pandas as pd

#: A method is suspect if it had less than this share of a core, over at least this much time.
LOW_CPU_SHARE, ENOUGH_SECONDS = 0.75, 1.0

_LIBRARIES = ("stepshop", "numpy", "numba", "pyomo", "pulp", "docplex", "ortools")
_PACKAGES = (*_LIBRARIES, *(package for solver in SOLVERS.values() for package in solver.needs))


@cache
def this_machine() -> Record:
    """A line of machines.jsonl."""
    versions = {"python": platform.python_version()}
    versions |= {name: version for name in _PACKAGES if (version := _version(name))}
    machine = {
        "cpu": _cpu_name(),
        "cores": usable_cores(),
        "memory_bytes": psutil.virtual_memory().total,
        "system": f"{platform.system()} {platform.release()} {platform.machine()}",
        "versions": versions,
    }
    return {"id": hashlib.sha256(json.dumps(machine).encode()).hexdigest()[:12], **machine}


def mixed_versions(machines: Iterable[Record]) -> list[str]:
    """Each package that these machines have in more than one version, as "numba 0.61 and 0.62"."""
    versions: dict[str, dict[str, None]] = defaultdict(dict)
    for machine in machines:
        for package, version in machine.get("versions", {}).items():
            versions[package][version] = None
    return [f"{name} {' and '.join(found)}" for name, found in versions.items() if len(found) > 1]


def busy_machine(runs: pd.DataFrame) -> str | None:
    """A caution, if some methods' CPU time lies far below their wall time."""
    totals = runs[runs["cpu_seconds"].notna()].groupby("method")[["cpu_seconds", "seconds"]].sum()
    totals = totals[totals["seconds"] >= ENOUGH_SECONDS]
    shares = totals["cpu_seconds"] / totals["seconds"]
    if not (low := int((shares < LOW_CPU_SHARE).sum())):
        return None
    others = f", and under {LOW_CPU_SHARE:.0%} for {low - 1} more" if low > 1 else ""
    return (
        f"The machine was probably busy, which inflates times: CPU time was only "
        f"{shares.min():.0%} of wall time for {shares.idxmin()}{others}."
    )


def usable_cores() -> int:
    """Physical cores, or fewer if this process is confined. Hyper-threads would share one."""
    counts = [psutil.cpu_count(logical=False) or psutil.cpu_count() or 1]
    if affinity := getattr(psutil.Process(), "cpu_affinity", None):  # macOS has none.
        counts.append(len(affinity()))
    if quota := re.fullmatch(r"(\d+) (\d+)\s*", _text_of("/sys/fs/cgroup/cpu.max")):
        counts.append(max(1, int(quota[1]) // int(quota[2])))
    return min(counts)


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _cpu_name() -> str:
    if match := re.search(r"^model name\s*: (.+)$", _text_of("/proc/cpuinfo"), re.MULTILINE):
        return match[1]
    if platform.system() == "Darwin":
        return subprocess.getoutput("/usr/sbin/sysctl -n machdep.cpu.brand_string 2>/dev/null")
    return platform.processor() or platform.machine()


def _text_of(path: str) -> str:
    try:
        return Path(path).read_text(errors="replace")
    except OSError:
        return ""
