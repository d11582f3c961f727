"""Read what a learning platform says in the names of a download's entries."""

import re
from pathlib import Path
from typing import NamedTuple

from .script import defines, text_of

PLATFORMS = {
    "Moodle": r"(?P<name>.*)_(?P<id>\d+)_assignsubmission_[a-z]+_?(?P<file>.*)",
    # Before the time stands the word "attempt", in the course's language.
    "Blackboard": r"(?P<title>.+)_(?P<id>[^_]+)_[^_\d]+_(?P<time>\d{4}(-\d\d){5})_?(?P<file>.*)",
    "Brightspace": r"(?P<id>\d+)-\d+ - (?P<name>.+?) - (?P<date>((?! - ).)*\d{4}.*?)"
    r"( - (?P<file>.+))?",
    "Canvas": r"(LATE_)?(anon|(?P<name>[^_A-Z]+))_(LATE_|late_)?(?P<id>(?(name)\d+|[^_]+))_"
    r"((?P<upload>\d+)_|(?=(text|link)\.html))(?P<file>.+)",
}


class Entry(NamedTuple):
    """A file or folder at the top of a class. One student's entries sort from old to new."""

    student: tuple[str, ...]
    time: str
    upload: int
    path: Path
    platform: str | None
    #: The names by which the student's code may know it, before the platform renamed it.
    known_as: set[str]
    name: str = ""
    id: str = ""


def platform_of(paths: list[Path], function: str) -> str | None:
    """The platform whose pattern all of these names match."""
    matching = (x for x in PLATFORMS if all(re.fullmatch(PLATFORMS[x], p.name) for p in paths))
    if (platform := next(matching, None)) != "Canvas":
        return platform
    # In ie_501_20231234_ann.py, a course's code stands where Canvas has a student's name and ID.
    names = {entry_of(path, platform).name for path in paths}
    if len(names) > 1 or names == {""} or "_LATE_" in paths[0].name:
        return platform
    models = sum(defines(text_of(path), function) for path in paths)
    return platform if models == 1 < len(paths) else None


def entry_of(path: Path, platform: str | None) -> Entry:
    """What the name says. Without a platform, each entry is a student of its own."""
    match = re.fullmatch(PLATFORMS[platform], path.name) if platform else None
    if match is None:
        return Entry((path.name,), "", 0, path, None, {path.name})
    title, name, number, time, date, upload, file = (
        match.groupdict().get(key) or ""
        for key in ("title", "name", "id", "time", "date", "upload", "file")
    )
    student, known_as = (name, title, number), {file if file.strip(".") else ""}
    if date:  # Brightspace writes 9:26 as 926.
        import pandas as pd

        time = str(pd.to_datetime(re.sub(r"(\d\d)( ?[AP]M)?$", r":\1\2", date), errors="coerce"))
    if upload:  # Canvas numbers a file that is sent again.
        known_as.add(re.sub(r"-\d+(?=\.\w+$)", "", file))
    if file == ".txt" and (receipt := re.match(r".*?: (.*) \((.*)\)", text_of(path))):
        name, number = receipt.groups()  # Blackboard names the student only in its receipt.
    return Entry(student, time, int(upload or 0), path, platform, known_as, name, number)
