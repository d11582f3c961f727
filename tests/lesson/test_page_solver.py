"""The page's own simplex method and branch and bound, held to HiGHS and to enumeration."""

import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepshop import Instance, evaluate, example, generate, solve
from stepshop.lesson.limits import LIMITS
from stepshop.lesson.program import program_of
from stepshop.models.formulations.catalog import build
from stepshop.models.formulations.constants import longest_makespan
from stepshop.solvers.mip.lp import solve_lp
from stepshop.solvers.mip.readers.table import read_model
from support import brute_force, tiny_instances

pytestmark = pytest.mark.course
both_rules = pytest.mark.parametrize("allow_idle", [False, True])

WORKSHOP = example("workshop")
SOLVE = """program => {
  const judge = (values) => ({ makespan: Math.round(values.makespan) });
  const search = new BranchAndBound(program, judge);
  return [search.root.bound, search.finish().makespan];
}"""


def lp_bound(model, fixed=()):
    matrix = read_model(model).matrix
    values = {matrix.column[name]: value for name, value in fixed}
    bound = solve_lp(matrix.fixed(values)).bound
    return math.inf if bound is None else bound


def test_it_gives_the_lp_bound_and_the_optimum_of_both_models(open_page):
    page = open_page(WORKSHOP)

    def check(instance, allow_idle):
        for name in ("bigm", "tight"):
            model = build(name, "pyomo", instance.in_ticks, allow_idle).model
            bound, optimum = page.evaluate(SOLVE, program_of(model))
            assert bound == pytest.approx(lp_bound(model), abs=1e-4)
            assert optimum == brute_force(instance.in_ticks, allow_idle)

    settings(max_examples=30)(given(tiny_instances(), st.booleans())(check))()
    for seed in range(4):  # At the largest times that the page takes.
        jobs = generate(4, seed=seed)
        factor = LIMITS.solver_ticks // longest_makespan(jobs) - 1
        check(Instance(*(x * factor + x % 7 for x in jobs.columns)), bool(seed % 2))


@both_rules
def test_the_student_branches_and_sees_both_childrens_true_bounds(open_page, allow_idle):
    page, model = (
        open_page(WORKSHOP, allow_idle),
        build("bigm", "pyomo", WORKSHOP, allow_idle).model,
    )
    fixed = []
    for turn in range(4):
        fraction = page.locator("#lp-node td button").nth(-(turn % 2))
        name = fraction.get_attribute("data-variable")
        fraction.click()
        children = page.locator("#lp-event .outcome").all_inner_texts()
        bounds = [lp_bound(model, [*fixed, (name, value)]) for value in (0, 1)]
        for text, bound in zip(children, bounds, strict=True):
            shown = math.inf if "infeasible" in text else re.search(r"bound is ([\d.]*\d)", text)[1]
            assert float(shown) == pytest.approx(bound, abs=0.006)
        fixed.append((name, int(page.inner_text("#lp-outline .here").split("= ")[1][0])))


@both_rules
def test_the_searches_end_on_the_optimum(open_page, allow_idle):
    page, real = (
        open_page(WORKSHOP, allow_idle),
        solve(WORKSHOP, "bnb-basic", allow_idle=allow_idle),
    )
    page.click("[data-do=offer]")
    given = evaluate(WORKSHOP, WORKSHOP.names, allow_idle=allow_idle).makespan
    assert f"Incumbent: {given} " in page.inner_text("#lp-progress")
    page.click("[data-do=finish]")
    page.locator(
        "#lp-progress", has_text=re.compile(rf"So {real.makespan} .* is optimal")
    ).wait_for()
    page.click("#race-button")
    page.locator("[data-racer=tight]", has_text="proved").wait_for(timeout=120_000)
    assert page.inner_text("#race").count(f"{real.makespan}, proved") == 3
    assert str(real.nodes) in page.inner_text("[data-racer=formula]")


def test_undo_goes_back_through_every_kind_of_move(open_page):
    page, seen = open_page(WORKSHOP), []
    for move in ("step", "offer", "step", "dive"):
        seen.append(page.inner_text("#lp-progress") + page.inner_text("#lp-node"))
        page.click(f"[data-do={move}]")
    assert "is whole" in page.inner_text("#lp-node") and "1 as whole" in page.inner_text(
        "#lp-pruned"
    )
    while seen:
        page.click("[data-do=undo]")
        assert page.inner_text("#lp-progress") + page.inner_text("#lp-node") == seen.pop()
    assert page.is_disabled("[data-do=undo]")


def test_a_search_that_went_wrong_is_not_called_optimal(open_page):
    words = open_page(WORKSHOP).evaluate("""() => {
      const search = newSearch("bigm");
      search.offer(solutionOf(playground.order));
      search.open = [];
      return describeSearch(search);
    }""")
    assert "proves nothing" in words and "optimal" not in words


@both_rules
def test_dropping_a_group_shows_the_rule_that_it_enforces(open_page, allow_idle):
    broken = {
        "one_position": "left out|done 2 times",
        "one_job": "holds",
        "machine_free[1,k]": "job before it|may not wait",
        "machine_free[2,k]": "job before it",
        "job_free": "is on machine 1 until",
        "last_end": "but the makespan is",
        "start_on_arrival": "may not wait",
        "start_when_free": "may not wait",
    }
    page = open_page(WORKSHOP, allow_idle)
    groups = page.locator(f".only-{'waiting' if allow_idle else 'paper'} .constraint").all()
    assert len(groups) == (11 if allow_idle else 14)
    for group in groups:
        name = group.get_attribute("data-group")
        group.locator(".drop").click()
        assert re.search(broken.get(name, "should take"), page.inner_text(".dropped")), name
        assert page.locator(".dropped .faulty").first.is_visible(), name
    assert page.evaluate("impossibleSolution('no group', playground.order)") is None


def test_an_assignment_can_be_worked_on(open_page):
    page = open_page(WORKSHOP, assignment=True)
    page.click("[data-do=step]")
    page.click(".only-paper [data-group=job_free] .drop")
    assert "LPs solved: 3" in page.inner_text("#lp-progress")
    assert "optim" not in page.inner_text("#verdict")
    assert page.locator("[data-do=finish], #tree, #race, [data-preset=best]").count() == 0


def test_decimal_data_keep_their_units_in_the_search_with_lps(open_page):
    page = open_page(Instance(*(column[:4] / 10 for column in WORKSHOP.columns)))
    bound = page.inner_text(".only-paper li[data-formulation=bigm] .bound")
    assert f"open node: {bound}." in page.inner_text("#lp-progress")
