"""What a heading means, however it is spelled: "LD_{1j}", "Machine 1 u" or "Due date (h)"."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ..constants import COLUMNS
from .numerals import ANY_UNIT, unit_named

JOB, MACHINE, STEP, UNIT = "job", "machine", "step", "unit"
SETTINGS = ("shop", "objective", "effect")
CLEAN_HEADER = ",".join((JOB, *COLUMNS))

_ROLES = re.compile(
    r"(?:(?P<u>[upt]|duration|normal|(?:normal)?(?:processing)?times?)"
    r"|(?P<v>v|(?:learned|deteriorated)(?:processing)?(?:time)?)"
    r"|(?P<ld>ld|(?:learning|deteriorati(?:on|ng))date)"
    r"|(?P<machine>m|machine(?:id|no|number|name)?|(?:work)?station|workcent(?:er|re))"
    r"|(?P<step>(?:stage|step|op|operation|seq|sequence)(?:id|no|number)?)"
    r"|(?P<job>j|job(?:s|name|id|no|number)?)"
    r"|(?P<weight>w|(?:job)?weights?)|(?P<due>dd?|(?:job)?due(?:dates?|time|by)?)"
    r"|(?P<unit>(?:time)?units?)|(?P<shop>shop)|(?P<objective>objective)|(?P<effect>effect))(?:[imk]?j)?"
)
_NUMBERED = re.compile(r"(\D*?)((?:on)?(?:machine|stage|m)|[ij]?)(\d{1,4})[ij]?(\D*)")
_LETTERED = re.compile(r"(?<=machine)\W([a-h])\b")
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
_INDEX = re.compile(r"(machine|[\Wijm])*\d[\W\dij]*")  # In brackets, but no unit: (2,j).
# A lone letter is a unit only after a number: "u1 h" has one, but not "Line H" or "u_m".
_LAST_WORD = re.compile(rf"(?:(?<![a-z])(?:in )?(?![a-z]$)|(?<=\d)[ _/]*)({ANY_UNIT})\.?$")
_LIKE_A_UNIT = re.compile(rf"[%:]|[(\[]x? ?\d|\b({ANY_UNIT})\b")
_LONGEST_HEADING = 80


class Meaning(NamedTuple):
    """A heading's role, such as "u" or "job", or else "". A time may name its machine."""

    role: str
    machine: int | None = None


def squeezed(heading: str) -> str:
    r"""A heading without case, spaces, punctuation or TeX: "\mathrm{LD}_1" is "ld1"."""
    return re.sub(r"\\(math|text)[a-z]*|[\W_]", "", unicodedata.normalize("NFKC", heading).lower())


def role_of(heading: str) -> str:
    return meaning_of(split_heading(heading)[0]).role


@lru_cache(maxsize=4096)
def split_heading(heading: str) -> tuple[str, str]:
    """The heading's words, squeezed, and the unit that it states. Any remark may be a unit."""
    if len(heading) > _LONGEST_HEADING:
        return "?", ""
    text = unicodedata.normalize("NFKC", heading).lower().strip()
    text = _LETTERED.sub(lambda letter: str(" abcdefgh".index(letter[1])), text)
    remarks = [x for x in _BRACKETS.findall(text) if not _INDEX.fullmatch(x)]
    for remark in remarks:
        text = text.replace(remark, " ").strip()
    if last := _LAST_WORD.search(text):
        text, remarks = text[: last.start()], [*remarks, last[1]]
    # Of "(normal time)" and "(min)", only the second says anything of the unit.
    units = [x for x in map(unit_named, remarks) if re.fullmatch(ANY_UNIT, x)]
    if re.fullmatch(r"(m|machine|stage)\d+", squeezed(text)):  # "Machine 1 (Saw)" has no unit.
        remarks = [x for x in remarks if _LIKE_A_UNIT.search(x)]
    units += [unit_named(x) for x in remarks if not meaning_of(squeezed(x)).role]
    return squeezed(text), next(iter(units), "")


@lru_cache(maxsize=4096)
def meaning_of(words: str) -> Meaning:
    """What the squeezed words of a heading name."""
    if not (parts := _NUMBERED.fullmatch(words)):
        word = _ROLES.fullmatch(words)
        return Meaning(str(word.lastgroup) if word else "")
    word = None if words[0].isdecimal() else _ROLES.fullmatch(parts[1] + parts[4] or parts[2])
    role = word and ("u" if word[MACHINE] or word[0] == "stage" else word.lastgroup)
    return Meaning(role, int(parts[3])) if role in ("u", "v", "ld") else Meaning("")
