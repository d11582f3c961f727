"""What a valid rule is worth: how tight a bound is, and how many nodes a rule saves."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from statistics import fmean
from typing import Any

from ....solvers.result import relative_gap
from ....solvers.user.branch_and_bound import BranchAndBound
from ....solvers.user.loading import UserCodeError
from ....solvers.user.rules import Rule
from ..checks.tree import Tree
from ..instances.case import Case

SAMPLE = "The means that follow are over {instances} generated instances of {jobs} jobs."


def strength_of(rule: Rule, search: BranchAndBound, sample: Sequence[Case]) -> dict[str, Any]:
    """The figures of one of the search's rules on these instances."""
    figures: dict[str, Any] = {"instances": len(sample), "jobs": len(sample[0])}
    others = [other for other in search.rules if other is not rule]
    with suppress(UserCodeError):  # Another rule may be at fault, and is reported in its turn.
        if rule.kind == "bound":
            figures["gap_by_depth"] = _gaps_by_depth(rule, sample)
        figures["nodes_with_no_rule"] = _mean_nodes([], sample[:1])
        figures["nodes_with_it_alone"] = _mean_nodes([rule], sample)
        if others:
            without, together = _mean_nodes(others, sample), _mean_nodes(search.rules, sample)
            figures.update(nodes_with_the_others=without, nodes_with_all=together)
    return figures


def strength_in_words(figures: dict[str, Any]) -> str:
    """The figures as a paragraph."""
    sentences = [SAMPLE]
    if "gap_by_depth" in figures:
        root, *deeper = (f"{gap:.1%}" for gap in figures["gap_by_depth"])
        by_depth = "".join(f", {gap} at depth {k}" for k, gap in enumerate(deeper, start=1))
        sentences.append(f"Its mean gap is {root} at the root{by_depth}.")
    if "nodes_with_it_alone" in figures:
        saved = _saving(figures["nodes_with_no_rule"], figures["nodes_with_it_alone"])
        sentences.append(f"Alone, it saves {saved}.")
    if "nodes_with_all" in figures:
        saved = _saving(figures["nodes_with_the_others"], figures["nodes_with_all"])
        sentences.append(f"Beside the other rules, it saves {saved}.")
    return " ".join(sentences).format(**figures)


def _saving(without: float, with_it: float) -> str:
    return f"{without - with_it:,.1f} of {without:,.1f} nodes"


def _gaps_by_depth(bound: Rule, sample: Sequence[Case]) -> list[float]:
    """From the root down, the mean share by which the bound lies below the best completion."""
    gaps = defaultdict(list)
    for tree in map(Tree, sample):
        for node in tree.inner:
            gap = relative_gap(tree.best[node.prefix].value, max(bound(node), 0))
            gaps[len(node.prefix)].append(gap or 0.0)
    return [fmean(gaps[depth]) for depth in sorted(gaps)]


def _mean_nodes(rules: Sequence[Rule], sample: Sequence[Case]) -> float:
    """The mean number of nodes that a search with these rules visits."""

    def given_as(kind: str) -> Any:
        return [rule.function for rule in rules if rule.kind == kind]

    search = BranchAndBound(given_as("bound"), given_as("dominates"), given_as("prune"))
    return fmean(search(case.instance, case.allow_idle).nodes or 0 for case in sample)
