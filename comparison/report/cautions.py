"""What a reader must know before trusting a study's numbers. Each caution is given once."""

from collections import Counter
from collections.abc import Iterator, Mapping

import pandas as pd

from ...solvers.mip.backends.table import SOLVERS
from ..study.execution.machine import busy_machine, mixed_versions
from ..study.storage.records import Record
from ..study.storage.results import withheld_seeds
from . import wording
from .listings import file_warnings
from .scoring import shared_instances

MOST_NAMES, MOST_WARNINGS = 4, 3


def cautions(runs: pd.DataFrame, machines: Mapping[str, Record]) -> list[str]:
    """The cautions about these scored runs. `machines` are those of their study."""
    used = [machines[key] for key in runs["machine"].dropna().unique() if key in machines]
    about_the_runs = *_starts(runs), *_samples(runs), *_timing(runs, used), *_notes(runs)
    return [*_files(runs), *withheld_seeds(runs), *about_the_runs, *_licences(runs)]


def solver_versions(runs: pd.DataFrame) -> dict[str, list[str]]:
    """For each MIP solver that was used, its title and its versions."""
    return {
        SOLVERS[str(name)].title if name in SOLVERS else str(name): list(versions.dropna().unique())
        for name, versions in runs.groupby("solver")["solver_version"]
    }


def _files(runs: pd.DataFrame) -> Iterator[str]:
    warnings = list(file_warnings(runs)["warning"].unique())
    yield from (f"{warning.removesuffix('.')}." for warning in warnings[:MOST_WARNINGS])
    if len(warnings) > MOST_WARNINGS:
        yield f"The report lists all {len(warnings):,} warnings about the files."


def _starts(runs: pd.DataFrame) -> Iterator[str]:
    exact = runs[runs["exact"] & runs["failure"].isna()]
    # The heuristic within bnb is its own work, as a solver's heuristics are.
    warm, cold = exact[exact["borrowed"]], exact[exact["warm_start"].eq(False)]
    known = warm[warm["start_value"].notna()]
    proofs = int((known["start_value"] == known["start_bound"]).sum())
    alone = ""
    if not known.empty:
        alone = f" The start alone was a proof in {proofs:,} of the {len(known):,} runs given one."
    if len(known) > known["start_bound"].count():
        alone += f" {_names(known[known['start_bound'].isna()])} got the schedule, but no bound."
    is_common = warm["start"].eq("warm").all()
    if not warm.empty and not cold.empty:
        remedy = "" if is_common else " Leave out +warm_start, or use --start warm."
        yield (
            f"The starts were unequal: {_names(warm)} began from a heuristic schedule, and "
            f"{_names(cold)} did not.{alone}{remedy}"
        )
    elif not warm.empty and is_common:
        median = wording.three_digits(warm["start_seconds"].median())
        yield (
            "All exact methods began from the same schedule and bound. The time to find those "
            f"(median {median} s) is not counted.{alone}"
        )
    elif not warm.empty and exact["method"].nunique() > 1:
        yield f"Each exact method began from a heuristic schedule, found on its own clock.{alone}"
    if (warm["start_value"].isna() & warm["root_bound"].notna()).any():
        yield "Some warm runs are from an early release, whose LP gaps include the start's bound."


def _samples(runs: pd.DataFrame) -> Iterator[str]:
    exact = runs[runs["exact"]]
    if unproved := int((~exact["finished"]).sum()):
        yield (
            f"{unproved:,} of the {len(exact):,} runs of exact methods ended with no proof. Each "
            "counts for its whole time limit, and a mean that includes one is marked ≥. A ratio of "
            "two such means is marked †."
        )
    total, shared = exact["digest"].nunique(), shared_instances(exact)["digest"].nunique()
    if shared < total:
        yield (
            f"Only {shared:,} of {wording.count(total, 'instance')} were given to every exact "
            "method, and the methods are ranked on those alone."
        )
    if runs["unscheduled"].any():
        yield (
            f"{_names(runs[runs['unscheduled']])} gave no schedule, so the evaluator could not "
            "check the values. Such a run counts as finished when its solver does."
        )


def _timing(runs: pd.DataFrame, machines: list[Record]) -> Iterator[str]:
    if busy := busy_machine(runs):
        yield busy
    if len({machine.get("cpu") for machine in machines}) > 1:
        yield "The runs were timed on different processors, so compare their times with care."
    mixed = mixed_versions(machines) + [
        f"{title} {' and '.join(versions)}"
        for title, versions in solver_versions(runs).items()
        if len(versions) > 1
    ]
    if mixed:
        yield f"The study mixes versions, so compare its times with care: {'; '.join(mixed)}."


def _notes(runs: pd.DataFrame) -> Iterator[str]:
    """Each method's two commonest notes, once for all the methods that share one."""
    noted = runs[runs["message"].notna() & runs["failure"].isna() & ~runs["unscheduled"]]
    commonest = [
        message
        for _, messages in noted.groupby("method", sort=False)["message"]
        for message, _ in Counter(messages).most_common(2)
    ]
    for message in dict.fromkeys(commonest):
        own = noted[noted["message"] == message]
        total = runs["method"].isin(own["method"]).sum()
        share = f", in {len(own):,} of {total:,} runs" if len(own) < total else ""
        yield f"{_names(own)}{share}: {message}."


def _licences(runs: pd.DataFrame) -> Iterator[str]:
    used = set(runs["solver"].dropna())
    if titles := [x.title for name, x in SOLVERS.items() if x.commercial and name in used]:
        yield (
            f"These results include times of {wording.listed(titles)}. A commercial solver's "
            "licence may forbid publishing them, so read yours first."
        )


def _names(runs: pd.DataFrame) -> str:
    names = list(runs["method"].unique())
    if len(names) > MOST_NAMES:
        names[MOST_NAMES - 1 :] = [f"{len(names) - MOST_NAMES + 1} more"]
    return wording.listed(names)
