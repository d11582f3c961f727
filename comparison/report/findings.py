"""What a study found under one idle rule, as the report and the terminal both say it."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import pandas as pd

from ..study.agreement import contradictions
from ..study.storage.records import Record
from . import wording
from .cautions import cautions
from .headline import headlines
from .ranking import Ranking, by_error, by_time

IDLE_RULES = {False: "Machines never wait for a date", True: "Machines may wait for a date"}


class Findings(NamedTuple):
    """Scored runs, their two rankings, and the sentences about them."""

    runs: pd.DataFrame
    times: Ranking | None
    errors: Ranking | None
    rule: str
    headlines: list[tuple[str, str]]
    verdict: str
    contradictions: list[str]
    cautions: list[str]

    @classmethod
    def of(cls, runs: pd.DataFrame, rows: pd.DataFrame, machines: Mapping[str, Record]) -> Self:
        """`runs` may be a selection from `rows`, but contradictions are sought in all."""
        times, errors = by_time(runs), by_error(runs)
        return cls(
            runs,
            times,
            errors,
            IDLE_RULES[bool(runs["allow_idle"].iloc[0])],
            headlines(times, errors),
            wording.verdict(runs),
            contradictions(rows),
            cautions(runs, machines),
        )
