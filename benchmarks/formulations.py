"""How strong our best formulation is on HiGHS, and how it compares with `bnb`.

    python benchmarks/formulations.py --out DIR [--only NAME ...] [--allow-idle]

Each row has nine instances with the paper's times, three for each w, and every run starts cold on
one thread. The proofs are a study for each row, so they resume. It fails if a run fails or if two
methods contradict each other.
"""

import argparse
import sys
from pathlib import Path
from statistics import geometric_mean, mean

import stepshop
from stepshop.comparison.study.agreement import contradictions
from stepshop.models.formulations.catalog import strongest
from stepshop.models.generator import PAPER_WEIGHTS

SUM = {"objective": "total-completion"}
#: By name: the jobs for the LP gaps, the jobs for the proofs, and the problem.
ROWS = {
    "one-makespan": (12, 20, {"machines": 1}),
    "one-sum": (16, 20, {"machines": 1, **SUM}),
    "one-weighted": (12, 15, {"machines": 1, "weights": True, **SUM}),
    "two-sum": (12, 14, SUM),
    "three-flow": (12, 12, {"machines": 3}),
    "three-assembly": (12, 12, {"machines": 3, "shop": "assembly"}),
    "assembly-sum": (10, 10, {"machines": 3, "shop": "assembly", **SUM}),
    "paper": (12, 20, {}),
}
HEADER = [
    *("problem", "model", "jobs", "LP gap", "`bigm`'s LP gap"),
    *("jobs", "proved", "seconds", "`bnb`: proved", "`bnb`: seconds", "ratio"),
]


def instances_of(jobs, problem, seed):
    return [
        stepshop.generate(jobs, w, w, seed, index=index, **problem)
        for w in PAPER_WEIGHTS
        for index in range(3)
    ]


def lp_gaps(instances, formulation, allow_idle):
    """The mean distance from the optimum of this formulation's LP bound, and of `bigm`'s."""
    gaps = {formulation: [], "bigm": []}
    for instance in instances:
        best = stepshop.solve(instance, "bnb", time_limit=60, allow_idle=allow_idle)
        if best.status != "optimal":
            sys.exit(f"bnb did not prove {instance.name}")
        for name, own in gaps.items():
            relaxation = stepshop.relax(instance, f"{name}-pyomo", allow_idle=allow_idle)
            own.append(1 - relaxation.lp_bound / best.value)
    return [f"{mean(own):.1%}" for own in gaps.values()]


def proofs(instances, formulation, folder, arguments):
    """Proofs and geometric mean seconds of the model and of `bnb`, and the ratio of the seconds."""
    methods = [f"{formulation}-pyomo-highs", "bnb"]
    settings = {key: getattr(arguments, key) for key in ("time_limit", "workers", "allow_idle")}
    runs = stepshop.compare(instances, methods, start="cold", out=folder, **settings)
    if faults := contradictions(runs) + runs[runs["status"] == "error"]["message"].tolist():
        sys.exit("\n".join(faults))
    cells, seconds, marks = [], [], []
    for method in methods:
        own = runs[runs["method"] == method]
        proved = (own["status"] == "optimal").sum()
        seconds.append(geometric_mean(own["seconds"]))
        marks.append("" if proved == len(own) else "≥ ")
        cells += [f"{proved} of {len(own)}", f"{marks[-1]}{seconds[-1]:.3g}"]
    # If `bnb` was stopped too, the ratio is no bound on the true one.
    return [*cells, "" if marks[1] else f"{marks[0]}{seconds[0] / seconds[1]:,.0f}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--out", type=Path, required=True, help="the folder for the studies")
    parser.add_argument("--only", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument("--jobs", type=int, help="another size for every row")
    parser.add_argument("--allow-idle", action="store_true", help="let the machines wait")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=2035, help="seeds the instances")
    arguments = parser.parse_args()
    for cells in (HEADER, ["---", "---", *["--:"] * (len(HEADER) - 2)]):
        print("|", " | ".join(cells), "|")
    for name in arguments.only:
        *sizes, problem = ROWS[name]
        small, large = (instances_of(arguments.jobs or n, problem, arguments.seed) for n in sizes)
        model = strongest(large[0])
        cells = [f"{large[0].problem}{', weighted' * large[0].has_weights}", f"`{model}`"]
        cells += [len(small[0]), *lp_gaps(small, model, arguments.allow_idle), len(large[0])]
        cells += proofs(large, model, arguments.out / name, arguments)
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
