"""The share of mechanical slips in our own formulations that `stepshop validate` catches.

    python benchmarks/mutations.py [--sample N] [--seed S] [--part I/K] [--journal FILE]

Draws N mutants (see mutations_kinds.py) and validates each at the default depth, as far as its
first finding. A mutant with an added cut is validated as with --cuts. CBC checks each finding
again. Each survivor is listed with its reason from mutations_survivors.py, or as unexplained.

Results are appended to the journal, so a run resumes, and a larger N extends a smaller one. A
result counts only for the very validator that gave it. K processes can share a journal, each with
its own --part; a last run without --part prints the table.
"""

import argparse
import hashlib
import json
import random
import time
from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path

from mutations_kinds import Mutant, all_mutants, mutated, original
from mutations_survivors import reason_for

from stepshop.comparison import validation
from stepshop.comparison.validation.checks.confirmed_solve import agree
from stepshop.comparison.validation.checks.model_subject import ModelSubject
from stepshop.comparison.validation.checks.subject import Check, Finding
from stepshop.comparison.validation.instances.scope import Scope
from stepshop.comparison.validation.plan import seldom_collecting
from stepshop.comparison.validation.runner import Runner
from stepshop.comparison.validation.settings import ValidationSettings
from stepshop.models.formulations.catalog import FORMULATIONS
from stepshop.models.problem import PAPER, Problem
from stepshop.solvers.mip.backends.driver import solve_matrix
from stepshop.solvers.runtime.run import Run

FIRST_JOBS = {0: "all jobs", 5: "sixth job on", 9: "tenth job on"}
#: Whether each problem has weights.
PROBLEMS = {
    PAPER: False,
    Problem("flow", 1, "total-completion"): True,
    Problem("flow", 2, "total-completion"): False,
    Problem("flow", 3, "makespan"): False,
    Problem("assembly", 3, "total-completion"): True,
    Problem("flow", 1, "tardy-jobs"): True,
    Problem("flow", 2, "total-tardiness", "deterioration"): False,
}


class MutantSubject(ModelSubject):
    """A mutant. A case on which it equals the shipped model is examined once for all mutants."""

    work_of_passes: dict[object, float] = {}  # noqa: RUF012

    def __init__(self, mutant: Mutant, hide_order: bool) -> None:
        def build(case):
            model = mutated(mutant, case.jobs)
            model = replace(model, instance=case.instance)
            return replace(model, kind="none", entries={}) if hide_order else model

        problem, allow_idle, weights, _ = mutant.scope
        cuts = mutant.slip == "cut" or FORMULATIONS[mutant.formulation].has_cuts(problem)
        settings = ValidationSettings(allow_idle, cuts, problem=problem, weights=weights)
        super().__init__(str(mutant), build, settings)
        self.mutant = mutant

    def can_take(self, case):
        return super().can_take(case) and FORMULATIONS[self.mutant.formulation].fits(case.instance)

    def examine(self, case, checks):
        shipped = original(self.mutant.formulation, case.scope, case.jobs)
        is_untouched = mutated(self.mutant, case.jobs) is shipped
        key, before = (self.mutant.formulation, case, tuple(checks)), self.budget.work
        if is_untouched and key in self.work_of_passes:
            self.budget.work += self.work_of_passes[key]
            return
        yield from super().examine(case, checks)
        if is_untouched:
            self.work_of_passes[key] = self.budget.work - before


def is_confirmed(subject: ModelSubject, finding: Finding) -> bool:
    """Whether the counterexample holds without HiGHS."""
    if finding.expected is None and finding.point is None:
        return False
    program = subject.program(finding.case)
    if finding.too_low or finding.check in (Check.LARGEST, Check.SEQUENCE):
        return finding.point is None or program.matrix.admits(finding.point)
    if finding.check is Check.SMALLEST:
        program = program.with_sequence(finding.order, subject.allow_idle)
    outcome = solve_matrix(program.up_to(finding.expected).matrix, "cbc", Run(time_limit=30))
    return outcome.status == "infeasible" and not agree(finding.found or -1, finding.expected)


def validated(mutant: Mutant, hide_order: bool) -> dict[str, object]:
    """One line of the journal."""
    subject, started = MutantSubject(mutant, hide_order), time.process_time()
    with seldom_collecting():
        finding = next(Runner(subject).findings(), None)
    return {
        "mutant": str(mutant),
        "caught_by": finding and finding.check.name,
        "jobs": finding and len(finding.case),
        "undecided": len(subject.undecided),
        "work": round(subject.budget.work, 2),
        "cpu_seconds": round(time.process_time() - started, 2),
        "confirmed": finding and is_confirmed(subject, finding),
    }


def print_summary(results: dict[Mutant, dict]) -> None:
    """A table by formulation, problem and first job, and then every case that needs a reader."""
    groups = {name: [x for x in results if x.formulation == name] for name in FORMULATIONS}
    groups |= {str(key): [x for x in results if x.scope.problem == key] for key in PROBLEMS}
    groups |= {name: [x for x in results if x.first == k] for k, name in FIRST_JOBS.items()}
    fates = {
        x: "caught" if line["caught_by"] else "right" if reason_for(x) else "unexplained"
        for x, line in results.items()
    }
    print("| mutants | drawn | caught | survived, and right | survived, unexplained |")
    print("|---|--:|--:|--:|--:|")
    for name, group in (groups | {"all": list(results)}).items():
        count = Counter(fates[x] for x in group)
        figures = (len(group), count["caught"], count["right"], count["unexplained"])
        print(f"| {name} | {' | '.join(map(str, figures))} |")
    for fate, verb in (("caught", "catch"), ("right", "pass")):
        seconds = [line["cpu_seconds"] for x, line in results.items() if fates[x] == fate]
        print(f"The most CPU time to {verb} a mutant: {max(seconds, default=0):.0f} s")
    for mutant, line in results.items():
        if not line["caught_by"]:
            print(f"survived: {mutant}: {reason_for(mutant) or 'UNEXPLAINED'}")
        elif not line["confirmed"] or reason_for(mutant):
            print(f"CAUGHT, BUT UNCONFIRMED OR LISTED AS RIGHT: {mutant}")


def population() -> list[Mutant]:
    """Every mutant of every formulation, for each problem that it models and both idle rules."""
    return [
        mutant
        for (name, entry), problem, idle in product(FORMULATIONS.items(), PROBLEMS, (False, True))
        if entry.supports(problem)
        for mutant in all_mutants(name, Scope(problem, idle, PROBLEMS[problem]))
    ]


def validator_digest() -> str:
    """A hash of the validator's source."""
    files = sorted(Path(validation.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sample", type=int, default=200)
    parser.add_argument("--seed", type=int, default=2033)
    parser.add_argument("--part", default="1/1", help="run the I-th of K parts")
    parser.add_argument("--hide-order", action="store_true", help="return no order, as x = None")
    parser.add_argument("--journal", type=Path, default=Path("out/benchmark/mutations.jsonl"))
    arguments = parser.parse_args()
    # A key of its own keeps a mutant's place in the draw when a formulation gains a row.
    everything = sorted(population(), key=lambda x: random.Random(f"{arguments.seed} {x}").random())
    sample = sorted(everything[: arguments.sample])  # Neighbours share their compiled models.
    print(f"{len(sample):,} of {len(everything):,} mutants", flush=True)
    arguments.journal.parent.mkdir(parents=True, exist_ok=True)
    arguments.journal.touch()
    stamp = {"hidden": arguments.hide_order, "validator": validator_digest()}
    lines = map(json.loads, arguments.journal.read_text().splitlines())
    done = {line["mutant"]: line for line in lines if stamp.items() <= line.items()}
    part, parts = map(int, arguments.part.split("/"))
    own_models = list(dict.fromkeys(mutant[:2] for mutant in sample))[part - 1 :: parts]
    for mutant in (x for x in sample if x[:2] in own_models and str(x) not in done):
        done[str(mutant)] = validated(mutant, arguments.hide_order)
        with arguments.journal.open("a") as journal:
            journal.write(json.dumps(done[str(mutant)] | stamp) + "\n")
    if all(str(mutant) in done for mutant in sample):
        print_summary({x: done[str(x)] for x in sample})


if __name__ == "__main__":
    main()
