import importlib.util
import re

from stepshop.cli.methods import methods
from stepshop.solvers.mip.backends.table import SOLVERS
from stepshop.solvers.registry import METHODS


def test_the_mips_are_a_grid_of_what_is_installed(monkeypatch, capsys):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: name != "pyscipopt" or None)
    methods()
    listing = capsys.readouterr().out
    rows = {words[0]: words[1:] for line in listing.splitlines() if (words := line.split())}
    assert rows["model"][: len(SOLVERS)] == list(SOLVERS)
    for name, method in METHODS.items():
        if "formulation" in method.arguments:
            model, _, solver = name.rpartition("-")
            assert rows[model][rows["model"].index(solver)] == ("no" if solver == "scip" else "yes")
        else:
            assert name in rows
    assert re.search(r"cpsat +exact +all", listing) and "all" in rows["bigm-pulp"]
    assert re.search(r"ga +heuristic +paper's", listing) and "paper's" in rows["successor-pyomo"]
    assert listing.count('pip install ".[scip]"') == 1
    assert re.search(r"any MIP .*\+gap=X .*\+param.NAME=VALUE", listing)
