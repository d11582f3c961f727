"""Different instances or methods of one name get the labels "jobs", "jobs (2)" and so on.

A study keeps the labels that it has given, in whatever order a later command lists things.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from ...models.problem import Problem
from .anonymous import is_another_file, is_same_file


class Named(NamedTuple):
    """An instance or a method: its name, a hash of its content, and the file that it came from.

    The file is a real path in what a command asks for, and a `stored_path` in what a study holds.
    """

    name: str
    content: str | None
    file: str | None
    #: An instance of another problem is never an edit of this one, even if its file is the same.
    problem: Problem | None = None


def assign_labels(wanted: Iterable[Named], stored: Iterable[Named]) -> dict[Named, str]:
    """A label for each of `wanted`. The names in `stored` are the labels given so far."""
    wanted, stored = list(dict.fromkeys(wanted)), list(stored)
    labels: dict[tuple[str, str | None], str] = {}
    taken: set[str] = set()

    def give(item: Named, candidates: Iterable[str]) -> None:
        if (item.name, item.content) in labels:
            return
        if label := next((x for x in candidates if x not in taken), None):
            labels[item.name, item.content] = label
            taken.add(label)

    holders = {old.name: old for old in stored}

    def may_take(item: Named, label: str) -> bool:
        if (old := holders.get(label)) is None:
            return True
        return old.problem == item.problem and not is_another_file(old.file, item.file)

    earlier = defaultdict(list)
    for old in stored:
        for name in {old.name, re.sub(r" \(\d+\)$", "", old.name)} & holders.keys():
            earlier[name, old.problem].append(old)
    # The same content keeps its label. After that, an edited file keeps the label of that file.
    for item in wanted:
        give(item, (x.name for x in earlier[item.name, item.problem] if x.content == item.content))
    for item in wanted:
        namesakes = earlier[item.name, item.problem]
        give(item, (x.name for x in namesakes if is_same_file(x.file, item.file)))

    unused = {item.name: numbered(item.name) for item in wanted}
    for item in wanted:
        give(item, (x for x in unused[item.name] if may_take(item, x)))
    return {item: labels[item.name, item.content] for item in wanted}


def numbered(name: str) -> Iterator[str]:
    """The labels that things of this name get, in turn."""
    yield name or "unnamed"
    yield from (f"{name} ({number})" for number in count(2))
