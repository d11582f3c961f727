"""The MIP methods, as a user meets them."""

import importlib.util
import math
import tempfile
from itertools import product

import pytest
from hypothesis import given, settings

from stepshop import InputError, Instance, generate, solve
from stepshop.models.files.reading import example
from stepshop.models.formulations.catalog import FORMULATIONS
from stepshop.models.formulations.constants import longest_makespan
from stepshop.solvers.mip.backends.table import SOLVERS
from stepshop.solvers.mip.limits import MAX_TICKS
from stepshop.solvers.registry import find_method
from support import brute_force, reference_cases, tiny_instances

LIBRARIES = ("pyomo", "pulp")
METHODS = ["-".join(parts) for parts in product(("bigm", "tight"), LIBRARIES, ("highs", "cbc"))]
COUNTEREXAMPLES = {
    "printed-bound": (13, "AB"),
    "lemma-1": (17, "ACB"),
    "lemma-2": (19, "DACB"),
    "earlier-is-not-better": (12, "CBA"),
    "waiting-pays": (16, "AB"),
}
each_method = pytest.mark.parametrize("method", METHODS)


def assert_proves(optimum, instance, method, allow_idle=False):
    result = solve(instance, method, allow_idle=allow_idle)
    found = (result.status, result.makespan, result.lower_bound)
    assert found == ("optimal", optimum, optimum), (instance.name, allow_idle, result.message)
    return result


def assert_reference_optima(formulation, solver, max_jobs, max_job_ticks, every):
    """The libraries take turns, since they build one matrix. Each solver gets other instances."""
    if SOLVERS[solver].missing:
        pytest.skip(f"{solver} is not installed")
    entry = FORMULATIONS[formulation]
    cases = [
        case
        for case in reference_cases(max_jobs)
        if entry.max_job_ticks is None or len(case[0]) * longest_makespan(case[0]) <= max_job_ticks
    ]
    turn = list(SOLVERS).index(solver) % every
    cases = [case for i, case in enumerate(cases) if i // 2 % every == turn] or cases[:2]
    assert {allow_idle for _, allow_idle, _ in cases} == {False, True}
    for i, (instance, allow_idle, optimum) in enumerate(cases):
        library = entry.libraries[i // 2 % len(entry.libraries)]
        assert_proves(optimum, instance, f"{formulation}-{library}-{solver}", allow_idle)


@pytest.mark.parametrize(("formulation", "solver"), list(product(FORMULATIONS, SOLVERS)))
def test_reference_optima(formulation, solver):
    assert_reference_optima(formulation, solver, max_jobs=3, max_job_ticks=150, every=5)


@pytest.mark.slow
@pytest.mark.parametrize(("formulation", "solver"), list(product(FORMULATIONS, SOLVERS)))
def test_more_reference_optima(formulation, solver):
    assert_reference_optima(formulation, solver, max_jobs=4, max_job_ticks=200, every=4)


def test_the_released_methods_keep_the_arguments_by_which_studies_know_them():
    for name in METHODS:
        formulation, library, solver = name.split("-")
        parts = {"formulation": formulation, "library": library, "solver": solver}
        assert find_method(name).arguments == parts | {"warm_start": False}
    assert find_method(lambda instance, cuts=True: None).arguments == {"solver": "highs"}


def test_a_run_that_stops_at_its_gap_is_not_optimal():
    result = solve(generate(8, seed=2), "bigm-pulp-highs+gap=0.5")
    assert result.status == "feasible"
    assert 0 < result.gap <= 0.5


@pytest.mark.parametrize("method", ["bigm-pulp-highs", lambda instance: None])
def test_an_unknown_parameter_is_refused_before_solving(method):
    with pytest.raises(InputError, match="no_such"):
        find_method(method).with_options({"param.no_such": "1"})


@each_method
def test_counterexamples(method):
    for name, (optimum, sequence) in COUNTEREXAMPLES.items():
        assert assert_proves(optimum, example(name), method).sequence == list(sequence)
    assert_proves(13, example("waiting-pays"), method, allow_idle=True)


@pytest.mark.parametrize("allow_idle", [False, True])
@pytest.mark.parametrize(
    "method",
    [
        *("bigm-pyomo-highs", "bigm-pulp-cbc", "bigm-pulp-highs+warm_start"),
        *("bigm-pyomo-cbc+warm_start", "tight-pyomo-highs+warm_start", "tight-pulp-cbc+warm_start"),
        *("tight-pulp-highs", "tight-pyomo-cbc"),
    ],
)
@settings(max_examples=8)
@given(instance=tiny_instances(max_jobs=4))
def test_agrees_with_enumeration(method, allow_idle, instance):
    assert_proves(brute_force(instance, allow_idle), instance, method, allow_idle)


@each_method
def test_decimal_times_meet_a_date_exactly(method):
    instance = Instance([0.1, 0.2, 5], [0.1, 0.2, 1], [0, 0, 0.3], [0] * 3, [0] * 3, [0] * 3)
    assert_proves(1.3, instance, method)


@pytest.mark.parametrize("method", METHODS[1:3])
def test_a_time_out_is_never_called_optimal(method):
    instance = generate(16, seed=2)
    result = solve(instance, method, time_limit=0.7)
    assert result.status in ("feasible", "no_solution")
    assert result.seconds < 30
    assert (result.lower_bound or 0) <= solve(instance, "j2v-pi").makespan


@each_method
def test_a_warm_start_survives_any_time_limit(method):
    result = solve(generate(12, seed=2), method, time_limit=0.001, warm_start=True)
    assert result.status == "feasible"


@each_method
def test_the_widest_range_is_exact_and_a_wider_one_is_refused(method):
    def instance(big):
        """One tick decides whether the third job learns."""
        times = [big, 1, big]
        return Instance(times, [big, 1, 1], [0, 0, big + 1], [1, 2, 3], [1, 1, 1], [big + 2] * 3)

    widest = instance(MAX_TICKS // 2 - 3)
    assert longest_makespan(widest) == MAX_TICKS - 1
    assert_proves(brute_force(widest), widest, method)
    with pytest.raises(InputError, match=r"too wide a range.*bnb"):
        solve(instance(10**7), method)


@pytest.mark.parametrize("library", LIBRARIES)
def test_cbc_in_a_temporary_folder_with_spaces_and_accents(library, tmp_path, monkeypatch):
    folder = tmp_path / "mes données -solve"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert_proves(17, example("lemma-1"), f"bigm-{library}-cbc+warm_start")
    assert not list(folder.iterdir())


@each_method
def test_names_that_collide_once_sanitised(method):
    columns = [3, 1, 2], [1, 1, 1], [2, 0, math.inf], [2, 2, 4], [1, 2, 1], [0, 0, 5]
    instance = Instance(*columns, names=["a b", "a_b", "ä-b"])
    assert_proves(brute_force(instance), instance, method)


@pytest.mark.parametrize(
    ("method", "module"), [("bigm-pyomo-highs", "highspy"), ("tight-pulp-cbc", "pulp")]
)
def test_a_missing_library_gives_its_install_command(method, module, monkeypatch):
    find_spec = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda name: None if name == module else find_spec(name)
    )
    with pytest.raises(InputError, match=f'pip install "{module}'):
        solve(generate(2), method)
