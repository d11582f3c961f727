"""What a study is to run: one task for each instance, method and repeat, keyed by content."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from numbers import Integral

from ...models.errors import InputError
from ...models.formulations.catalog import strongest
from ...models.instance import Instance
from ...solvers.registry import METHODS, MethodLike, find_method
from .anonymous import anonymous, is_another_file
from .execution.packed_method import PackedMethod, pack
from .keys import run_key
from .labels import Named, assign_labels
from .sources import InstanceSource
from .storage.folder import StudyFolder
from .task import RunSettings, Task

MAX_REPEATS = 1000
#: Instances get these methods and their strongest model, as far as those support the problem.
DEFAULT_MODELS = (
    *("bigm-pyomo-highs", "bigm-pyomo-cbc", "bigm-pulp-highs", "bigm-pulp-cbc"),
    "tight-pyomo-highs",
)
DEFAULT_SEARCHES = "bnb", "j2ld-pi", "j2u-pi", "j2v-pi", "j2uv-pi", "ga"

#: Some instances, and the methods to run on each of them.
Part = tuple[Iterable[Instance | InstanceSource], Iterable[MethodLike]]


class Plan:
    """What one command asks for. Making it checks the request, before any folder is touched."""

    def __init__(self, parts: Iterable[Part], settings: RunSettings, repeats: int = 1) -> None:
        _require_repeats(repeats)
        self._repeats = [settings.repeated(repeat) for repeat in range(repeats)]
        self._parts = list(map(_packed, parts))
        if not any(instances and methods for instances, methods in self._parts):
            raise InputError("a study needs at least one instance and one method")

    def tasks(self, study: StudyFolder) -> list[Task]:
        """Every task once, in the order asked for, under the labels that the study has given."""
        names = assign_labels(
            (_named_instance(source) for sources, _ in self._parts for source in sources),
            (
                Named(name, digest, study.files.get(name), study.instances[digest].problem)
                for name, digest in study.holders.items()
            ),
        )
        labelled = _labelled([method for _, methods in self._parts for method in methods], study)
        without_start = [replace(settings, start=None) for settings in self._repeats]
        groups: dict[str, dict[str, None]] = defaultdict(dict)
        for source in (x for sources, _ in self._parts for x in sources if x.group):
            groups[names[_named_instance(source)]][str(source.group)] = None
        tasks = {}
        for sources, methods in self._parts:
            chosen = [labelled[_named_method(method)] for method in methods]
            for source in sources:
                name, instance = names[_named_instance(source)], source.instance
                origin = source.file, source.warnings, tuple(groups[name])
                for method in chosen:
                    for settings in self._repeats if method.takes_start else without_start:
                        key = run_key(instance.digest, method.identity, vars(settings))
                        tasks[key, name] = Task(key, name, instance, method, settings, *origin)
        return list(tasks.values())


def parts_of(sources: Iterable[InstanceSource], methods: Iterable[MethodLike] | None) -> list[Part]:
    """These methods on all the instances or, with None, the default ones for each problem."""
    if methods is not None:
        return [(sources, methods)]
    by_problem = defaultdict(list)
    for source in sources:
        by_problem[source.instance.problem].append(source)
    parts: list[Part] = []
    for problem, own in by_problem.items():
        models = [f"{strongest(source.instance)}-pyomo-highs" for source in own]
        names = dict.fromkeys([*DEFAULT_MODELS, *models, *DEFAULT_SEARCHES])
        parts.append((own, [name for name in names if METHODS[name].supports(problem)]))
    return parts


def mix_sizes(tasks: Sequence[Task]) -> Iterator[Task]:
    """Take the sizes in turn, so that the runs done so far are a fair sample of those left."""
    by_size = defaultdict(list)
    for task in tasks:
        by_size[len(task.instance)].append(task)
    return filter(None, chain.from_iterable(zip_longest(*by_size.values())))


def _packed(part: Part) -> tuple[list[InstanceSource], list[PackedMethod]]:
    sources = [x if isinstance(x, InstanceSource) else InstanceSource(x) for x in part[0]]
    methods = list(map(find_method, part[1]))
    for problem in dict.fromkeys(source.instance.problem for source in sources):
        for method in methods:
            method.require_supports(problem)
    return sources, list(map(pack, methods))


def _require_repeats(repeats: object) -> None:
    if not (isinstance(repeats, Integral) and 1 <= int(repeats) <= MAX_REPEATS):
        raise InputError(
            f"the number of repeats must be from 1 to {MAX_REPEATS:,}, not {repeats!r}"
        )


def _named_instance(source: InstanceSource) -> Named:
    instance = source.instance
    return Named(anonymous(instance.name), instance.digest, source.file, instance.problem)


def _named_method(method: PackedMethod) -> Named:
    return Named(method.name, method.identity, method.file)


def _labelled(methods: list[PackedMethod], study: StudyFolder) -> dict[Named, PackedMethod]:
    """The methods under their labels.

    Two identical files, such as two students' copies, need runs of their own. So one label owns
    the plain identity, and each other one has its label added to that identity.
    """
    contents, owners = _stored_identities({method.identity for method in methods}, study)
    stored = [Named(x, contents.get(x), study.method_files.get(x)) for x in study.methods]
    labels = assign_labels(map(_named_method, methods), stored)
    in_use = {(label, named.content) for named, label in labels.items()}
    labelled = {}
    for method in methods:
        label, identity = labels[_named_method(method)], method.identity
        owner = owners.get(identity)
        is_owned = owner is not None and (
            (owner, identity) in in_use
            or is_another_file(study.method_files.get(owner), method.file)
        )
        if not is_owned and contents.get(label) != identity:
            owners[identity] = label  # It is new, or it was renamed and takes its runs along.
        if owners.get(identity) != label:
            identity += label
        labelled[_named_method(method)] = method._replace(name=label, identity=identity)
    return labelled


def _stored_identities(
    identities: set[str], study: StudyFolder
) -> tuple[dict[str, str], dict[str, str]]:
    """Which of these identities each stored label has, and which label owns each plain one."""
    samples = {run["method"]: run for run in study.runs.values() if study.is_latest(run)}
    contents, owners = {}, {}
    for label, run in samples.items():
        for identity in identities:
            if run["key"] == run_key(run["digest"], identity, run):
                contents[label], owners[identity] = identity, label
            elif run["key"] == run_key(run["digest"], identity + label, run):
                contents[label] = identity
    return contents, owners
