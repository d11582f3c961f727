import tomllib
from pathlib import Path

import stepshop

ROOT = Path(__file__).parents[1]


def test_every_package_in_the_tree_is_installed():
    setup = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    found = {
        ".".join([package, *marker.parent.relative_to(ROOT / folder).parts])
        for package, folder in setup["package-dir"].items()
        for marker in (ROOT / folder).rglob("__init__.py")
    }
    assert found == set(setup["packages"])


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text()
    for name in stepshop.__all__:
        assert getattr(stepshop, name).__doc__, name
        assert f"`{name}" in manual, name
