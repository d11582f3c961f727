import ast
import graphlib
import importlib.util
import tomllib
from pathlib import Path

import pytest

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


@pytest.mark.parametrize("name", ["tests", "benchmarks", "docs", "stepshop"])
def test_the_rest_of_a_checkout_is_not_part_of_the_package(name):
    assert importlib.util.find_spec(f"stepshop.{name}") is None


def imports_of(path, package):
    """The modules that a file imports, in a function too, and the names that it takes from them."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.level:
            origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (origin, *(f"{origin}.{alias.name}" for alias in node.names))


def test_imports_run_one_way_and_have_no_cycle():
    layers = ["models", "solvers", "comparison"]
    imports = {}
    for k, layer in enumerate(layers):
        allowed = {"data", *layers[: k + 1]}
        for path in (ROOT / layer).rglob("[!_]*.py"):
            package = ".".join(["stepshop", *path.parent.relative_to(ROOT).parts])
            names = imports[f"{package}.{path.stem}"] = set(imports_of(path, package))
            assert {name.split(".")[1] for name in names if "." in name} <= allowed, path
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) > len(layers)
