"""Finding the header: in one row or two, or down the side, however its headings are spelled."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice, tee, zip_longest
from typing import NamedTuple

from ..constants import COLUMNS, MAX_MACHINES, QUANTITIES, WEIGHT
from .grid import MAX_TITLE_ROWS, Row, filled

JOB, MACHINE = "job", "machine"
PERFECT_FIT = (len(COLUMNS), 0)
CLEAN_HEADER = ",".join((JOB, *COLUMNS))
_TIME_UNITS = r"(s|sec|second(?! machine)|min|minute|h|hr|hour|day|week(?! \d))s?"
UNIT = re.compile(rf"[(\[][^()\[\]]*[)\]]|%|(?<![a-z])(in )?{_TIME_UNITS}\b", re.IGNORECASE)

_COLUMN = re.compile(r"(u|v|ld)(0|[1-9][0-9]*)")
_JOB_NAME = re.compile(r"(j|job)?\W?(\d+|[a-z])", re.IGNORECASE)
_LETTERED = re.compile(r"(?<=machine)\W([a-h])\b")
_NUMBERED = re.compile(r"(\D*?)((?:on)?(?:machine|stage|m)|[ij]?)(\d+)[ij]?(\D*)")
_WORDS = re.compile(
    r"(?:(?P<u>[upt]|duration|normal|(?:normal)?(?:processing)?times?)"
    r"|(?P<v>v|learned(?:processing)?(?:time)?)|(?P<ld>ld|learningdate)"
    r"|(?P<machine>m|machine(?:id|no|number|name)?|stage|(?:work)?station|workcent(?:er|re))"
    r"|(?P<job>j)|(?P<weight>w|(?:job)?weights?))(?:[imk]?j)?"
)
# How a column is named, best first: "u1", "u1 (min)", "Machine 1, u", "P1" (perhaps a job's name).
_EXACT, _WITH_UNIT, _DESCRIBED, _HINTED = range(4)
#: For each column that is named, and each of these ranks, the positions of its headings.
_Found = dict[str, dict[int, list[int]]]


class Header(NamedTuple):
    """Where a table names each column that is used.

    `depth` counts the rows above `row`, which is the header's last. `labels` has each column's
    heading, and `times` the columns of numbers. `fit` is larger for more of the first two machines'
    six columns, and then for clearer headings.
    """

    depth: int
    row: Row
    labels: list[str]
    positions: dict[str, list[int]]
    times: list[str]
    fit: tuple[int, int]
    machines: int  # It is 0 if each row names its machine.
    unnumbered: bool  # Whether u, v and ld come with no number, as under "Lathe" and "Mill".
    across: bool = False

    def cell(self, row: Row, column: str) -> str:
        """The row's cell in this column, which is empty if the header lacks it."""
        return row.at(self.positions[column][0]) if column in self.positions else ""


def find_header(rows: Iterable[Row]) -> Header:
    """The first header that fits best, along the top or else down the side."""
    first, again = tee(islice(filled(rows), MAX_TITLE_ROWS + 1))
    header = _best_header(first)
    if header.fit < PERFECT_FIT and len(top := list(again)) <= MAX_TITLE_ROWS:
        side = _best_header(transposed(top))._replace(across=True)
        return side if side.fit > header.fit and _holds_headings(side, top) else header
    return header


def _holds_headings(side: Header, rows: list[Row]) -> bool:
    """Whether the side has our headings, and not jobs whose names happen to look like them."""
    if side.fit[0] < 2 and JOB not in side.positions:
        return False
    places = [side.positions[column][0] for column in side.times]
    headings = [side.labels[k] for k in places]
    if min(places) == 0 or not all(map(is_like_a_name, headings)):
        return True
    corner, *names = rows[min(places) - 1].cells[int(str(side.row.number)) - 1 :] or [""]
    names = [*filter(None, map(str.strip, names))]
    # Machines seldom outnumber jobs, and T1 is a job unless the line above has the names of jobs.
    are_jobs = all(map(_JOB_NAME.fullmatch, names)) or all(map(str.islower, headings))
    are_enough = len(names) >= side.machines or (names and side.machines == 2)
    return MACHINE in corner.lower() or bool(are_jobs and are_enough)


def is_like_a_name(heading: str) -> bool:
    """Whether a heading, such as P1 or T2, is as likely to name a job as a machine's times."""
    return re.fullmatch(r"[pt][\W_]?\d+", heading, re.IGNORECASE) is not None


def transposed(rows: Sequence[Row]) -> Iterator[Row]:
    """The columns that are not blank, as rows."""
    columns = enumerate(zip_longest(*(row.cells for row in rows), fillvalue=""), start=1)
    return filled(Row(number, cells) for number, cells in columns)


def _best_header(rows: Iterable[Row]) -> Header:
    best = header_in(Row(1, []))
    above: Sequence[str] = ()
    for depth, row in enumerate(islice(rows, MAX_TITLE_ROWS + 1)):
        header = header_in(row, above, depth)
        best = header if header.fit > best.fit else best
        if best.fit == PERFECT_FIT:
            break
        # An upper row has no numbers. A lone cell is a title, unless it is a heading such as "Job".
        words = [*filter(None, map(str.strip, row.cells))]
        is_title = len(words) == 1 and (words[0].lower() == "jobs" or not column_of(words[0]))
        is_lower = header.fit > header_in(row).fit
        above = () if is_title or is_lower or any(map(str.isdecimal, words)) else row.cells
    return best


def header_in(row: Row, above: Sequence[str] = (), depth: int = 0) -> Header:
    """The row as a header. A heading above it spans the empty cells to its right, as if merged."""
    labels, span = [], ""
    found: _Found = {}
    pairs = [*zip_longest(map(str.strip, above), map(str.strip, row.cells), fillvalue="")]
    stacked = (column_of(f"{upper} {lower}") for upper, lower in pairs if upper and lower)
    if above and any(map(str.isdecimal, row.cells)) and not all(stacked):
        return header_in(row, (), depth)  # This is a job, and its time 1 names no machine.
    for position, (upper, lower) in enumerate(pairs):
        span = upper or span
        joined = f"{span} {lower}".strip() if lower else upper
        labels.append(joined if column_of(joined) or UNIT.search(span) else lower or upper)
        if readings := [*filter(None, (column_of(joined), column_of(lower)))]:
            column, rank = min(readings, key=lambda reading: reading[1])
            rank = rank if lower else _HINTED
            found.setdefault(column, {}).setdefault(rank, []).append(position)
    row_per_machine = {JOB, MACHINE, "u"} <= found.keys() and "u1" not in found
    unnumbered = _number_bare_columns(found, row_per_machine)
    row_per_machine &= not unnumbered
    machines = 0 if row_per_machine else _machines_in(found)
    columns = (MACHINE, *QUANTITIES) if row_per_machine else columns_of(machines)
    positions = {c: found[c][min(found[c])] for c in (JOB, *columns, WEIGHT) if c in found}
    times = [column for column in positions if column not in (JOB, MACHINE, WEIGHT)]
    # Later machines do not count, or a line of jobs named P1 to P9 would pass for a fine header.
    ranks = [min(found[column]) for column in times if column in (*COLUMNS, *QUANTITIES)]
    count, doubt = len(ranks), sum(max(rank - _WITH_UNIT, 0) for rank in ranks)
    if count == 1 and JOB not in positions:  # A lone "Time" may be anything.
        doubt += 1
    if row_per_machine:  # A title can have the words job, machine and time too, among others.
        count, doubt = 2 * count, doubt + max(len(labels) - len(positions) - 1, 0)
    return Header(depth, row, labels, positions, times, (count, -doubt), machines, unnumbered)


def _number_bare_columns(found: _Found, row_per_machine: bool) -> bool:
    """Take a bare u, v and ld for the next machine, and say whether that was a guess."""
    bare = [found.get(quantity, {}).get(_DESCRIBED, []) for quantity in QUANTITIES]
    numbered = [min(found[c][min(found[c])]) for c in found if _COLUMN.fullmatch(c)]
    is_only_machine = len(bare[0]) == 1 and not numbered
    are_complete = len(bare[0]) == len(bare[1]) == len(bare[2]) > 0
    if len(bare[0]) == 1 and row_per_machine:
        return False
    if is_only_machine or (are_complete and bare[0][0] > max(numbered, default=-1)):
        first = _machines_in(found) + 1 if numbered else 1
        for quantity, places in zip(QUANTITIES, bare, strict=True):
            found |= {f"{quantity}{m}": {_HINTED: [k]} for m, k in enumerate(places, first)}
        return not is_only_machine
    return False


def _machines_in(found: _Found) -> int:
    """The last machine that the headings name. Beside u1 and u2, a lone T3 or M8 names none."""
    named = [int(match[2]) for match in map(_COLUMN.fullmatch, found) if match]
    as_the_first = min(found.get("u1", [_HINTED]))

    def is_machine(m: int) -> bool:
        rank = min(found.get(f"u{m}", [_EXACT]))
        is_next = m - 1 in named and rank < _HINTED
        is_near = rank <= as_the_first and (m - 1 in named or m - 2 in named)
        return m <= 2 or rank <= _WITH_UNIT or is_next or is_near or named.count(m) > 1

    return min(max([1, *filter(is_machine, named)]), MAX_MACHINES + 1)


def columns_of(machines: int) -> list[str]:
    """The names u1, v1, ld1, u2 and so on."""
    return [f"{quantity}{m}" for m in range(1, machines + 1) for quantity in QUANTITIES]


def squeezed(heading: str) -> str:
    r"""A heading without case, spaces, punctuation or TeX: "\mathrm{LD}_1" is "ld1"."""
    return re.sub(r"\\(math|text)[a-z]*|[\W_]", "", unicodedata.normalize("NFKC", heading).lower())


@lru_cache(maxsize=4096)
def column_of(heading: str) -> tuple[str, int] | None:
    """The column that a heading names, such as "u1", "u3" or "u", and how clearly."""
    if len(heading) > 60 or heading[:1].isdecimal():
        return None
    text = _LETTERED.sub(lambda letter: str(" abcdefgh".index(letter[1])), heading.lower())
    whole, bare = squeezed(text), squeezed(UNIT.sub("", text))
    if whole in (JOB, WEIGHT) or _COLUMN.fullmatch(whole):
        return whole, _EXACT
    if _COLUMN.fullmatch(bare):
        return bare, _WITH_UNIT
    if re.fullmatch("job(s|name|id|no|number)?", bare):
        return JOB, _WITH_UNIT
    parts = _NUMBERED.fullmatch(bare) or _NUMBERED.fullmatch(whole)
    word = _WORDS.fullmatch((parts[1] + parts[4] or parts[2]) if parts else bare)
    if word is None or (parts and (word[JOB] or word[WEIGHT])):
        return None
    if parts is None:
        is_synonym = "station" in word[0] or "workcent" in word[0]  # It yields to "machine".
        return str(word.lastgroup), _HINTED if is_synonym else _DESCRIBED
    column = ("u" if word[MACHINE] else str(word.lastgroup)) + str(int(parts[3]))
    return column, _HINTED if word[0] in ("p", "t") and not parts[2] else _DESCRIBED
