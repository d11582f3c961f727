"""How many of twenty wrong models, rules and algorithms `stepshop validate` catches.

    python benchmarks/wrong_subjects.py [--witnesses-only] [--part I/K] [--journal FILE]

The subjects are in wrong_subjects_list.py. Each is first shown to be wrong, without the validator,
on its instance in wrong_subjects_witnesses.jsonl. It is then validated at the default depth.

Results are appended to the journal, so a run resumes. A result counts only for the very validator
that gave it. K processes can share a journal; a last run without --part prints the table.
"""

import argparse
import json
import math
import time
from itertools import permutations
from pathlib import Path

from mutations import validator_digest
from wrong_subjects_list import SLIPS, subject_of

import stepshop
from stepshop.solvers.mip.backends.driver import solve_matrix
from stepshop.solvers.mip.compiled import compile_formulation
from stepshop.solvers.runtime.run import Run

WITNESSES = Path(__file__).with_name("wrong_subjects_witnesses.jsonl")


def on_its_witness(kind: str, function, settings: dict, arrays: dict) -> tuple[float, int]:
    """The subject's optimum, or its bound at the root, and the true optimum."""
    problem = {key: settings[key] for key in ("shop", "objective", "effect") if key in settings}
    instance = stepshop.Instance.from_arrays(**arrays, **problem).in_ticks
    assert instance.machines == settings.get("machines", 2)
    subject, idle = subject_of(kind, function), settings.get("allow_idle", False)

    def value(sequence) -> float:
        return (
            stepshop.evaluate(instance, sequence, allow_idle=idle).value if sequence else math.inf
        )

    optimum = min(map(value, permutations(instance.names)))
    if kind == "bound":
        return max(optimum, function(stepshop.Node.root(instance, idle))), optimum
    if isinstance(
        answer := subject(instance, idle) if idle else subject(instance), stepshop.Answer
    ):
        return value(answer.sequence), optimum
    model = compile_formulation(stepshop.Formulation(answer[0], answer[2]), instance)
    outcome = solve_matrix(model.matrix, "highs", Run(time_limit=60))
    assert outcome.status in ("optimal", "infeasible")
    found = math.inf if outcome.values is None else round(model.objective.at(outcome.values))
    return found, optimum


def validated(kind: str, function, settings: dict) -> dict[str, object]:
    """One line of the journal. A subject is caught only by a wrong answer, and not by an error."""
    started = time.process_time()
    report = stepshop.validate(subject_of(kind, function), **settings)
    return {
        "subject": function.__name__,
        "verdict": report.verdict,
        "jobs": len(report.failures[0].instance) if report.failures else None,
        "cpu_seconds": round(time.process_time() - started, 1),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--witnesses-only", action="store_true", help="do not run the validator")
    parser.add_argument("--part", default="1/1", help="run the I-th of K parts")
    parser.add_argument("--journal", type=Path, default=Path("out/benchmark/wrong_subjects.jsonl"))
    arguments = parser.parse_args()
    witnesses = {x.pop("subject"): x for x in map(json.loads, WITNESSES.read_text().splitlines())}
    for kind, function, settings in SLIPS:
        found, optimum = on_its_witness(kind, function, settings, witnesses[function.__name__])
        print(f"{function.__name__} gives {found} on its witness, whose optimum is {optimum}")
        if found == optimum:
            raise SystemExit("So that witness shows nothing.")
    if arguments.witnesses_only:
        return
    arguments.journal.parent.mkdir(parents=True, exist_ok=True)
    arguments.journal.touch()
    stamp = {"validator": validator_digest()}
    lines = map(json.loads, arguments.journal.read_text().splitlines())
    done = {line["subject"]: line for line in lines if stamp.items() <= line.items()}
    part, parts = map(int, arguments.part.split("/"))
    for kind, function, settings in SLIPS[part - 1 :: parts]:
        if function.__name__ not in done:
            done[function.__name__] = validated(kind, function, settings) | stamp
            with arguments.journal.open("a") as journal:
                journal.write(json.dumps(done[function.__name__]) + "\n")
    print("| subject | verdict | jobs | CPU seconds |\n|---|---|--:|--:|")
    for name, line in done.items():
        print(f"| {name} | {line['verdict']} | {line['jobs'] or ''} | {line['cpu_seconds']} |")
    caught = sum(line["verdict"] == "failed" for line in done.values())
    print(f"Caught: {caught} of {len(done)}, with {len(SLIPS) - len(done)} still to run")


if __name__ == "__main__":
    main()
