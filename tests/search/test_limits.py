import _thread
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import pytest

from stepshop import InputError, generate, solve
from stepshop.models.schedule import schedule_of
from stepshop.solvers.registry import find_method
from stepshop.solvers.result import Claim
from stepshop.solvers.runtime.run import Run, WarmStart
from stepshop.solvers.search.dispatch import search_for
from stepshop.solvers.solve import execute

SUM = {"objective": "total-completion", "weights": True}
PROBLEMS = [{"machines": 1, **SUM}, {"machines": 2, **SUM}, {"machines": 3, "shop": "assembly"}]
each_problem = pytest.mark.parametrize("problem", PROBLEMS, ids=["1-sum", "2-sum", "assembly"])


@each_problem
def test_a_run_repeats_and_keeps_to_its_node_limit(problem):
    instance = generate(11, **problem)
    first, second = (solve(instance, "bnb", node_limit=30, seed=5) for _ in range(2))
    assert first.nodes == second.nodes <= 30
    assert (first.sequence, first.lower_bound) == (second.sequence, second.lower_bound)
    assert first.lower_bound <= solve(instance, "bnb+threads=2").value <= first.value


@each_problem
def test_a_time_limit_leaves_a_schedule_a_bound_and_a_trace(problem):
    run = execute(generate(2000, **problem), find_method("auto"), time_limit=0.3)
    assert run.result.status == "feasible"
    assert 0 < run.result.lower_bound == run.trace[-1].lower_bound < run.trace[-1].value


@each_problem
def test_a_small_memory_cap_is_kept_and_changes_no_optimum(problem):
    instance = generate(13, **problem)
    optimum = solve(instance, "bnb").value
    tracemalloc.start()
    result = solve(instance, "bnb+memory=1")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (result.status, result.value) == ("optimal", optimum)
    assert peak < 2_000_000


@each_problem
def test_a_warm_start_is_used_and_a_false_bound_is_refuted(problem):
    instance = generate(9, **problem)
    best, search = solve(instance, "enumerate"), search_for(instance.problem)
    found = search.challenge(instance, Run(), best.value + 1)
    assert found.value == best.value
    assert search.challenge(instance, Run(), best.value).lower_bound == best.value
    start = WarmStart(found.order, best.value, best.value)
    result = execute(instance, find_method("bnb"), start=start).result
    assert (result.status, result.nodes) == ("optimal", 0)
    own = search.warm_start(instance, Run())
    assert own.lower_bound <= best.value <= own.value


@pytest.mark.parametrize("problem", [{}, PROBLEMS[0]], ids=["paper", "1-sum"])
def test_a_challenge_with_time_settles_what_the_brief_one_leaves_open(problem):
    instance = generate(16, **problem)
    optimum, real = solve(instance, "bnb").value, search_for(instance.problem)
    order = list(range(len(instance)))
    poor = Claim(order, schedule_of(instance, order).value, 0)
    search = replace(real, prove_briefly=lambda *_: poor)
    assert search.challenge(instance, Run(), optimum).lower_bound == 0
    assert search.challenge(instance, Run(), optimum, seconds=100).lower_bound == optimum
    assert search.challenge(instance, Run(), optimum + 1, seconds=100).value == optimum


def test_a_long_challenge_ends_on_time_and_on_ctrl_c():
    instance, poor = generate(60, machines=3, **SUM), Claim(list(range(60)), 10**9, 0)
    search = replace(search_for(instance.problem), prove_briefly=lambda *_: poor)
    search.warm_up()
    claim = solve(instance, "search", time_limit=0.2).value * 99 // 100
    assert search.challenge(instance, Run(), claim, seconds=0.05).lower_bound < claim

    def pressing_ctrl_c(*arguments, **options):
        _thread.interrupt_main()
        return search.prove_or_improve(*arguments, **options)

    with pytest.raises(KeyboardInterrupt):
        replace(search, prove_or_improve=pressing_ctrl_c).challenge(instance, Run(), claim, 1000)


def test_a_node_limit_is_refused_where_no_tree_is_searched():
    with pytest.raises(InputError, match="give a time limit"):
        solve(generate(1001, machines=3), "bnb", node_limit=5)


def output_of(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    return done.stdout.split()


@pytest.mark.slow
def test_plain_python_gives_the_same_answers(monkeypatch):
    code = (
        "from stepshop import generate, solve\n"
        f"for problem in {PROBLEMS}:\n"
        "    result = solve(generate(7, **problem), 'bnb')\n"
        "    print(result.status, result.value)"
    )
    optima = [solve(generate(7, **problem), "enumerate").value for problem in PROBLEMS]
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert output_of(code) == [word for value in optima for word in ("optimal", str(value))]


@pytest.mark.slow
def test_each_problem_loads_its_own_kernels_and_none_on_the_clock():
    code = f"""
import gc, sys, numba, stepshop
from stepshop.solvers.registry import find_method
from stepshop.solvers.solve import execute
kernels = lambda: [x for x in gc.get_objects() if type(x) is numba.core.registry.CPUDispatcher]
loaded = lambda: sum(len(kernel.signatures) for kernel in kernels())
execute(stepshop.generate(5), bnb := find_method("bnb"))
print(any("search.sums" in module for module in sys.modules))
for problem in {PROBLEMS}:
    instance = stepshop.generate(16, **problem)
    bnb.load(instance.problem)
    before = loaded()
    execute(instance, bnb)
    print(loaded() - before)
"""
    assert output_of(code) == ["False", "0", "0", "0"]
