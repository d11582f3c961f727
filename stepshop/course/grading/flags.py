"""Hints for the lecturer: work that is borrowed from us, or shared with another student.

Code is compared by its shape: the runs of nodes in its syntax tree, without names, comments,
strings or annotations. Only the function and what it uses count, so neither the code that a
notebook came with nor padding does.
"""

import ast
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ... import data, notebooks
from ...models import formulations
from ...models.errors import InputError
from ..handout import NOTEBOOKS_WITH_MODELS
from .records import Submission
from .script import Script

#: The number of nodes in a run, and the share of runs that makes a near repeat.
RUN, NEARLY = 12, 0.6
#: Code with fewer runs than this is too short to be recognised as a part of other code.
FEW_RUNS = 150
MOST_NAMED = 3

Shape = frozenset[tuple[str, ...]]

_OUR_MODEL = re.compile(
    r"stepshop\.(build\b|data\.(templates|exercises)|models\.formulations(?!\.formulation\b))(\.\w+)?"
)
_UNTELLING = ast.expr_context | ast.Import | ast.ImportFrom | ast.Pass | ast.JoinedStr


def flags_of(submissions: list[Submission], function: str) -> dict[str, list[str]]:
    """The flags that can be raised without running any code, by the submission's name."""
    code = {submission.name: _code_of(submission, function) for submission in submissions}
    shapes = {name: shape_of(nodes) for name, nodes in code.items()}
    ours = dict(_our_models())
    flags = {}
    for submission in submissions:
        name, found = submission.name, []
        if imported := _imported_from_us(code[name]):
            found.append(f"borrowed: imports {imported}")
        if models := _nearly_repeated(shapes[name], ours):
            found.append(f"borrowed: nearly repeats our {models[0]}")
        if twins := [x for x in _nearly_repeated(shapes[name], shapes) if x != name]:
            more = f" and {len(twins) - MOST_NAMED} more" if twins[MOST_NAMED:] else ""
            found.append(f"copied: nearly repeats {', '.join(twins[:MOST_NAMED])}{more}")
        if submission.rivals:
            found.append(f"versions: {function} is also in {', '.join(submission.rivals)}")
        flags[name] = found
    return flags


def shape_of(nodes: Sequence[ast.AST]) -> Shape:
    """The runs of `RUN` nodes. Shorter code is one run, and mere imports count as written."""
    kinds = [kind for node in nodes for kind in _kinds(node)] or list(map(ast.dump, nodes))
    starts = range(max(len(kinds) - RUN, 0) + 1) if kinds else ()
    return frozenset(tuple(kinds[k : k + RUN]) for k in starts)


def likeness(one: Shape, other: Shape) -> float:
    """The share of the shorter code's runs that the longer has too."""
    fewer, more = sorted((len(one), len(other)))
    return len(one & other) / max(1, more if fewer < FEW_RUNS else fewer)


def _nearly_repeated(shape: Shape, others: dict[str, Shape]) -> list[str]:
    """The names of the others that it nearly repeats, the closest first."""
    close = [name for name, other in others.items() if likeness(shape, other) >= NEARLY]
    return sorted(close, key=lambda name: len(shape ^ others[name]))


def _kinds(node: ast.AST) -> Iterator[str]:
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if is_docstring or isinstance(node, _UNTELLING):
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return
    yield type(node).__name__
    annotation = getattr(node, "annotation", getattr(node, "returns", None))
    for child in ast.iter_child_nodes(node):
        if child is not annotation:
            yield from _kinds(child)


def _code_of(submission: Submission, function: str) -> list[ast.stmt]:
    """What the function needs, with the student's own modules that this imports."""
    if submission.main is None:
        return []
    try:
        script = Script(submission.main, function)
        nodes, seen = [statement.node for statement in script.needed()], set[str]()
        for node in nodes:
            for module in set(_imports(node)) - seen:
                seen.add(module)
                with suppress(SyntaxError, ValueError):
                    nodes += ast.parse(script.beside(f"{module.replace('.', '/')}.py")).body
        shape_of(nodes)  # It raises here if the code is nested too deeply.
    except (InputError, RecursionError, MemoryError):  # Marking it will say what is wrong.
        return []
    return nodes


def _imports(statement: ast.stmt) -> Iterator[str]:
    """The dotted names that it imports. A string may be one, for `import_module`."""
    for node in ast.walk(statement):
        match node:
            case ast.Import(names):
                yield from (x.name for x in names)
            case ast.ImportFrom(module, names):
                yield from (*(f"{module}.{x.name}" for x in names), str(module))
            case ast.Call(args=[ast.Constant(str(name)), *_]) if name.startswith("stepshop."):
                yield name
            case ast.Call(ast.Attribute(attr="build"), [_, ast.Constant(str()), *_]):
                yield "stepshop.build"


def _imported_from_us(nodes: list[ast.stmt]) -> str | None:
    found = (_OUR_MODEL.match(name) for node in nodes for name in _imports(node))
    return next((match[0] for match in found if match), None)


def _our_models() -> Iterator[tuple[str, Shape]]:
    """Each model that a student can read, after its file's name."""
    for path in (
        *data.FOLDER.glob("templates/*.py"),
        *data.FOLDER.glob("exercises/*.py"),
        *Path(formulations.__file__).parent.glob("*_p[uy]*.py"),
        Path(formulations.__file__).with_name("tight.py"),
        *notebooks.FOLDER.glob(NOTEBOOKS_WITH_MODELS),
        *notebooks.FOLDER.glob("solutions/5*.ipynb"),
    ):
        statements = Script(path, "build").statements
        shape = shape_of([x.node for x in statements if x.is_definition])
        yield f"{path.parent.name}/{path.name}", shape
