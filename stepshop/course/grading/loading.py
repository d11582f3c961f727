"""Run as much of a hand-in as it takes to define the function, and say what was left out."""

import ast
import linecache
import os
import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType

from ...models.errors import InputError
from ...models.names import shortened
from ...solvers.user.loading import UserFunction, explain
from .script import Script, Statement

SKIPPED = "Only the function is marked, so these statements were skipped:"
RAISED = "These statements raised an error, and the ones after them were still run:"


class _NoShell:
    """What `get_ipython()` gives. It counts shell commands and magics, and runs none."""

    def __init__(self) -> None:
        self.calls = 0

    def __getattr__(self, name: str) -> object:
        return self._skip

    def _skip(self, *arguments: object) -> list[str]:
        self.calls += 1
        return []


def load(main: Path, folder: Path, name: str) -> tuple[UserFunction, list[str]]:
    """The function, and paragraphs for the student on what was skipped or raised an error."""
    script, module, shell = Script(main, name), ModuleType("_user_submission"), _NoShell()
    for file, text in script.written.items():
        if (target := (main.parent / file).resolve()).is_relative_to(folder):
            with suppress(OSError):
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_text(text, encoding="utf-8")
    os.chdir(main.parent)
    sys.path.append(str(main.parent))  # Last, so that a file called pulp.py shadows nothing.
    vars(module).update(__file__=str(main), display=print, get_ipython=lambda: shell)
    sys.modules[module.__name__] = module  # Dataclasses look their module up here.
    for place, source in script.sources.items():
        linecache.cache[place] = (len(source), None, source.splitlines(True), place)
    errors = [explain(error, main.name) for error in script.errors]
    skipped, to_run = [], set(script.to_run())
    for statement in script.statements:
        calls = shell.calls
        if statement in to_run:
            try:
                exec(statement.code, vars(module))
            except (Exception, SystemExit) as error:
                errors.append(explain(error, statement.place))
        if statement not in to_run or shell.calls > calls:
            skipped.append(_cited(statement))
    function = getattr(module, name, None)
    if not callable(function):
        own = [x.node.name for x in script.statements if isinstance(x.node, ast.FunctionDef)]
        cause = (
            f", after this error: {errors[0]}"
            if errors
            else f"; it has: {', '.join(own) or 'none'}"
        )
        raise InputError(f"{main.name} defines no function {name!r}{cause}", *errors[1:])
    remarks = {SKIPPED: skipped, RAISED: errors}
    return function, ["\n".join([heading, *lines]) for heading, lines in remarks.items() if lines]


def _cited(statement: Statement) -> str:
    line = linecache.getline(statement.place, statement.node.lineno).strip()
    text = shortened(line or ast.unparse(statement.node).partition("\n")[0], 80)
    return f"{statement.place}, line {statement.node.lineno}: {text}"
