"""How far a study has got: a bar on a terminal, and elsewhere a line now and then."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from time import monotonic

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

LINE_SECONDS = 10.0


@contextmanager
def show_progress(
    done_before: int, total: int, noun: str = "runs"
) -> Iterator[Callable[[int], None]]:
    """Yields a function that takes the number of runs finished since."""
    console = Console(stderr=True, force_jupyter=False, highlight=False)
    started = last_line = monotonic()

    def describe(done: int) -> str:
        text = f"{done_before + done:,} of {total:,} {noun}"
        if not done:
            return text
        left = (monotonic() - started) / done * (total - done_before - done)
        return f"{text}, about {timedelta(seconds=round(left))} left"

    def print_line(done: int) -> None:
        nonlocal last_line
        # Lines grow rarer as the study goes on, so that a day's log stays short.
        if monotonic() - last_line >= max(LINE_SECONDS, (last_line - started) / 10):
            last_line = monotonic()
            console.print(describe(done))

    if not (console.file.isatty() and console.is_interactive):  # A notebook only claims to be.
        yield print_line
        return
    columns = BarColumn(bar_width=24), TimeElapsedColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        study = bar.add_task(describe(0), total=total, completed=done_before)
        yield lambda done: bar.update(
            study, completed=done_before + done, description=describe(done)
        )
