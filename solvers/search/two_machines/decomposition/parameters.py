"""The tuning constants of the decomposition. Work is in the units of `bnb`'s `BnbParameters`."""

from typing import NamedTuple


class DecompositionParameters(NamedTuple):
    """How the decomposition shares out its work. No value can change what is proved."""

    #: The low target climbs by steps. The first is this share of the makespan per job, and none is
    #: more than the second share of the gap.
    first_step: float = 0.1
    max_step: float = 0.4
    #: The step doubles if a refutation cost less than so many times the last.
    slow_growth: float = 2

    #: These shares of the work go to the high target, to a search that begins with one machine, and
    #: to the kind of search that lost the last race. They multiply.
    high_share: float = 0.25
    one_machine_share: float = 0.5
    loser_share: float = 0.3
    #: The search that begins with one machine waits until the other has done this much work.
    head_start: int = 20_000_000
    #: A search's share is halved by this many undecided subproblems.
    crowd: int = 100

    #: A node lists vectors with this many of its tightest rows, and this much work for each job.
    listed_rows: int = 48
    listing_work: int = 500_000
    #: It is divided if it has more vectors than this, or more that pass the preemptive bound.
    max_vectors: int = 1000
    max_survivors: int = 100
    #: Then the bound is tried on so many of them, and the first to pass is searched for a schedule.
    sample_size: int = 20
    #: It is divided by two dates if the LP overruns them by this many times the makespan per job.
    min_overrun: float = 0.6

    #: A subproblem first gets this many units, times the square of the job count, for each of its
    #: searches. Every failure multiplies that.
    first_work: int = 300
    growth: int = 3
    #: Sequencing and repairs do not look at the clock, so they get no more than this.
    max_unbroken_work: int = 300_000_000
    #: Its jobs are sequenced from the start, after so many have been placed from the end.
    suffixes: tuple[int, ...] = (0, 1000, 2)
    #: The knapsack bound is used up to this many ticks of makespan per job.
    max_knapsack_ticks: int = 200
    #: A repair gets this many times the work of a search.
    repair_share: int = 2
