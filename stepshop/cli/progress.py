"""Showing a long solve's best schedule, bound and gap on standard error."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.live import Live
from rich.text import Text

from ..models.names import visible
from ..solvers.result import relative_gap
from .common import err

if TYPE_CHECKING:
    from ..models.instance import Instance
    from ..solvers.runtime.run import Progress

# A log gets a line when there is news, but not too often, and now and then a sign of life.
NEWS_SECONDS = 2.0
SILENCE_SECONDS = 30.0


@contextmanager
def showing_progress(instance: Instance) -> Iterator[Callable[[Progress], None]]:
    """Yield a callback for `execute`: one live line on a terminal, occasional lines elsewhere."""
    if not err.is_interactive:
        yield _Log(instance)
        return
    live = Live(console=err, auto_refresh=False, transient=True, redirect_stdout=False)
    with live:
        yield lambda progress: live.update(Text(describe(instance, progress)), refresh=True)


def describe(instance: Instance, progress: Progress) -> str:
    """One line, in the user's units."""
    seconds, value, bound = progress
    parts = ["no schedule yet" if value is None else f"best {instance.value_from_ticks(value)}"]
    if bound is not None:
        parts.append(f"bound {instance.value_from_ticks(bound)}")
    if (gap := relative_gap(value, bound)) is not None:
        parts.append(f"gap {gap:.2%}")
    return f"{visible(instance.name)}, {seconds:.0f} s: {', '.join(parts)}"


class _Log:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.last: Progress | None = None

    def __call__(self, progress: Progress) -> None:
        news = self.last is None or progress[1:] != self.last[1:]
        waited = progress.seconds - (self.last.seconds if self.last else 0)
        if waited >= (NEWS_SECONDS if news else SILENCE_SECONDS):
            self.last = progress
            err.print(describe(self.instance, progress))
