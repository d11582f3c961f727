"""What the page shows of our methods: the sequences behind its buttons, and a traced search."""

from typing import Any, NamedTuple

from ..models.instance import Instance
from ..models.schedule import evaluate
from ..solvers.method import Method
from ..solvers.paper import tree
from ..solvers.paper.search import TracedNode, trace_search
from ..solvers.registry import JOHNSON_RULES, METHODS
from ..solvers.runtime.run import FOREVER
from ..solvers.solve import solve
from .limits import LIMITS

VERDICTS = {
    tree.BRANCHED: "branched",
    tree.NEW_BEST: "best",
    tree.NO_BETTER: "worse",
    tree.PRUNED_BY_BOUND: "pruned",
}


class Preset(NamedTuple):
    """A sequence of job indices, and its makespan in ticks."""

    order: tuple[int, ...]
    makespan: int


class Sequences(NamedTuple):
    """The presets by method, with "best" among them, and a bound on the optimum in ticks."""

    presets: dict[str, Preset]
    bound: int

    @property
    def proved(self) -> bool:
        """Whether the best preset is known to be optimal."""
        return self.presets["best"].makespan == self.bound


def heuristics_for(instance: Instance) -> list[Method]:
    """The paper's heuristics that are quick enough at this size."""
    names = list(JOHNSON_RULES)
    if len(instance) <= LIMITS.slow_heuristics:
        names += [*(f"{rule}-pi" for rule in JOHNSON_RULES), "ga"]
    return [METHODS[name] for name in names]


def find_sequences(ticks: Instance, time_limit: float) -> dict[bool, Sequences]:
    """The sequences without and with waiting. Waiting never looks worse, even with no proof."""
    paper, waiting = (_under_rule(ticks, allow_idle, time_limit) for allow_idle in (False, True))
    order = paper.presets["best"].order
    makespan = evaluate(ticks, [ticks.names[j] for j in order], allow_idle=True).makespan
    if makespan < waiting.presets["best"].makespan:
        waiting.presets["best"] = Preset(order, int(makespan))
    return {False: paper, True: waiting}


def _under_rule(ticks: Instance, allow_idle: bool, time_limit: float) -> Sequences:
    """Run the heuristics to their end, and `auto` for at most `time_limit` seconds."""
    presets = {method.name: _run(ticks, method, allow_idle)[0] for method in heuristics_for(ticks)}
    found, bound = _run(ticks, METHODS["auto"], allow_idle, time_limit)
    presets["best"] = min(found, *presets.values(), key=lambda preset: preset.makespan)
    return Sequences(presets, bound)


def _run(
    ticks: Instance, method: Method, allow_idle: bool, time_limit: float | None = None
) -> tuple[Preset, int]:
    result = solve(ticks, method, allow_idle=allow_idle, time_limit=time_limit)
    if result.schedule is None:
        raise RuntimeError(f"{method.name} found no sequence: {result.message}")
    preset = Preset(result.schedule.order, int(result.schedule.makespan))
    return preset, int(result.lower_bound or 0)


def search_trace(ticks: Instance, allow_idle: bool) -> list[dict[str, Any]] | None:
    """Every node in the order searched, or None if the tree is too large to show."""
    if len(ticks) > LIMITS.tree:
        return None
    nodes = trace_search(ticks, allow_idle, max_nodes=LIMITS.tree_nodes)
    return None if nodes is None else [_record(node) for node in nodes]


def _record(node: TracedNode) -> dict[str, Any]:
    best_before = None if node.best_before == FOREVER else node.best_before
    return node._asdict() | {"verdict": VERDICTS[node.verdict], "best_before": best_before}


def search_outcome(ticks: Instance, allow_idle: bool) -> dict[str, Any]:
    """The optimum and the node count, also where the tree is too large to show."""
    result = solve(ticks, "bnb-basic", allow_idle=allow_idle)
    return {"nodes": result.nodes, "makespan": result.makespan}
