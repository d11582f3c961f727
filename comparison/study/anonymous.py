"""A study may go to anonymous review, so it holds no computer's name and no absolute path."""

import hashlib
import os
import re
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath

_ROOT = r"(?:(?<=file:)/+|(?<![\w.)\]}/\\:~<])(?:/|[A-Za-z]:[\\/]+|\\\\+))"
#: A folder's name may have spaces, commas and apostrophes inside it.
_FOLDER = r"""[^\s\\/'":](?:[^\n\\/'":]|(?<=\w)'(?=\w))*(?<! )[\\/]+"""
_ACCOUNT = r"(?:(?<=home/)|(?<=Users[\\/])|(?<=Users\\\\))[\w.-]+"
_LEADING_FOLDERS = re.compile(rf"{_ROOT}(?:{_FOLDER})+({_ACCOUNT})?")


def anonymous(text: str, hosts: Iterable[str] = ()) -> str:
    """`text` with each absolute path cut down to its last name, and these computers unnamed."""
    text = _LEADING_FOLDERS.sub(lambda match: "~" if match[1] else "", text)
    for host in filter(None, hosts):
        names = "|".join(map(re.escape, [host, host.partition(".")[0]]))
        text = re.sub(rf"(?<![\w-])(?:{names})(?![\w-])", "COMPUTER", text)
    return text


def relative(text: str) -> str:
    """`text` made anonymous, with a path below the working folder given from there."""
    here = Path.cwd()
    if here != here.parent and here not in Path.home().parents:
        text = text.removeprefix(f"{here}{os.sep}")
    return anonymous(text)


def stored_path(path: str) -> str:
    """A file as a study stores it: a hash of its folder, a slash, and what is shown of its path."""
    return f"{_place_of(path)[0]}/{relative(path)}"


def shown_path(stored: str) -> str:
    """The part of a stored path that means something to a reader."""
    return stored.partition("/")[2]


def upgraded_path(stored: str) -> str:
    """Up to format version 3, a study stored the absolute path."""
    return "/".join(_place_of(stored)) if PureWindowsPath(stored).anchor else stored


def is_same_file(stored: str | None, path: str | None) -> bool:
    """Whether the stored path is that of this file."""
    if stored is None or path is None:
        return False
    return (stored.partition("/")[0], PureWindowsPath(stored).name) == _place_of(path)


def is_another_file(stored: str | None, path: str | None) -> bool:
    """Whether the stored file is not this one, nor what it was called before it was renamed."""
    if stored is None or path is None or is_same_file(stored, path):
        return False
    beside = Path(path).with_name(PureWindowsPath(stored).name)
    return not is_same_file(stored, str(beside)) or beside.exists()


def _place_of(path: str) -> tuple[str, str]:
    file = PureWindowsPath(path)  # It reads the paths of any system.
    return hashlib.sha256(os.fsencode(file.parent)).hexdigest()[:8], file.name
