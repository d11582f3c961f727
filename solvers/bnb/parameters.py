"""The tuning constants of `bnb`. They decide how long a proof takes, never what is proved."""

from dataclasses import dataclass, field

from ..bounds.parameters import BoundParameters
from .decomposition.parameters import DecompositionParameters


@dataclass(frozen=True)
class BnbParameters:
    """How `bnb` shares out its work.

    Work is counted in *work units* in place of seconds, so that a run repeats exactly. One unit is
    the time for one cell of the knapsack, a fraction of a nanosecond.
    """

    bounds: BoundParameters = field(default_factory=BoundParameters)
    decomposition: DecompositionParameters = field(default_factory=DecompositionParameters)

    #: The first round gives each technique this many units, times the square of the job count.
    first_work: int = 3000
    #: The mode LP waits for a round of this many units for each job.
    lp_work: int = 600_000
    #: Each of the two root bounds may take this share of the time that is left.
    root_share: float = 0.25

    #: The dual waits for a round of this many units, times the square of the job count.
    dual_work: int = 80_000
    #: Past this size it is not used.
    max_jobs_for_dual: int = 250
    #: From then on, these are the shares of a round for the dual, on exact and on coarse cells,
    #: up to so many jobs. Past that, they fall with the square of the job count.
    dual_share: float = 8
    coarse_dual_share: float = 1
    jobs_for_full_dual_share: int = 50
    #: Coarse cells are refined once a round is this many times the work of the dual so far.
    refine_after: float = 1

    #: A target near the lower bound is tried too, this share of the gap above it.
    low_target: float = 0.3
    #: Children are tried by falling slack, plus up to this much at random, and up to this much for
    #: a job's place in Johnson's order. Both are shares of a job's mean learned time.
    noise: float = 0.02
    preference: float = 0.05
    #: The tree looks at the clock after this many units.
    work_between_pauses: int = 10_000_000

    #: The decomposition waits for a round of this many units, and then gets this share of each.
    decomposition_work: int = 5_000_000
    decomposition_share: float = 10
    #: From then on each tree gets this share. The heuristic always gets one.
    tree_share: float = 0.4
    #: Past this size, the decomposition's inequalities would take too much memory.
    max_jobs_for_decomposition: int = 500

    #: Past this size the stack would be large, and a search hopeless.
    max_jobs_for_tree: int = 1000
    #: A search that went wrong near the root gets a fresh start. Its nogoods stay known.
    max_restarts: int = 16
    min_restart_work_per_job_cubed: int = 1000
    #: Each tree's table of nogoods: its first size, and the factor by which it grows.
    first_nogoods: int = 2**10
    nogood_growth: int = 16
