import inspect
import re
from pathlib import Path

import stepshop


def test_the_page_names_the_file_of_every_public_name():
    page = (Path(__file__).parents[2] / "docs" / "api.md").read_text("utf-8")
    rows = re.findall(r"^\| (`.*`) \| `(.*)` \|$", page, re.MULTILINE)
    files = {name.strip("`"): file for names, file in rows for name in names.split(", ")}
    assert sorted(files) == sorted(stepshop.__all__)
    for name, file in files.items():
        assert Path(inspect.getfile(getattr(stepshop, name))).match(file), name
