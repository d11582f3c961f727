"""Programs rely on the CSV files of release 0.2.0: their names, and their columns in order."""

import json
from pathlib import Path

import pandas as pd
import pytest
from study.made_up import crash, run

from stepshop.comparison.report.findings import findings_of
from stepshop.comparison.report.sections import sections
from stepshop.comparison.report.tables import write_table
from stepshop.comparison.study.storage.results import COLUMNS, TRACE_COLUMNS, to_frame

#: What that release wrote for `runs_for_every_table`. A list may grow, but only at its end.
RELEASED = json.loads(Path(__file__).with_name("csv-columns.json").read_text(encoding="utf-8"))
TEXT = {"method", "against", "significant", "fastest", "runner-up", "model", "family", "w1, w2"}
TEXT |= {"instance", "standing", "failure", "message"}


def runs_for_every_table():
    model = {"build_seconds": 0.1, "solve_seconds": 0.9, "root_bound": 50, "nodes": 7}
    model |= dict.fromkeys(("variables", "binaries", "constraints", "nonzeros"), 9)
    model |= {"presolved_variables": 4, "presolved_constraints": 4, "dual_integral": 0.5}
    model |= {"warm_start": True, "start_value": 100, "start_bound": 90, "primal_integral": 0.1}
    model |= {"seconds_to_best": 0.5, "trace": [(1.0, 100, 90)]}
    for repeat in (0, 1):
        for name, family, w1, bound in (("a", "paper", 0.25, 100), ("b", "mild", 0.5, 90)):
            origin = {"family": family, "w1": w1, "w2": 0.5, "repeat": repeat, "seed": repeat}
            for method in ("bigm-pyomo-highs", "bigm-pulp-highs", "bnb"):
                yield run(name, method, 100, bound, **origin, **model)
            for value, method in enumerate(("G", "H", "I"), start=101):
                yield run(name, method, value, **origin)
    yield crash("c", "bnb")


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    (found,) = findings_of(to_frame(runs_for_every_table(), with_traces=True), {}, (), ())
    for section in sections(found.runs, found.times, found.errors):
        stem = folder / (found.prefix + section.name)
        write_table(section.table, stem, last_in_csv=section.last_in_csv)
    return folder


@pytest.mark.parametrize("name", RELEASED["report-files"])
def test_a_table_begins_with_its_released_columns_and_holds_plain_numbers(tables, name):
    table, released = pd.read_csv(tables / f"{name}.csv"), RELEASED["report-files"][name]
    assert list(table.columns[: len(released)]) == released
    assert not table.empty
    assert all(table[column].dtype.kind in "if" for column in set(released) - TEXT)


def test_the_runs_and_the_traces_begin_with_their_released_columns():
    assert list(COLUMNS[: len(RELEASED["results"])]) == RELEASED["results"]
    assert list(TRACE_COLUMNS) == RELEASED["traces"]


def test_proofs_are_counted_beside_their_runs_and_the_page_labels_its_medians(tables):
    models = pd.read_csv(tables / "models.csv")
    assert models.loc[0, ["proved", "runs", "runs in solve (s)"]].tolist() == [2, 4, 2]
    assert "median solve (s)" in (tables / "models.tex").read_text(encoding="utf-8")
