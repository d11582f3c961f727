"""The problem as a constraint program: intervals for the operations, a circuit for the order."""

from collections.abc import Mapping, Sequence
from itertools import chain, pairwise, permutations, product
from typing import Any

from ortools.sat.python import cp_model

from ...models.formulations.constants import constants_of
from ...models.formulations.modes import last_normal_start, least_times
from ...models.formulations.tightening import Tightening, tightening_of
from ...models.instance import Instance


class ConstraintModel:
    """A CP-SAT model. For the paper's problem it also has the modes and cuts of `tight`.

    The optimum must lie from `least` to `most`.
    """

    def __init__(
        self, instance: Instance, allow_idle: bool, most: int | None = None, least: int = 0
    ) -> None:
        data = self.data = constants_of(instance)
        self.jobs, self.horizon = range(data.n), data.longest_makespan
        self.allow_idle = allow_idle and data.learns  # Under deterioration, waiting never pays.
        if most is None:
            most = data.goal.combine(instance.cost_of(j, self.horizon) for j in self.jobs)
        if not data.goal.has_due_dates:  # Then no job costs less than its end.
            self.horizon = min(most, self.horizon)
        known = None
        if instance.problem.is_papers:
            known = tightening_of(instance, allow_idle, most, least)
        self.lower_bound = least if known is None else known.lower_bound
        self.model: Any = cp_model.CpModel()
        self.value = self.model.new_int_var(self.lower_bound, most, "value")
        modes = [] if known is None else known.modes
        self.mode = {m.key: self.model.new_bool_var(f"mode{m.key}") for m in modes}
        self.takes_v: dict[tuple[int, int], Any] = {}
        self.start: dict[tuple[int, int], Any] = {}
        self.end: dict[tuple[int, int], Any] = {}
        #: Job j comes straight after job i; the circuit closes through the extra node n.
        self.follows = {
            (i, j): self.model.new_bool_var(f"follows{i, j}")
            for i, j in permutations(range(data.n + 1), 2)
        }
        self.last_end = {m: self._new_time(f"last_end{m}") for m in data.machines[:-1]}
        self.last_end[data.last] = self.value if data.goal.is_makespan else self._new_time("end")
        for m in data.machines:
            self.model.add_no_overlap([self._add_operation(m, j) for j in self.jobs])
        self._add_order()
        if not self.allow_idle:
            self._add_no_idling()
        if known is None:
            self._add_loads(dict(enumerate(instance.shortest.tolist(), start=1)))
        else:
            self._add_modes(known)
            self._add_loads({m: least_times(data, modes, m) for m in data.machines})
            self._add_cuts(known)
        self._add_objective()

    def hint(self, order: Sequence[int]) -> None:
        """Suggest a sequence."""
        arcs = set(pairwise([len(order), *order, len(order)]))
        for arc, chosen in self.follows.items():
            self.model.add_hint(chosen, arc in arcs)

    def order(self, solution: Any) -> list[int]:
        """The sequence in a solver's or a callback's solution."""
        after = {i: j for (i, j), arc in self.follows.items() if solution.boolean_value(arc)}
        order = [after[len(self.jobs)]]
        while len(order) < len(self.jobs):
            order.append(after[order[-1]])
        return order

    def _new_time(self, name: str) -> Any:
        return self.model.new_int_var(0, self.horizon, name)

    def _add_operation(self, m: int, j: int) -> Any:
        model, data = self.model, self.data
        start = self.start[m, j] = self._new_time(f"start{m, j}")
        end = self.end[m, j] = self._new_time(f"end{m, j}")
        takes_v = self.takes_v[m, j] = model.new_bool_var(f"takes_v{m, j}")
        model.add(start >= data.date[m][j]).only_enforce_if(takes_v)
        deadline = last_normal_start(data, m, j, self.allow_idle)
        model.add(start <= deadline).only_enforce_if(~takes_v)
        model.add(end <= self.last_end[m])
        return model.new_interval_var(start, self._time(m, j), end, f"operation{m, j}")

    def _time(self, m: int, j: int) -> Any:
        u, v = self.data.u[m][j], self.data.v[m][j]
        return u - (u - v) * self.takes_v[m, j]

    def _add_order(self) -> None:
        model, n = self.model, len(self.jobs)
        model.add_circuit([(i, j, arc) for (i, j), arc in self.follows.items()])
        for (i, j), arc in self.follows.items():
            for m in self.data.machines:
                if j == n:
                    model.add(self.last_end[m] == self.end[m, i]).only_enforce_if(arc)
                else:
                    model.add(self.start[m, j] >= self._free(m, i)).only_enforce_if(arc)
        for (f, m), j in product(self.data.links, self.jobs):
            model.add(self.start[m, j] >= self.end[f, j])

    def _add_no_idling(self) -> None:
        """A job starts as soon as its machine is free, unless it has yet to arrive."""
        model, start, data = self.model, self.start, self.data
        queued = {
            (f, j): model.new_bool_var(f"queued{f, j}") for f, _ in data.links for j in self.jobs
        }
        for (f, m), j in product(data.links, self.jobs):
            model.add(start[m, j] == self.end[f, j]).only_enforce_if(~queued[f, j])
            model.add(start[m, j] > self.end[f, j]).only_enforce_if(queued[f, j])
        for (i, j), arc in self.follows.items():
            if j in self.jobs:
                for m in data.machines:
                    has_arrived = [queued[f, j] for f in data.feeders[m]]
                    model.add(start[m, j] <= self._free(m, i)).only_enforce_if(arc, *has_arrived)
        for m in data.machines:
            if not data.feeders[m]:
                model.add(self.last_end[m] == self._work(m))

    def _add_loads(self, least: Mapping[int, list[int]]) -> None:
        """A machine does all its work after the first job has come, and before the last goes on."""
        model, data, n = self.model, self.data, len(self.jobs)
        head = {m: [0] * n for m in data.machines}
        for f, m in data.links:
            head[m] = [max(head[m][j], head[f][j] + least[f][j]) for j in self.jobs]
        for m in data.machines:
            arrival = sum(head[m][j] * self.follows[n, j] for j in self.jobs)
            for f in data.feeders[m]:
                tail = sum(least[m][j] * self.follows[j, n] for j in self.jobs)
                model.add(self.last_end[m] >= self.last_end[f] + tail)
            model.add(self.last_end[m] >= arrival + self._work(m))

    def _add_modes(self, known: Tightening) -> None:
        for j in self.jobs:
            own = [mode for mode in known.modes if mode.job == j]
            self.model.add_exactly_one(self.mode[mode.key] for mode in own)
            for m in self.data.machines:
                learned = sum(self.mode[mode.key] for mode in own if mode.takes_v[m])
                self.model.add(self.takes_v[m, j] == learned)

    def _add_cuts(self, known: Tightening) -> None:
        for cut in chain.from_iterable(known.cuts.values()):
            modes = [self.mode[key] for key in cut.weights]
            late = cp_model.LinearExpr.weighted_sum(modes, list(cut.weights.values()))
            self.model.add(self.last_end[cut.machine] >= cut.constant + late)

    def _add_objective(self) -> None:
        if self.data.goal.is_sum:
            self.model.add(self.value == sum(self._cost(j) for j in self.jobs))
            by_due_date = sorted(self.jobs, key=self.data.due.__getitem__)  # Ties go to the first.
            starts = [self.start[1, j] for j in by_due_date]
            self.model.add_decision_strategy(
                starts, cp_model.CHOOSE_LOWEST_MIN, cp_model.SELECT_MIN_VALUE
            )
        self.model.minimize(self.value)

    def _cost(self, j: int) -> Any:
        model, data = self.model, self.data
        end, due = self.end[data.last, j], data.due[j]
        if not data.goal.has_due_dates:
            return data.weight[j] * end
        if data.goal.is_time:
            tardiness = self._new_time(f"tardiness{j}")
            model.add_max_equality(tardiness, [end - due, 0])
            return data.weight[j] * tardiness
        tardy = model.new_bool_var(f"tardy{j}")
        model.add(end > due).only_enforce_if(tardy)
        model.add(end <= due).only_enforce_if(~tardy)
        return data.weight[j] * tardy

    def _free(self, m: int, i: int) -> Any:
        """When machine m is free for the job that follows node i."""
        return self.end[m, i] if i in self.jobs else 0

    def _work(self, m: int) -> Any:
        return sum(self._time(m, j) for j in self.jobs)
