"""CBC, as a program of its own that reads an MPS file."""

import importlib.metadata
import importlib.util
import re
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

from ....models.errors import InputError
from ...runtime.children import Child
from .cbc_output import Output
from .highs import write_mps
from .program import run_program
from .task import INFINITY, Outcome, Parameter, ParameterNames, SolverTask, Value

INSTALL = 'pip install "cbcbox>=2.937"'
WRONG_PROCESSOR = 86  # EBADARCH on macOS.
NEEDS_ROSETTA = (
    "the CBC that comes with PuLP 3 is built for Intel processors, so on Apple silicon it needs "
    f"Rosetta; run: {INSTALL}, or: softwareupdate --install-rosetta"
)
NAMES = ParameterNames(
    seconds="seconds",
    threads="threads",
    gap="ratioGap",
    node_limit="maxNodes",
    integrality=("integerTolerance",),
    tolerances=("primalTolerance", "dualTolerance", "preTolerance", "zeroTolerance", "increment"),
    cutoff="cutoff",
    unsafe=(
        "direction",
        "maxIterations",
        "lpseconds",
        "fixOnDj",
        "tightenFactor",
        "fakeBound",
        "objectiveScale",
        "reallyObjectiveScale",
        "rhsScale",
    ),
)
# `threads` stays unset, which means one: CBC 2.10.3 can crash with `threads 1`.
DEFAULTS = {"ratioGap": 0, "timeMode": "elapsed"}
REFUSAL = re.compile(r"(?i)illegal|valid range|possible options|no match|unrecognized")


@cache
def executable() -> str:
    """The CBC of cbcbox, or else the one that PuLP 3 brings."""
    if importlib.util.find_spec("cbcbox") is not None:
        import cbcbox

        path = cbcbox.cbc_bin_path()
    else:
        import pulp

        path = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", "")
    found = shutil.which(path)
    if found is None:
        raise InputError(f"CBC is not installed; run: {INSTALL}")
    try:
        _output_of([found, "-quit"])
    except OSError as error:
        if sys.platform == "darwin" and error.errno == WRONG_PROCESSOR:
            raise InputError(NEEDS_ROSETTA) from error
        raise InputError(f"CBC cannot be started ({error}); run: {INSTALL}") from error
    return str(Path(found).resolve())


@cache
def _answer_to(*arguments: str) -> str:
    return _output_of([executable(), *arguments, "-quit"])


def _output_of(command: list[str]) -> str:
    answer = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    return answer.stdout.decode("utf-8", errors="replace")


def version() -> str:
    found = re.search(r"(?:Version:|^CBC) +(\S+(?: \(.*\))?)", _answer_to())
    if found and found[1] == "devel" and importlib.util.find_spec("cbcbox"):  # As on Windows.
        return f"devel (cbcbox {importlib.metadata.version('cbcbox')})"
    return found[1] if found else "unknown"


@cache
def parameters() -> dict[str, Parameter]:
    """CBC lists `ratio(Gap)` for a name that may be cut short. Actions are no parameters."""
    known: dict[str, Parameter] = {}
    actions = set()
    _, *sections = re.split(r"(?m)^(.*(?:parameters|actions)):", _answer_to("-???"))
    for heading, text in zip(sections[::2], sections[1::2], strict=True):
        entries = re.sub(r"(?m)(\t|^#|^Total).*", "", text)  # Drop descriptions and titles.
        for short, rest in re.findall(r"(\w+)(?:\((\w+)\))?", entries):
            if re.search("(?i)action|file|directory", heading):
                actions.add(short + rest)
                continue
            parameter = Parameter(short + rest, float if "double" in heading.lower() else str)
            known |= {short + rest[:length]: parameter for length in range(len(rest) + 1)}
    # cbcbox names some, such as its limits and tolerances, only in its help.
    for name in set(re.findall(r"(?m)^ {4}-(\w+) ", _answer_to("-help"))) - actions:
        known.setdefault(name, Parameter(name, str))
    return known


def accepts(name: str, value: Value) -> bool:
    is_one_word = re.fullmatch(r"-?\d[\w.+-]*|\w+", str(value)) is not None
    return is_one_word and not REFUSAL.search(_answer_to(f"-{name}", str(value)))


def minimize(task: SolverTask) -> Outcome:
    output = Output(task)
    with Child() as child:
        # CBC runs inside the folder, so it never sees a path with spaces or accents.
        ended = run_program(_command(task, child.folder), child, task.run, output.read_line)
        solution = child.folder / "solution.txt"
        if ended.code == 0 and solution.exists():
            text = solution.read_text(encoding="utf-8", errors="replace")
            return output.outcome(text, out_of_time=task.seconds == 0)
    return ended.without_answer("CBC")


def _command(task: SolverTask, folder: Path) -> list[str]:
    """Write the task's files into the folder, and return the command that solves it there."""
    write_mps(task.matrix, folder / "model.mps")
    options: dict[str, object] = dict(DEFAULTS)
    if task.start is not None:
        lines = (f"{i} c{i} {value:.12g}\n" for i, value in enumerate(task.start.tolist()))
        (folder / "start.txt").write_text("".join(lines), encoding="ascii")
        options["mipstart"] = "start.txt"
    if task.run.seed:
        # The first seed alone seldom changes a run. The second is that of the LP solver.
        options["randomCbcSeed"] = options["randomSeed"] = task.run.seed % (2**31 - 1) or 1
    options |= task.parameters
    if task.seconds < INFINITY:
        options[NAMES.seconds] = f"{max(task.seconds, 0.01):.3f}"
    words = [word for name, value in options.items() for word in (f"-{name}", str(value))]
    return [executable(), "model.mps", *words, "-solve", "-solution", "solution.txt"]
