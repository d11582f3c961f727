"""Where each M comes from. The values are the model's own; the working is shown beside them."""

from typing import NamedTuple

from ..models.formulations.constants import MACHINES, constants_of, longest_makespan
from ..models.instance import Instance


class Working(NamedTuple):
    """A constant's symbol and formula in LaTeX, the formula in numbers, and its value in ticks."""

    symbol: str
    formula: str
    arithmetic: str | None
    value: int

    @property
    def latex(self) -> str:
        """The whole chain of equalities."""
        return " = ".join(str(part) for part in self if part is not None)


class Derivation(NamedTuple):
    """Why a constant is large enough, and its working for each machine that has one."""

    reason: str
    workings: list[Working]


def derivations(ticks: Instance) -> dict[str, Derivation]:
    """By field of `BigM`, and "latest_start", which two of them rest on."""
    data = constants_of(ticks)
    big_m, latest = data.big_m, data.latest_start
    before, after, saving = [], [], []
    for m in MACHINES:
        dates = f"LD_{{{m}j}}"
        before.append(Working(_m("before", m), rf"\max_j {dates}", None, big_m.before_date[m]))
        numbers = f"{latest[m]} + 1 - {min(data.date[m])}"
        formula = rf"H_{m} + 1 - \min_j {dates}"
        after.append(Working(_m("after", m), formula, numbers, big_m.after_date[m]))
        u, v = max(zip(data.u[m], data.v[m], strict=True), key=lambda pair: pair[0] - pair[1])
        formula = rf"\max_j (u_{{{m}j}} - v_{{{m}j}})"
        saving.append(Working(_m("saving", m), formula, f"{u} - {v}", big_m.saving[m]))
    return {
        "latest_start": _latest_start(ticks, latest),
        "before_date": Derivation(
            "Switched off, the constraint must allow a start at 0, whichever job is there.",
            before,
        ),
        "after_date": Derivation(
            "Switched off, the constraint must allow the latest start, whatever the job's date.",
            after,
        ),
        "saving": Derivation(
            "Switched off, the constraint must allow the other time: M is the largest saving.",
            saving,
        ),
        "job_wait": Derivation(
            "No job can queue for longer than from time 0 to the latest start.",
            [Working(r"M^\text{job}", "H_2", None, big_m.job_wait[2])],
        ),
        "machine_wait": Derivation(
            "Machine 2 cannot be free before the previous job has left machine 1, so it stands "
            "empty for no longer than one operation on machine 1.",
            [Working(r"M^\text{machine}", r"\max_j u_{1j}", None, big_m.machine_wait[2])],
        ),
    }


def _m(word: str, machine: int) -> str:
    return rf"M^\text{{{word}}}_{machine}"


def _latest_start(ticks: Instance, latest: dict[int, int]) -> Derivation:
    longest = r"\sum_j \max(u_{1j}, u_{2j}) + \max_j \min(u_{1j}, u_{2j})"
    on_first = f"{ticks.u1.sum()} - {ticks.v1.min()}"
    on_second = f"{longest_makespan(ticks)} - {ticks.v2.min()}"
    return Derivation(
        "Even if no job learns, machine 1 ends by the sum of its normal times. Machine 2 ends "
        "after a chain of operations in which one job runs on both machines and each other job on "
        "one. The last operation must start at least its own length before that end.",
        [
            Working("H_1", r"\sum_j u_{1j} - \min_j v_{1j}", on_first, latest[1]),
            Working("H_2", rf"{longest} - \min_j v_{{2j}}", on_second, latest[2]),
        ],
    )
