"""The tuning constants of the bounds. Every bound is valid whatever their values."""

from typing import NamedTuple


class BoundParameters(NamedTuple):
    """How much detail the bounds keep, and how their multipliers are searched for."""

    #: Each root bound may take this share of the time that is left.
    root_share: float = 0.25

    #: The mode LP has at most this many rows a machine.
    max_thresholds: int = 300
    #: It is solved for up to this many guesses at the makespan, or to this relative precision.
    max_guesses: int = 6
    guess_precision: float = 2e-4
    #: From this size on, the interior point method solves it sooner than the simplex method.
    min_jobs_for_interior_point: int = 1000

    #: The state space starts with at most so many cells of time for each job, and each refinement
    #: multiplies them by a factor, as far as the memory allows.
    first_side_per_job: int = 64
    refinement: int = 3

    #: The dual's first target is this far above the bound, as a share of an operation's least time.
    first_margin: float = 0.35
    #: It chooses its core of arcs again after this many steps.
    steps_per_core: int = 20
    #: It stops when a step is predicted to gain less than this, in cells, or after so many steps.
    dual_precision: float = 0.25
    max_steps_per_job: int = 10
    #: The work units of a step, beside its pass over the arcs.
    step_work: int = 600_000
    #: Reduced costs are corrected this often at most, or until they add this share to the slack.
    max_cost_steps: int = 20
    cost_excess: float = 0.1

    #: How much more readily the multipliers move together than alone.
    shared_spread: float = 5
    #: The bundle method's first step size. It grows after a good share of the predicted gain.
    first_step: float = 0.3
    good_gain: float = 0.3
    step_growth: float = 1.5
    #: A cut is forgotten after this many steps without weight.
    max_idle_steps: int = 20
    #: The master problem is solved to this share of the predicted gain.
    master_precision: float = 0.02


DEFAULTS = BoundParameters()
