"""How long reading takes in each format: `python benchmarks/reading.py`.

Each figure is the least CPU time of five reads of a generated instance, imports not counted.
"""

import tempfile
import time
import timeit
from pathlib import Path

import stepshop

SIZES = (1_000, 10_000)
FORMATS = ("csv", "tsv", "txt", "json", "xlsx")


def milliseconds(jobs: int, suffix: str, folder: str) -> float:
    instance, path = stepshop.generate(jobs), Path(folder, f"jobs.{suffix}")
    stepshop.write(instance, path)
    if suffix == "txt":
        path.write_text(path.read_text().replace(",", " "))
    assert stepshop.read(path) == instance
    times = timeit.repeat(
        lambda: stepshop.read(path), "gc.enable()", time.process_time, repeat=5, number=1
    )
    return 1000 * min(times)


def main() -> None:
    print("| format | " + " | ".join(f"{jobs:,} jobs" for jobs in SIZES) + " | ratio |")
    print("|---|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in FORMATS:
            small, large = (milliseconds(jobs, suffix, folder) for jobs in SIZES)
            print(f"| {suffix} | {small:.0f} ms | {large:.0f} ms | {large / small:.1f} |")


if __name__ == "__main__":
    main()
