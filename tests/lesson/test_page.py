"""The lesson page's content, without a browser."""

import json
import re
from dataclasses import fields

import pyomo.environ as pyo
import pytest
from typer.testing import CliRunner

from stepshop import Instance, example, generate, relax, solve, write
from stepshop.cli.app import app
from stepshop.lesson import mathml, sequences
from stepshop.lesson.derivations import derivations
from stepshop.lesson.groups import topics
from stepshop.lesson.limits import LIMITS
from stepshop.lesson.one_job import one_job
from stepshop.lesson.page import build_page
from stepshop.lesson.program import program_of
from stepshop.lesson.questions import Questions
from stepshop.lesson.relaxation import relaxations
from stepshop.lesson.tight_groups import TIGHT_GROUPS
from stepshop.models.formulations.catalog import FORMULATIONS, build
from stepshop.models.formulations.constants import BigM
from support import brute_force

both_rules = pytest.mark.parametrize("allow_idle", [False, True])
WORKSHOP = example("workshop")


def script_data(html):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', html)[1])


def explain(*arguments):
    return CliRunner().invoke(app, ["explain", *map(str, arguments)])


def test_the_command_writes_one_page_that_needs_nothing_else(tmp_path):
    assert explain("--out", tmp_path / "page.html").exit_code == 0
    (file,) = tmp_path.iterdir()
    html = file.read_text(encoding="utf-8")
    assert [job["name"] for job in script_data(html)["jobs"]] == list(WORKSHOP.names)
    assert not re.search(r'https?:|src=|@import|url\(|href="(?!#|data:)', html)
    assert "too large" not in html
    assert "Best found" not in html


def test_an_assignment_holds_no_answer_even_in_its_source(tmp_path):
    jobs = Instance(*(column[:4] * 100 + column[:4] ** 2 % 97 for column in WORKSHOP.columns))
    write(jobs, tmp_path / "jobs.csv")
    assert (
        explain(tmp_path / "jobs.csv", "--out", tmp_path / "a.html", "--assignment").exit_code == 0
    )
    assignment, lesson = (tmp_path / "a.html").read_text(encoding="utf-8"), build_page(jobs, 5)
    questions = re.findall(r"Question \d.</b>(.*?)</summary><p>(.*?)</p>", lesson, re.DOTALL)
    assert len(questions) == assignment.count("<b>Question") == 6
    assert "Check yourself" not in assignment
    lecture = build_page(WORKSHOP, 5)
    for question, answer in questions:
        assert question in assignment and answer.strip()[:40] not in assignment
        assert answer and answer not in lecture
    for allow_idle in (False, True):
        optimum = rf"\b{brute_force(jobs, allow_idle)}\b"
        assert re.search(optimum, lesson) and not re.search(optimum, assignment)
    assert [list(rule) for rule in script_data(assignment)["rules"].values()] == [["programs"]] * 2


def test_the_key_works_out_each_answer_in_the_units_of_the_data():
    jobs = Instance([0.4, 0.3], [0.2, 0.1], [0.3, 0.9], [0.5, 0.6], [0.1, 0.2], [0.8, 0], "AB")
    found = sequences.find_sequences(jobs.in_ticks, 5)[False]
    by_hand, best, _, gap, forced, bounds = (x.answer for x in Questions(jobs, found, 6.2))
    assert by_hand.endswith("runs A from 0.3 to 0.5, and machine 2 from 0.5 to 1.")
    assert best.startswith("1, for instance with B, A.")
    assert "ends at 1.1" in gap and "below 0.7" in gap and gap.endswith("at most 0.4.")
    assert forced.endswith("1: 1 on machine 1 (start 0.3), and 0 on machine 2 (start 0.5).")
    assert bounds.startswith("1.1 for A, 0.6 for B.") and bounds.endswith("of 1 prunes A.")


@pytest.mark.parametrize(
    "problem", [{"machines": 3}, {"objective": "tardy-jobs"}, {"effect": "deterioration"}]
)
def test_another_problem_is_refused(tmp_path, problem):
    write(jobs := generate(4, **problem), tmp_path / "other.csv")
    done = explain(tmp_path / "other.csv", "--out", tmp_path / "page.html")
    assert done.exit_code == 2 and str(jobs.problem) in done.stderr


def test_only_an_earlier_page_is_replaced_unasked(tmp_path):
    page, jobs = tmp_path / "page.html", tmp_path / "jobs.csv"
    write(WORKSHOP.with_jobs([0]), jobs)
    page.write_text("<p>My own page")
    assert explain(jobs, "--out", page).exit_code == 2 and page.read_text() == "<p>My own page"
    assert explain(jobs, "--out", page, "--overwrite").exit_code == 0
    assert explain(jobs, "--out", page, "--assignment").exit_code == 0


def test_the_command_refuses_bad_paths_and_keeps_the_instance(tmp_path):
    jobs = tmp_path / "jobs.csv"
    write(WORKSHOP, jobs)
    before = jobs.read_bytes()
    assert explain(jobs, "--out", jobs).exit_code == 2
    assert explain(jobs, "--out", tmp_path / "nowhere" / "page.html").exit_code == 2
    assert explain(tmp_path / "missing.csv", "--out", tmp_path / "page.html").exit_code == 2
    assert list(tmp_path.iterdir()) == [jobs]
    assert jobs.read_bytes() == before


def test_waiting_never_looks_worse_when_its_search_is_cut_short(monkeypatch):
    def unlucky(ticks, method, allow_idle, time_limit):
        return solve(ticks, "j2ld" if allow_idle else "enumerate", allow_idle=allow_idle)

    jobs = generate(7, seed=1)
    assert solve(jobs, "j2ld", allow_idle=True).makespan > solve(jobs, "enumerate").makespan
    monkeypatch.setattr(sequences, "solve", unlucky)
    found = sequences.find_sequences(jobs, time_limit=1)
    assert found[True].presets["best"].makespan <= found[False].presets["best"].makespan


def test_every_group_of_the_real_model_is_explained():
    real = build("bigm", "pyomo", WORKSHOP).model.component_map(pyo.Constraint)
    shown = {group.name.partition("[")[0] for topic in topics(False) for group in topic.groups}
    assert shown == set(real)


def test_every_group_that_tight_adds_is_explained():
    bigm, tight = (
        set(build(name, "pyomo", WORKSHOP).model.component_map(pyo.Constraint))
        for name in ("bigm", "tight")
    )
    assert tight - bigm <= {group.name for group in TIGHT_GROUPS} <= tight


def shape(text):
    """The variables and the relation, in order, without indices or repeats."""
    for latex, plain in ((r"\ge", "≥"), (r"\le", "≤"), ("C_", "makespan")):
        text = text.replace(latex, plain)
    words = re.findall(r"start|time|learned|queued|makespan|x(?=[_\[])|[≤≥=]", text)
    return re.sub(r"(x )+", "x ", " ".join(words) + " ")


def groups_and_last_rows(allow_idle):
    groups = {group.name: group for topic in topics(allow_idle) for group in topic.groups}
    model = build("bigm", "pyomo", WORKSHOP, allow_idle).model
    rows = program_of(model, {name: group.latex for name, group in groups.items()})["rows"]
    return {groups[row["group"]]: row for row in rows}.items()


@both_rules
def test_each_formula_has_the_shape_of_its_real_rows(allow_idle):
    for group, row in groups_and_last_rows(allow_idle):
        assert shape(row["text"]) == shape(group.latex), group.name
        assert bool(row["index"]) == bool(group.for_all), group.name


def test_each_m_is_derived_and_is_the_one_in_the_rows():
    derived = derivations(WORKSHOP)
    pairs = [(group, row) for group, row in groups_and_last_rows(False) if group.big_m]
    assert {group.big_m for group, _ in pairs} == {field.name for field in fields(BigM)}
    for group, row in pairs:
        (factor,) = (k for name, k in row["right"].items() if re.match("learned|queued", name))
        assert abs(factor) == derived[group.big_m].workings[-1].value, group.name


@pytest.mark.parametrize("instance", [WORKSHOP, example("decimals"), Instance(*[[0]] * 6)])
def test_the_right_m_is_the_least_that_admits_every_start(instance):
    job = one_job(instance.in_ticks)

    def admits_all(m):
        starts = [(start, start >= job.date) for start in range(job.latest + 1)]
        return all(job.date - m * (1 - y) <= s <= job.date - 1 + m * y for s, y in starts)

    assert admits_all(job.least_m) and not admits_all(job.least_m - 1)


@pytest.mark.parametrize("instance", [WORKSHOP, example("decimals"), generate(9, w1=3)])
def test_the_arithmetic_shown_gives_the_models_constants(instance):
    for derivation in derivations(instance.in_ticks).values():
        for working in derivation.workings:
            if working.arithmetic:
                terms = re.findall(r"[-+]?\d+", working.arithmetic.replace(" ", ""))
                assert sum(map(int, terms)) == working.value, working.symbol


@both_rules
def test_every_formulation_has_a_valid_bound_of_its_own(allow_idle):
    found = relaxations(WORKSHOP, allow_idle)
    assert list(found) == list(FORMULATIONS)
    assert max(x.bound for x in found.values()) <= brute_force(WORKSHOP, allow_idle) + 1e-6
    for name in ("bigm", "tight"):
        own = relax(WORKSHOP, f"{name}-pyomo", allow_idle=allow_idle).lp_bound
        assert found[name].bound == pytest.approx(own)
    assert found["bigm"].bound < found["tight"].bound
    for shares in (found["bigm"].shares, found["tight"].shares):
        lines = [*shares, *zip(*shares, strict=True)]
        assert [sum(line) for line in lines] == pytest.approx([1] * 12)


def test_a_formula_breaks_only_outside_brackets():
    assert mathml.formula(r"a \le b_{k + 1} + 3 (1 - c)").count("<math") == 3


def test_names_cannot_end_the_script_or_add_markup():
    name = "</script><u>$x$"
    html = build_page(Instance([2], [1], [0], [2], [1], [3], names=[name], name=name), 1)
    assert "<u>" not in html
    assert script_data(html)["jobs"][0]["name"] == name


def test_a_large_instance_gets_notices_and_no_false_optimum():
    html = build_page(generate(2 * LIMITS.chart), time_limit=0.05)
    assert len(set(re.findall(r"too large for (\w+ \w+)", html))) == 6
    assert "Best found" in html
    assert ">Optimum<" not in html
    for rule in script_data(html)["rules"].values():
        makespans = [preset["makespan"] for preset in rule["presets"].values()]
        assert rule["bound"] < rule["presets"]["best"]["makespan"] == min(makespans)


def test_times_too_wide_for_an_lp_lose_only_that_part():
    html = build_page(Instance(*(column * 10**9 for column in WORKSHOP.columns)), 5)
    assert "the relaxation is not drawn" in html
    assert script_data(html)["rules"]["paper"]["bound"] == brute_force(WORKSHOP) * 10**9


def test_the_remedies_that_a_refusal_names_work_here_too(tmp_path):
    (jobs := tmp_path / "jobs.csv").write_text("Job,Qty,Cut,Sew\nA,2,5,9\nB,3,2,7\n")
    command = (jobs, "--out", tmp_path / "page.html", "--assignment")
    assert "--rows jobs" in explain(*command).output
    assert "--ignore Qty" in explain(*command, "--rows", "jobs").output
    assert explain(*command, "--rows", "jobs", "--ignore", "Qty").exit_code == 0
