"""The self-checks of notebook 5, and of reading a solver's log."""

import math
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import permutations, product
from pathlib import Path

import pandas as pd

from ...comparison.validation.api import ValidationSettings, run_validation
from ...models.files.reading import example
from ...solvers.solve import solve
from ...solvers.user.answer import answer_of
from ..answers import number, numbers_by, require


def lp_gaps(function: Callable[[pd.DataFrame], Mapping[str, float]]) -> None:
    for weak, strong in permutations("AB"):
        runs = pd.DataFrame(
            [
                ("first", weak, "feasible", 120, 50),
                ("first", strong, "optimal", 100, 90),
                ("second", weak, "optimal", 200, 140),
                ("second", strong, "optimal", 200, 200),
            ],
            columns=["instance", "method", "status", "makespan", "root_bound"],
        )
        gaps = numbers_by("AB", function(runs.copy()))
        require(
            math.isclose(gaps[weak], (50 + 30) / 2) and math.isclose(gaps[strong], (10 + 0) / 2),
            f"On these runs it gives {gaps['A']:.4g} for A and {gaps['B']:.4g} for B. Measure each "
            f"bound against its instance's best makespan, in per cent.\n{runs}",
        )


def fair_summary(function: Callable[[pd.DataFrame, float], Mapping[str, float]]) -> None:
    limit = 1.0
    # Each method's seconds on an easy and a hard instance. No summary of one run ranks them all.
    cases = [((0.2, limit), (0.1, 0.9)), ((0.1, limit), (0.1, 0.5)), ((0.4, 0.8), (0.1, 0.8))]
    for times, (slow, fast) in product(cases, permutations("AB")):
        runs = pd.DataFrame(
            [
                (instance, method, "optimal" if seconds < limit else "feasible", seconds)
                for method, pair in zip((slow, fast), times, strict=True)
                for instance, seconds in zip(("easy", "hard"), pair, strict=True)
            ],
            columns=["instance", "method", "status", "seconds"],
        )
        typical = numbers_by("AB", function(runs.copy(), limit))
        require(
            typical[fast] < typical[slow],
            f"Here {fast} is at least as fast on every instance, and faster on some, yet it gets "
            f"{typical[fast]:.3g} s and {slow} gets {typical[slow]:.3g} s.\n{runs}",
        )


def own_formulation(build: Callable[..., object]) -> None:
    with suppress(TypeError):  # It may ask for `allow_idle`, which the validator passes.
        build(example("workshop"))  # A missing answer shows here, and is not called a wrong model.
    answer = answer_of(build, example("workshop"), allow_idle=True)
    require(
        getattr(answer, "kind", None) == "precedes",
        "Return stepshop.Formulation(model, makespan, precedes=first), a binary for each pair.",
    )
    report = run_validation([build], ValidationSettings(allow_idle=True, require_model=True))
    require(report.passed, f"\n\n{report}")


def log_reader(nodes_in: Callable[[str], int]) -> None:
    for name in ("workshop", "lemma-2"):
        with tempfile.TemporaryDirectory() as folder:
            log = Path(folder, "highs.log")
            result = solve(example(name), "bigm-pulp-highs", log=log)
            found = number(nodes_in(log.read_text(encoding="utf-8")))
        require(
            found == result.nodes,
            f"On the log for the example {name!r} it gives {found}; HiGHS took {result.nodes}.",
        )
