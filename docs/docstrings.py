"""A hook for MkDocs: puts the docstring of each name in the table of api.md below that table."""

import re
from typing import Any


def on_page_markdown(markdown: str, page: Any, **_: object) -> str:
    if page.file.src_uri != "api.md":
        return markdown
    return markdown + "".join(f"\n::: stepshop.{x}\n" for x in re.findall(r"`(\w+)`", markdown))
