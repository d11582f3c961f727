"""The checks of a BranchAndBound's rules: each assertion, against the true best completion."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager

from ....solvers.user.branch_and_bound import BranchAndBound
from ....solvers.user.loading import UserCodeError
from ....solvers.user.rules import Rule
from ..explain.rules import diagnosis_of, summary_of
from ..explain.strength import strength_in_words, strength_of
from ..instances.case import Case
from ..instances.for_algorithms import AlgorithmSuite
from .subject import Check, Diagnosis, Finding, Stage, Subject
from .tree import Assertion, Tree

#: Gives the context within which a user's code is called on a case.
Watched = Callable[[Case], AbstractContextManager[object]]

WORK_A_CASE, WORK_A_NODE = 4e-4, 2.5e-5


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
        suite: AlgorithmSuite,
        watched: Watched,
    ) -> None:
        super().__init__(name, suite.settings.variant)
        self.rules, self.has_failed = rules, False
        self._search, self._suite, self._watched = search, suite, watched
        self._calls = self._fired = 0
        self._latest: list[Assertion] = []

    def stages(self) -> Iterator[Stage]:
        yield from self._suite.rule_stages(lambda: self._latest)
        if len(self.rules) == 1:
            self._describe(self.rules[0])

    def examine(self, case: Case, checks: Collection[Check]) -> Iterator[Finding]:
        try:
            self._latest = self._assertions(case)
        except UserCodeError as error:
            self.has_failed = True
            yield Finding(Check.RUNS, case, detail=str(error))
            return
        self.counts.update(x.check for x in self._latest if x.check is not Check.KEPT)
        if case.enumerable and self.rules[0].kind != "bound":
            self.counts[Check.KEPT] += 1
        for x in self._latest:
            if x.excess > 0 and (x.check in checks or not checks):
                self.has_failed, summary = True, summary_of(x)
                yield Finding(x.check, case, x.best.prefix, x.best.value, x.floor, summary=summary)

    def diagnose(self, finding: Finding) -> tuple[Finding, Diagnosis]:
        if finding.detail:
            return finding, Diagnosis(finding.detail)
        for assertion in self._assertions(finding.case):
            if assertion.excess > 0 and assertion.check is finding.check:
                with self._watched(finding.case):
                    return finding, diagnosis_of(assertion, self.rules, Tree(finding.case))
        return finding, Diagnosis("Asked again, it answers otherwise. A rule must keep no memory.")

    def _assertions(self, case: Case) -> list[Assertion]:
        """Call the rules at every node, whatever they have said of the nodes above it."""
        assertions, skipped = [], set()
        with self._watched(case), self.budget.timing():
            tree = Tree(case)
            optimum = tree.best[()].value
            for rule in self.rules:
                for node, pair in tree.questions(rule):
                    verdict = rule(node, *pair)
                    self._calls += 1
                    if rule.kind == "bound":
                        self._fired += verdict >= optimum > 0 and not tree.trunk
                        assertions.append(tree.by_bound(node, verdict))
                    elif verdict:
                        self._fired += 1
                        skipped.add((*node.prefix, *reversed(pair)))
                        if pair and len(self.rules) == 1:
                            assertions.append(tree.by_lemma(node, *pair))
            if skipped and not tree.trunk:
                assertions.append(tree.by_skipping(skipped))
        self.budget.work += WORK_A_CASE + WORK_A_NODE * len(tree.best)
        return assertions

    def _describe(self, rule: Rule) -> None:
        """Say what a rule that has passed is good for."""
        self.figures.update(calls=self._calls, fired=self._fired)
        sample = self._suite.sample()
        with self._watched(sample[0]):
            self.figures.update(strength_of(rule, self._search, sample))
        self.remarks[strength_in_words(self.figures)] += 1
