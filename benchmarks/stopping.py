"""Stop each MIP route at random moments, and count false bounds and lost schedules.

    python benchmarks/stopping.py [--stops N] [--jobs N] [METHOD ...]

Without methods, it takes `bigm` and `tight` from both libraries on HiGHS and CBC. Half of the runs
are cold. The others start from a random sequence, which is so poor that a solver's mistaking it
for a bound shows. One stop in ten is a Ctrl-C, and the rest are time limits. A run that ends before
its moment is checked too, but is no stop. The exit status is 1 if anything was false or lost.
"""

import argparse
import math
import random
import re
import signal
import sys
import tempfile
import threading
from collections import Counter, defaultdict
from itertools import product
from pathlib import Path
from typing import NamedTuple

from stepshop import InputError, Instance, Result, generate, solve
from stepshop.models.schedule import schedule_of
from stepshop.solvers.method import Method
from stepshop.solvers.mip.backends.highs import PROOF_OPTIONS
from stepshop.solvers.mip.backends.table import SOLVERS
from stepshop.solvers.registry import find_method
from stepshop.solvers.result import Interrupted
from stepshop.solvers.runtime.run import Progress, WarmStart
from stepshop.solvers.solve import execute, prepare

ROUTES = ["-".join(x) for x in product(("bigm", "tight"), ("pyomo", "pulp"), ("highs", "cbc"))]
#: The small instances reach the tree in time, and the large ones stay long in each early phase.
JOBS, SEEDS = (5, 7, 12), range(2)
#: Seconds after the solver begins. Each phase is longer than the last, so draws are log-uniform.
EARLIEST, LATEST = 0.005, 0.4
BUILDING_SHARE, CTRL_C_SHARE, QUICK_ROOT_SHARE = 0.05, 0.1, 0.2
#: By default the root node outlasts most moments. With these parameters, they fall in the tree.
QUICK_ROOT = {
    "highs": PROOF_OPTIONS
    | {"mip_pool_soft_limit": 1, "mip_pool_age_limit": 0, "mip_lp_age_limit": 0},
    "cbc": {"cuts": "off", "heur": "off"},
    "scip": {"separating/maxroundsroot": 0, "branching/pscost/priority": 10**5},
}
PHASES = ("before the solver", "loading", "root", "tree")
FINDINGS = (
    "at CBC's start",
    "CBC's bound false",
    "crash",
    "unwritten",
    "error",
    "false bound",
    "lost",
)


class Stop(NamedTuple):
    """What a stopped run left. `bound` is the method's claim, before any second opinion."""

    result: Result
    bound: int | None
    trace: list[Progress]
    finished: bool


class Moments:
    """Random moments within one kind of run. It learns when the solver begins and ends."""

    def __init__(self, rng: random.Random) -> None:
        self.rng, self.begins, self.lasts = rng, 0.03, LATEST

    def draw(self, late: bool) -> float:
        if late:
            return self.begins + self.lasts * self.rng.random()
        if self.rng.random() < BUILDING_SHARE:
            return self.begins * self.rng.uniform(0.01, 1)
        return self.begins + EARLIEST * (self.lasts / EARLIEST) ** self.rng.random()

    def learn(self, phase: str) -> None:
        """These steps settle where about one run in seven stops before the solver, or finishes."""
        self.begins *= 1.2 if phase == "before the solver" else 0.97
        self.lasts = min(LATEST, self.lasts * (0.7 if phase == "finished" else 1.06))


def stop_at(moment: float, by_ctrl_c: bool, instance: Instance, method: Method, **options) -> Stop:
    if not by_ctrl_c:
        done = execute(instance, method, time_limit=moment, **options)
        return Stop(done.result, done.claim.lower_bound, done.trace, done.claim.finished)
    timer = threading.Timer(moment, signal.raise_signal, [signal.SIGINT])
    try:
        timer.start()
        done = execute(instance, method, **options)
        timer.cancel()
        timer.join()
    except Interrupted as stop:
        return Stop(stop.result, stop.result.lower_bound, stop.trace, False)
    except KeyboardInterrupt:  # Ours came just before or after the run, so try again.
        if not timer.finished.wait(0.05):
            raise
        return stop_at(1.1 * moment, by_ctrl_c, instance, method, **options)
    return Stop(done.result, done.claim.lower_bound, done.trace, True)


def phase_of(stop: Stop, log: str) -> str:
    if stop.finished or stop.result.status == "optimal":
        return "finished"
    if not log:
        return "before the solver"
    if (stop.result.nodes or 0) > 1:
        return "tree"
    return "root" if stop.bound else "loading"


def findings(stop: Stop, log: str, optimum: int, start: WarmStart | None) -> list[str]:
    """The first four show that the traps were met. The last three should never happen."""
    result, message = stop.result, stop.result.message or ""
    bounds = [stop.bound, *(row.lower_bound for row in stop.trace)]
    known = [row.value for row in (*stop.trace, start) if row and row.value]
    # CBC tells a schedule's value at once, but writes the schedule only when it ends.
    has_crashed = "died" in message or "failed" in message
    was_killed = "was ended" in message
    is_short = bool(known) and (result.makespan or math.inf) > min(known)
    has_start = start is None or (result.makespan or math.inf) <= start.value
    is_unwritten = is_short and has_start and (has_crashed or was_killed)
    printed = re.search(r"(?m)^Lower bound:\s+(\d+)", log)
    found = (
        "MIPStart" in log and not re.search("Cbc0013I|Cut generation", log),
        printed is not None and int(printed[1]) > optimum,
        has_crashed,
        is_unwritten,
        result.status == "error",
        any(bound is not None and bound > optimum for bound in bounds) or "claims" in message,
        is_short and not is_unwritten,
    )
    return [name for name, happened in zip(FINDINGS, found, strict=True) if happened]


def stress(
    method: Method, optima: list[tuple[Instance, int]], stops: int, log: Path
) -> Counter[str]:
    """Stop the method this many times. Whatever is false or lost is also printed."""
    rng, counts = random.Random(method.name), Counter[str]()
    moments: dict[object, Moments] = defaultdict(lambda: Moments(rng))
    prepare(method.with_options({"warm_start": True}))
    params = QUICK_ROOT.get(str(method.arguments["solver"]), {})
    hurried = method.with_options({f"param.{name}": value for name, value in params.items()})
    while counts["stops"] < stops:
        instance, optimum = rng.choice(optima)
        chosen = hurried if rng.random() < QUICK_ROOT_SHARE else method
        order = rng.sample(range(len(instance)), len(instance))
        start = WarmStart(order, int(schedule_of(instance, order).makespan), 0)
        start = start if counts["stops"] % 2 else None
        kind_of_run = moments[chosen.name, instance.name, start is None]
        moment = kind_of_run.draw(late=chosen is hurried)
        options = {"start": start or "cold", "seed": rng.randrange(1000), "log": log}
        log.write_bytes(b"")
        try:
            stop = stop_at(moment, rng.random() < CTRL_C_SHARE, instance, chosen, **options)
        except InputError:  # The instance is too large for the solver's licence.
            continue
        text = log.read_text(encoding="utf-8", errors="replace")
        found, phase = findings(stop, text, optimum, start), phase_of(stop, text)
        kind_of_run.learn(phase)
        counts.update([phase, *found], stops=phase != "finished")
        if {"unwritten", "error", "false bound", "lost"} & set(found):
            print(found, f"at {moment:.3f} s", optimum, start, stop, text[-1500:], file=sys.stderr)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("methods", nargs="*", default=ROUTES, metavar="METHOD")
    parser.add_argument("--stops", type=int, default=1000, metavar="N")
    parser.add_argument("--jobs", type=int, default=None, metavar="N", help="one size only")
    arguments = parser.parse_args()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    sizes = [arguments.jobs] if arguments.jobs else JOBS
    instances = [generate(jobs, seed=seed) for jobs, seed in product(sizes, SEEDS)]
    optima = [(instance, int(solve(instance, "bnb").makespan)) for instance in instances]
    columns, total = ("stops", *PHASES, *FINDINGS), Counter[str]()
    print(f"| method | version | {' | '.join(columns)} |\n|---|---|{'--:|' * len(columns)}")
    with tempfile.TemporaryDirectory() as folder:
        for method in map(find_method, arguments.methods):
            counts = stress(method, optima, arguments.stops, Path(folder, "solver.log"))
            version = SOLVERS[str(method.arguments["solver"])].version()
            cells = " | ".join(f"{counts[column]:,}" for column in columns)
            print(f"| `{method.name}` | {version} | {cells} |", flush=True)
            total += counts
    sys.exit(bool(total["false bound"] or total["lost"]))


if __name__ == "__main__":
    main()
