"""The share of mechanical slips in our own formulations that `stepshop validate` catches.

    python benchmarks/mutations.py [--sample N] [--seed S] [--hide-order] [--journal FILE]

Draws N mutants (see mutations_kinds.py) and validates each at the default depth, as far as its
first finding. A mutant with an added cut is validated as with --cuts. CBC checks each finding
again. Results are appended to the journal, so a run resumes, and a larger N extends a smaller one.
Each survivor is listed with its reason from mutations_survivors.py, or as unexplained.
"""

import argparse
import json
import random
import time
from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path

from mutations_kinds import Mutant, all_mutants, mutated, original
from mutations_survivors import reason_for

from stepshop.comparison.validation.checks.confirmed_solve import agree
from stepshop.comparison.validation.checks.model_subject import ModelSubject
from stepshop.comparison.validation.checks.subject import Check, Finding
from stepshop.comparison.validation.runner import Runner
from stepshop.comparison.validation.settings import ValidationSettings
from stepshop.models.formulations.catalog import FORMULATIONS
from stepshop.solvers.mip.backends.driver import solve_matrix
from stepshop.solvers.runtime.run import Run

FIRST_JOBS = {0: "all jobs", 5: "sixth job on", 9: "tenth job on"}


class MutantSubject(ModelSubject):
    """A mutant. A case on which it equals the shipped model is examined once for all mutants."""

    work_of_passes: dict[object, float] = {}  # noqa: RUF012

    def __init__(self, mutant: Mutant, hide_order: bool) -> None:
        def build(case):
            model = mutated(mutant, case.rows)
            model = replace(model, instance=case.instance)
            return replace(model, kind="none", entries={}) if hide_order else model

        settings = ValidationSettings(mutant.allow_idle, cuts=mutant.slip == "cut")
        super().__init__(str(mutant), build, settings)
        self.mutant = mutant

    def examine(self, case, checks):
        shipped = original(self.mutant.formulation, case.rows, case.allow_idle)
        is_untouched = mutated(self.mutant, case.rows) is shipped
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
        program = program.with_sequence(finding.order)
    outcome = solve_matrix(program.up_to(finding.expected).matrix, "cbc", Run(time_limit=30))
    return outcome.status == "infeasible" and not agree(finding.found or -1, finding.expected)


def validated(mutant: Mutant, hide_order: bool) -> dict[str, object]:
    """One line of the journal."""
    subject, started = MutantSubject(mutant, hide_order), time.process_time()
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
    """A table by formulation and by first job, and then every case that needs a reader."""
    groups = {name: [x for x in results if x.formulation == name] for name in FORMULATIONS}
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
    for mutant, line in results.items():
        if not line["caught_by"]:
            print(f"survived: {mutant}: {reason_for(mutant) or 'UNEXPLAINED'}")
        elif not line["confirmed"] or reason_for(mutant):
            print(f"CAUGHT, BUT UNCONFIRMED OR LISTED AS RIGHT: {mutant}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sample", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--hide-order", action="store_true", help="return no order, as x = None")
    parser.add_argument("--journal", type=Path, default=Path("mutations.jsonl"))
    arguments = parser.parse_args()
    everything = [x for pair in product(FORMULATIONS, (False, True)) for x in all_mutants(*pair)]
    # A key of its own keeps a mutant's place in the draw when a formulation gains a row.
    everything.sort(key=lambda x: random.Random(f"{arguments.seed} {x}").random())
    sample = sorted(everything[: arguments.sample])  # Neighbours share their compiled models.
    print(f"{len(sample):,} of {len(everything):,} mutants", flush=True)
    arguments.journal.touch()
    lines = map(json.loads, arguments.journal.read_text().splitlines())
    done = {line["mutant"]: line for line in lines if line["hidden"] == arguments.hide_order}
    for mutant in (x for x in sample if str(x) not in done):
        done[str(mutant)] = validated(mutant, arguments.hide_order)
        with arguments.journal.open("a") as journal:
            print(json.dumps(done[str(mutant)] | {"hidden": arguments.hide_order}), file=journal)
    print_summary({x: done[str(x)] for x in sample})


if __name__ == "__main__":
    main()
