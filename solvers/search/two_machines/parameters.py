"""The tuning constants of `bnb`. They decide how long a proof takes, never what is proved."""

from dataclasses import dataclass, field

from .bounds.parameters import BoundParameters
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

    #: The dual waits for a round of this many units, times the square of the job count.
    dual_work: int = 80_000
    #: Past this size it is not used.
    max_jobs_for_dual: int = 250
    #: From then on, this is its share of a round up to so many jobs. Past that, it falls with the
    #: square of the job count. On coarse cells it is multiplied by the last.
    dual_share: float = 8
    jobs_for_full_dual_share: int = 50
    coarse_share: float = 0.125

    #: Children are tried by falling slack, plus up to this share of a job's mean learned time for
    #: its place in Johnson's order.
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
