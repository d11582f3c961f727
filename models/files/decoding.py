"""From bytes to text. Only a legacy code page has to be guessed, and the guess is reported."""

import json
import re

from ..errors import InputError

_WESTERN = "cp1252"
_EAST_ASIAN = ("cp932", "gbk", "cp949", "cp950")
_OTHER_CODE_PAGES = [
    *("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *(*_EAST_ASIAN, "cp850", "mac_roman"),
]
# What other code pages look like when read as the Western one.
_GARBLED = re.compile(
    r"[\ufffdƒ†‡\u02c6‰\u2039\u203a\u02dc¢¤¦¨¬¯\xb8Ÿ]|[^\0-\x7f\xa0]{3}"
    r"|[a-z][¿³¹¾§„ŠŒì][a-z]|[£¥][a-z\xe0-\xff]"
)
# A Western word as Excel for Mac saves it: accented small letters, after a plain letter.
_MAC_ACCENTS = re.compile(r"(?<=[A-Za-z])[äöüßéèêàáâçñíóúåøæãõ]{1,2}|[ÄÖÜÉÅØ](?=[a-z])")
_SAMPLE_BYTES = 2**20


def decode(data: bytes, source: str) -> tuple[str, list[str]]:
    """The text and, if its code page is a guess, that guess followed by the next most likely."""
    sample, code_pages = data[:_SAMPLE_BYTES], []
    encoding = json.detect_encoding(data)  # By the byte-order mark, or else by zero bytes.
    # Without a mark, UTF-16 shows best in the zero bytes between the characters of the header.
    if header := re.search(rb"(?i)l\0d\0|j\0o\0b\0|u\0001\0", sample):
        encoding = "utf-16-be" if header.start() % 2 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or _mostly_utf8(sample):
            line = error.object[: error.start].decode(encoding, errors="ignore").count("\n") + 1
            fault = f"the file's encoding is {error.encoding.upper()}, but a character here is not"
            raise InputError(f"{source}, row {line}: {fault}; retype that character") from None
        code_pages = _likely_code_pages(sample)
        text = data.decode(code_pages[0], errors="replace")
    return text.lstrip("\ufeff").removesuffix("\x1a"), code_pages  # DOS ends a file with Ctrl-Z.


def _mostly_utf8(sample: bytes) -> bool:
    text = sample.decode(errors="replace")
    return len(re.findall(r"[^\0-\x7f\ufffd]", text)) > 2 * text.count("\ufffd")


def _likely_code_pages(sample: bytes) -> list[str]:
    """Statistics misjudge a lone "ä", so they are asked only if the Western reading looks wrong."""
    if not _GARBLED.search(sample.decode(_WESTERN, errors="replace")):
        return [_WESTERN]
    if _MAC_ACCENTS.sub("", sample.decode("mac_roman")).isascii():
        return ["mac_roman"]
    from charset_normalizer import from_bytes

    words = [word for word in re.split(rb"[\0-\x2f\x3b]+", sample) if not word.isascii()]
    matches = from_bytes(b" ".join(words[:500]), cp_isolation=_OTHER_CODE_PAGES, threshold=0.5)
    best, *others = [match.encoding for match in matches] or [_WESTERN]
    # A few characters fit several East Asian code pages equally well.
    others.sort(key=lambda page: (page in _EAST_ASIAN) != (best in _EAST_ASIAN))
    return [best, *others[:3]]
