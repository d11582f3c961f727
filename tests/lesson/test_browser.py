"""The lesson page in headless Chromium. `open_page` also fails on any log line or request."""

import itertools
import operator
import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepshop import Instance, evaluate, example, generate, solve
from stepshop.lesson.limits import LIMITS
from stepshop.lesson.one_job import one_job
from stepshop.models.schedule import schedule_of
from support import brute_force, tiny_instances

pytestmark = pytest.mark.course
both_rules = pytest.mark.parametrize("allow_idle", [False, True])

WORKSHOP = example("workshop")
HOSTILE = Instance(
    *WORKSHOP.columns,
    names=[
        "</script><script>console.log(1)</script>",
        '"><img src=x onerror=console.log(2)>',
        r"$\frac{a}$ {{ 7 * 7 }} &amp;",
        "<!--<script>",
        "Fräse 旋盤",
        "W" * 300,
    ],
    name="</title><b>",
)


def sequence(page):
    return page.locator("#jobs .label").all_text_contents()


def assert_shows_the_true_schedule(page, instance, allow_idle=False):
    schedule = evaluate(instance, sequence(page), allow_idle=allow_idle)
    assert float(page.inner_text("#makespan")) == schedule.makespan
    learned = page.locator(".lane [data-job]").evaluate_all(
        "bars => bars.map(bar => bar.classList.contains('learned'))"
    )
    assert learned == [j.learned1 for j in schedule.jobs] + [j.learned2 for j in schedule.jobs]


def drag(page, source, target):
    source.hover()
    page.mouse.down()
    box = target.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=5)
    page.mouse.up()


@both_rules
@pytest.mark.parametrize("name", ["workshop", "decimals"])
def test_the_chart_follows_the_keyboard(open_page, name, allow_idle):
    instance, chance = example(name), random.Random(0)
    page = open_page(instance, allow_idle)
    expected, last = list(instance.names), len(instance) - 1
    for _ in range(8):
        at = chance.randint(0, last)
        page.locator("#jobs li").nth(at).focus()
        for key in chance.choices(["ArrowUp", "ArrowDown", "Home", "End"], k=2):
            to = {"ArrowUp": max(at - 1, 0), "ArrowDown": min(at + 1, last), "Home": 0, "End": last}
            page.keyboard.press(key)
            expected.insert(to[key], expected.pop(at))
            at = to[key]
            assert sequence(page) == expected
            assert_shows_the_true_schedule(page, instance, allow_idle)


def test_the_mouse_moves_rows_and_bars(open_page):
    page = open_page(WORKSHOP)
    rows, bars = page.locator("#jobs .label"), page.locator(".lane.machine2 [data-job]")
    page.locator("#gantt").scroll_into_view_if_needed()
    drag(page, rows.nth(0), rows.nth(3))
    assert sequence(page) == ["Bolt", "Cam", "Disc", "Axle", "Gear", "Hub"]
    drag(page, bars.nth(5), bars.nth(0))
    assert sequence(page) == ["Hub", "Bolt", "Cam", "Disc", "Axle", "Gear"]
    page.keyboard.press("ArrowDown")  # The dragged job has the focus.
    rows.last.click()
    page.get_by_role("button", name="Earlier").click()
    assert sequence(page) == ["Bolt", "Hub", "Cam", "Disc", "Gear", "Axle"]
    assert_shows_the_true_schedule(page, WORKSHOP)


def test_my_best_survives_a_heuristics_button(open_page):
    page = open_page(WORKSHOP)
    page.click("[data-preset=j2v-pi]")
    tried = []
    for key in ("ArrowDown", "ArrowUp", "End"):
        page.locator("#jobs li", has_text="Cam").press(key)
        tried.append(int(page.inner_text("#makespan")))
    page.click("[data-preset=best]")
    page.click("[data-preset=mine]")
    assert int(page.inner_text("#makespan")) == min(tried)


def make(page, names):
    for name in names:
        page.locator("#jobs li", has_text=name).press("End")


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_on_a_phone_a_tap_selects_a_job_and_moves_nothing(open_page):
    page = open_page(WORKSHOP, width=360)
    page.get_by_role("button", name="Optimum").tap()
    page.locator("#gantt").scroll_into_view_if_needed()
    optimal = sequence(page)
    places = {name: centre(page.locator("#jobs .label", has_text=name)) for name in optimal}
    for name in [*optimal, *optimal[::-2]]:
        page.touchscreen.tap(*places[name])
        assert (page.inner_text("#moved"), sequence(page)) == (name, optimal)


@pytest.mark.parametrize("width", [360, 1280])
def test_pressing_again_in_one_spot_moves_the_same_job_on(open_page, width):
    page = open_page(WORKSHOP, width=width)
    page.locator("#jobs .label", has_text="Hub").tap()
    spot = centre(page.get_by_role("button", name="Earlier"))
    for position in (4, 3, 2, 1, 0, 0):
        page.touchscreen.tap(*spot)
        assert sequence(page).index("Hub") == position


def test_each_rule_has_its_own_best_and_that_is_what_is_offered(open_page):
    page = open_page(WORKSHOP)
    for allow_idle in (False, True):
        page.get_by_role("switch").first.set_checked(allow_idle)
        make(page, solve(WORKSHOP, "enumerate", allow_idle=allow_idle).sequence)
    for allow_idle in (False, True):
        page.get_by_role("switch").first.set_checked(allow_idle)
        page.click("[data-preset=given]")
        page.click("[data-do=offer]")
        assert f"Incumbent: {brute_force(WORKSHOP, allow_idle)} " in page.inner_text("#lp-progress")
        page.click("[data-preset=mine]")
        assert page.inner_text("#makespan") == str(brute_force(WORKSHOP, allow_idle))


def test_a_reload_keeps_the_work_until_it_is_forgotten(open_page):
    page = open_page(WORKSHOP)
    parts = "#jobs", "#makespan", "#big-m-value", "#lp-progress", "#tree-progress"
    fresh = [page.inner_text(part) for part in parts]
    page.get_by_role("switch").first.check()
    make(page, solve(WORKSHOP, "enumerate", allow_idle=True).sequence)
    page.click("[data-preset=j2u]")
    page.get_by_role("button", name="Too large").click()
    for control in ("do=step", "do=offer", "do=dive", "go=skip"):
        page.click(f"[data-{control}]")
    worked = [page.inner_text(part) for part in parts]
    assert all(map(operator.ne, worked, fresh))
    page.reload()
    assert [page.inner_text(part) for part in parts] == worked
    page.click("[data-preset=mine]")
    assert page.inner_text("#makespan") == str(brute_force(WORKSHOP, True))
    with page.expect_navigation():
        page.click("#forget")
    assert [page.inner_text(part) for part in parts] == fresh


def test_a_guess_takes_one_tab_at_most(open_page):
    page = open_page(WORKSHOP)
    page.focus("[data-go=next]")
    for keys in (["Enter", "Enter"], ["Enter", "Tab", "Enter"]) * 2:
        for key in keys:
            page.keyboard.press(key)
        assert page.inner_text("#tree .why").startswith("No." if "Tab" in keys else "Right.")


def test_the_slider_says_what_a_model_with_that_m_reports(open_page):
    page, job = open_page(WORKSHOP), one_job(WORKSHOP)
    assert "which is wrong" in page.inner_text("#big-m-outcome")
    schedules = [schedule_of(WORKSHOP, order) for order in itertools.permutations(range(6))]
    for m in range(1, job.least_m + 1):
        page.fill("#big-m input", str(m))
        kept, lost = [], []
        for x in schedules:
            start, _, learned = x.operations[x.order.index(job.job)][job.machine - 1]
            holds = job.date - m * (1 - learned) <= start <= job.date - 1 + m * learned
            (kept if holds else lost).append(x)
        words = page.inner_text("#big-m-outcome")
        assert f"report {min((x.makespan for x in kept), default='that')}" in words
        assert f"lost {len(lost) or 'no'} " in words
        if lost:
            best = min(lost, key=lambda x: x.makespan)
            assert f"{', '.join(best.sequence)}, which ends at {best.makespan}" in words
    assert "report" not in open_page(WORKSHOP, assignment=True).inner_text("#big-m-outcome")


def test_the_script_evaluates_as_python_does(open_page):
    page = open_page(WORKSHOP)

    @settings(max_examples=150)
    @given(tiny_instances(), st.booleans())
    def check(instance, allow_idle):
        table = instance.in_ticks.to_frame().drop(columns="job").to_numpy().reshape(-1, 2, 3)
        jobs = [
            {"machines": [{"u": u, "v": v, "date": date} for u, v, date in job]}
            for job in table.tolist()
        ]
        order = list(range(len(instance)))
        entries = page.evaluate("given => scheduleOf(...given)", [jobs, order, allow_idle])
        found = [
            tuple(run[key] for run in entry["operations"] for key in ("start", "end", "learned"))
            for entry in entries
        ]
        assert found == [job[1:] for job in schedule_of(instance, order, allow_idle).jobs]

    check()


@both_rules
def test_each_button_gives_its_methods_sequence(open_page, allow_idle):
    page = open_page(WORKSHOP, allow_idle)
    for method in ["ga", *(r + pi for r in ("j2ld", "j2u", "j2v", "j2uv") for pi in ("", "-pi"))]:
        page.click(f"[data-preset={method}]")
        assert sequence(page) == solve(WORKSHOP, method, allow_idle=allow_idle).sequence
        assert_shows_the_true_schedule(page, WORKSHOP, allow_idle)
    page.get_by_role("button", name="Optimum").click()
    assert page.inner_text("#makespan") == str(brute_force(WORKSHOP, allow_idle))
    assert "is optimal" in page.inner_text("#verdict")


@both_rules
def test_the_students_schedule_satisfies_every_row_shown(open_page, allow_idle):
    page = open_page(WORKSHOP, allow_idle)
    holds = {"≤": operator.le, "≥": operator.ge, "=": operator.eq}
    seen = set()
    for preset in ("given", "j2u", "best"):
        page.click(f"[data-preset={preset}]")
        rule = "waiting" if allow_idle else "paper"
        readings = []
        for position, name in enumerate(sequence(page)):
            page.select_option("#in-sight select", index=position)
            places = page.locator(f".only-{rule} .place").all_text_contents()
            assert sum(not x.startswith(f"{name}, in position {position}") for x in places) <= 1
            readings += page.locator(f".only-{rule} .reading").all_text_contents()
        assert len(readings) > 90
        for reading in readings:
            left, relation, right = reading.replace("\N{MINUS SIGN}", "-").split()[-3:]
            assert holds[relation](int(left), int(right)), reading
        seen.add(tuple(readings))
    assert len(seen) == 3


@both_rules
def test_the_tree_steps_through_the_real_search(open_page, allow_idle):
    page = open_page(WORKSHOP, allow_idle)
    real = solve(WORKSHOP, "bnb-basic", allow_idle=allow_idle)
    verdicts = set()
    for _ in range(30):
        page.click("[data-go=next]")
        reason = page.inner_text("#tree-reason")
        assert "It " not in reason and str(real.nodes) not in page.inner_text("#tree")
        sums = re.findall(r"Bound from machine \d: (.*) = (\d+)", reason)
        assert [sum(map(int, re.findall(r"\d+", terms))) for terms, _ in sums] == [
            int(total) for _, total in sums
        ]
        if sums and (best := re.search(r"Incumbent before this node: (\d+)", reason)):
            page.get_by_role("button", name="Prune", exact=True).click()
            is_right = max(int(total) for _, total in sums) >= int(best[1])
            assert page.inner_text("#tree .why").startswith("Right." if is_right else "No.")
            verdicts.add(is_right)
    assert verdicts == {True, False}
    page.click("[data-go=end]")
    optimum = f"{real.makespan} ({', '.join(real.sequence)}) is optimal"
    assert optimum in page.inner_text("#tree-progress")
    assert f"Node {real.nodes}." in page.inner_text("#tree-progress")


def test_the_slider_shows_too_small_right_and_too_large(open_page):
    page = open_page(WORKSHOP)
    lengths = "lines => lines.map(line => line.getTotalLength())"
    for label, verdict in [("Too small",) * 2, ("Just right",) * 2, ("Too large", "Larger")]:
        page.get_by_role("button", name=label).click()
        assert page.inner_text("#big-m .why").startswith(verdict)
        real, allowed = (
            page.locator(f"line.{x}").evaluate_all(lengths) for x in ("lost", "allowed")
        )
        assert (allowed == real) == (label != "Too small")


def test_the_chart_stays_in_sight_beside_the_last_constraint(open_page):
    page = open_page(WORKSHOP, width=360)
    page.locator(".only-paper .constraint").last.scroll_into_view_if_needed()
    assert page.locator("#in-sight").bounding_box()["y"] == 0


def test_mathematics_is_typeset(open_page):
    page = open_page(WORKSHOP)
    base, subscript = page.locator("#problem msub").first.locator("> *").all()
    assert subscript.bounding_box()["y"] > base.bounding_box()["y"]
    text = "".join(page.locator("math").all_text_contents()).replace("{0,1}", "")
    assert not set("\\{}_^") & set(text.replace("takes_v", ""))


@pytest.mark.parametrize("width", [360, 1280])
def test_names_stay_text_and_the_page_fits(open_page, width):
    page = open_page(HOSTILE, width=width)
    assert sequence(page) == list(HOSTILE.names)
    assert page.title().endswith(HOSTILE.name)
    page.locator("#jobs .label").last.click()
    page.click("[data-go=end]")
    page.click(".only-paper [data-group=one_job] .drop")
    page.click(".only-paper [data-group=one_job] summary")
    page.locator("#lp-node td button").first.click()
    assert HOSTILE.names[0] in page.text_content("#tree-progress")
    assert page.locator("img").count() == 0
    boxes = [panel.bounding_box() for panel in page.locator(".lp-panels > *").all()]
    assert len({(box["x"], box["y"]) for box in boxes}) == 3
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_one_job_that_takes_no_time(open_page):
    instance = Instance(*[[0]] * 6)
    page = open_page(instance)
    assert_shows_the_true_schedule(page, instance)
    page.click("[data-go=next]")
    assert "is optimal" in page.inner_text("#tree-progress")


def test_reordering_outlives_the_parts_that_are_too_large(open_page):
    instance = example("paper-100")
    page = open_page(instance)
    for part in ("model", "relaxation", "branching", "search"):
        assert "too large" in page.inner_text(f"#{part}")
    page.locator("#jobs li").first.press("End")
    assert sequence(page)[-1] == instance.names[0]
    assert_shows_the_true_schedule(page, instance)


def test_the_buttons_outlive_the_chart(open_page):
    instance = generate(LIMITS.chart + 1)
    page = open_page(instance)
    assert "too large for the Gantt chart" in page.inner_text("#playground")
    page.get_by_role("switch").first.check()
    page.click("[data-preset=j2v]")
    assert page.inner_text("#makespan") == str(solve(instance, "j2v", allow_idle=True).makespan)
