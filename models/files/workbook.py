"""Which sheets of a workbook hold jobs."""

import io
import warnings
import zipfile
from itertools import islice

from ..errors import InputError, InputWarning
from .delimited import unpacked
from .grid import EMPTY, MAX_TITLE_ROWS, Grid, cited, over_limit, transposed
from .header import best_header
from .headings import JOB
from .locating import index_of
from .numerals import is_number
from .sheets import Sheet, ods_sheets, xls_sheets, xlsx_sheets

MAX_UNPACKED_BYTES = 100 * 2**20


def grids_of_workbook(data: bytes, source: str, choice: str | None) -> list[Grid]:
    """The chosen sheet of an xlsx, ods or xls file, or else every sheet that holds jobs."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles and the like.
            sheets = _sheets(data, source)
            if choice is not None:
                chosen = [sheets[index_of(choice, [sheet.name for sheet in sheets], source)]]
            else:
                chosen = _with_jobs(sheets, source) if len(sheets) > 1 else [sheets[0]]
            places = (f"{source}, sheet {cited(x.name)}" if sheets[1:] else source for x in chosen)
            return list(map(_grid_of, chosen, places))
    except (InputError, InputWarning):
        raise
    except Exception as error:  # Damage surfaces as a dozen kinds, from zip, XML and openpyxl.
        fault = f"this is no workbook, or is damaged, or has a password ({cited(str(error), 80)})"
        raise InputError(f"{source}: {fault}; save the jobs as plain xlsx or CSV") from error


def _sheets(data: bytes, source: str) -> list[Sheet]:
    if not data.startswith(b"PK"):
        return xls_sheets(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise over_limit(source, f"{MAX_UNPACKED_BYTES >> 20} MB when unpacked")
    if "content.xml" in archive.namelist():
        return list(ods_sheets(archive.read("content.xml"), source))
    return xlsx_sheets(data, source)


def _grid_of(sheet: Sheet, source: str, most: int | None = None) -> Grid:
    grid = unpacked(Grid(source, islice((row for row in sheet.rows() if any(row.cells)), most)))
    corner = grid.rows[0].at(0) if grid.rows else EMPTY
    grid.name, grid.facts = sheet.name, [f"sheet {cited(sheet.name)}"]
    grid.is_ours = sheet.is_unedited and corner == JOB and corner.is_exact
    return grid


def _with_jobs(sheets: list[Sheet], source: str) -> list[Sheet]:
    """The visible sheets with our headings above numbers, or failing that, with numbers."""
    merits = [(*_content(sheet, source), sheet.is_visible) for sheet in sheets]
    best = max(merits)
    for sheet, merit in zip(sheets, merits, strict=True):
        if merit != best and merit[1:] == (True, True):
            note = f"the sheet {cited(sheet.name)} has numbers too, but was not read"
            warnings.warn(f"{source}: {note}", InputWarning, stacklevel=2)
    chosen = [sheet for sheet, merit in zip(sheets, merits, strict=True) if merit == best]
    return chosen if best[1] else chosen[:1]


def _content(sheet: Sheet, source: str) -> tuple[bool, bool]:
    """Whether a sheet has our headings above numbers, and whether it has a table of numbers."""
    grid = _grid_of(sheet, source, MAX_TITLE_ROWS + 3)
    for header in (best_header(grid, rows) for rows in (grid.rows, transposed(grid.rows))):
        cells = (column.cell(row) for row in header.below for column in header.times)
        has_company = header.fit > 1 or header.having(JOB)
        if has_company and any(is_number(cell) or cell.fault for cell in cells):
            return True, True
    return False, sum(sum(map(is_number, row.cells)) > 1 for row in grid.rows) > 1
