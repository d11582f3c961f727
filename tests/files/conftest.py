import io
import zipfile
from html import escape

import openpyxl
import pytest

import stepshop


@pytest.fixture
def load(tmp_path):
    """Save text or bytes as a file, and read it."""

    def load(content, name="jobs.csv", **problem):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return stepshop.read(path, **problem)

    return load


@pytest.fixture
def faults(load):
    """The faults for which this content is refused, without the folder's name."""

    def faults(content, name="jobs.csv", **problem):
        with pytest.raises(stepshop.InputError) as refusal:
            load(content, name, **problem)
        return [fault[fault.index(name) :] for fault in refusal.value.faults]

    return faults


@pytest.fixture(scope="session")
def ods():
    """Make an ods file of rows. A row that is a string is taken as its markup."""

    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        text = f"<text:p>{escape(value)}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'

    def ods(rows):
        markup = "".join(
            row
            if isinstance(row, str)
            else f"<table:table-row>{''.join(map(cell, row))}</table:table-row>"
            for row in rows
        )
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
            table = f'<table:table table:name="Jobs">{markup}</table:table>'
            archive.writestr("content.xml", f"<office:body>{table}</office:body>")
        return stream.getvalue()

    return ods


@pytest.fixture(scope="session")
def xlsx():
    """Make an xlsx file of rows."""

    def xlsx(rows):
        book, stream = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append([None if value == "" else value for value in row])
        book.save(stream)
        return stream.getvalue()

    return xlsx
