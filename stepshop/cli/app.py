"""The `stepshop` command. Its modules import heavy libraries only when a command runs."""

import io
import logging
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from ..models.errors import InputError, InputWarning
from .common import BAD_INPUT, FAILED, INTERRUPTED, PIPE_CLOSED, err, out
from .compare import compare
from .errata import errata
from .evaluate import evaluate
from .explain import explain
from .export import export
from .generate import generate
from .methods import methods
from .report import report
from .reproduce import reproduce
from .solve import solve
from .validate import validate

COMMANDS = (
    solve,
    evaluate,
    generate,
    methods,
    export,
    validate,
    explain,
    compare,
    report,
    reproduce,
    errata,
)

app = typer.Typer(
    help="The two-machine flow shop with learning dates.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        out.print(f"stepshop {version('stepshop')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        err.print(record.getMessage())


def _show_warning(message: Warning | str, *details: object, **more: object) -> None:
    err.print(f"warning: {message}", style="yellow")


@contextmanager
def _plain_messages() -> Iterator[None]:
    """Print warnings and the package's log as plain lines on standard error."""
    log, handler = logging.getLogger("stepshop"), _Notices()
    log.addHandler(handler)
    log.propagate = False
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = _show_warning
            yield
    finally:
        log.removeHandler(handler)
        log.propagate = True


@contextmanager
def _exit_statuses() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        for fault in error.faults:
            err.print(f"error: {fault}", style="red")
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        err.print("Interrupted.")
        raise typer.Exit(INTERRUPTED) from None
    except BrokenPipeError:
        raise typer.Exit(PIPE_CLOSED) from None
    except OSError as error:  # A full disk, say.
        err.print(f"error: {error}", style="red")
        raise typer.Exit(FAILED) from None


def _register(command: Callable[..., None]) -> None:
    summary = (command.__doc__ or "").split("\n")[0]
    app.command(short_help=summary)(_exit_statuses()(_plain_messages()(command)))


for _command in COMMANDS:
    _register(_command)


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="stepshop")
    except SystemExit as ending:
        _drop_unwritable_output()
        if ending.code == INTERRUPTED:
            _leave_abandoned_work()
        raise


def _drop_unwritable_output() -> None:
    """Python flushes standard output as it exits, and would complain if that failed again."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _leave_abandoned_work() -> None:
    """Exit at once if a compiler or solver is still busy: Python's own exit could hang or crash."""
    if any(thread.name.startswith("stepshop-") for thread in threading.enumerate()):
        os._exit(INTERRUPTED)
