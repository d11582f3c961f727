"""The lesson page: one HTML file, with its styles, scripts and mathematics inside it."""

from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np

from ..models.files.text import visible
from ..models.instance import Instance
from . import mathml
from .derivations import derivations
from .groups import Topic, topics
from .limits import LIMITS
from .relaxation import Relaxation, relaxations, too_wide
from .rows import Row, model_rows
from .search import search_trace
from .sequences import Sequences, find_sequences, heuristics_for
from .tight_groups import TIGHT_GROUPS

FOLDER = Path(__file__).parent
RULES = {"paper": False, "waiting": True}


class Worked(NamedTuple):
    """The instance, worked through under one idle rule."""

    sequences: Sequences
    topics: list[Topic]
    rows: dict[str, list[Row]]
    relaxations: dict[str, Relaxation]
    trace: list[dict[str, Any]] | None


def build_page(instance: Instance, time_limit: float) -> str:
    """The page's HTML. The optimum is sought for `time_limit` seconds under each idle rule."""
    ticks = instance.in_ticks
    sequences = find_sequences(ticks, time_limit)
    rules = {rule: _work(ticks, idle, sequences[idle]) for rule, idle in RULES.items()}
    template = _environment(instance).get_template("page.html")
    return template.render(
        instance=instance,
        title=visible(instance.name),
        names=[visible(name) for name in instance.names],
        n=len(instance),
        limits=LIMITS,
        time_limit=time_limit,
        heuristics=heuristics_for(instance),
        derivations=derivations(ticks),
        tight_groups=TIGHT_GROUPS,
        too_wide=too_wide(ticks),
        rules=rules,
        script_data=_script_data(instance, rules),
    )


def _work(ticks: Instance, allow_idle: bool, sequences: Sequences) -> Worked:
    return Worked(
        sequences,
        topics(allow_idle),
        model_rows(ticks, allow_idle),
        relaxations(ticks, allow_idle),
        search_trace(ticks, allow_idle),
    )


def _script_data(instance: Instance, rules: dict[str, Worked]) -> dict[str, Any]:
    ticks = instance.in_ticks
    table = np.transpose(ticks.columns).reshape(len(ticks), 2, 3).tolist()
    jobs = [
        {"name": visible(name), "machines": [{"u": u, "v": v, "date": d} for u, v, d in machines]}
        for name, machines in zip(ticks.names, table, strict=True)
    ]
    return {
        "scale": instance.scale,
        "never": int(ticks.u1.sum() + ticks.u2.sum()) + 1,
        "jobs": jobs,
        "rules": {
            rule: {
                "presets": {key: p._asdict() for key, p in worked.sequences.presets.items()},
                "bound": worked.sequences.bound,
                "trace": worked.trace,
            }
            for rule, worked in rules.items()
        },
    }


def _environment(instance: Instance) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([FOLDER / "templates", FOLDER / "static"]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    # An LP's bound is no whole number of ticks, and gets two more places than the data.
    environment.filters.update(
        math=mathml.inline,
        formula=mathml.formula,
        number=_number,
        time=lambda ticks: _number(round(ticks * 100) / (100 * instance.scale)),
    )
    return environment


def _number(value: float) -> str:
    return "never" if value == np.inf else np.format_float_positional(value, trim="-")
