"""Say why an assertion of a bound, a lemma or a pruning rule is false."""

import math
from collections.abc import Sequence

from ....models.schedule import schedule_of
from ....solvers.user.node import Node
from ....solvers.user.rules import Rule
from ..checks.subject import Check, Diagnosis
from ..checks.tree import Assertion, Tree
from ..checks.true_answers import Order
from .failure import table, value_in_words

MOST_OPTIMA_SHOWN = 4
EARLIER_IS_NOT_BETTER = (
    "So the order that it keeps ends no later. But earlier is not always better: a job that "
    "starts sooner can miss its learning date."
)
EACH_OTHER = "Two orders of one pair skip each other. Break the tie, for example by i < j."


def summary_of(assertion: Assertion) -> str:
    """The false assertion, and the sequence that refutes it."""
    check, prefix, floor, best = assertion
    noun = best.instance.problem.goal.noun
    better = f"the sequence {_names(best, best.prefix)} has a {noun} of {best.value}"
    if check is Check.BOUND:
        bound = "infinite" if math.isinf(floor) else value_in_words(floor)
        return f"{_after(best, prefix)} the bound is {bound}, but {better}."
    if check is Check.DOMINANCE:
        *before, j, i = prefix
        return (
            f"{_after(best, before)} it keeps {_names(best, (i, j))} and skips "
            f"{_names(best, (j, i))}. But {better}, and the best after the order that it keeps "
            f"is {floor}."
        )
    left = "none at all is left" if math.isinf(floor) else f"the best that is left has {floor}"
    return f"Every optimal sequence is skipped: {better}, and {left}."


def diagnosis_of(assertion: Assertion, rules: Sequence[Rule], tree: Tree) -> Diagnosis:
    """What the rules were given, in the terms of their own code."""
    check, prefix, _, best = assertion
    if check is Check.BOUND:
        cause = f"The bound is too high. It was given {_shown(tree, prefix)}."
        return Diagnosis(cause, prefix=prefix)
    if check is Check.KEPT:
        return Diagnosis(_who_skips_the_optima(rules, tree), prefix=prefix)
    before, (j, i) = prefix[:-2], prefix[-2:]
    kept, skipped = tree.node((*before, i, j)), tree.node(prefix)
    cause = (
        f"The order that it skips can be strictly better. It was given {_shown(tree, before)}, "
        f"with i={i} and j={j}. The order that it keeps leads to ends={kept.ends} and "
        f"value={kept.value}, and the other to ends={skipped.ends} and value={skipped.value}."
    )
    if kept.value <= skipped.value and all(map(int.__le__, kept.ends, skipped.ends)):
        cause += f" {EARLIER_IS_NOT_BETTER}"
    rival = schedule_of(best.instance, tree.best[kept.prefix].prefix, best.allow_idle)
    title = f"The best schedule after the order that it keeps, {','.join(rival.sequence)}:"
    evidence = f"{title}\n{table(rival.jobs[0]._fields, rival.jobs)}"
    return Diagnosis(cause, evidence=evidence, prefix=before)


def _who_skips_the_optima(rules: Sequence[Rule], tree: Tree) -> str:
    skipped_by = {
        (*node.prefix, *reversed(pair)): rule
        for rule in rules
        for node, pair in tree.questions(rule)
        if rule(node, *pair)
    }
    optimum, sentences, culprits = tree.best[()], [], set()
    leaves = (leaf for prefix, leaf in tree.best.items() if prefix == leaf.prefix)
    for order in (leaf.prefix for leaf in leaves if leaf.value == optimum.value):
        prefix = min((x for x in skipped_by if x == order[: len(x)]), key=len)
        if (rule := skipped_by[prefix]).kind == "dominates":
            culprits.add(prefix)
        where = f"{_names(optimum, order)} at the prefix {_names(optimum, prefix)}"
        sentences.append(f"{rule.name} skips {where}.")
    if len(sentences) > MOST_OPTIMA_SHOWN:
        sentences[MOST_OPTIMA_SHOWN:] = ["The other optimal sequences are skipped too."]
    if any((*prefix[:-2], prefix[-1], prefix[-2]) in culprits for prefix in culprits):
        sentences.append(EACH_OTHER)
    return " ".join(["The search would lose the optimum:", *sentences])


def _shown(tree: Tree, prefix: Order) -> str:
    node = tree.node(prefix)
    return f"prefix={prefix}, remaining={node.remaining}, ends={node.ends} and value={node.value}"


def _after(node: Node, prefix: Sequence[int]) -> str:
    return f"After the prefix {_names(node, prefix)}" if prefix else "At the empty prefix"


def _names(node: Node, jobs: Sequence[int]) -> str:
    return ",".join(node.instance.names[j] for j in jobs)
