"""The tuning constants of `search`."""

from typing import NamedTuple

from .iterated_greedy import Moves


class Cooling(NamedTuple):
    """A value that falls geometrically during a phase, as a multiple of the makespan per job."""

    first: float
    last: float

    def at(self, progress: float) -> float:
        """The value when this share of the phase is done."""
        return float(self.first * (self.last / self.first) ** progress)


class HeuristicParameters(NamedTuple):
    """How `search` shares out its work, and how it cools.

    Work is counted in the *work units* of `bnb`, a fraction of a nanosecond each, and never in
    seconds. So a time limit decides where a search stops, but not which way it goes.
    """

    #: `search` and the warm start stop after this many units, times the square of the job count.
    search_work: int = 4_000_000
    warm_start_work: int = 500_000
    #: The share of the time left that the warm start may take at most.
    warm_start_share: float = 0.1

    #: The work of scoring one gap for a job, and that of timing one job while annealing.
    gap_work: int = 50
    timing_work: int = 30

    #: The first round can move each job about this often. Rounds then double, up to the second.
    first_sweeps: int = 10
    max_sweeps: int = 20_000
    #: A shorter round only anneals, since smoothing would cost more to set up than it gains.
    min_smoothed_work: int = 8_000_000
    #: A phase cools in so many stages, or in more to keep each of them this short.
    stages: int = 12
    max_stage_work: int = 150_000_000

    #: Iterated greedy has this share of a round, and annealing has the rest.
    greedy_share: float = 0.85
    moves: Moves = Moves(near=3, far=1, at_ends=0.3, free_jobs=300)
    #: A job goes to any gap that is within this multiple of the makespan per job of its best.
    tolerance: float = 0.0001
    greedy_temperature: Cooling = Cooling(0.1, 0.01)
    width: Cooling = Cooling(0.8, 0.1)
    #: Paths from dates are so many that smoothing keeps them all short, at a cost of a few widths.
    #: Where the width cannot fall, every other round takes dates as so many widths earlier.
    discount: float = 2
    annealing_temperature: Cooling = Cooling(0.35, 0.017)
    #: The makespan sees only the critical machine, so annealing also pays for each tick of work.
    work_penalty: float = 0.2
    #: Learning saves an outlier more than this many times the median time.
    outlier_saving: float = 50


DEFAULTS = HeuristicParameters()
