"""Borrowed and copied work is flagged, and independent work is not."""

import ast
import json

from classes import hand_in, notebook
from stepshop import data, notebooks
from stepshop.course.grading.flags import flags_of
from stepshop.course.grading.hand_ins import find_submissions

TEMPLATE = (data.FOLDER / "templates" / "pyomo_model.py").read_text(encoding="utf-8")
OWN = """
import pulp
def build(shop):
    n, big = len(shop), int(shop.u.sum()) + 1
    lp = pulp.LpProblem("own")
    z = lp.add_variable_dicts("z", (range(n), range(n)), cat="Binary")
    t = lp.add_variable_dicts("t", (range(2), range(n + 1)), lowBound=0)
    for a in range(n):
        lp += sum(z[a].values()) == 1
        lp += sum(row[a] for row in z.values()) == 1
        for m in range(2):
            fast = lp.add_variable(f"fast{m}_{a}", cat="Binary")
            for b in range(n):
                off = big * (1 - z[b][a])
                lp += t[m][a] + off >= int(shop.ld[m][b]) * fast
                lp += t[m][a + 1] + off >= t[m][a] + int(shop.u[m][b]) - big * fast
                lp += t[m][a + 1] + off >= t[m][a] + int(shop.v[m][b])
        lp += t[1][a] >= t[0][a + 1]
    lp += t[1][n]
    return lp, z, t[1][n]
"""
PADDING = "".join(f"def unused{k}(a):\n    return [a{' + a' * k}, {{a: -a}}]\n" for k in range(20))


def disguised(source):
    """With other names and no comments, and the functions in another order."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        for field in ("id", "arg", "attr", "name"):
            if getattr(node, field, None) not in (None, "build"):
                setattr(node, field, f"my_{getattr(node, field)}")
    tree.body.reverse()
    return ast.unparse(tree)


def flags(tmp_path, files):
    submissions = find_submissions(hand_in(tmp_path / "class", files), "build", tmp_path)
    return {name: "; ".join(found) for name, found in flags_of(submissions, "build").items()}


def test_borrowed_work(tmp_path):
    found = flags(
        tmp_path,
        {
            "a.py": "from stepshop.data.templates.pulp_model import build",
            "b.py": "def build(x):\n    from stepshop.models.formulations import bigm_pulp",
            "built.py": "import stepshop as s\ndef build(x): return s.build(x, 'bigm-pulp')",
            "c.py": disguised(TEMPLATE) + "\n" + PADDING,
            "d/model.py": "import part\ndef build(x): return part.make(x)",
            "d/part.py": TEMPLATE.replace("def build", "def make"),
            "e.py": f"from stepshop.models.formulations.formulation import Formulation\n{OWN}",
        },
    )
    assert "imports stepshop.data.templates.pulp_model" in found["a.py"]
    assert "imports stepshop.models.formulations.bigm_pulp" in found["b.py"]
    assert "imports stepshop.build" in found["built.py"]
    for name in ("c.py", "d/model.py"):
        assert "nearly repeats our templates/pyomo_model.py" in found[name]
    assert found["e.py"] == ""


def test_copies_name_each_other_and_a_shared_notebook_is_no_copy(tmp_path):
    cells = json.loads((notebooks.FOLDER / "5-a-fair-experiment.ipynb").read_bytes())["cells"]
    given = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    changed = OWN.replace("    lp += t[1][n]\n", "    print('done')\n    lp += t[1][n] + 0\n")
    found = flags(
        tmp_path,
        {
            "a.ipynb": notebook(*given, OWN),
            "b.py": f"{PADDING}{disguised(changed)}",
            "c.ipynb": notebook(*given, "def build(x): return None"),
        },
    )
    assert found == {
        "a.ipynb": "copied: nearly repeats b.py",
        "b.py": "copied: nearly repeats a.ipynb",
        "c.ipynb": "",
    }
