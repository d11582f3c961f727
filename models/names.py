"""Users' text, which may hold anything, on one line: a name, or a sequence of names."""

import json
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress

# Control codes, line separators, overrides of the writing direction, and what is no character.
_UNSEEN = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_NAME = re.compile(r'\s*"([^"]*(?:""[^"]*)*)"\s*(?:,|\Z)|([^,]*)(?:,|\Z)')
_NEEDS_QUOTES = re.compile(r'[",]|^[\s\[]|\s$')


def visible(text: str) -> str:
    r"""`text` on one line, with each control code spelled out as in Python: \n, \x1b."""
    return _UNSEEN.sub(lambda match: ascii(match[0])[1:-1], text)


def shortened(text: str, most: int) -> str:
    """`text` cut to `most` characters in the middle, since names often differ only at the end."""
    tail = (most - 1) // 3
    return text if len(text) <= most else f"{text[: most - 1 - tail]}…{text[len(text) - tail :]}"


def quoted(text: str) -> str:
    """`text` in CSV's quotation marks."""
    return '"' + text.replace('"', '""') + '"'


def spelled(names: Sequence[str]) -> str:
    """The names with commas between, or a JSON list if one holds a control code."""
    if any(visible(name) != name for name in names):
        return json.dumps(list(names))
    return ",".join(quoted(name) if _NEEDS_QUOTES.search(name) else name for name in names)


def parsed(text: str, known: Sequence[str]) -> list[str]:
    """The names in `text`: the first reading that names only `known` jobs, or else the closest."""
    # macOS stores an accent apart from its letter, and a keyboard types them as one.
    composed = {unicodedata.normalize("NFC", name): name for name in known}
    jobs = composed | {name: name for name in known}
    options = [[jobs.get(name, name) for name in names] for names in _readings(text) if names]
    return max(options, key=lambda names: sum(n in jobs for n in names) / len(names), default=[])


def _readings(text: str) -> Iterator[list[str]]:
    with suppress(ValueError, RecursionError):
        if isinstance(names := json.loads(text), list):
            yield [str(name) for name in names]
    matches = (match for match in _NAME.finditer(text) if match[0].strip())
    yield [m[2].strip() if m[1] is None else m[1].replace('""', '"') for m in matches]
    yield text.split(",") if text else []
    yield text.strip().splitlines()
