"""What a study found, in words: which method is best, by how much, and how sure that is."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import pandas as pd

from ...models.problem import PAPER
from ...solvers.registry import METHODS
from ..study.agreement import contradictions
from ..study.storage.records import Record
from . import wording
from .cautions import cautions
from .ranking import Contrast, Ranking, by_error, by_time, proofs_of
from .scoring import PROBLEM, score, select, typical_seconds, with_shift
from .tables import Statistic, Truth

IDLE_RULES = {False: "machines never wait for a date", True: "machines may wait for a date"}
#: Below this many seconds, much of a time is the cost of starting.
BRIEF_SECONDS = 0.1


class Findings(NamedTuple):
    """The scored runs of one problem, their two rankings, and the sentences about them."""

    runs: pd.DataFrame
    times: Ranking | None
    errors: Ranking | None
    contradictions: list[str]
    cautions: list[str]

    @classmethod
    def of(cls, runs: pd.DataFrame, rows: pd.DataFrame, machines: Mapping[str, Record]) -> Self:
        """`runs` may be a selection from `rows`, but contradictions are sought in all."""
        return cls(
            runs, by_time(runs), by_error(runs), contradictions(rows), cautions(runs, machines)
        )

    @property
    def headlines(self) -> list[tuple[str, str]]:
        """For the exact methods and for the heuristics, a short answer and its figures."""
        answers = [] if self.times is None else [_of_times(self.times)]
        return answers + ([] if self.errors is None else [_of_errors(self.errors)])

    @property
    def verdict(self) -> str:
        """Whether the exact methods agreed."""
        return wording.verdict(self.runs)

    @property
    def problem(self) -> str:
        """The problem in words, with the idle rule."""
        problem = wording.problem_of(self.runs)
        weights = " with weights" if problem.learns else " and weights"
        weights *= bool(self.runs["weighted"].any())
        rule = IDLE_RULES[bool(self.runs["allow_idle"].any())]
        return f"{problem}{weights}; {rule}"

    @property
    def methods(self) -> dict[str, str]:
        """For each method, a line on what it is."""
        lines = {}
        for method, own in self.runs.groupby("method", sort=False):
            ours = METHODS.get(own["name"].iloc[0].partition("+")[0])
            users = "model" if own["build_seconds"].notna().any() else "algorithm"
            what = f"the user's own {users}" if ours is None else ours.summary
            lines[str(method)] = f"{what} ({'exact' if own['exact'].any() else 'heuristic'})"
        return lines

    @property
    def prefix(self) -> str:
        """What the names of this problem's files begin with. The paper's problem needs nothing."""
        problem, words = wording.problem_of(self.runs), []
        if problem != PAPER:
            words += [problem.shop, f"m{problem.machines}", problem.objective]
        if not problem.learns:
            words.append(problem.effect)
        if self.runs["weighted"].any():
            words.append("weighted")
        if self.runs["allow_idle"].any():
            words.append("idle")
        return "".join(f"{word}-" for word in words)


def findings_of(
    rows: pd.DataFrame,
    machines: Mapping[str, Record],
    methods: Sequence[str] = (),
    labels: Sequence[str] = (),
) -> list[Findings]:
    """What these rows of results.csv say of each problem. `select` explains the last two."""
    runs = select(score(rows), methods, labels)
    all_rows = rows.groupby(PROBLEM)
    return [
        Findings.of(with_shift(own), all_rows.get_group(problem), machines)
        for problem, own in runs.groupby(PROBLEM, sort=False)
    ]


def _of_times(ranking: Ranking) -> tuple[str, str]:
    best, *others = ranking.methods
    own = ranking.runs_of(best)
    time = _in_words(typical_seconds(own))
    record = f"proved the optimum in {proofs_of(own)} runs"
    sample = wording.sample(ranking.runs)
    if not others:
        return f"On {sample}, {best} {record}.", f"Its shifted geometric mean time is {time} s."

    second, contrast = others[0], ranking.contrast(others[0], best)
    rival = ranking.runs_of(second)
    has_more = own["finished"].mean() > rival["finished"].mean()
    verb = "finished" if own["claimed"].any() else "proved"
    lead = f"{verb} the most" if has_more else "took the least time"
    if contrast.value < 1:
        answer = f"{best} {lead}, but {second} was faster on average."
    elif contrast.could_reverse:
        answer = f"{best} ranks first among the exact methods, but it did not finish every run."
    elif not ranking.is_testable:
        answer = f"{best} {lead}, but the sample is too small to test."
    elif contrast.significant:
        answer = f"{best} is the fastest exact method."
    else:
        answer = f"{best} {lead}, but its lead in time over {second} is not significant."
    doubt = " and if its unconfirmed claims hold" if own["claimed"].any() else ""
    answer, caution = f"On {sample}{doubt}, {answer}", ""
    if contrast.value.truth == Truth.UNKNOWN:
        caution = " Both had runs that were cut short, so the true ratio may be higher or lower."
    elif typical_seconds(rival) < BRIEF_SECONDS:
        caution = f" Both are under {BRIEF_SECONDS:g} s, which says little about larger instances."
    return answer, (
        f"{best} {record}, with a shifted geometric mean time of {time} s. The runner-up, "
        f"{second}, proved {proofs_of(rival)} and took "
        f"{_in_words(contrast.value)} times as long{_interval(contrast)}.{caution} "
        f"{_certainty(ranking, contrast)}"
    )


def _of_errors(ranking: Ranking) -> tuple[str, str]:
    best, *others = ranking.methods
    sample, reference = wording.sample(ranking.runs), wording.reference_of(ranking.runs)
    record = f"{best} is on average {ranking.means[best]:.2f}% above the {reference}."
    if not others:
        return f"On {sample}, {record}", ""
    second, contrast = others[0], ranking.contrast(others[0], best)
    among = "" if ranking.runs["exact"].any() else " among the heuristics"
    answer = f"On {sample}, {best} found the best schedules{among}"
    if contrast.value < wording.NEGLIGIBLE:
        return f"On {sample}, {best} and {second} tie for the best schedules{among}.", record
    if not ranking.is_testable:
        answer += ", but the sample is too small to test"
    elif not contrast.significant:
        answer += f", but its lead over {second} is not significant"
    answer += "."
    return answer, (
        f"{record} The runner-up, {second}, is {wording.three_digits(contrast.value)} percentage "
        f"points worse{_interval(contrast)}. {_certainty(ranking, contrast)}"
    )


def _in_words(value: Statistic) -> str:
    number = wording.three_digits(float(value))
    return f"{value.truth} {number}" if value.truth in (Truth.AT_LEAST, Truth.AT_MOST) else number


def _interval(contrast: Contrast) -> str:
    if math.isnan(contrast.low):
        return ""
    low, high = wording.three_digits(contrast.low), wording.three_digits(contrast.high)
    return f" (95% interval {low} to {high})"


def _certainty(ranking: Ranking, contrast: Contrast) -> str:
    instances = wording.count(len(ranking.scores), "instance")
    if not ranking.is_testable:
        return (
            f"A test of {len(ranking.methods)} methods needs at least {ranking.instances_needed} "
            f"instances, and this rests on {instances}."
        )
    verdict = "significant" if contrast.significant else "not significant"
    if contrast.significant and contrast.could_reverse:
        verdict += " only for times that are cut off at the limit"
    pairs = math.comb(len(ranking.methods), 2)
    test = f"p = {contrast.p_value:.2g}"
    if pairs > 1:
        test += f", corrected for {pairs} pairs of methods"
    return f"Over {instances}, the difference is {verdict} ({test})."
