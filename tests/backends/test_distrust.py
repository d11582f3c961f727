"""The ways in which solvers mislead, one test each."""

import importlib.metadata
import shutil
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np
import pytest

from solver_support import each_solver, matrix
from stepshop import InputError
from stepshop.solvers.mip.backends import cbc, highs, trust
from stepshop.solvers.mip.backends.cbc_output import Output
from stepshop.solvers.mip.backends.driver import solve_matrix
from stepshop.solvers.mip.backends.task import Outcome, SolverFailure
from stepshop.solvers.runtime.run import Run, WarmStart

#: Minimise a + b + 10 with a + b >= 1.5.
SMALL = matrix([1, 1], (1.5, [1, 1], None), offset=10)
STOPPED = "Result - Stopped on time limit\nLower bound:    1.500\nEnumerated nodes:   42\n"


@pytest.fixture
def replayed(monkeypatch):
    """What we make of this output of CBC's."""

    def replay(headline, log, values, out_of_time=True, model=SMALL, **options):
        def minimize(task):
            output = Output(task)
            for line in log.splitlines(keepends=True):
                output.read_line(line)
            lines = [headline, *(f"  {i} c{i}  {value}  0" for i, value in enumerate(values))]
            return output.outcome("\n".join(lines), out_of_time)

        monkeypatch.setattr(cbc, "minimize", minimize)
        return solve_matrix(model, "cbc", Run(), **options)

    return replay


@pytest.mark.parametrize(
    ("headline", "log", "values", "expected"),
    [
        ("Stopped on time", STOPPED, [3, 0], Outcome("stopped", 13, 11.5, 42)),
        ("Stopped on time", STOPPED, [1.5, 0], Outcome("stopped", None, 11.5, 42)),
        ("Stopped on time", STOPPED, [0, 0], Outcome("stopped", None, 11.5, 42)),
        (
            "Stopped on time",
            STOPPED.replace("1.500", "3"),
            [3, 0],
            Outcome("stopped", 13, None, 42),
        ),
        ("Optimal", STOPPED, [3, 0], Outcome("stopped", 13, 11.5, 42)),
        ("Optimal", "", [1.5, 0], Outcome("stopped")),
        ("Optimal (within gap tolerance)", "Result - Optimal", [3, 0], Outcome("stopped", 13)),
        ("Infeasible", "", [0, 0], Outcome("stopped")),
        ("Stopped on time", "Lower bound: -1.79769e+308", [0, 0], Outcome("stopped")),
    ],
)
def test_cbc_stopped_early_is_not_taken_at_its_word(replayed, headline, log, values, expected):
    assert replayed(headline, log, values) == expected


def test_cbc_stopped_just_after_it_loaded_its_start_has_only_the_bound_of_its_lp(replayed):
    log = Path(__file__).with_name("cbc-stopped-after-start.txt").read_text(encoding="utf-8")
    bounds, model = [], matrix([1], (600, [1], None))
    options = {"model": model, "start": np.array([1137.0]), "on_bound": bounds.append}
    outcome = replayed("Stopped on time", log, [1137], **options)
    assert (outcome.status, outcome.objective, outcome.bound) == ("stopped", 1137, 632.221)
    assert bounds == [632.221]


def test_an_optimum_that_the_log_does_not_confirm_is_only_a_solution(replayed):
    outcome = replayed("Optimal", "", [2, 0], out_of_time=False)
    assert (outcome.status, outcome.objective, outcome.bound) == ("stopped", 12, None)
    assert "does not confirm" in outcome.note


def test_cbcbox_has_no_status_for_an_lp_that_it_proves_infeasible_at_once(replayed):
    log = "  Bound tightening: infeasibility proved — skipping solve."
    assert replayed("Status unknown", log, [], False, SMALL.relaxed()).status == "infeasible"
    with pytest.raises(SolverFailure, match="Status unknown"):
        replayed("Status unknown", "", [], False, SMALL.relaxed())


@pytest.mark.parametrize("log", ["", "Result - Optimal solution found"])
def test_a_fractional_optimum_is_a_failure(replayed, log):
    with pytest.raises(SolverFailure):
        replayed("Optimal", log, [1.5, 0], out_of_time=False)


@pytest.mark.parametrize(
    ("line", "objectives", "bounds"),
    [
        ("Continuous objective value is 197 - 0.00 seconds", [], [197]),
        ("Cbc0013I At root node, 18 cuts changed objective from 212 to 218.5 in 9", [], [218.5]),
        ("Cbc0004I Integer solution of 342 found after 4634 iterations", [342], []),
        ("Cbc0010I After 0 nodes, 1 on tree, 394 best solution, best possible 218 (", [394], [218]),
        ("Cbc0010I After 0 nodes, 1 on tree, 1e+50 best solution, best possible 218 (", [], [218]),
        ("Cbc0010I After 9 nodes, 1 on tree, 394 best solution, best possible 394 (", [394], []),
        ("✔ LP Optimal — Frac: 31/70 (44.3%)   Obj: 197   Iters: 123   Time: 0.020s", [], [197]),
        ("✔ LP Infeasible — Frac: 31/70 (44.3%)   Obj: 197   Iters: 123", [], []),
        ("✔ Cut generation complete — 17 cuts, obj 212 → 221.479 in 100 passes", [], [221.479]),
        (" ★RINS                     solution                325    0.041", [325], []),
        ("  VND                      no solution                    0.000", [], []),
        (
            " ★      74   19   17   314 strong branching   221.4790   29.47%   1.28",
            [314],
            [221.479],
        ),
        (
            "      2539    9   14   302                    221.4790   26.66%   1.78",
            [302],
            [221.479],
        ),
        ("         0    1    0     —                    221.4790        —   1.08", [], [221.479]),
        ("     2      133        8     28      6.253              212    0.120", [], []),
        ("✔ Optimal — Obj: 308   Bound: 308   Gap: 0.00%   Nodes: 0   Iters: 0", [], []),
    ],
)
def test_progress_is_read_from_both_of_cbcs_logs(replayed, line, objectives, bounds):
    heard = [], []
    listeners = {"on_objective": heard[0].append, "on_bound": heard[1].append}
    replayed("Stopped", line, [], model=replace(SMALL, offset=0), **listeners)
    assert heard == (objectives, bounds)


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        (SolverFailure("HiGHS fell over"), "HiGHS fell over"),
        (MemoryError(), "out of memory"),
        (Outcome("infeasible"), "calls a feasible model infeasible"),
        (Outcome("optimal", values=np.array([5.0, 0])), "worse than a known solution"),
        (Outcome("optimal", values=np.array([1.5, 0])), "breaks the constraints"),
    ],
)
@pytest.mark.parametrize("warm", [False, True])
def test_a_failure_keeps_the_best_solution_known(monkeypatch, word, cause, warm):
    def minimize(task):
        if not warm:
            task.report_solution([3, 0])
        if isinstance(word, Exception):
            raise word
        return word

    monkeypatch.setattr(highs, "minimize", minimize)
    outcome = solve_matrix(SMALL, "highs", Run(), np.array([3.0, 0]) if warm else None)
    assert (outcome.status, outcome.objective, outcome.bound) == ("stopped", 13, None)
    assert cause in outcome.note


def test_a_bound_that_a_later_solution_refutes_is_dropped(monkeypatch):
    def minimize(task):
        task.report_bound(4)
        return Outcome("stopped", bound=4, values=np.array([3.0, 0]))

    monkeypatch.setattr(highs, "minimize", minimize)
    assert solve_matrix(SMALL, "highs", Run()) == Outcome("stopped", 13)


def switched(big_m, scale=1.0, integer_time=False):
    """Minimise a time that is at least 5, or at least 3 if a switch that costs 1 is on."""
    row = (5 * scale, [scale, big_m * scale], None)
    return matrix([1, 1], row, lower=[3, 0], upper=[np.inf, 1], integer=[integer_time, True])


@pytest.mark.parametrize("scale", [1, 1e-7, 100])
@pytest.mark.parametrize("integer_time", [False, True])
def test_the_range_is_the_same_however_a_row_is_scaled(scale, integer_time):
    assert trust.coefficient_range(switched(1e7, scale, integer_time)) == pytest.approx(1e7)


def test_the_range_of_binaries_alone_and_of_an_lp():
    binaries = matrix([1, 1], (None, [0, 0], 1), (None, [50, -1e7], 20), upper=1)
    assert trust.coefficient_range(binaries) == 1e7
    assert trust.too_wide(binaries.relaxed()) is None


@each_solver
def test_a_large_m_tightens_the_tolerance(solver):
    """At the usual tolerance, a switch at 8e-7 would pass for 0 and still save 2."""
    outcome = solve_matrix(switched(2.5e6), solver, Run())
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(4))


@each_solver
def test_too_large_an_m_costs_the_bound_but_not_the_solution(solver):
    bounds = []
    outcome = solve_matrix(switched(1e7), solver, Run(), on_bound=bounds.append)
    assert (outcome.status, outcome.bound, bounds) == ("stopped", None, [])
    assert outcome.values is not None
    assert "(a big M) of 10,000,000" in outcome.note


@pytest.mark.parametrize("common_start", [None, WarmStart([0], 1, 1)])
def test_a_studys_common_start_changes_no_option_of_highs(monkeypatch, common_start):
    options, set_ = {}, highs._set
    monkeypatch.setattr(highs, "_set", lambda h, **x: (options.update(x), set_(h, **x)))
    solve_matrix(SMALL, "highs", Run(start=common_start), np.array([3.0, 0]))
    assert ("mip_heuristic_effort" in options) == (common_start is None)


def test_highs_runs_after_other_code_chose_another_thread_count():
    other = highspy.Highs()
    other.silent()
    other.setOptionValue("threads", 2)
    other.minimize(other.addVariable(lb=1))
    assert solve_matrix(SMALL, "highs", Run()).objective == 12
    assert other.run() == highspy.HighsStatus.kOk


def test_a_misspelt_highs_option_of_ours_is_not_ignored(monkeypatch):
    monkeypatch.setitem(highs.DEFAULTS, "mip_rel_gapp", 0.0)
    with pytest.raises(SolverFailure, match="mip_rel_gapp"):
        solve_matrix(SMALL, "highs", Run())


def test_versions_known_to_be_wrong_are_not_installed():
    def version(package):
        return tuple(map(int, importlib.metadata.version(package).split(".")[:2]))

    assert version("highspy") >= (1, 16)
    assert "cbcbox" not in cbc.executable() or version("cbcbox") >= (2, 937)


def test_a_missing_cbc_gives_the_install_command(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda path: None)
    with pytest.raises(InputError, match='pip install "cbcbox'):
        cbc.executable.__wrapped__()
