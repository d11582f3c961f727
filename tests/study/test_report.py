"""The two commands, and the files that they write."""

import base64
import csv
import json
import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pandas as pd
import pytest
from typer.testing import CliRunner

import stepshop
from stepshop.cli.app import app
from stepshop.cli.report import items_of
from stepshop.comparison.report import figures
from stepshop.comparison.report.charts import styles_of
from stepshop.comparison.report.page import publish
from stepshop.comparison.report.sections import Section
from stepshop.comparison.study.execution import progress

HOSTILE = r"=1+1 <script>alert(1)</script> $x^$ \input{a} [red]50%_&"
ODD = (HOSTILE, "*[x]", "λ=0.5 Łódź Ðęþ «é»", "工厂 🙂 \t", "a\"b `c` ''d'' !` --- ,, ~|\\\\")


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def compiled(folder):
    """The text of a PDF with all of a folder's tables, each of which must fit its page."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("this test needs pdflatex with the package booktabs, and pdftotext")
    tables = "".join(rf"\input{{{file.stem}}}\clearpage" for file in folder.glob("*.tex"))
    document = rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{tables}"
    (folder / "all.tex").write_text(document + r"\end{document}")
    arguments = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    done = subprocess.run(arguments, cwd=folder, capture_output=True, check=False)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log
    assert "Float too large" not in log
    return subprocess.check_output(["pdftotext", "all.pdf", "-"], cwd=folder).decode()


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


def test_a_list_of_methods_is_not_split_inside_an_options_value():
    methods = ["a.py:f+w=[1,2]+v=(3, 4)", "bnb [seed 1]", "b.py:f (2)", "c.py:f+w=[[1,2],[3,4]]"]
    assert items_of(", ".join(methods)) == methods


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
        (["compare", "--jobs", "6", "--due-range", "0.2"], "no due dates to draw"),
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


@pytest.mark.slow
def test_a_moved_study_gives_a_whole_report_in_which_names_stay_text(version_1, with_figures):
    for file, name in (("runs", "bnb-basic"), ("instances", "n4-w0.5-0.5-s0-0")):
        path = version_1 / f"{file}.jsonl"
        path.write_text(path.read_text().replace(f'"{name}"', json.dumps(HOSTILE)))
    done = command("report", version_1)
    assert done.exit_code == 0
    assert HOSTILE in done.stdout

    page = (version_1 / "report.html").read_text(encoding="utf-8")
    titles = re.findall(r'<section id="([\w-]+)"', page)
    drawn = ["times", "proved", "final-gaps", "nodes", "root-gaps", "errors"]
    rest = ["profiles", "models", "libraries", "failures", "instances"]
    assert titles == ["summary", *drawn, "ranking", "pairs", *rest, "machines"]
    assert "<b>j2u-pi</b>: Johnson&#39;s rule" in page
    assert page.index("No method contradicts another") < page.index("<section")
    assert "Example CPU" in page
    assert "≥ 1.50" in page
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert not re.search(r'src="(?!data:)', page)
    assert "=1+1 <script>" in "".join(pictures(page)[0].itertext())

    files = version_1 / "report-files"
    links = {version_1 / link for link in re.findall(r'href="(?!data:|#)([^"]*)', page)}
    assert links == {*files.iterdir(), version_1 / "results.csv", version_1 / "traces.csv"}
    for file in files.glob("*.csv"):
        assert not re.search(r"≥|\d of \d+(,|$)", file.read_text(encoding="utf-8"), re.MULTILINE)
    assert rows_of(files / "ranking.csv")[0]["method"] == "'" + HOSTILE
    assert rows_of(version_1 / "results.csv")[0]["instance"] == "'" + HOSTILE


def test_a_report_shows_the_chosen_methods_under_new_labels(version_1):
    choice = ["--methods", "j2u-pi,bigm-pulp-cbc", "--label", "bigm-pulp-cbc=M = big"]
    assert command("report", version_1, *choice).exit_code == 0
    assert "bnb-basic" not in (version_1 / "report.html").read_text(encoding="utf-8")
    files = version_1 / "report-files"
    largest = rows_of(files / "summary.csv")[-1]
    assert {name.partition(": ")[0] for name in largest if ": " in name} == {"M = big", "j2u-pi"}
    # The optimum of 477 comes from a method that is left out.
    assert float(largest["j2u-pi: mean error (%)"]) == 2600 / 477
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
def test_a_study_of_families_and_repeats_reports_groups_spread_and_progress(tmp_path, with_figures):
    grid = ["--jobs", 5, "--family", "paper,mild", "--w1", "0.25,0.5", "--count", 2]
    options = ["--methods", "bnb-basic,enumerate,j2u", "--repeats", 2, "--start", "cold"]
    done = command("compare", *grid, *options, "--out", tmp_path)
    assert done.exit_code == 0
    assert re.search(r"bnb-basic +16 +16 .* \d.* \d", done.stdout)
    assert "95% interval" in " ".join(done.stdout.split())
    files = tmp_path / "report-files"
    groups = [f"{family}, w1={w1}" for family in ("paper", "mild") for w1 in (0.25, 0.5)]
    assert [row["group"] for row in rows_of(files / "summary.csv")] == groups
    assert [row["repeats"] for row in rows_of(files / "repeats.csv")] == ["2"] * 12
    assert {"ranking", "times", "primal", "dual"} < {file.stem for file in files.glob("*.pdf")}
    times = "".join(pictures((tmp_path / "report.html").read_text("utf-8"))[0].itertext())
    assert all(group in times for group in groups)
    assert not re.search(r">0\.0000<", (tmp_path / "report.html").read_text(encoding="utf-8"))


def test_many_methods_are_shared_out_among_panels():
    names = [f"method {k}" for k in range(15)]
    table = pd.DataFrame({"n": 5, "method": names, "nodes": range(15)})
    panels = figures.by_size(table, "nodes", styles_of(names)).axes
    own = [[x.get_label() for x in ax.lines if x.get_label() in names] for ax in panels]
    assert own == [names[:5], names[5:10], names[10:]]


def test_a_table_has_full_values_as_csv_and_a_caption_and_no_empty_column_as_latex(tmp_path):
    table = pd.DataFrame({"name": [r"[a_b] \x{1} $5 & 6% #~^ --", "b"], "gap (%)": [1 / 3, None]})
    section = Section("gaps", "Gaps", "Of 5%.", table.assign(unknown=None))
    publish(section, tmp_path / "table 1.5", "Two rows.", {"gap (%)": "{:.2f}"})
    assert [row["gap (%)"] for row in rows_of(tmp_path / "table 1.5.csv")] == [str(1 / 3), ""]
    text = (tmp_path / "table 1.5.tex").read_text()
    assert r"\caption[Gaps]{Gaps. Two rows. Of 5\%.}" in text
    assert r"\begin{tabular}{lr}" in text
    assert (
        r"{[}a\_b] \textbackslash{}x\{1\} \$5 \& 6\% \#\textasciitilde{}\textasciicircum{} -{}- "
        r"& 0.33 \\"
    ) in text


@pytest.mark.course
def test_every_table_compiles_and_awkward_names_stay_text(tmp_path):
    def fails(instance):
        raise ValueError("\\end{table} % \x1b" + "word " * 900)

    groups = {
        name: [stepshop.generate(3, index=k).replace(name=name)] for k, name in enumerate(ODD)
    }
    groups["many"] = [stepshop.generate(3, index=k) for k in range(10, 60)]
    methods = ["bigm-pulp-highs", "bigm-pyomo-highs", "bnb-basic+warm_start", "j2u", "j2v", "j2ld"]
    stepshop.compare(groups, methods, out=tmp_path)
    stepshop.compare(groups[ODD[0]], ["j2u", fails], repeats=2, out=tmp_path)
    assert command("report", tmp_path, "--label", f"j2u={HOSTILE}").exit_code == 0
    assert len(list((tmp_path / "report-files").glob("*.tex"))) == 12
    text = compiled(tmp_path / "report-files")
    for words in ("=1+1 <script>alert(1)</script>", r"\input{a}", "[red]50%", "λ=0.5", "[U+5DE5]"):
        assert words in text


def test_progress_gives_the_time_left_from_this_sessions_runs(monkeypatch, capsys):
    clock = [0.0]
    monkeypatch.setattr(progress, "monotonic", lambda: clock[0])
    with progress.show_progress(done_before=50, total=100) as show:
        for done, clock[0] in ((1, 1.0), (10, 30.0)):
            show(done)
    assert capsys.readouterr() == ("", "60 of 100 runs, about 0:02:00 left\n")


@pytest.mark.course
def test_the_report_works_offline_in_a_browser_of_any_width(version_1, browser, with_figures):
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
        # A label of 10 points in a figure of 4.5 inches is then at least 10 pixels high.
        assert page.evaluate("Math.min(...[...document.images].map(x => x.width))") >= 324
        # The first screen has the answer with its figures and, if it is wide, the summary too.
        last = ".answer > p.soft" if width == 360 else "#summary tbody"
        assert page.locator(last).first.bounding_box()["y"] < 740
