"""The single operation on which the page introduces big-M."""

from typing import NamedTuple

from ..models.files.reading import example
from ..models.formulations.constants import MACHINES, constants_of
from ..models.instance import Instance
from ..models.names import visible


class OneJob(NamedTuple):
    """An operation that can start at any time from 0 to `latest`. Times are in ticks."""

    job: int
    name: str
    machine: int
    u: int
    v: int
    date: int
    latest: int
    #: Whether it comes from the workshop example, as the instance has no date worth a picture.
    borrowed: bool = False

    @property
    def least_m(self) -> int:
        """The smallest M with which both date constraints admit every start."""
        return max(self.date, self.latest + 1 - self.date)


def one_job(ticks: Instance) -> OneJob:
    """The operation whose date is most central, so that one M suits both of its constraints."""
    data = constants_of(ticks)
    for m in MACHINES:
        columns = zip(ticks.names, data.u[m], data.v[m], data.date[m], strict=True)
        candidates = [
            OneJob(job, visible(name), m, u, v, date, data.latest_start[m])
            for job, (name, u, v, date) in enumerate(columns)
            if u > v and 2 < date < data.latest_start[m] - 2
        ]
        if candidates:
            return min(candidates, key=lambda job: job.least_m)
    return one_job(example())._replace(borrowed=True)
