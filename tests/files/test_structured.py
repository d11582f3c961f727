"""Workbooks, JSON and DataFrames."""

import datetime
import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from stepshop import InputError, Instance, read
from stepshop.models.files.workbook import MAX_UNPACKED_BYTES

pytestmark = pytest.mark.filterwarnings("error")

HEADER = ["job", "u1", "v1", "ld1", "u2", "v2", "ld2"]
ROWS = [["007", 4, 2, 1.234, 3, 1, 21], ["NA", 7, 4, 5, 8, 0.1, 14]]
EXPECTED = Instance(*list(zip(*ROWS, strict=True))[1:], names=["007", "NA"])
FRAME = pd.DataFrame(ROWS, columns=HEADER)
RECORDS = FRAME.to_dict("records")


def workbook(rows=(HEADER, *ROWS), **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    return book


def saved(book, *edits):
    """The workbook's bytes, with edits to its XML that stand in for another program's habits."""
    original, edited = io.BytesIO(), io.BytesIO()
    book.save(original)
    with zipfile.ZipFile(original) as source, zipfile.ZipFile(edited, "w") as target:
        parts = {name: source.read(name).replace(b" />", b"/>") for name in source.namelist()}
        for old, new in edits:
            assert any(old in part for part in parts.values())
            parts = {name: part.replace(old, new) for name, part in parts.items()}
        for name, part in parts.items():
            target.writestr(name, part)
    return edited.getvalue()


def test_the_jobs_are_found_on_any_sheet_and_anywhere_on_it(load):
    book = workbook([["Week 3"], [], *([None, *row] for row in (HEADER, *ROWS))])
    book.create_sheet("Cover", 0)["A1"] = "u1 is the normal time"
    assert load(saved(book, (b'ref="A1:H5"', b'ref="A1:A1"')), "misnamed.csv") == EXPECTED


def test_two_sheets_of_jobs_are_refused_until_one_is_hidden(load, faults):
    book = workbook()
    other = book.copy_worksheet(book.active)
    other["B1"] = "w1"
    assert "pick one of Sheet, Sheet Copy" in faults(saved(book), "a.xlsx")[0]
    other.sheet_state = "hidden"
    assert load(saved(book)) == EXPECTED
    other.sheet_state, book.active.sheet_state = "visible", "hidden"
    assert faults(saved(book), "a.xlsx")[0].startswith("a.xlsx, sheet 'Sheet Copy', row 1")


def test_a_sheet_that_explains_the_columns_is_no_table(load):
    book = workbook()
    legend = book.create_sheet("Legend", 0)
    for column in HEADER:
        legend.append([column, "what it means"])
    assert load(saved(book)) == EXPECTED


@pytest.mark.parametrize(
    ("value", "form", "name"),
    [(7, "000", "007"), (7.0, "General", "7"), (1.1, "0.00", "1.10"), (7, '"J-"00', "J-07")],
)
def test_a_numeric_name_is_read_as_the_sheet_shows_it(load, value, form, name):
    book = workbook(A2=value)
    book.active["A2"].number_format = form
    assert load(saved(book)).names[0] == name


def test_a_formula_counts_by_its_stored_result(load):
    book = workbook(B2="=2+2", A4='=""')
    results = (b"2+2</f><v/>", b"2+2</f><v>4</v>"), (b'<c r="A4">', b'<c r="A4" t="str">')
    assert load(saved(book, *results)) == EXPECTED


@pytest.mark.parametrize("edits", [[], [(b"<v/>", b"<v>0</v>")]], ids=["none", "placeholder"])
def test_a_row_of_uncalculated_formulas_is_not_taken_for_blank_or_zero(faults, edits):
    found = faults(saved(workbook([HEADER, *ROWS, ["=B2"] * 7]), *edits))
    assert len(found) == 7 and all("row 4" in x and "no stored result" in x for x in found)


def test_dates_errors_and_truth_values_are_no_times(faults):
    book = workbook(D2=datetime.date(2024, 3, 1), B3="#DIV/0!", C3=True)
    assert [fault.split(";")[0] for fault in faults(saved(book), "a.xlsx")] == [
        "a.xlsx, row 2, column ld1: '2024-03-01' is a calendar date or a time of day",
        "a.xlsx, row 3, column u1: the cell holds the error #DIV/0!",
        "a.xlsx, row 3, column v1: 'True' is not a number",
    ]


def test_damaged_and_oversized_workbooks_are_refused(faults):
    content = saved(workbook())
    assert "damaged" in faults(content[:500])[0]
    assert "damaged" in faults(saved(workbook(), (b"</sheetData>", b"")))[0]
    stream = io.BytesIO(content)
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/filler.xml", bytes(MAX_UNPACKED_BYTES))
    assert "more than 100 MB when unpacked" in faults(stream.getvalue())[0]


JSON_FORMS = {
    **{orient: FRAME.to_json(orient=orient) for orient in ("records", "columns", "split", "table")},
    "by job": FRAME.set_index("job").to_json(orient="index"),
    "by column and job": FRAME.set_index("job").to_json(),
    "lines": FRAME.to_json(orient="records", lines=True),
    "lists": json.dumps(FRAME.to_dict("list")),
    "rows": json.dumps([HEADER, *ROWS]),
    "wrapped": json.dumps({"name": "x", "jobs": RECORDS}),
    "spelling": json.dumps([RECORDS[0], {key.upper(): x for key, x in RECORDS[1].items()}]),
}


@pytest.mark.parametrize("text", JSON_FORMS.values(), ids=JSON_FORMS)
def test_each_shape_of_json(load, text):
    assert load(text, "jobs.txt") == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[]", "no jobs"),
        ("3", "no table"),
        ('[{"u1": 4,}]', "row 1, column 1"),
        ("[" * 100_000, "nested too deeply"),
        ('[{"u1": 4, "u1": 5}]', "the key 'u1' is repeated"),
        (json.dumps([RECORDS[0], {"job": "C"}]), "row 2, column u1: the cell is empty"),
        (json.dumps([RECORDS[0], RECORDS[1] | {"ld1": None}]), "row 2, column ld1: the cell is"),
        (json.dumps([RECORDS[0] | {"u2": [3]}]), "row 1, column u2: the cell holds several"),
        (json.dumps(FRAME.to_dict("list") | {"ld2": [21]}), "row 2, column ld2: the cell is empty"),
    ],
    ids=range(9),
)
def test_json_refusals(faults, text, cause):
    assert cause in faults(text, "jobs.json")[0]


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.set_index("job"),
        FRAME.convert_dtypes(),
        FRAME.astype(str).rename(columns=str.upper),
        FRAME.astype({"v2": np.float32, "job": "category"}),
        FRAME.reindex([0, 5, 1]),
        FRAME.set_index("job").T,
    ],
)
def test_frames(frame):
    assert Instance.from_frame(frame) == EXPECTED


def test_a_frames_fault_names_its_label_and_column():
    frame = FRAME.convert_dtypes().set_axis([10, 20])
    frame.loc[20, "u2"] = pd.NA
    with pytest.raises(InputError, match="row 20, column u2: the cell is empty"):
        Instance.from_frame(frame)


def test_a_csv_that_was_opened_into_one_column_is_split_and_keeps_its_rows(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "jobs.xlsx"
    book.active["A2"], book.active["A4"] = "job,u1,v1,ld1,u2,v2,ld2", '"A,1",4.5,2,8,3,1,21'
    book.save(path)
    assert read(path) == Instance([4.5], [2], [8], [3], [1], [21], ["A,1"])
    book.active["A6"] = "B,4,5,8,3,1,21"
    book.save(path)
    with pytest.raises(InputError, match="row 6, column v1"):
        read(path)
