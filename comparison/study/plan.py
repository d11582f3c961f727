"""What a study is to run: one task for each instance and method, keyed by content."""

import hashlib
import json
import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import chain, zip_longest
from typing import NamedTuple

from ...models.errors import InputError
from ...models.instance import Instance
from ...solvers.registry import MethodLike
from ...solvers.solve import require_settings
from .entrant import Entrant, enter

DEFAULT_TIME_LIMIT = 60.0

#: Some instances, and the methods to run on each of them.
Part = tuple[Iterable[Instance], Iterable[MethodLike]]


@dataclass(frozen=True)
class Settings:
    """What all the runs of one command share. With no time limit, a method's own applies."""

    time_limit: float | None = DEFAULT_TIME_LIMIT
    seed: int = 0
    allow_idle: bool = False

    def __post_init__(self) -> None:
        require_settings(self.time_limit, self.seed)
        # Keys are hashed from these values, so 60 and 60.0 must not differ.
        limit = None if self.time_limit in (None, math.inf) else float(self.time_limit or 0)
        vars(self).update(time_limit=limit, seed=int(self.seed), allow_idle=bool(self.allow_idle))


class Task(NamedTuple):
    """One run. `name` is the instance's name, made unique within the plan."""

    key: str
    name: str
    instance: Instance
    entrant: Entrant
    settings: Settings


def make_plan(parts: Iterable[Part], settings: Settings) -> list[Task]:
    """Every task once, in the order asked for."""
    instance_names, method_names = _UniqueNames(), _UniqueNames()
    shared = json.dumps(asdict(settings), sort_keys=True)
    first_names: dict[str, str] = {}
    tasks = {}
    for instances, methods in parts:
        entrants = [_distinct(enter(method), method_names, first_names) for method in methods]
        for instance in instances:
            name = instance_names.give(instance.name, instance.digest)
            for entrant in entrants:
                content = f"{instance.digest} {entrant.identity} {shared}"
                key = hashlib.sha256(os.fsencode(content)).hexdigest()[:32]
                tasks[key, name] = Task(key, name, instance, entrant, settings)
    if not tasks:
        raise InputError("a study needs at least one instance and one method")
    return list(tasks.values())


def mix_sizes(tasks: Sequence[Task]) -> Iterator[Task]:
    """Take the sizes in turn, so that the runs done so far are a fair sample of those left."""
    by_size = defaultdict(list)
    for task in tasks:
        by_size[len(task.instance)].append(task)
    return filter(None, chain.from_iterable(zip_longest(*by_size.values())))


class _UniqueNames:
    """Tells apart different things of one name: "jobs", "jobs (2)" and so on."""

    def __init__(self) -> None:
        self._given: dict[tuple[str, str], str] = {}
        self._taken: set[str] = set()
        self._uses: Counter[str] = Counter()

    def give(self, name: str, content: str) -> str:
        if (name, content) not in self._given:
            unique = name
            while unique in self._taken:
                self._uses[name] += 1
                unique = f"{name} ({self._uses[name] + 1})"
            self._taken.add(unique)
            self._given[name, content] = unique
        return self._given[name, content]


def _distinct(entrant: Entrant, names: _UniqueNames, first_names: dict[str, str]) -> Entrant:
    """Two lambdas need two names, and two students' equal files need two rows."""
    name = names.give(entrant.name, entrant.identity)
    is_twin = first_names.setdefault(entrant.identity, name) != name
    return entrant._replace(name=name, identity=entrant.identity + (name if is_twin else ""))
