"""The lesson page in headless Chromium. `open_page` also fails on any log line or request."""

import operator
import random
import re
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepshop import Instance, evaluate, example, generate, solve
from stepshop.lesson.limits import LIMITS
from stepshop.lesson.page import build_page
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


@cache
def html_of(instance):
    return build_page(instance, time_limit=2)


def set_waiting(page, allow_idle):
    page.get_by_role("switch").first.set_checked(allow_idle)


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
    page = open_page(html_of(instance))
    set_waiting(page, allow_idle)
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
    page = open_page(html_of(WORKSHOP))
    rows, bars = page.locator("#jobs .label"), page.locator(".lane.machine2 [data-job]")
    page.locator("#gantt").scroll_into_view_if_needed()
    drag(page, rows.nth(0), rows.nth(3))
    assert sequence(page) == ["Bolt", "Cam", "Disc", "Axle", "Gear", "Hub"]
    drag(page, bars.nth(5), bars.nth(0))
    assert sequence(page) == ["Hub", "Bolt", "Cam", "Disc", "Axle", "Gear"]
    page.keyboard.press("ArrowDown")  # The dragged job has the focus.
    page.get_by_role("button", name="Earlier").last.click()
    assert sequence(page) == ["Bolt", "Hub", "Cam", "Disc", "Gear", "Axle"]
    assert_shows_the_true_schedule(page, WORKSHOP)


def test_the_script_evaluates_as_python_does(open_page):
    page = open_page(html_of(WORKSHOP))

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
    page = open_page(html_of(WORKSHOP))
    set_waiting(page, allow_idle)
    for method in ["ga", *(r + pi for r in ("j2ld", "j2u", "j2v", "j2uv") for pi in ("", "-pi"))]:
        page.get_by_role("button", name=method, exact=True).click()
        assert sequence(page) == solve(WORKSHOP, method, allow_idle=allow_idle).sequence
        assert_shows_the_true_schedule(page, WORKSHOP, allow_idle)
    page.get_by_role("button", name="Optimum").click()
    assert page.inner_text("#makespan") == str(brute_force(WORKSHOP, allow_idle))
    assert "is optimal" in page.inner_text("#verdict")


@both_rules
def test_the_students_schedule_satisfies_every_row_shown(open_page, allow_idle):
    page = open_page(html_of(WORKSHOP))
    set_waiting(page, allow_idle)
    holds = {"≤": operator.le, "≥": operator.ge, "=": operator.eq}
    seen = set()
    for preset in ("given", "j2u", "best"):
        page.click(f"[data-preset={preset}]")
        rule = "waiting" if allow_idle else "paper"
        readings = page.locator(f".only-{rule} .reading").all_text_contents()
        assert len(readings) > 100
        for reading in readings:
            left, relation, right = reading.replace("\N{MINUS SIGN}", "-").split()[-3:]
            assert holds[relation](int(left), int(right)), reading
        seen.add(tuple(readings))
    assert len(seen) == 3


@both_rules
def test_the_tree_steps_through_the_real_search(open_page, allow_idle):
    page = open_page(html_of(WORKSHOP))
    set_waiting(page, allow_idle)
    real = solve(WORKSHOP, "bnb-basic", allow_idle=allow_idle)
    page.click("[data-go=next]")
    assert f"Node 2 of {real.nodes}," in page.inner_text("#tree-progress")
    for _ in range(10):
        page.click("[data-go=cut]")
        reason = page.inner_text("#tree-reason")
        sums = re.findall(r"Bound from machine \d: (.*) = (\d+)", reason)
        assert [sum(map(int, re.findall(r"\d+", terms))) for terms, _ in sums] == [
            int(total) for _, total in sums
        ]
        bound, best = map(int, re.search(r"Cut: .* before (\d+), .* have (\d+)", reason).groups())
        assert max(int(total) for _, total in sums) == bound >= best
    page.click("[data-go=end]")
    optimum = f"{real.makespan} ({', '.join(real.sequence)}) is optimal"
    assert optimum in page.inner_text("#tree-progress")


def test_mathematics_is_typeset(open_page):
    page = open_page(html_of(WORKSHOP))
    base, subscript = page.locator("#problem msub").first.locator("> *").all()
    assert subscript.bounding_box()["y"] > base.bounding_box()["y"]
    assert not set("\\{}_^") & set("".join(page.locator("math").all_text_contents()))


@pytest.mark.parametrize("width", [360, 1280])
def test_names_stay_text_and_the_page_fits(open_page, width):
    page = open_page(html_of(HOSTILE), width)
    assert sequence(page) == list(HOSTILE.names)
    assert page.title().endswith(HOSTILE.name)
    page.locator("#jobs .label").last.click()
    page.click("[data-go=end]")
    assert HOSTILE.names[0] in page.text_content("#tree-progress")
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_one_job_that_takes_no_time(open_page):
    instance = Instance(*[[0]] * 6)
    page = open_page(html_of(instance))
    assert_shows_the_true_schedule(page, instance)
    assert "is optimal" in page.inner_text("#tree-progress")


def test_reordering_outlives_the_parts_that_are_too_large(open_page):
    instance = example("paper-100")
    page = open_page(html_of(instance))
    for part in ("model", "relaxation", "search"):
        assert "too large" in page.inner_text(f"#{part}")
    page.locator("#jobs li").first.press("End")
    assert sequence(page)[-1] == instance.names[0]
    assert_shows_the_true_schedule(page, instance)


def test_the_buttons_outlive_the_chart(open_page):
    instance = generate(LIMITS.chart + 1)
    page = open_page(html_of(instance))
    assert "too large for the Gantt chart" in page.inner_text("#playground")
    set_waiting(page, True)
    page.click("[data-preset=j2v]")
    assert page.inner_text("#makespan") == str(solve(instance, "j2v", allow_idle=True).makespan)
