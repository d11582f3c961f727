"""From bytes to text."""

import chardet

from ..errors import InputError

# With more code pages to choose from, chardet misjudges the short words of the common ones.
_ENCODINGS = [
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1252", "cp1251", "gb18030", "cp932"),
]


def decode(data: bytes, source: str) -> tuple[str, str | None]:
    """The text, and its encoding if that is no Unicode and so may be misjudged."""
    found = chardet.detect(data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS)
    if not found["encoding"] and found["mime_type"] != "application/octet-stream":
        raise InputError(f"{source}: this is {found['mime_type']}; save the jobs as xlsx or CSV")
    encoding = (found["encoding"] or "utf-8").lower()
    text = data.decode(encoding, errors="replace")
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # DOS ends a file with Ctrl-Z.
    return text, None if encoding.startswith("utf") and "\ufffd" not in text else encoding
