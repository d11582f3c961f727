"""The bound and the two lemmas of Xu et al. (2023), for two machines and the makespan.

stepshop validate --method data/algorithms/paper.py:as_printed    # All three rules fail.
stepshop validate --method data/algorithms/paper.py:corrected     # This passes.
"""

from typing import Any

from stepshop import BranchAndBound, Node


def printed_bound(node: Node) -> int:
    """Machine 1 does all that is left, and then the longest job passes through machine 2."""
    v1, v2 = node.instance.v[:, node.remaining]
    s1, s2 = node.ends
    return int(max(s2 + v2.sum(), s1 + v1.sum() + v2.max()))


def corrected_bound(node: Node) -> int:
    """Any job may come last, so only the shortest time on machine 2 is certain."""
    v1, v2 = node.instance.v[:, node.remaining]
    s1, s2 = node.ends
    return int(max(s2 + v2.sum(), s1 + v1.sum() + v2.min()))


def lemma1(node: Node, i: int, j: int) -> bool:
    """Neither job has reached its dates."""
    (u1, u2), (ld1, ld2), (s1, s2) = node.instance.u, node.instance.ld, node.ends
    return bool(
        s1 + u1[j] < min(ld1[i], ld1[j])
        and max(s1 + u1[j], s2) + u2[i] < min(ld2[i], ld2[j])
        and goes_first(u1, u2, i, j)
    )


def lemma2(node: Node, i: int, j: int) -> bool:
    """Both jobs are past their dates."""
    (v1, v2), (ld1, ld2), (s1, s2) = node.instance.v, node.instance.ld, node.ends
    return bool(
        max(ld1[i], ld1[j]) <= s1
        and s2 <= s1 + v1[i]
        and min(s1 + v1[i], s2 + v2[j]) >= max(ld2[i], ld2[j])
        and goes_first(v1, v2, i, j)
    )


def goes_first(p1: Any, p2: Any, i: int, j: int) -> bool:
    """Job i is no longer than job j on machine 1, and no shorter on machine 2.

    The tie-break is ours. Without it, two equal jobs would have each order skip the other.
    """
    is_tie = p1[i] == p1[j] and p2[i] == p2[j]
    return i < j if is_tie else bool(p1[i] <= p1[j] and p2[j] <= p2[i])


as_printed = BranchAndBound(bound=printed_bound, dominates=[lemma1, lemma2])
with_printed_bound = BranchAndBound(bound=printed_bound)
with_lemma1 = BranchAndBound(bound=corrected_bound, dominates=[lemma1])
with_lemma2 = BranchAndBound(bound=corrected_bound, dominates=[lemma2])
corrected = BranchAndBound(bound=corrected_bound)
