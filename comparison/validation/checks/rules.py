"""The checks of a BranchAndBound's rules: each assertion, against the true best completion."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import chain

from ....solvers.user.branch_and_bound import BranchAndBound
from ....solvers.user.loading import UserCodeError
from ....solvers.user.rules import Rule
from ..explain.rules import diagnosis_of, summary_of
from ..explain.strength import strength_in_words, strength_of
from ..instances.case import Case
from ..instances.stages import FEW_JOBS, Suite
from .subject import Check, Diagnosis, Finding, Stage, Subject
from .tree import Assertion, Tree

#: Gives the context within which a user's code is called on a case.
Watched = Callable[[Case], AbstractContextManager[object]]

WORK_A_CASE, WORK_A_NODE = 4e-4, 2.5e-5
#: Whole trees of more than a few jobs are costly, so they get this share of the work.
SHARE_OF_LARGE_TREES = 0.3
SHARE_OF_CLIMBS = 3

NEVER_FIRED = "WARNING: it never fired, so this pass says little about it."


class RulesSubject(Subject):
    """One rule of a search, or several that skip sequences, of which each has passed alone.

    Attributes
    ----------
    has_failed
        Whether a check has failed.
    """

    def __init__(
        self,
        name: str,
        rules: Sequence[Rule],
        search: BranchAndBound,
        suite: Suite,
        watched: Watched,
    ) -> None:
        super().__init__(name, suite.settings.scope)
        self.rules, self.has_failed = rules, False
        self._search, self._suite, self._watched = search, suite, watched
        self._has_fired, self._work_on_large_trees = False, 0.0
        self._latest: list[Assertion] = []

    def stages(self) -> Iterator[Stage]:
        suite = self._suite
        climbs = suite.counterexample_search(suite.climbs(lambda: self._latest), SHARE_OF_CLIMBS)
        for stage in chain(suite.every_stage(), [climbs]):
            yield stage._replace(title="", checks=())  # A rule's stages are meant to end by budget.
        if len(self.rules) == 1:
            self._describe(self.rules[0])

    def examine(self, case: Case, checks: Collection[Check]) -> Iterator[Finding]:
        is_affordable = self._work_on_large_trees <= SHARE_OF_LARGE_TREES * self.budget.work
        is_whole = case.enumerable and (len(case) <= FEW_JOBS or is_affordable or bool(checks))
        try:
            self._latest = self._assertions(case, is_whole)
        except UserCodeError as error:
            self.has_failed = True
            yield Finding(Check.RUNS, case, detail=str(error))
            return
        self.counts.update(x.check for x in self._latest if x.check is not Check.KEPT)
        if is_whole and self.rules[0].kind != "bound":
            self.counts[Check.KEPT] += 1
        for x in self._latest:
            if x.excess > 0 and (x.check in checks or not checks):
                self.has_failed, summary = True, summary_of(x)
                yield Finding(x.check, case, x.best.prefix, x.best.value, x.floor, summary=summary)

    def diagnose(self, finding: Finding) -> tuple[Finding, Diagnosis]:
        if finding.detail:
            return finding, Diagnosis(finding.detail)
        case = finding.case
        for assertion in self._assertions(case, case.enumerable):
            if assertion.excess > 0 and assertion.check is finding.check:
                with self._watched(case):
                    return finding, diagnosis_of(assertion, self.rules, Tree(case, case.enumerable))
        return finding, Diagnosis("Asked again, it answers otherwise. A rule must keep no memory.")

    def _assertions(self, case: Case, is_whole: bool) -> list[Assertion]:
        """Call the rules at every node, whatever they have said of the nodes above it."""
        assertions, skipped = [], set()
        with self._watched(case), self.budget.timing():
            tree = Tree(case, is_whole)
            for rule in self.rules:
                for node, pair in tree.questions(rule):
                    verdict = rule(node, *pair)
                    self._has_fired |= bool(verdict)
                    if rule.kind == "bound":
                        assertions.append(tree.by_bound(node, verdict))
                    elif verdict:
                        skipped.add((*node.prefix, *reversed(pair)))
                        if pair and len(self.rules) == 1:
                            assertions.append(tree.by_lemma(node, *pair))
            if skipped and not tree.trunk:
                assertions.append(tree.by_skipping(skipped))
        work = WORK_A_CASE + WORK_A_NODE * len(tree.best)
        self.budget.work += work
        self._work_on_large_trees += work if is_whole and len(case) > FEW_JOBS else 0
        return assertions

    def _describe(self, rule: Rule) -> None:
        """Say what a rule that has passed is good for."""
        if not self._has_fired:
            self.doubts[NEVER_FIRED] += 1
        sample = self._suite.sample()
        with self._watched(sample[0]):
            self.figures.update(strength_of(rule, self._search, sample))
        self.remarks[strength_in_words(self.figures)] += 1
