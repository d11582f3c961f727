"""The strengthened formulation, for any library. Read it beside docs/model.md.

As in `bigm`, jobs j are assigned to positions k. But y[j, k, i] also says in which mode i the job
runs, which fixes its times and narrows the position's windows. So dates and times need no M.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any, Protocol

from ..instance import Instance
from .formulation import Formulation
from .modes import stages_of
from .tightening import Placement, Tightening, tightening_of


class Writer(Protocol):
    """Writes a model in one library. The index () makes a variable or row that stands alone."""

    model: Any
    #: Has each group of variables as an attribute.
    var: Any

    def variables(self, name: str, bounds: Mapping[Any, tuple[int, int]], whole: bool) -> Any:
        """Add a group of variables, and return it."""

    def rows(self, name: str, rows: Mapping[Any, Any]) -> None:
        """Add a group of rows."""

    def sum(self, terms: Iterable[Any]) -> Any:
        """A linear expression."""

    def minimize(self, value: Any) -> None:
        """Set the objective."""


def write(out: Writer, instance: Instance, allow_idle: bool, **limits: int) -> Formulation:
    """Write the whole model. The limits are those of `tightening_of`."""
    known = tightening_of(instance, allow_idle, **limits)
    placements = list(known.placements())
    add_assignment(out, known, placements)
    add_times(out, known, placements)
    add_flow(out, known, allow_idle)
    if not known.data.may_idle(allow_idle):
        add_no_idling(out, known)
    add_modes(out, known, placements)
    if not known.data.learns:
        add_knapsacks(out, known)
    if known.data.goal.is_makespan:
        value = add_makespan(out, known)
    else:
        value = add_costs(out, instance, [p for p in placements if known.data.last in p.latest])
    out.minimize(value)
    return Formulation(out.model, value, position=out.var.x, variables=out.var)


def shares(out: Writer, name: str, indices: Iterable[Any], whole: bool = True) -> Any:
    """Add variables from 0 to 1."""
    return out.variables(name, dict.fromkeys(indices, (0, 1)), whole)


def sums(out: Writer, indices: Iterable[Any], terms: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    """For each index, the sum of the terms that come with it."""
    found = defaultdict(list)
    for index, term in terms:
        found[index].append(term)
    return {index: out.sum(found[index]) for index in indices}


def end(out: Writer, m: int, k: int) -> Any:
    """When position k leaves machine m; 0 before the first position."""
    return out.var.start[m, k] + out.var.time[m, k] if k >= 0 else 0


def add_assignment(out: Writer, known: Tightening, placements: list[Placement]) -> None:
    """Each job takes one position, and there one mode for each stage. So x is whole if y is."""
    jobs, positions = known.data.jobs, known.data.positions
    x = shares(out, "x", product(jobs, positions), whole=False)
    y = shares(out, "y", (p.key for p in placements))
    out.rows("one_position", {j: out.sum(x[j, k] for k in positions) == 1 for j in jobs})
    out.rows("one_job", {k: out.sum(x[j, k] for j in jobs) == 1 for k in positions})
    indices = product((stage[0] for stage in stages_of(known.data)), jobs, positions)
    terms = (((min(p.latest), p.mode.job, p.position), y[p.key]) for p in placements)
    placed = sums(out, indices, terms)
    out.rows("one_mode", {(m, j, k): x[j, k] == placed[m, j, k] for m, j, k in placed})


def add_times(out: Writer, known: Tightening, placements: list[Placement]) -> None:
    """The mode in a position sets its time, and narrows its window."""
    data, y, slots = known.data, out.var.y, known.data.slots
    earliest, latest = known.windows.earliest, known.windows.latest
    start = out.variables(
        "start", {(m, k): (earliest[m][k], latest[m][k]) for m, k in slots}, False
    )
    time = out.variables("time", {(m, k): (0, max(data.u[m] + data.v[m])) for m, k in slots}, False)

    operations = [(m, p.position, p, y[p.key]) for p in placements for m in p.latest]
    taken = sums(out, slots, (((m, k), p.mode.time[m] * y) for m, k, p, y in operations))
    delays = (((m, k), (p.earliest[m] - earliest[m][k]) * y) for m, k, p, y in operations)
    advances = (((m, k), (latest[m][k] - p.latest[m]) * y) for m, k, p, y in operations)
    delay, advance = sums(out, slots, delays), sums(out, slots, advances)
    out.rows("time_taken", {(m, k): time[m, k] == taken[m, k] for m, k in slots})
    out.rows(
        "date_reached", {(m, k): start[m, k] - delay[m, k] >= earliest[m][k] for m, k in slots}
    )
    out.rows(
        "date_not_reached", {(m, k): start[m, k] + advance[m, k] <= latest[m][k] for m, k in slots}
    )


def add_flow(out: Writer, known: Tightening, allow_idle: bool) -> None:
    """An operation starts once its machine and its job are both free."""
    data, start = known.data, out.var.start

    def machine_free(m: int, k: int) -> Any:
        idle = start[m, k] - end(out, m, k - 1)
        return idle >= 0 if data.feeders[m] or data.may_idle(allow_idle) else idle == 0

    arrivals = [(f, m, k) for f, m in data.links for k in data.positions]
    out.rows("machine_free", {(m, k): machine_free(m, k) for m, k in data.slots})
    out.rows("job_free", {(f, m, k): start[m, k] >= end(out, f, k) for f, m, k in arrivals})


def add_no_idling(out: Writer, known: Tightening) -> None:
    """As in `bigm`, but only in the positions that can start before some date."""
    data, windows, start = known.data, known.windows, out.var.start
    latest, first_free = windows.latest, windows.first_free
    early = sorted({k for m, k in data.slots if windows.earliest[m][k] < max(data.date[m])})
    queued = shares(out, "queued", product(data.feeding, early))

    def start_on_arrival(f: int, m: int, k: int) -> Any:
        longest = max(1, latest[m][k] - first_free[f][k + 1])
        return start[m, k] <= end(out, f, k) + longest * queued[f, k]

    def start_when_free(m: int, k: int) -> Any:
        longest = min(data.big_m.machine_wait[m], latest[m][k] - first_free[m][k])
        on_arrival = out.sum(1 - queued[f, k] for f in data.feeders[m])
        return start[m, k] <= end(out, m, k - 1) + longest * on_arrival

    arrivals = [(f, m, k) for f, m in data.links for k in early]
    out.rows("start_on_arrival", {index: start_on_arrival(*index) for index in arrivals})
    out.rows("start_when_free", {(m, k): start_when_free(m, k) for m in data.fed for k in early})


def add_modes(out: Writer, known: Tightening, placements: list[Placement]) -> None:
    """How a job runs, wherever it is. The cuts use this, and the solver can branch on it."""
    mode = shares(out, "mode", (i.key for i in known.modes))
    takes_v = shares(out, "takes_v", product(known.data.machines, known.data.jobs))
    placed = sums(out, mode, ((p.mode.key, out.var.y[p.key]) for p in placements))
    terms = (((m, i.job), mode[i.key]) for i in known.modes for m in i.time if i.takes_v[m])
    with_v = sums(out, takes_v, terms)
    out.rows("mode_by_position", {key: mode[key] == placed[key] for key in placed})
    out.rows("takes_v_by_mode", {key: takes_v[key] == with_v[key] for key in with_v})


def add_knapsacks(out: Writer, known: Tightening) -> None:
    """The operations that must end by t if they are not to deteriorate must fit before t."""
    data, takes_v, rows = known.data, out.var.takes_v, {}
    for m, i in product(data.machines, data.jobs):
        last_end = [start + u for start, u in zip(known.deadline[m], data.u[m], strict=True)]
        urgent = [j for j in data.jobs if last_end[j] <= last_end[i]]
        room = max(0, last_end[i] - known.windows.earliest[m][0])
        if sum(data.u[m][j] for j in urgent) > room:
            rows[m, i] = out.sum(data.u[m][j] * (1 - takes_v[m, j]) for j in urgent) <= room
    out.rows("knapsack", rows)


def add_makespan(out: Writer, known: Tightening) -> Any:
    """The last end, before which all work that is released late must still fit."""
    data, mode = known.data, out.var.mode
    makespan = out.variables("makespan", {(): (known.lower_bound, known.horizon)}, True)
    out.rows("last_end", {(): makespan == end(out, data.last, data.n - 1)})

    def row(cut: Any) -> Any:
        work = out.sum(weight * mode[key] for key, weight in cut.weights.items())
        return end(out, cut.machine, data.n - 1) >= cut.constant + work

    for name, cuts in known.cuts.items():
        out.rows(name, dict(enumerate(map(row, cuts))))
    return makespan


def add_costs(out: Writer, instance: Instance, placements: list[Placement]) -> Any:
    """A placement costs what its earliest end does, and more if it ends after its due date."""
    last, positions, y = instance.machines, range(len(instance)), out.var.y
    goal, weights = instance.problem.goal, instance.counted_weights
    if not goal.has_due_dates and len(set(weights)) == 1:
        return out.sum(weights[0] * end(out, last, k) for k in positions)

    # Up to the end `flat` the cost stays the same. `late` is the share that is used of the rest.
    flat, rest, cost, extra = {}, {}, {}, {}
    for p in placements:
        key, j = p.key, p.mode.job
        first, final = (start[last] + p.mode.time[last] for start in (p.earliest, p.latest))
        cost[key] = instance.cost_of(j, first)
        flat[key] = final
        if instance.cost_of(j, final) > cost[key]:
            flat[key] = max(first, instance.counted_due_dates[j])
            rest[key], extra[key] = final - flat[key], instance.cost_of(j, final) - cost[key]
    late = shares(out, "late", rest, whole=not goal.is_time)
    terms = [(key[1], flat[key] * y[key]) for key in flat]
    allowed = sums(out, positions, terms + [(key[1], rest[key] * late[key]) for key in rest])
    out.rows("late_in_place", {key: late[key] <= y[key] for key in rest})
    out.rows("on_time", {k: end(out, last, k) <= allowed[k] for k in positions})
    return out.sum([*(cost[key] * y[key] for key in cost), *(extra[i] * late[i] for i in extra)])
