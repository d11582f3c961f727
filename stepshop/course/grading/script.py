"""Read a script or a notebook as a list of statements, and tell which of them a function needs."""

import __future__

import ast
import dis
import json
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType

from IPython.core.inputtransformer2 import TransformerManager

from ...models.errors import InputError
from ...models.files.decoding import decode

#: The tag on cells that are slow and define nothing to be marked, such as the self-checks.
SKIP_TAG = "skip-grading"
#: A statement that calls one of these may take any time.
SOLVING = frozenset({"solve", "optimize", "compare", "validate", "check"})

_CELL_MARK = re.compile(r"^# ?(?:%%|In ?\[[\d ]*\]:).*\n", re.MULTILINE)
_CONTINUED_MAGIC = re.compile(r"^[ \t]*[!%](?:.*\\\n)+.*", re.MULTILINE)


class Statement:
    """A statement at the top level of a file or cell, and the global names that it touches."""

    def __init__(self, node: ast.stmt, place: str) -> None:
        self.node, self.place = node, place
        flags = __future__.annotations.compiler_flag
        self.code = compile(ast.Module([node], []), place, "exec", flags, dont_inherit=True)
        self.is_definition = isinstance(node, ast.FunctionDef | ast.ClassDef)
        self.is_import = isinstance(node, ast.Import | ast.ImportFrom)
        self.reads = _names(self.code, "LOAD_NAME", "LOAD_GLOBAL")
        self.binds = _names(self.code, "STORE_GLOBAL") | _own_names(self.code, "STORE_NAME")
        self.calls = {_last_name(x.func) for x in ast.walk(node) if isinstance(x, ast.Call)}
        #: The names of the objects that it may change, as in `table[key] = 1` or `rows.append(1)`.
        self.changes = set() if self.is_definition else set(_changed(node))


class Script:
    """The file `main` of a hand-in, with the magics that only wrap or name other code replaced."""

    def __init__(self, main: Path, function: str) -> None:
        self.function, self._folder = function, main.parent
        self.statements: list[Statement] = []
        #: The text of each cell or script, and of each file that `%%writefile` makes.
        self.sources: dict[str, str] = {}
        self.written: dict[str, str] = {}
        self.errors: list[SyntaxError] = []
        with warnings.catch_warnings(action="ignore"):
            for place, source in cells_of(main, main.name):
                self._read(source, place)
            for name, source in list(self.written.items()):
                is_defined = any(function in x.binds for x in self.statements)
                if defines(source, function) and not is_defined:
                    self._include(name)

    def beside(self, name: str) -> str:
        """The code of a file in the script's folder, if there is one."""
        path = self._folder / name
        is_within = ".." not in path.parts and path.is_relative_to(self._folder)
        return self.written.get(name, text_of(path) if is_within else "")

    def _include(self, name: str) -> None:
        if self.sources.get(name) != (source := self.beside(name)):  # A file may run itself.
            self.sources[name] = source
            self._read(source, name)

    def _read(self, source: str, place: str) -> None:
        self.sources.setdefault(place, source)
        try:
            nodes = _parsed(source, place).body
        except SyntaxError as error:
            self.errors.append(error)
            return
        for node in nodes:
            match _magic(node):
                case ["time", code]:
                    self._read("\n" * (node.lineno - 1) + code, place)
                case ["time" | "capture", _, code]:
                    self._read("\n" * node.lineno + code, place)
                case ["writefile" | "file", line, text] if line.split():
                    *appends, name = (word.strip("\"'") for word in line.split())
                    self.written[name] = (self.beside(name) if appends else "") + text
                case _ if script := self._script_run_by(node):
                    self._include(script)
                case _:
                    try:
                        self.statements.append(Statement(node, place))
                    except SyntaxError as error:  # Such as a `return` outside any function.
                        self.errors.append(error)

    def _script_run_by(self, node: ast.stmt) -> str | None:
        """The student's own file that this statement runs, or takes the function from."""
        names = []
        if isinstance(node, ast.ImportFrom) and not any(x.asname for x in node.names):
            if any(x.name == self.function for x in node.names):
                names = [f"{node.module}.py"]
        elif (magic := _magic(node))[:1] == ["run"]:
            words = re.findall(r"""(?<![^\s"'])(?:\./)?(\w[^\s"']*)""", magic[-1])
            names = [name for word in words[:1] for name in (word, f"{word}.py")]
        return next(filter(self.beside, names), None)

    def needed(self) -> list[Statement]:
        """The statements that define the function, or anything that it uses, in their order."""
        names, setters, chosen = {self.function}, set[str](), set[Statement]()
        modules = {name for x in self.statements if x.is_import for name in x.binds}
        allowed = {*self._before, *(x for x in self.statements if x not in self._solving)}

        def serves(x: Statement) -> bool:
            is_star = isinstance(x.node, ast.ImportFrom) and x.node.names[0].name == "*"
            if x in self._solving:  # It may take any time, so only its results can be a reason.
                return bool(names & x.binds)
            return is_star or bool(names & (x.binds | (x.changes - modules)) or setters & x.calls)

        while more := set(filter(serves, allowed - chosen)):
            chosen |= more
            names.update(*(x.reads for x in more))
            setters.update(*(x.binds for x in more if x.is_definition and len(x.binds) > 1))
        return [x for x in self.statements if x in chosen]

    def to_run(self) -> list[Statement]:
        """What is needed, and all that comes before the function and solves nothing."""
        chosen = {*self.needed(), *(x for x in self._before if x not in self._solving)}
        return [x for x in self.statements if x in chosen or x.is_definition]

    @cached_property
    def _before(self) -> list[Statement]:
        """The statements up to the last one that defines the function."""
        ends = [k + 1 for k, x in enumerate(self.statements) if self.function in x.binds]
        return self.statements[: max(ends, default=len(self.statements))]

    @cached_property
    def _solving(self) -> set[Statement]:
        """The statements that call a solver or the function, also through other functions."""
        slow = {*SOLVING, self.function}
        definitions = [x for x in self.statements if x.is_definition]
        while more := {name for x in definitions if x.calls & slow for name in x.binds} - slow:
            slow |= more
        return {x for x in self.statements if not x.is_definition and x.calls & slow}


def defines(code: str, function: str) -> bool:
    """Whether the code seems to define the function. It need not parse."""
    name = re.escape(function)
    return bool(re.search(rf"^[ \t]*(def\s+{name}\s*\(|{name}\s*=)", code, re.MULTILINE))


def text_of(path: Path) -> str:
    """A script's text, or all the code of a notebook. It is empty if the file is neither."""
    try:
        return "\n".join(source for _, source in cells_of(path, "script"))
    except InputError:
        return ""


def cells_of(path: Path, name: str) -> list[tuple[str, str]]:
    """The name and text of each cell to run. A script is one cell."""
    try:
        text = decode(path.read_bytes(), name)[0].replace("\r\n", "\n")
    except OSError as error:
        raise InputError(f"{name} cannot be read ({error.strerror})") from error
    if not (text.lstrip().startswith("{") or ".ipynb" in name.lower()):
        return [(name, text)]
    try:
        return [
            (f"cell {number}", "".join(cell["source"]))
            for number, cell in enumerate(json.loads(text)["cells"], start=1)
            if cell["cell_type"] == "code"
            and SKIP_TAG not in cell.get("metadata", {}).get("tags", [])
        ]
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{name} is not a Jupyter notebook, or is damaged") from error


def _parsed(source: str, place: str) -> ast.Module:
    """Python as it is, or else IPython's translation, cell by cell in an exported notebook."""
    with suppress(SyntaxError, ValueError):
        return ast.parse(source, place)
    python = ""
    for cell in _CELL_MARK.split(source):
        # IPython joins continued lines and drops leading blank ones, but lines keep their numbers.
        padded = _CONTINUED_MAGIC.sub(lambda line: line[0] + "\n" * line[0].count("\n"), cell)
        translated = "\n" * (len(cell) - len(cell.lstrip("\n")))
        translated += TransformerManager().transform_cell(padded)  # type: ignore[no-untyped-call]
        python += translated + "\n" * (cell.count("\n") + 1 - translated.count("\n"))
    return ast.parse(python.replace("\0", " "), place)


def _magic(node: ast.stmt) -> list[str]:
    """The name and the arguments of the magic that this statement is, if it is one."""
    match node:
        case ast.Expr(ast.Call(ast.Attribute(attr="run_line_magic" | "run_cell_magic"), arguments)):
            return [str(x.value) for x in arguments if isinstance(x, ast.Constant)]
    return []


def _own_names(code: CodeType, *operations: str) -> set[str]:
    return {step.argval for step in dis.get_instructions(code) if step.opname in operations}


def _names(code: CodeType, *operations: str) -> set[str]:
    """The names on which the code, or code nested in it, performs these operations."""
    nested = (_names(x, *operations) for x in code.co_consts if isinstance(x, CodeType))
    return _own_names(code, *operations).union(*nested)


def _last_name(node: ast.expr) -> str:
    return getattr(node, "attr", getattr(node, "id", ""))


def _changed(statement: ast.stmt) -> Iterator[str]:
    for node in ast.walk(statement):
        match node:
            case (
                ast.Expr(ast.Call(ast.Attribute(owner)))
                | ast.Attribute(owner, ctx=ast.Store())
                | ast.Subscript(owner, ctx=ast.Store())
            ):
                yield from (x.id for x in ast.walk(owner) if isinstance(x, ast.Name))
