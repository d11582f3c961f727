"""solve, evaluate, generate and methods, run in this process."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

import stepshop
from stepshop.cli import progress
from stepshop.cli.app import COMMANDS, app
from stepshop.data import FOLDER
from stepshop.solvers.method import Method
from stepshop.solvers.registry import METHODS
from stepshop.solvers.result import Claim
from stepshop.solvers.runtime.run import Progress
from support import brute_force

WORKSHOP, DECIMALS, LARGE = (
    str(FOLDER / "examples" / f"{name}.csv") for name in ("workshop", "decimals", "paper-100")
)
KEYS = {"instance", "method", "status", "makespan", "lower_bound", "sequence", "nodes", "seconds"}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, status=0, stdin=None):
    result = CliRunner().invoke(app, arguments, input=stdin, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def answers(*arguments, **options):
    return [json.loads(line) for line in run(*arguments, "--json", **options).stdout.splitlines()]


def add_method(monkeypatch, target):
    monkeypatch.setitem(METHODS, "mine", Method("mine", "exact", "for this test", target))


def test_json_is_one_line_a_file_in_the_users_units():
    first, second = answers("solve", WORKSHOP, DECIMALS, "--method", "bnb-basic")
    assert first.keys() >= KEYS and first["schedule"][-1]["end2"] == 56
    assert (first["instance"], first["status"], first["lower_bound"]) == ("workshop", "optimal", 56)
    assert (second["instance"], second["makespan"]) == ("decimals", 3.1)


PROBLEM = ("--shop", "assembly", "--objective", "total-completion")


def test_another_problem_is_drawn_solved_evaluated_and_exported():
    drawn = run("generate", "--jobs", "4", "--machines", "7", "--weights", *PROBLEM)
    Path("a.csv").write_text(drawn.stdout)
    problem = {"shop": "assembly", "objective": "total-completion", "machines": 7}
    optimum = brute_force(stepshop.generate(4, weights=True, **problem))

    (answer,) = answers("solve", "a.csv", "--method", "enumerate")
    assert answer.items() >= (problem | {"value": optimum, "status": "optimal"}).items()
    sequence = ("--sequence", ",".join(answer["sequence"]))
    assert answers("evaluate", "a.csv", *sequence, *PROBLEM)[0]["value"] == optimum
    text = run("evaluate", "a.csv", *sequence, *PROBLEM).stdout
    assert "7-machine assembly shop, total completion time" in text and "learned7" in text
    assert re.search(rf"Value +{optimum}\nMakespan +{answer['makespan']}\n", text)
    assert "assembly shop" in run("export", "a.csv", "--out", "a.lp", *PROBLEM).stderr


def test_what_was_read_is_said_and_its_warnings_reach_the_json():
    Path("a.csv").write_text("Plan\nJob,M1,M2\nA,4,3\nB,7,8\n")
    summary = "rows 3 to 4: 2 jobs ('A' to 'B') on 2 machines"
    assert summary in run("solve", "a.csv", "--method", "enumerate").stdout.splitlines()[0]
    first, second = answers("solve", "a.csv", WORKSHOP, "--method", "enumerate")
    assert first["read"] == summary and second["warnings"] == []
    assert first["warnings"] == ["a.csv: the table has no learning dates, so nothing learns"]


def test_a_workbook_is_not_overwritten_when_a_sheet_of_it_is_named():
    stepshop.write(stepshop.example(), "a.xlsx")
    assert "is the input" in run("solve", "a.xlsx:1", "--out", "a.xlsx", status=2).stderr


def test_flags_reach_the_method():
    assert answers("solve", WORKSHOP, "--method", "enumerate", "--allow-idle")[0]["makespan"] == 54
    (stopped,) = answers(
        "solve", LARGE, "--method", "bnb-basic", "--node-limit", "5", "--warm-start"
    )
    assert stopped["method"] == "bnb-basic+node_limit=5+warm_start=true"
    assert stopped["status"] == "feasible" and stopped["nodes"] <= 5
    one, other = (
        answers("solve", LARGE, "--method", "ga+generations=1", "--seed", s) for s in "12"
    )
    assert one[0]["sequence"] != other[0]["sequence"]


def test_the_schedule_is_printed_and_saved():
    result = run("solve", WORKSHOP, "--method", "enumerate", "--out", "é 1.csv", "--gantt", "é.pdf")
    assert "Hub,Gear,Bolt,Axle,Cam,Disc" in result.stdout
    rows = list(csv.DictReader(Path("é 1.csv").read_text().splitlines()))
    assert (rows[0]["job"], rows[-1]["end2"], rows[-1]["learned2"]) == ("Hub", "56", "True")
    assert Path("é.pdf").read_bytes().startswith(b"%PDF")


def test_a_contradicted_method_exits_1_and_the_other_files_are_still_solved(monkeypatch):
    add_method(monkeypatch, lambda instance, run: Claim(range(len(instance)), value=64))
    results = answers("solve", DECIMALS, WORKSHOP, "--method", "mine", status=1)
    assert [result["status"] for result in results] == ["error", "feasible"]


def test_without_a_schedule_an_old_file_is_kept(monkeypatch):
    add_method(monkeypatch, lambda instance, run: Claim())
    mine = ("solve", WORKSHOP, "--method", "mine", "--out", "old.csv")
    assert "not written" in run(*mine).stderr
    run("solve", WORKSHOP, "--out", "old.csv")
    old = Path("old.csv").read_text()
    assert "still holds an older one" in run(*mine, status=1).stderr
    assert Path("old.csv").read_text() == old


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.csv"], "absent.csv: there is no such file"),
        (["--method", "enumerat"], "did you mean enumerate?"),
        (["--method", "enumerate", LARGE], "at most 12 jobs"),
        (["--node-limit", "5"], "no option 'node_limit'"),
        (["--time-limit", "0"], "above 0"),
        (["--out", "absent/plan.csv"], "there is no folder"),
        (["--out", "jobs.csv"], "it is the input file"),
        (["--gantt", "chart.doc"], ".png"),
        (["--gantt", "chart.png", WORKSHOP], "give one FILE"),
    ],
)
def test_bad_input_is_refused_before_solving(monkeypatch, arguments, cause):
    calls = []
    add_method(monkeypatch, lambda *given: calls.append(given))
    stepshop.write(stepshop.example(), "jobs.csv")
    result = run("solve", "jobs.csv", "--method", "mine", *arguments, status=2)
    assert cause in result.stderr and not result.stdout and not calls


def test_a_missing_extra_comes_with_its_install_command(monkeypatch):
    monkeypatch.setitem(METHODS, "ga", replace(METHODS["ga"], needs={"absent": "pip install [x]"}))
    assert "pip install [x]" in run("solve", WORKSHOP, "--method", "ga", status=2).stderr
    listing = run("methods").stdout
    assert "pip install [x]" in listing and "+fitness=inverse|worst" in listing
    plain = [name for name, method in METHODS.items() if "formulation" not in method.arguments]
    assert all(f"\n{name} " in listing for name in plain)


def test_warnings_go_to_standard_error():
    text = "u1,v1,ld1,u2,v2,ld2\n1.23456789,1,1,1,1,1\n"
    result = run("evaluate", "-", "--sequence", "1", "--json", stdin=text)
    assert json.loads(result.stdout)["makespan"] == 2.234568
    assert result.stderr.startswith("warning: standard input, row 2, column u1:")


@pytest.mark.parametrize(
    "names", [["[red]x[/]", ":smile:", "a,b", " a", "a", '"', "007"], ["\x1b[2J", "a\nb", "\0"]]
)
def test_odd_names_print_as_text_and_the_printed_sequence_can_be_evaluated(names):
    stepshop.write(stepshop.Instance(*[[1] * len(names)] * 6, names), "odd.csv")
    printed = run("solve", "odd.csv", "--method", "j2u").stdout
    assert "\x1b" not in printed and "\0" not in printed
    assert all(printed.count(name) >= 2 for name in names if name.isprintable())
    sequence = printed.split("Sequence     ")[1].split("\n")[0]
    (evaluated,) = answers("evaluate", "odd.csv", "--sequence", sequence)
    assert evaluated["sequence"] == answers("solve", "odd.csv", "--method", "j2u")[0]["sequence"]


def test_evaluate():
    sequence = "Hub, Gear, Bolt, Axle, Disc, Cam"
    (waiting,) = answers("evaluate", WORKSHOP, "--sequence", sequence, "--allow-idle")
    assert waiting.keys() >= KEYS and (waiting["makespan"], waiting["lower_bound"]) == (54, None)
    lines = sequence.replace(", ", "\n") + "\n"
    (piped,) = answers("evaluate", WORKSHOP, "--sequence", "-", stdin=lines)
    assert piped["sequence"] == waiting["sequence"] and piped["makespan"] > 54
    assert "repeats: 'Hub'" in run("evaluate", WORKSHOP, "--sequence", "Hub,Hub", status=2).stderr


def test_generate_writes_to_standard_output_a_file_or_a_folder():
    cell = ("generate", "--jobs", "5", "--w1", "0.25", "--w2", "0.75", "--seed", "3")
    expected = [stepshop.generate(5, 0.25, 0.75, 3, index=k) for k in range(2)]
    Path("piped.csv").write_text(run(*cell).stdout)
    run(*cell, "--out", "one.xlsx")
    assert stepshop.read("piped.csv") == stepshop.read("one.xlsx") == expected[0]
    paths = run(*cell, "--count", "2", "--out", "new/set").stdout.splitlines()
    assert [stepshop.read(path) for path in paths] == expected
    assert "--out FOLDER" in run(*cell, "--count", "2", status=2).stderr
    assert "there is no folder" in run(*cell, "--out", "absent/a.csv", status=2).stderr


def test_a_log_gets_news_and_signs_of_life_but_no_flood(capsys):
    with progress.showing_progress(stepshop.example("decimals")) as show:
        for seconds, makespan in ((1, 500), (2, 400), (3, 320), (4, 320), (9, 320), (40, 320)):
            show(Progress(seconds, makespan, 300))
    assert capsys.readouterr().err.splitlines() == [
        "decimals, 2 s: best 4.0, bound 3.0, gap 25.00%",
        "decimals, 4 s: best 3.2, bound 3.0, gap 6.25%",
        "decimals, 40 s: best 3.2, bound 3.0, gap 6.25%",
    ]


def test_version():
    assert run("--version").stdout.startswith("stepshop 0.")


@pytest.mark.parametrize("command", [command.__name__ for command in COMMANDS])
def test_help_has_an_example_and_no_python_types(command):
    text = run(command, "--help").stdout
    assert f"Example:\n  stepshop {command}" in text
    assert not re.search(r"<[\w\[\] ]+>|\{[A-Z]", text)


@pytest.mark.parametrize("place", [0, 2])
def test_debug_shows_the_traceback_before_or_after_the_command(monkeypatch, place):
    def broken(*arguments):
        raise EOFError("cut short")

    monkeypatch.setattr("stepshop.models.files.reading.readings_of", broken)
    arguments = ["solve", "jobs.csv"]
    debugged = run(*arguments[:place], "--debug", *arguments[place:], status=1)
    plain = run(*arguments, status=1)
    assert "in broken" in debugged.stderr
    assert plain.stderr == "error: EOFError: cut short (--debug shows where)\n"


def test_a_run_leaves_its_solvers_log_and_a_picture_of_its_trace():
    Path("run.log").write_text("# A log written by stepshop\nan older run")
    run("solve", DECIMALS, "--method", "bigm-pulp-highs", "--log", "run.log", "--trace", "run.svg")
    assert "HiGHS" in Path("run.log").read_text()
    assert "an older run" not in Path("run.log").read_text()
    assert "bigm-pulp-highs on decimals" in Path("run.svg").read_text()
    assert "wrote no log" in run("solve", DECIMALS, "--method", "j2u", "--log", "run.log").stderr
    assert "both name" in run("solve", DECIMALS, "--log=a.svg", "--trace=a.svg", status=2).stderr


@pytest.mark.parametrize(
    ("option", "name"),
    [
        *(("--out", f"plan.{suffix}") for suffix in ("csv", "tsv", "json", "xlsx")),
        *(("--gantt", f"chart.{suffix}") for suffix in ("png", "svg", "pdf", "jpg")),
        ("--trace", "trace.svg"),
        ("--log", "week1.csv"),
    ],
)
@pytest.mark.slow
def test_solve_replaces_only_its_own_output_of_that_kind(option, name):
    typed, command = "job,u,v,ld\nA,4,2,8\n", ("--method", "j2u", option, name)
    Path(name).write_text(typed)
    assert "--overwrite" in run("solve", WORKSHOP, *command, status=2).stderr
    assert Path(name).read_text() == typed
    run("solve", WORKSHOP, *command, "--overwrite")
    run("solve", DECIMALS, *command)
    other = "--trace" if option == "--log" else "--log"
    run("solve", WORKSHOP, "--method", "j2u", other, name, status=2)


def test_a_generated_file_holds_its_problem():
    draw = ("generate", "--jobs", "4", "--objective", "tardy-jobs", "--effect", "deterioration")
    run(*draw, "--out", "a.csv")
    run(*draw, "--out", "a.csv")
    run(*draw, "--tardiness-factor", "0.9", "--due-range", "0.2", "--out", "a.csv", status=2)
    shown = run("evaluate", "a.csv", "--sequence", "1,2,3,4", "--gantt", "a.svg").stdout
    assert "tardy jobs, with deterioration" in shown and "tardiness" in shown
    chart = Path("a.svg").read_text()
    assert "deteriorated1" in shown and "due date" in chart and "learn" not in shown + chart
    assert "due dates need" in run("generate", "--jobs", "4", "--due-range", "1", status=2).stderr
