"""The `stepshop` command. Its modules import heavy libraries only when a command runs."""

import errno
import functools
import inspect
import io
import logging
import os
import stat
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from ..models.errors import InputError, InputWarning
from ..solvers.runtime.failures import describe, log_traceback
from .common import BAD_INPUT, FAILED, INTERRUPTED, PIPE_CLOSED, err, out
from .compare import compare
from .course import course
from .errata import errata
from .evaluate import evaluate
from .explain import explain
from .export import export
from .generate import generate
from .grade import grade
from .help import PlainHelpCommand
from .methods import methods
from .relax import relax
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
    relax,
    explain,
    course,
    grade,
    compare,
    report,
    reproduce,
    errata,
)

log = logging.getLogger("stepshop")

app = typer.Typer(
    help="Model, check and compare schedules in which a job's time changes at a date.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from .versions import versions

        out.print("\n".join(versions()))
        raise typer.Exit


Debug = Annotated[bool, typer.Option("--debug", help="Show the full traceback of an error.")]


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show the versions in use."
        ),
    ] = False,
    debug: Debug = False,
) -> None:
    log.setLevel(logging.DEBUG if debug else logging.NOTSET)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        err.print(record.getMessage())


def _show_warning(message: Warning | str, *details: object, **more: object) -> None:
    err.print(f"warning: {message}", style="yellow")


@contextmanager
def _plain_messages() -> Iterator[None]:
    """Print warnings and the package's log as plain lines on standard error."""
    handler = _Notices()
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
        log.setLevel(logging.NOTSET)


@contextmanager
def _exit_statuses() -> Iterator[None]:
    try:
        yield
    except typer.Exit:
        raise
    except InputError as error:
        log_traceback(error)
        for fault in error.faults:
            err.print(f"error: {fault}", style="red")
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        err.print("Interrupted.")
        raise typer.Exit(INTERRUPTED) from None
    except BrokenPipeError:
        raise typer.Exit(PIPE_CLOSED) from None
    except OSError as error:  # A full disk, say.
        log_traceback(error)
        err.print(f"error: {error}", style="red")
        raise typer.Exit(FAILED) from None
    except Exception as error:
        log_traceback(error)
        hint = "" if log.isEnabledFor(logging.DEBUG) else " (--debug shows where)"
        err.print(f"error: {describe(error)}{hint}", style="red")
        raise typer.Exit(FAILED) from None


def _register(command: Callable[..., None]) -> None:
    """Add a command, with the option --debug and the handling of errors that all share."""

    @functools.wraps(command)
    def run(debug: bool = False, **arguments: object) -> None:
        if debug:
            log.setLevel(logging.DEBUG)
        with _plain_messages(), _exit_statuses():
            command(**arguments)

    own = inspect.signature(command, eval_str=True).parameters.values()
    debug = inspect.Parameter(
        "debug", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Debug
    )
    run.__signature__ = inspect.Signature([*own, debug])  # type: ignore[attr-defined]
    app.command(cls=PlainHelpCommand, short_help=(command.__doc__ or "").split("\n")[0])(run)


for _command in COMMANDS:
    _register(_command)


def main() -> None:
    """Run the command line."""
    if sys.platform == "win32":
        sys.stdout, sys.stderr = map(_reporting_closed_pipe, (sys.stdout, sys.stderr))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="stepshop")
    except BrokenPipeError:  # Raised outside a command, as by --version.
        _drop_unwritable_output()
        raise SystemExit(PIPE_CLOSED) from None
    except SystemExit as ending:
        _drop_unwritable_output()
        if ending.code == INTERRUPTED:
            _leave_abandoned_work()
        raise


class _Pipe(io.FileIO):
    """Windows calls a write to a closed pipe an invalid argument."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno == errno.EINVAL:
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from error
            raise


def _reporting_closed_pipe(stream: Any) -> Any:
    """The stream, or if it is a pipe, one like it that raises BrokenPipeError."""
    try:
        is_pipe = stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode)
    except (AttributeError, OSError):  # There is no stream, or it is no file.
        return stream
    if not is_pipe:
        return stream
    pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(pipe, stream.encoding, line_buffering=True)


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
