"""The two commands, and the files that they write."""

import base64
import csv
import json
import re
from xml.etree import ElementTree

import pandas as pd
import pytest
from typer.testing import CliRunner

import stepshop
from stepshop.cli.app import app
from stepshop.comparison.report import figures
from stepshop.comparison.report.charts import styles_of
from stepshop.comparison.report.tables import latex_text, write_table
from stepshop.comparison.study.execution import progress

HOSTILE = r"=1+1 <script>alert(1)</script> $x^$ \input{a} [red]50%_&"


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def pictures(page):
    found = re.findall(r'src="data:image/svg\+xml;base64,([^"]*)"', page)
    return [ElementTree.fromstring(base64.b64decode(text)) for text in found]


def test_compare_shows_the_optimum_and_the_errors_in_80_columns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    instance = stepshop.generate(5)
    optimum, heuristic = (stepshop.solve(instance, m).makespan for m in ("enumerate", "j2u"))
    done = command("compare", "--jobs", 5, "--methods", "bnb-basic, enumerate,bnb-paper,j2u")
    assert done.exit_code == 0
    assert f"Both exact methods agree: the optimum is {optimum}." in done.stdout
    error = f"{100 * (heuristic / optimum - 1):.1f}%"
    assert re.search(rf"j2u +feasible +{heuristic} +{error} +\d", done.stdout)
    assert max(map(len, done.stdout.splitlines())) <= 80
    rows = rows_of(tmp_path / "study" / "results.csv")
    assert list(rows[0])[:8] == list(stepshop.solve(instance, "j2u").to_dict())[:8]
    assert [row["lower_bound"] for row in rows] == [str(optimum), str(optimum), "", ""]


def test_compare_exits_1_when_a_method_fails(tmp_path):
    (tmp_path / "mine.py").write_text("def order(instance):\n    return 1 / 0\n")
    method = f"{tmp_path}/mine.py:order"
    done = command("compare", "--jobs", "3,4", "--methods", method, "--out", tmp_path)
    assert done.exit_code == 1
    assert re.search(r"failed on n3.* and 1 more: .*line 2.*ZeroDivisionError", done.stdout)
    assert "ZeroDivisionError" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_compare_exits_1_on_a_contradiction(version_1):
    runs = [json.loads(line) for line in (version_1 / "runs.jsonl").read_text().splitlines()]
    wrong = next(run for run in runs if run["method"] == "enumerate" and run["makespan"] == 181)
    with (version_1 / "runs.jsonl").open("a") as file:
        print(json.dumps(wrong | {"makespan": 182, "lower_bound": 182}), file=file)
    options = ["--methods", "bnb-basic,enumerate", "--time-limit", 1.5, "--out", version_1]
    done = command("compare", "--jobs", 4, *options)
    assert done.exit_code == 1
    sentence = "enumerate claims an optimum of 182, but bnb-basic found a schedule of 181"
    assert sentence in done.stdout
    assert "The methods contradict each other" in (version_1 / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["compare"], "give instance files"),
        (["compare", "--jobs", "6;8"], "--jobs takes numbers"),
        (["compare", "--jobs", "6", "--w1", ","], "--w1 takes numbers"),
        (["compare", "--jobs", "6", "--count", "0"], "count must be 1 or more"),
        (["compare", "--jobs", "6", "--family", "paper,wild"], "no family 'wild'"),
        (["compare", "--jobs", "6", "--start", "hot"], "cold or warm"),
        (["compare", "--jobs", "6", "--machines", "0"], "1 to 20 machines"),
        (["compare", "--jobs", "6", "--shop", "open"], "no shop 'open'"),
        (["compare", "workshop", "--machines", "3"], "give --jobs too"),
        (["compare", "missing.csv"], "missing.csv"),
        (["compare", "."], "has no file"),
        (["report", "."], "has no study.json"),
        (["report", "missing"], "no such folder"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = command(*arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_moved_study_gives_a_whole_report_in_which_names_stay_text(version_1):
    for file, name in (("runs", "bnb-basic"), ("instances", "n4-w0.5-0.5-s0-0")):
        path = version_1 / f"{file}.jsonl"
        path.write_text(path.read_text().replace(f'"{name}"', json.dumps(HOSTILE)))
    done = command("report", version_1)
    assert done.exit_code == 0
    assert HOSTILE in done.stdout

    page = (version_1 / "report.html").read_text(encoding="utf-8")
    titles = re.findall(r'<section id="([\w-]+)"', page)
    drawn = [
        "proved",
        "times",
        "profiles",
        "families",
        "weights",
        "nodes",
        "final-gaps",
        "root-gaps",
    ]
    rest = ["models", "libraries", "errors-optimum", "failures", "instances", "machines"]
    assert titles == ["ranking", "ranking-errors", "pairs", "fastest", *drawn, *rest]
    assert page.index("No method contradicts another") < page.index("<section")
    assert "Example CPU" in page
    assert "≥ 1.50" in page
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert "=1+1 <script>" in "".join(pictures(page)[0].itertext())

    files = version_1 / "report-files"
    assert {file.stem for file in files.glob("*.pdf")} == {*drawn, "libraries", "errors-optimum"}
    for suffix in ("csv", "tex"):
        assert {file.stem for file in files.glob(f"*.{suffix}")} == set(titles[:-1])
    for file in files.glob("*.csv"):
        assert not re.search(r"≥|\d of \d+(,|$)", file.read_text(encoding="utf-8"), re.MULTILINE)
    assert rows_of(files / "fastest.csv")[-1]["fastest"] == "'" + HOSTILE
    assert rows_of(version_1 / "results.csv")[0]["instance"] == "'" + HOSTILE
    assert latex_text(HOSTILE) in (files / "times.tex").read_text(encoding="utf-8")


def test_a_report_shows_the_chosen_methods_under_new_labels(version_1):
    choice = ["--methods", "j2u-pi,bigm-pulp-cbc", "--label", "bigm-pulp-cbc=M = big"]
    assert command("report", version_1, *choice).exit_code == 0
    assert "bnb-basic" not in (version_1 / "report.html").read_text(encoding="utf-8")
    files = version_1 / "report-files"
    assert [row["method"] for row in rows_of(files / "ranking.csv")] == ["M = big"]
    # The optimum of 477 comes from a method that is left out.
    assert float(rows_of(files / "errors-optimum.csv")[-1]["mean error (%)"]) == 2600 / 477
    assert len(rows_of(version_1 / "results.csv")) == 15


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--methods", "bnb"], "no method 'bnb'; it has bigm-pyomo-highs"),
        (["--label", "bnb-basic"], "METHOD=TEXT"),
        (["--label", "bnb-basic=enumerate"], "two methods would have the label"),
    ],
)
def test_a_bad_choice_of_methods_is_refused(options, cause, version_1):
    done = command("report", version_1, *options)
    assert done.exit_code == 2
    assert cause in done.stderr


@pytest.mark.slow
def test_a_study_of_families_and_repeats_reports_groups_spread_and_progress(tmp_path):
    grid = ["--jobs", 5, "--family", "paper,mild", "--w1", "0.25,0.5", "--count", 2]
    options = ["--methods", "bnb-basic,enumerate,j2u", "--repeats", 2, "--start", "cold"]
    done = command("compare", *grid, *options, "--out", tmp_path)
    assert done.exit_code == 0
    assert re.search(r"bnb-basic +16 +16 .* \d.* \d", done.stdout)
    assert "95% interval" in " ".join(done.stdout.split())
    files = tmp_path / "report-files"
    assert [row["family"] for row in rows_of(files / "families.csv")] == ["paper"] * 3 + [
        "mild"
    ] * 3
    assert {row["w1, w2"] for row in rows_of(files / "weights.csv")} == {"0.25, 0.5", "0.5, 0.5"}
    assert [row["repeats"] for row in rows_of(files / "repeats.csv")] == ["2"] * 3
    assert {"ranking", "families", "primal", "dual"} < {file.stem for file in files.glob("*.pdf")}
    assert not re.search(r">0\.0000<", (tmp_path / "report.html").read_text(encoding="utf-8"))


def test_many_methods_are_shared_out_among_panels():
    names = [f"method {k}" for k in range(15)]
    table = pd.DataFrame({"n": 5, "method": names, "nodes": range(15)})
    panels = figures.by_size(table, "nodes", styles_of(names), "nodes").axes
    legends = [[text.get_text() for text in ax.get_legend().texts] for ax in panels]
    assert legends == [names[:5], names[5:10], names[10:]]


def test_a_table_has_full_values_as_csv_and_escaped_text_as_latex(tmp_path):
    table = pd.DataFrame({"name": [r"[a_b] \x{1} $5 & 6% #~^ --", "b"], "gap (%)": [1 / 3, None]})
    write_table(table, tmp_path / "table 1.5", {"gap (%)": "{:.2f}"})
    assert [row["gap (%)"] for row in rows_of(tmp_path / "table 1.5.csv")] == [str(1 / 3), ""]
    lines = (tmp_path / "table 1.5.tex").read_text().splitlines()
    assert lines[:3] == [r"\begin{tabular}{lr}", r"\toprule", r"name & gap (\%) \\"]
    assert lines[4] == (
        r"{[}a\_b] \textbackslash{}x\{1\} \$5 \& 6\% \#\textasciitilde{}\textasciicircum{} -{}- "
        r"& 0.33 \\"
    )


def test_progress_gives_the_time_left_from_this_sessions_runs(monkeypatch, capsys):
    clock = [0.0]
    monkeypatch.setattr(progress, "monotonic", lambda: clock[0])
    with progress.show_progress(done_before=50, total=100) as show:
        for done, clock[0] in ((1, 1.0), (10, 30.0)):
            show(done)
    assert capsys.readouterr() == ("", "60 of 100 runs, about 0:02:00 left\n")


@pytest.mark.course
def test_the_report_works_offline_in_a_browser_of_any_width(version_1, browser):
    assert command("report", version_1).exit_code == 0
    for width in (1280, 360):
        page = browser.new_page(viewport={"width": width, "height": 740}, offline=True)
        complaints = []
        page.on("console", complaints.append)
        page.on("requestfailed", complaints.append)
        page.goto((version_1 / "report.html").as_uri())
        assert complaints == []
        assert page.evaluate("document.documentElement.scrollWidth") == width
        assert page.evaluate("[...document.images].filter(x => x.naturalWidth).length") == 8
        # The first screen has the answer with its figures and, if it is wide, the ranking too.
        last = ".answer > p.soft" if width == 360 else "#ranking tbody"
        assert page.locator(last).bounding_box()["y"] < 740
