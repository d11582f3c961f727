"""Text files in the forms that people save, and what is said about each fault."""

import math
import os

import pytest

from stepshop import InputError, InputWarning, Instance, read
from stepshop.models.files.locating import MAX_BYTES
from stepshop.models.files.reading import readings_of
from stepshop.models.generator import MAX_JOBS

pytestmark = pytest.mark.filterwarnings("error")

HEADER = "job,u1,v1,ld1,u2,v2,ld2\n"
CLEAN = HEADER + "007,4,2,8,3,1,21\nNA,7,4,5,8,2,14\n"
EXPECTED = Instance([4, 7], [2, 4], [8, 5], [3, 8], [1, 2], [21, 14], ["007", "NA"])

FORMS = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16-le without a mark": CLEAN.encode("utf-16-le"),
    "utf-16-be without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page in the title alone": ("Fräserei\n" + CLEAN).encode("cp1252"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "ctrl-z": CLEAN + "\x1a",
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "titles": "Plan, week 3\n[draft]; u1 is the normal time\n\n,,,\n" + CLEAN,
    "padding": CLEAN.replace(",", " , "),
    "empty columns": "".join(f",,{line},,\n" for line in CLEAN.splitlines()),
    "spelling": CLEAN.replace(HEADER, "Job Name,U 1,v_1,LD_1,u-2,V₂,Ld(2)\n"),
    "units": CLEAN.replace(HEADER, "job,u1 (h),v1 (h),ld1 (h),u2 (h),v2 (h),ld2 [h]\n"),
    "order": "ld2,,v2,u2,ld1,v1,u1,job\n21,,1,3,8,2,4,007\n14,,2,8,5,4,7,NA",
    "spaces": CLEAN.replace(",", " "),
    "spaces in headings": CLEAN.replace(HEADER, "job,U 1,V 1,LD 1,U 2,v2,LD 2\n").replace(",", " "),
    "several tabs": CLEAN.replace(",", "\t").replace("NA", "NA\t"),
    "markdown": CLEAN.replace(HEADER, HEADER + "---," * 6 + "---\n").replace(",", " | "),
    "each row in one cell": "".join(f'"{line}"\r\n' for line in CLEAN.splitlines()),
    "comment": CLEAN.replace("NA", "# rush orders\nNA"),
    "row of units": CLEAN.replace(HEADER, HEADER + ",min,min,min,min,min,min\n"),
    "note beside the table": CLEAN.replace("ld2", "ld2,") + ",,,,,,,checked\n",
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_each_form_gives_the_clean_instance_without_a_word(load, content):
    assert load(content) == EXPECTED


@pytest.mark.parametrize(("heading", "labels"), [("No", "12"), ("", "01")])
def test_row_numbers_are_no_lost_names(load, heading, labels):
    text = CLEAN.replace("007", labels[0]).replace("NA", labels[1]).replace("job", heading)
    assert load(text).names == ("1", "2")


def test_aligned_columns_may_hold_names_with_spaces(load):
    text = "job       u1  v1  LD 1  u2  v2  LD 2\nPart 7     4   2     8   3   1    21\n"
    assert load(text).names == ("Part 7",)


def test_only_quoted_names_keep_their_spaces_and_lose_a_guard(load):
    cells = [" a ", '" a"', "'=x", '"\'=x"', '5" pipe', '"a,""b""\r\nc"', "=1+1", "'t Hooft"]
    names = ("a", " a", "'=x", "=x", '5" pipe', 'a,"b"\r\nc', "=1+1", "'t Hooft")
    assert load(HEADER + "".join(f"{cell},1,1,1,1,1,1\n" for cell in cells)).names == names


@pytest.mark.parametrize(
    ("code_page", "names"),
    [
        ("cp1252", ["Fräse"]),
        ("cp1252", ["Größe", "Café", "Señor", "Ø 5 µm", "Œuvre €"]),
        ("cp1251", ["Фреза", "Шестерня"]),
        ("cp932", ["歯車", "ボルト"]),
    ],
)
def test_a_code_page_is_guessed_aloud(load, code_page, names):
    text = HEADER + "".join(f"{name},1,1,1,1,1,1\n" for name in names)
    with pytest.warns(InputWarning, match="row 2, column job: .*CSV UTF-8"):
        assert list(load(text.encode(code_page)).names) == names


def dates(delimiter, *cells):
    rows = [f'{k},4,2,"@",3,1,21\n'.replace(",", delimiter) for k in range(len(cells))]
    body = "".join(row.replace("@", cell) for row, cell in zip(rows, cells, strict=True))
    return HEADER.replace(",", delimiter) + body


@pytest.mark.parametrize(
    ("delimiter", "cells", "values"),
    [
        (",", ["1.234"], [1.234]),
        (",", ["1,234", "0.5"], [1234, 0.5]),
        (",", ["1,234,567", "12,34,567", "1,234"], [1234567, 1234567, 1234]),
        (",", ["2,5", "1,234"], [2.5, 1.234]),
        (";", ["1.234", "1,234", "2,5"], [1234, 1.234, 2.5]),
        (";", ["1.234,5", "1,5E+03"], [1234.5, 1500]),
        (";", ["1.234", "0.123"], [1.234, 0.123]),
        ("\t", ["1 234", "1\xa0234,5", "1'234"], [1234, 1234.5, 1234]),
        (",", ["4\u200b", "\u202d1.5\u202c", "\ufeffnever"], [4, 1.5, math.inf]),
        (",", ["+5", ".5", "5.", "-0"], [5, 0.5, 5, 0]),
        (",", ["inf", "Never", "∞", "1e999", "9" * 500], [math.inf] * 5),
    ],
)
def test_numbers_with_one_reading(load, delimiter, cells, values):
    assert load(dates(delimiter, *cells)).ld1.tolist() == values


@pytest.mark.parametrize(
    ("delimiter", "cells", "cause"),
    [
        *((x, [cell], "ambiguous") for x in ";\t" for cell in ("1.234", "1,234")),
        (",", ["1.200"], "ambiguous"),
        (",", ["1,234"], "ambiguous"),
        (",", ["1.5", "2,5"], "one decimal mark"),
        *((",", [cell], "not a number") for cell in ("nan", "1_000", "1 2", "5²", "-", "0x1")),
        *((",", [cell], "calendar") for cell in ("2024-03-01", "01.02.2024", "1-Feb", "1:30 pm")),
        (",", ["12:30"], "plain number"),
        (",", ["\u22123"], "negative"),
    ],
)
def test_numbers_that_are_refused(faults, delimiter, cells, cause):
    (fault,) = faults(dates(delimiter, *cells))
    assert fault.startswith(f"jobs.csv, row {len(cells) + 1}, column ld1:") and cause in fault


def test_rounding_is_reported_once_with_its_place(load):
    with pytest.warns(InputWarning, match="row 3, column ld1: .*6 decimal.*1 more") as caught:
        instance = load(dates(",", "0.30000000000000004", "0.1234567", "0.0000001"))
    assert instance.ld1.tolist() == [0.3, 0.123457, 0] and len(caught) == 1


def test_all_faults_come_at_once_from_the_top_down(faults):
    rows = "A,,2,8,3,1,21\n\nB,4,5,8,x,1,21\nA,4,2,-8,inf,1,21\n,4,2,8,3,1,21\n"
    expected = [
        "jobs.csv, row 3, column u1: the cell is empty",
        "jobs.csv, row 5, column u2: 'x' is not a number",
        "jobs.csv, row 6, column job: 'A' is repeated from row 3",
        "jobs.csv, row 6, column ld1: '-8' is negative",
        "jobs.csv, row 6, column u2: 'inf' is not finite",
        "jobs.csv, row 7, column job: the cell is empty",
    ]
    found = faults("Title\r\n" + HEADER + rows)
    assert [fault.split(";")[0] for fault in found] == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no jobs"),
        (HEADER, "no jobs"),
        ("4,2,8,3,1,21\n", "row 1: the header is '4,2,8,3,1,21', but"),
        ("job,u1,v1,u2,v2,ld2\nA,4,2,3,1,21\n", "(missing: ld1)"),
        (HEADER[:-1] + ",U_1\nA,4,2,8,3,1,21,4\n", "column u1: it is repeated"),
        (CLEAN + "C,,,,,,\n", "row 4, column u1: the cell is empty"),
        (CLEAN + "C,4,2,8,3,1\n", "row 4, column ld2: the cell is empty"),
        (CLEAN + "C,4,2,1,200,3,1,21\n", "row 4: '1,200' may be one number"),
        (HEADER[:-1] + ",note\nA,4,2,8,3,1,21,\nB,4,2,1,200,3,1,21,\n", "row 3: '1,200' may be"),
        (CLEAN + "\nC;4;2;8;3;1;21\n", "row 5: the cells are not separated as in the header"),
        (CLEAN + "\nC | 4 | 2 | 8 | 3 | 1 | 21\n", "row 5: the cells are not separated"),
        (CLEAN + "C,4,2,1,5,3,1,21\n", "row 4: there are 8 cells under a header of 7"),
        (b"%PDF-1.4\n\0\1", "this is application/pdf"),
        (CLEAN + HEADER, "row 4: the header comes again"),
        (CLEAN + "C,1e15,2,8,3,1,21\n", "row 4, column u1: '1e15' has more than 15 digits"),
        (CLEAN + "C,1e14,0.25,8,3,1,21\n", "jobs.csv: the times add up"),
        (CLEAN + "\x1b[2J,4,2,8,3,1,21\n" * 2, r"'\x1b[2J' is repeated"),
        (b"\xd0\xcf\x11\xe0", "is damaged, or has a password"),
    ],
)
def test_refusals_name_their_cause(faults, content, cause):
    assert cause in faults(content)[0]


def test_a_flood_of_faults_is_counted(faults):
    found = faults(HEADER + "".join(f"{k},x,1,1,1,1,1\n" for k in range(100)))
    assert len(found) == 21 and found[-1] == "jobs.csv: and 80 more faults"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN + "Total,11,6,,11,3,\n",
        CLEAN + "\nExported on Monday\n",
        CLEAN + "\nPage 1 of 1: 2 of 2 jobs in week 3 of 2027\n",
        CLEAN + "# C,4,2,8,3,1,21\n",
    ],
)
def test_totals_and_notes_are_left_out_aloud(load, content):
    with pytest.warns(InputWarning, match="left out"):
        assert load(content) == EXPECTED


@pytest.mark.slow
def test_the_limits_are_reached_and_no_further(load, faults):
    jobs = "u1,v1,ld1,u2,v2,ld2\n" + "4,2,8,3,1,21\n" * MAX_JOBS
    assert len(load(jobs)) == MAX_JOBS
    assert "more than 20,000 jobs" in faults(jobs + "4,2,8,3,1,21\n")[0]
    assert "more than 20,000 jobs" in faults(jobs * 10)[0]
    assert "more than 32 MB" in faults(b" " * (MAX_BYTES + 1))[0]


def test_every_unreadable_path_is_named(tmp_path):
    with pytest.raises(InputError) as refusal:
        readings_of([tmp_path / "absent.csv", tmp_path, tmp_path / ("x" * 300)])
    too_long = "no such file" if os.name == "nt" else "cannot be read"
    causes = ("no such file", "is a folder", too_long)
    assert all(cause in fault for cause, fault in zip(causes, refusal.value.faults, strict=True))
    with pytest.raises(InputError, match="expected a path"):
        read(3)
