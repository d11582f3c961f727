"""Read a student's answer in whatever type it comes, and say whether it is missing or wrong."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import wraps
from typing import Any


class NotAnswered(Exception):
    """The answer is still the `...` that the notebook came with."""


class WrongAnswer(Exception):
    """The text says what is wrong, and leaves the fix to the student."""


def require(condition: object, otherwise: str) -> None:
    """Raise WrongAnswer unless the condition holds."""
    if not condition:
        raise WrongAnswer(otherwise)


def given(answer: object) -> object:
    """The answer itself. Raises NotAnswered if it is `...`, holds it, or later returns it."""
    parts = list(answer.values()) if isinstance(answer, dict) else answer
    if answer is ... or (isinstance(parts, list | tuple | set) and any(x is ... for x in parts)):
        raise NotAnswered
    if not callable(answer):
        return answer

    @wraps(answer)
    def guarded(*arguments: object, **options: object) -> object:
        return given(answer(*arguments, **options))

    return guarded


def number(answer: Any) -> float:
    """The answer as a number, also from text. A solver's 60.9999999 counts as 61."""
    with suppress(TypeError, ValueError, OverflowError):
        value = float(answer)
        return round(value) if abs(value - round(value)) < 1e-4 else value
    raise WrongAnswer(f"A number is needed, not {answer!r}.")


def job_names(answer: Any, known: Iterable[str]) -> list[str]:
    """The names in any collection, in a schedule or result, or in text such as "C, A" or "CA"."""
    answer = getattr(answer, "sequence", answer)
    spelling = {name.lower(): name for name in known}
    if isinstance(answer, str):
        answer = re.findall("|".join([*spelling, r"\w+"]), answer.lower())
    require(isinstance(answer, Iterable), f"A list of jobs' names is needed, not {answer!r}.")
    names = [str(name).lower() for name in answer]
    for name in names:
        require(name in spelling, f"{name!r} is not one of {', '.join(spelling.values())}.")
    return [spelling[name] for name in names]


def numbers_by(keys: Iterable[str], answer: Any) -> dict[str, float]:
    """A number for each key, from a dictionary, pairs, a Series, or a table of one column."""
    keys = list(keys)
    with suppress(TypeError, ValueError, LookupError):
        if len(getattr(answer, "columns", ())) == 2:  # The keys are a column too.
            answer = answer.to_numpy()
        table = dict(answer.squeeze() if hasattr(answer, "columns") else answer)
        return {key: number(table[key]) for key in keys}
    raise WrongAnswer(f"A dictionary or a Series is needed, with a number for each of {keys}.")
