"""Reduced costs of modes: how much of the Lagrangian bound's slack each job's mode uses up.

Here an arc's length depends on its job's mode too. If a mode's length is raised by some amount and
no walk becomes longer than before, then every schedule with that mode loses that amount of slack.
"""

from typing import NamedTuple

import numpy as np

from ...evaluator import Ints, Jobs
from .lagrangian import Multipliers, whole_lengths
from .modes import Mask
from .parameters import BoundParameters
from .state_space import StateSpace


class ReducedCosts(NamedTuple):
    """Every schedule has `possible` modes, whose `costs[job, mode]` add up to `budget` at most."""

    possible: Mask
    costs: Ints
    budget: int


def reduced_costs(
    jobs: Jobs, allow_idle: bool, multipliers: Multipliers, target: int, parameters: BoundParameters
) -> ReducedCosts | None:
    """The reduced costs for makespans up to `target`, or None if the state space is not exact."""
    if multipliers.divisor > 1 or jobs["v1"].min() == 0:  # Rounding may change a job's mode.
        return None
    space, rewards = StateSpace(jobs, allow_idle, target, 1), np.zeros(target + 1)
    plain, _ = whole_lengths(multipliers.values, target)
    ahead, total = space.ahead(plain, rewards), float(plain.sum())
    longest = float(ahead[0, 0])
    if longest < total:
        return ReducedCosts(np.zeros((len(jobs), 4), bool), np.zeros((len(jobs), 4), int), -1)
    space = space.core(plain, ahead, total)
    through = space.longest_through(plain, ahead)
    is_possible = through >= total

    # Start from what each mode loses by itself, and take back what some walk shows to be too much.
    costs = np.where(is_possible, np.minimum(longest - through, total / len(jobs)).clip(0), 0)
    for step in range(parameters.max_cost_steps + 1):
        costs = np.floor(costs)
        lengths = (plain[:, None] + costs).astype(np.float32)
        ahead = space.ahead(lengths, rewards)
        excess = float(ahead[0, 0]) - longest
        if (
            excess <= parameters.cost_excess * (longest - total)
            or step == parameters.max_cost_steps
        ):
            break
        uses = space.longest_walk(lengths, ahead)[0]
        costs[uses > 0] *= max(0, 1 - excess / (uses * costs).sum())
    budget = int(longest + excess - total)
    return ReducedCosts(is_possible, costs.astype(np.int64), budget)
