"""How long `stepshop grade` takes over a class whose submissions are all right.

Usage: python benchmarks/grading.py [--count 60] [--workers 2]

Right submissions cost the most, since marking stops at the first fault. The class hands in the
Pyomo and PuLP templates in turn, half as .py files and half as notebooks.
"""

import argparse
import csv
import json
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import cycle, product
from pathlib import Path

from stepshop.data import FOLDER


def write_class(folder: Path, count: int) -> None:
    """Write `count` right submissions."""
    kinds = cycle(product((".py", ".ipynb"), ("pyomo", "pulp")))
    for number, (suffix, library) in zip(range(count), kinds, strict=False):
        text = (FOLDER / "templates" / f"{library}_model.py").read_text(encoding="utf-8")
        if suffix == ".ipynb":
            text = json.dumps({"cells": [{"cell_type": "code", "source": text}]})
        (folder / f"student-{number:02}-{library}{suffix}").write_text(text, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=60)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        write_class(Path(folder), options.count)
        gradebook = Path(folder, "grades.csv")
        command = ["grade", folder, "--out", str(gradebook), "--workers", str(options.workers)]
        command += ["--machines", "2"]  # So that no TASK.md is sought.
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "stepshop", *command], check=True)
        minutes = (time.perf_counter() - started) / 60
        rows = list(csv.DictReader(gradebook.read_text(encoding="utf-8").splitlines()))
    passed = sum(row["verdict"] == "passed" for row in rows)
    seconds = [float(row["seconds"]) for row in rows]
    print(f"{passed} of {options.count} passed in {minutes:.1f} min on {options.workers} workers.")
    print(
        f"Students' own seconds: median {statistics.median(seconds):.1f}, most {max(seconds):.1f}"
    )
    sys.exit(passed != options.count)


if __name__ == "__main__":
    main()
