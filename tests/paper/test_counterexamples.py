"""Each shipped counterexample: the sound methods get it right, and its trap gets it wrong."""

import itertools

import pytest
from hypothesis import given

import stepshop
from stepshop.comparison.reproduction.errata import TRAPS, solve_by_earliest_states
from stepshop.data import FOLDER
from stepshop.solvers.paper.rules import last_job_time
from stepshop.solvers.registry import METHODS
from stepshop.solvers.search.evaluator import ZERO, jobs_of
from support import brute_force, tiny_instances

OPTIMA = {
    "printed-bound": (13, "AB"),
    "lemma-1": (17, "ACB"),
    "lemma-2": (19, "DACB"),
    "earlier-is-not-better": (12, "CBA"),
    "waiting-pays": (16, "AB"),
}
SEARCHES = [
    name
    for name, method in METHODS.items()
    if method.kind == "exact" and not name.startswith(("bigm-", "tight-")) and not method.missing
]


def counterexample(name):
    return stepshop.read(FOLDER / "counterexamples" / f"{name}.csv")


def test_every_file_is_covered():
    assert {path.stem for path in (FOLDER / "counterexamples").glob("*.csv")} == set(OPTIMA)


@pytest.mark.parametrize("name", OPTIMA)
def test_one_sequence_alone_is_optimal(name):
    instance = counterexample(name)
    optimum, sequence = OPTIMA[name]
    makespans = {
        "".join(order): stepshop.evaluate(instance, order).makespan
        for order in itertools.permutations(instance.names)
    }
    assert makespans.pop(sequence) == optimum < min(makespans.values())


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize("name", OPTIMA)
def test_exact_methods_find_that_sequence(name, method):
    result = stepshop.solve(counterexample(name), method)
    assert (result.status, result.makespan, "".join(result.sequence)) == ("optimal", *OPTIMA[name])


@pytest.mark.parametrize(
    ("name", "trap", "wrong_value"),
    [
        ("lemma-1", "Lemma 1", 20),
        ("lemma-2", "Lemma 2", 21),
        ("lemma-2", "Printed bound", 21),
        ("earlier-is-not-better", "Earliest states only", 14),
        ("waiting-pays", "A model that waits", 13),
    ],
)
def test_the_trap_gives_the_wrong_value(name, trap, wrong_value):
    assert TRAPS[trap](counterexample(name)) == wrong_value != OPTIMA[name][0]


@pytest.mark.parametrize(("name", "other"), [("lemma-1", "Lemma 2"), ("lemma-2", "Lemma 1")])
def test_each_lemma_is_measured_alone(name, other):
    assert TRAPS[other](counterexample(name)) == OPTIMA[name][0]


@pytest.mark.parametrize(("as_printed", "bound"), [(True, 16), (False, 10)])
def test_the_printed_bound_exceeds_the_optimum_of_13_at_the_root(as_printed, bound):
    instance = counterexample("printed-bound")
    last = last_job_time(jobs_of(instance), instance.u1.argsort(), ZERO, as_printed)
    assert max(instance.v2.sum(), instance.v1.sum() + last) == bound


@given(tiny_instances())
def test_earliest_states_are_exact_when_machines_may_wait(instance):
    found = solve_by_earliest_states(instance, allow_idle=True)
    assert found.makespan == brute_force(instance, allow_idle=True)
