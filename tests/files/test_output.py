import csv
import os

import openpyxl
import pytest

from stepshop import InputError, Instance, evaluate, example, read, write
from stepshop.models.files.output import (
    replacing,
    require_writable,
    require_writable_folder,
    write_csv,
)
from stepshop.models.files.writing import SCHEDULE, write_schedule

only_posix = pytest.mark.skipif(os.name != "posix", reason="needs file modes or a named pipe")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


@only_posix
def test_a_replaced_file_keeps_its_link_and_its_mode(tmp_path):
    target, link = tmp_path / "target.csv", tmp_path / "link.csv"
    target.touch(0o600)
    link.symlink_to(target)
    write_csv(link, ["a"], [[1]])
    assert link.is_symlink() and target.read_text() == "a\n1\n"
    assert target.stat().st_mode & 0o777 == 0o600


@only_posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_csv(pipe, ["a"], [[1]])
    assert os.read(reader, 100) == b"a\n1\n" and pipe.is_fifo()
    os.close(reader)


def test_bad_paths_are_refused_and_checking_creates_nothing(tmp_path):
    (file := tmp_path / "file").touch()
    for path in (tmp_path, tmp_path / "absent" / "a.csv", file / "a.csv", tmp_path / ("x" * 300)):
        with pytest.raises(InputError, match="cannot write"):
            require_writable(path)
    for path in (file, file / "below"):
        with pytest.raises(InputError, match="is not a folder"):
            require_writable_folder(path)
    require_writable(tmp_path / "new.csv")
    require_writable_folder(tmp_path / "new" / "deeper")
    assert list(tmp_path.iterdir()) == [file]


def test_a_spreadsheet_finds_no_formula_in_our_csv(tmp_path):
    texts = ["=1+1", "+1", "-1", "@a", " =1", "\t1", "Fräse"]
    write_csv(path := tmp_path / "a.csv", ["=h"], [[*texts, -1, None, float("nan")]])
    with path.open(encoding="utf-8", newline="") as stream:
        assert stream.read(1) == "\ufeff"
        header, row = csv.reader(stream)
    assert header == ["'=h"]
    assert row == ["'=1+1", "'+1", "'-1", "'@a", "' =1", "'\t1", "Fräse", "-1", "", ""]


def test_names_are_text_in_our_workbooks(tmp_path):
    write(Instance(*[[1, 1]] * 6, names=["=1+1", "007"]), path := tmp_path / "a.xlsx")
    cells = openpyxl.load_workbook(path).active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("007", "s")]


def test_what_a_format_cannot_hold_is_refused(tmp_path):
    with pytest.raises(InputError, match="xlsx cannot hold"):
        write(Instance(*[[1]] * 6, names=["\x1b"]), tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="end its name in"):
        write(example(), tmp_path / "a.xls")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_jobs_replace_only_the_same_jobs(tmp_path, suffix):
    write(example(), path := tmp_path / f"jobs.{suffix}")
    write(example(), path)
    with pytest.raises(InputError, match=r"other content.*overwrite=True"):
        write(example("decimals"), path)
    assert read(path) == example() and list(tmp_path.iterdir()) == [path]
    write(example("decimals"), path, overwrite=True)
    assert read(path) == example("decimals")


def test_a_schedule_that_has_been_added_to_is_not_ours(tmp_path):
    schedule = evaluate(example(), example().names)
    for add in (lambda book: book.create_sheet("Jobs"), lambda book: book.active.cell(2, 9, "x")):
        write_schedule(schedule, path := tmp_path / "plan.xlsx", overwrite=True)
        assert SCHEDULE.recognises(path)
        add(book := openpyxl.load_workbook(path))
        book.save(path)
        with pytest.raises(InputError, match="other than a schedule"):
            write_schedule(schedule, path)
