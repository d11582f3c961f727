"""The function is loaded despite the code around it, and its student is told what was left out."""

import sys

import pytest

from classes import hand_in, notebook
from stepshop import InputError
from stepshop.course.grading.hand_ins import find_submissions
from stepshop.course.grading.loading import load

MODEL = "def build(instance):\n    return 7\n"
NEVER = "open(__file__ + '.ran', 'w')"
SOLVES = f"def solve():\n    {NEVER}\n"


@pytest.fixture
def loaded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def load_from(files):
        folder = hand_in(tmp_path / "class" / "ann", files).parent
        (submission,) = find_submissions(folder, "build", tmp_path)
        function, remarks = load(submission.main, submission.folder, "build")
        assert function(None) == 7 and not list(tmp_path.rglob("*.ran"))
        return "\n".join(remarks)

    return load_from


@pytest.mark.parametrize(
    ("script", "told"),
    [
        (f"{MODEL}{NEVER}", "line 3: open("),
        (f"{MODEL}input('Press Enter')", "line 3: input("),
        (f"{SOLVES}def main(): solve()\nmain()\n{MODEL}", "line 4: main()"),
        (f"!pip install a \\\n  b\n{MODEL}1 / 0", "line 5: 1 / 0"),
        (f"get_ipython().system('pip install a')\n{MODEL}", "pip install a"),
        (f"import missing\n{MODEL}", "line 1, in <module>: ModuleNotFoundError"),
        (f"# In[1]:\n\n%%bash\nls -l 'a\n\n# In[2]:\n{MODEL}exit()", "line 9: exit()"),
        (f"{SOLVES}def build(x): return T['m']\nT = {{}}\nT['m'] = 7\nT = solve()", "T = solve()"),
        (
            "def build(x): return M\ndef setup():\n    global M\n    M = 7\nsetup()\nprint()",
            "print",
        ),
        (f"def build(x):\n    x = 7\n    return x\nx = {NEVER}", "x = open"),
    ],
)
def test_a_script(loaded, script, told):
    assert told in loaded({"a.py": script})


def test_a_notebook_runs_as_in_jupyter(loaded):
    cells = [
        "%pip install nothing\nfiles = !ls\nif True:\n    %matplotlib inline\na = 1",
        "%%time\nb = 2",
        "%time c = 3\nlen?",
        "%%bash\nrm nothing",
        "d = (9\n%a)\ndisplay(d)",
        "%%writefile part.py\ne = 1\n",
        "%run -i part.py",
        "def broken(:",
        "def build(x): return a + b + c + d + e",
        NEVER,
    ]
    told = loaded({"a.ipynb": notebook(*cells)})
    for text in ("%pip install", "len?", "%%bash", "cell 9, line 1: SyntaxError", "cell 11"):
        assert text in told


@pytest.mark.parametrize("use", ["%run model", "from model import build", "!python model.py"])
def test_the_last_model_that_a_notebook_writes(loaded, use):
    first, last = "def build(x): return 0", f"{MODEL}{NEVER}"
    loaded(
        {
            "a.ipynb": notebook(
                *(y for x in (first, last) for y in (f"%%writefile model.py\n{x}", use))
            )
        }
    )


def test_a_notebook_writes_nothing_outside_its_copy(loaded, tmp_path):
    loaded({"a.ipynb": notebook("%%writefile ../../out.ran\n1", MODEL)})


def test_files_beside_it_are_found(loaded):
    script = (
        "from my_sums import ONE\nM = int(open('data/m.txt').read())\nbuild = lambda x: M + ONE"
    )
    assert loaded({"a.py": script, "my_sums.py": "ONE = 1", "data/m.txt": "6"}) == ""


def test_tagged_cells_are_left_out(loaded):
    with pytest.raises(InputError, match="defines no function 'build'"):
        loaded({"a.ipynb": notebook(MODEL, tags=["skip-grading"])})
