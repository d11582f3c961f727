"""From the variables that a Formulation names for its order to expressions keyed from 0.

A user may key the variables from 0, from 1, or by the jobs' names.
"""

import difflib
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from itertools import combinations, permutations, product
from typing import Any

from ...models.formulations.formulation import Formulation, FromTuple, InterfaceError
from ...models.instance import Instance
from .matrix import Linear, Matrix
from .readers.reading import NotLinear, Reading
from .roles import (
    ONE,
    ZERO,
    Given,
    Key,
    Numbering,
    chooses_one_each,
    orders_pairs,
    relates_jobs,
    unevenness,
)

Pair = tuple[int, int]

WRONG_KEYWORD = (
    "the variables given as {} {}; return stepshop.Formulation(model, makespan, KEYWORD=x), with "
    "position=x if x[j, k] says that job j is in position k, precedes=x if x[i, j] says that i is "
    "before j, or successor=x if it says that j is straight after i"
)


def entries_of(
    formulation: Formulation, reading: Reading, instance: Instance
) -> dict[Pair, Linear]:
    """See `CompiledModel.entries`."""
    kind, names = formulation.kind, instance.names
    if kind == "none":
        return {}
    if kind == "start":
        return _starts(formulation.start, reading, instance)
    raw = _by_key(getattr(formulation, kind), 2, len(names), kind)
    given = _translated(raw, reading, kind)
    if len(names) == 1:
        only = next((entry for entry in given.values() if entry and entry.terms), ONE)
        return {(0, 0): only} if kind == "position" else {}
    # If no job takes any time, an M of 0 can leave a correct model with no use for its order.
    takes_time = instance.u.any()
    if given and not any(given.values()) and takes_time:
        raise unused(f"each entry of {kind}", next(iter(raw.values())), reading)
    _require_keyword_to_fit(kind, given, reading.matrix, len(names))
    if kind == "position":
        entries = _positions(given, names, isinstance(formulation, FromTuple))
    elif kind == "precedes":
        entries = _precedences(given, names)
    else:
        entries = _successors(given, reading.matrix, names)
    # A file may lack some pairs of jobs. If it lacks a whole job, the names are misspelt.
    known_jobs = {job for pair, entry in entries.items() if entry.terms for job in pair}
    if kind == "position" or (len(known_jobs) < len(names) and takes_time):
        for key, entry in raw.items():
            is_needed = kind == "position" or key[0] != key[1]
            if is_needed and isinstance(entry, str) and given[key] is None:
                raise unused(f"{kind}{list(key)}", entry, reading)
    return entries


def unused(what: str, entry: Any, reading: Reading) -> InterfaceError:
    """The error for a variable that is needed, but appears nowhere in the model."""
    if isinstance(entry, str):
        known = reading.matrix.column_names
        nearest = difflib.get_close_matches(entry, known, n=3, cutoff=0.3) or known[:3]
        return InterfaceError(
            f"{what} names a variable that the model does not use, here {entry!r}; it has "
            f"names such as {', '.join(nearest)}"
        )
    return InterfaceError(
        f"{what} has a variable that the model does not use; give variables that appear in "
        "this model's objective or constraints"
    )


def linear_entry(reading: Reading, entry: Any, what: str) -> Linear | None:
    """As `Reading.linear`, but a mistake is reported with the entry's name."""
    try:
        return reading.linear(entry)
    except NotLinear:
        kind = "None" if entry is None else f"a {type(entry).__name__}"
        raise InterfaceError(
            f"{kind} was given as {what}; give one variable or linear expression of the model "
            "or, for a file, a variable's name"
        ) from None


def _translated(raw: dict[Key, Any], reading: Reading, what: str) -> Given:
    return {key: linear_entry(reading, entry, f"{what}{list(key)}") for key, entry in raw.items()}


def _require_keyword_to_fit(kind: str, given: Given, matrix: Matrix, n: int) -> None:
    has_depot = any(len({key[axis] for key in given}) > n for axis in (0, 1))
    if kind == "position" and relates_jobs(given, matrix):
        raise InterfaceError(WRONG_KEYWORD.format(kind, "relate one job to another"))
    if kind == "successor" and orders_pairs(given, matrix, n):
        raise InterfaceError(WRONG_KEYWORD.format(kind, "put each pair of jobs in order"))
    may_choose = kind == "position" or (kind == "successor" and has_depot)
    if not may_choose and chooses_one_each(given, matrix, n):
        raise InterfaceError(WRONG_KEYWORD.format(kind, "add up to 1 for every job"))


def _positions(given: Given, names: Sequence[str], prefers_zero: bool) -> dict[Pair, Linear]:
    n = len(names)

    def labels(axis: int) -> list[Hashable]:
        used = _labels(given, (axis,), n)
        return [*range(n)] if prefers_zero and set(range(n + 1)) <= set(used) else used

    jobs = _only_numbering(labels(0), n, names, "position[j, _]")
    positions = _only_numbering(labels(1), n, (), "position[_, k]")
    found = _renumbered(given, jobs, positions)
    return {(j, k): found.get((j, k), ZERO) for j, k in product(range(n), repeat=2)}


def _precedences(given: Given, names: Sequence[str]) -> dict[Pair, Linear]:
    n = len(names)
    jobs = _only_numbering(_labels(given, (0, 1), n), n, names, "precedes")
    found = _renumbered(given, jobs, jobs)
    for a, b in combinations(jobs, 2):
        if (a, b) not in given and (b, a) not in given:
            raise InterfaceError(
                f"precedes has neither [{a!r}, {b!r}] nor [{b!r}, {a!r}]; give a variable for each "
                "pair of jobs, or 0 or 1 where their order is known"
            )
    # Beside a triangle of variables, the other triangle is often padded with zeros.
    return {
        (i, j): entry
        for (i, j), entry in found.items()
        if i != j and (entry.terms or not found.get((j, i), ZERO).terms)
    }


def _successors(given: Given, matrix: Matrix, names: Sequence[str]) -> dict[Pair, Linear]:
    n, labels = len(names), list(dict.fromkeys(key[axis] for axis in (0, 1) for key in given))
    readings = _numberings(labels, n, names)
    if len(readings) < 2 or len(labels) == n:
        jobs = _only_numbering(labels, n, names, "successor")
    else:
        scores = [unevenness(given, reading, matrix) for reading in readings]
        best, second, *_ = sorted(scores)
        if 2 * best >= second:
            raise InterfaceError(
                "the keys of successor are ambiguous; key the depot by -1 or 'depot', or key the "
                "jobs by the strings in instance.names"
            )
        jobs = readings[scores.index(best)]
    found = _renumbered(given, jobs, jobs)
    return {(i, j): found.get((i, j), ZERO) for i, j in permutations(range(n), 2)}


def _starts(start: Any, reading: Reading, instance: Instance) -> dict[Pair, Linear]:
    names, machines = instance.names, instance.machines
    if not isinstance(start, tuple | list) or len(start) != machines:
        shape = "a pair (s1, s2)" if machines == 2 else f"a list [s1, ...] of length {machines}"
        raise InterfaceError(
            f"start must be {shape}, where s1[j] is job j's start on machine 1; for a "
            "variable s[m, j], give start=[{j: s[m, j] for j in jobs} for m in machines]"
        )
    n, entries = len(names), {}
    for m, container in enumerate(start, start=1):
        raw = _by_key(container, 1, n, f"s{m}")
        given = _translated(raw, reading, f"s{m}")
        for label, j in _only_numbering(_labels(given, (0,), n), n, names, f"s{m}").items():
            if (entry := given[label,]) is None and n > 1:
                raise unused(f"s{m}[{label!r}]", raw[label,], reading)
            entries[m, j] = entry or ZERO
    return entries


def _labels(given: Given, axes: tuple[int, ...], n: int) -> list[Hashable]:
    """The labels along these axes. Padding, as in a list that counts from 1, is left out."""
    every: dict[Hashable, bool] = {}
    for axis, (key, entry) in product(axes, given.items()):
        every[key[axis]] = every.get(key[axis], False) or bool(entry and entry.terms)
    with_variables = [label for label, has_variable in every.items() if has_variable]
    return with_variables if len(with_variables) == n else list(every)


def _renumbered(given: Given, first: Numbering, second: Numbering) -> dict[Pair, Linear]:
    return {
        (first[a], second[b]): entry
        for (a, b), entry in given.items()
        if entry is not None and a in first and b in second
    }


def _by_key(container: Any, depth: int, n: int, what: str) -> dict[Key, Any]:
    """The entries of `x[i, j]` or `x[i][j]`, from a dictionary, list, array or Pyomo Var."""
    found = _flattened(container, depth)
    if found is None and depth == 2:
        found = _looked_up(container, n)
    if found is None:
        shape = "one index" if depth == 1 else "two indices"
        raise InterfaceError(
            f"{what} must be a dictionary, list or array of variables with {shape}, and this "
            f"{type(container).__name__} is not"
        )
    return found


def _numberings(labels: Iterable[Hashable], n: int, names: Sequence[str] = ()) -> list[Numbering]:
    """Each way to find all n jobs, or positions, among the labels. Others may be left over."""
    labels = list(dict.fromkeys(labels))
    by_name: Numbering = {name: j for j, name in enumerate(names)}
    if names and by_name.keys() <= set(labels):
        return [by_name]
    ranges: list[Numbering] = [{first + i: i for i in range(n)} for first in (0, 1)]
    counted = [numbering for numbering in ranges if numbering.keys() <= set(labels)]
    as_names = {label: by_name[str(label)] for label in labels if str(label) in by_name}
    # Numbers are taken for names if they fit nothing else, or if they come in the names' order.
    if len(as_names) == n and (not counted or list(as_names.values()) == list(range(n))):
        return counted if as_names in counted else [*counted, as_names]
    return counted


def _only_numbering(
    labels: Iterable[Hashable], n: int, names: Sequence[str], what: str
) -> Numbering:
    """The one way to read the labels of the jobs or, without `names`, those of the positions."""
    labels = list(dict.fromkeys(labels))
    found = _numberings(labels, n, names)
    if len(found) == 1:
        return found[0]
    shown = ", ".join(map(repr, labels[:6])) + (f", ..., {labels[-1]!r}" if labels[6:] else "")
    things, ways = ("jobs", "0, from 1, or by name") if names else ("positions", "0 or from 1")
    problem = "can be read in more than one way as" if found else "do not match"
    advice = "; the strings in instance.names are never ambiguous" if found and names else ""
    raise InterfaceError(
        f"the keys of {what} ({shown or 'none'}) {problem} the {n} {things}; key exactly those "
        f"{things} from {ways}{advice}"
    )


def _flattened(container: Any, depth: int) -> dict[Key, Any] | None:
    items = _items(container)
    if items is None:
        return None
    found: dict[Key, Any] = {}
    for label, value in items:
        key = label if isinstance(label, tuple) else (label,)
        if len(key) == depth:
            found[key] = value
        elif len(key) < depth and (inner := _flattened(value, depth - len(key))) is not None:
            found |= {key + rest: entry for rest, entry in inner.items()}
        elif value is not None:  # A list may start with None, so as to count from 1.
            return None
    return {key: value for key, value in found.items() if value is not None}


def _items(container: Any) -> Iterable[tuple[Any, Any]] | None:
    if hasattr(type(container), "wildcard_items"):  # A slice in Pyomo, such as start[1, :].
        return list(container.wildcard_items())
    if hasattr(container, "iterrows"):  # A DataFrame's own items are its columns.
        return list(container.iterrows())
    if hasattr(container, "items"):
        return list(container.items())
    if hasattr(container, "tolist"):
        container = container.tolist()
    elif getattr(container, "shape", ()):  # Such as gurobipy's matrix of expressions.
        container = [container[i] for i in range(container.shape[0])]
    return enumerate(container) if isinstance(container, list | tuple) else None


def _looked_up(container: Any, n: int) -> dict[Key, Any] | None:
    """Any other object will do if it answers to `x[j, k]` from 0."""
    with suppress(LookupError, TypeError):
        return {key: container[key] for key in product(range(n), repeat=2)}
    return None
