"""Showing users' text, which may hold anything."""

import re

# Control codes, line separators, overrides of the writing direction, and what is no character.
_UNSEEN = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]",
)


def visible(text: str) -> str:
    r"""`text` on one line, with each control code spelled out as in Python: \n, \x1b."""
    return _UNSEEN.sub(lambda match: ascii(match[0])[1:-1], text)


def shortened(text: str, most: int) -> str:
    """`text` cut to `most` characters in the middle, since names often differ only at the end."""
    tail = (most - 1) // 3
    return text if len(text) <= most else f"{text[: most - 1 - tail]}…{text[len(text) - tail :]}"
