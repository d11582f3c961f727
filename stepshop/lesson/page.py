"""The lesson page: one HTML file, with its styles, scripts and mathematics inside it."""

import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np

from ..models.errors import InputError
from ..models.files.output import marked
from ..models.formulations.catalog import FORMULATIONS, build
from ..models.formulations.constants import longest_makespan
from ..models.generator import generate
from ..models.instance import Instance
from ..models.names import visible
from ..models.problem import PAPER
from . import mathml
from .derivations import derivations
from .groups import Topic, topics
from .limits import LIMITS
from .one_job import one_job
from .program import program_of
from .questions import Questions
from .relaxation import IDEAS, Relaxation, TightFacts, facts_of_tight, relaxations, too_wide
from .sequences import Sequences, find_sequences, heuristics_for, search_outcome, search_trace
from .tight_groups import TIGHT_GROUPS

FOLDER = Path(__file__).parent
PAGE = marked("lesson page")
RULES = {"paper": False, "waiting": True}


class Worked(NamedTuple):
    """The instance, worked through under one idle rule. An assignment has no `sequences`."""

    sequences: Sequences | None
    topics: list[Topic]
    #: The names of the groups of constraints that `bigm` has under this rule.
    groups: set[str]
    relaxations: dict[str, Relaxation | None]
    tight: TightFacts | None
    #: By formulation: the models that the page's script evaluates or solves.
    programs: dict[str, dict[str, Any]]
    trace: list[dict[str, Any]] | None
    basic_search: dict[str, Any] | None


def build_page(instance: Instance, time_limit: float, assignment: bool = False) -> str:
    """The page's HTML. The optimum is sought for `time_limit` seconds under each idle rule.

    For an assignment no sequence is sought at all, so the page cannot give one away.
    """
    if not instance.problem.is_papers:
        raise InputError(
            f"the lesson is about the paper's problem ({PAPER}), but {instance.name} poses another "
            f"({instance.problem}); give a file of that problem, or none for the workshop example"
        )
    ticks = instance.in_ticks
    sequences = {} if assignment else find_sequences(ticks, time_limit)
    rules = {rule: _work(ticks, idle, sequences.get(idle)) for rule, idle in RULES.items()}
    relaxed = rules["paper"].relaxations.get("bigm")
    questions = Questions(instance, sequences.get(False), relaxed.bound if relaxed else None)
    environment = _environment(instance)
    environment.globals.update(assignment=assignment, limits=LIMITS)  # The macros need these too.
    return environment.get_template("page.html").render(
        instance=instance,
        generator=PAGE.mark,
        title=visible(instance.name),
        names=[visible(name) for name in instance.names],
        n=len(instance),
        solvable=_is_solvable(ticks),
        time_limit=time_limit,
        heuristics=[method.name for method in heuristics_for(instance)],
        one_job=one_job(ticks),
        derivations=derivations(ticks),
        ideas={name: IDEAS.get(name, entry.summary) for name, entry in FORMULATIONS.items()},
        tight_groups=TIGHT_GROUPS,
        too_wide=too_wide(ticks),
        rules=rules,
        questions=list(questions),
        scripts=_scripts(ticks, assignment),
        script_data=_script_data(instance, rules),
    )


def _is_solvable(ticks: Instance) -> bool:
    """Whether the page's own simplex method can take the instance."""
    return len(ticks) <= LIMITS.solver and longest_makespan(ticks) <= LIMITS.solver_ticks


def _work(ticks: Instance, allow_idle: bool, sequences: Sequences | None) -> Worked:
    has_numbers = len(ticks) <= LIMITS.model_numbers
    bigm = build("bigm", "pyomo", ticks if has_numbers else generate(1), allow_idle).model
    formulas = {group.name: group.latex for topic in topics(allow_idle) for group in topic.groups}
    program = program_of(bigm, formulas)
    programs = {"bigm": program} if has_numbers else {}
    relaxed = relaxations(ticks, allow_idle)
    tight = build("tight", "pyomo", ticks, allow_idle).model if relaxed else None
    basic_search = None
    if sequences and _is_solvable(ticks):
        programs["tight"], basic_search = program_of(tight), search_outcome(ticks, allow_idle)
    return Worked(
        sequences,
        topics(allow_idle),
        groups={row["group"] for row in program["rows"]},
        relaxations=relaxed,
        tight=None if tight is None else facts_of_tight(tight),
        programs=programs,
        trace=search_trace(ticks, allow_idle) if sequences else None,
        basic_search=basic_search,
    )


def _scripts(ticks: Instance, assignment: bool) -> list[str]:
    """The scripts of the parts that this page has, each after those that it uses."""
    scripts = ["evaluate", "page", "gantt", "reorder", "playground", "big_m"]
    if len(ticks) <= LIMITS.model_numbers:
        scripts += ["rows"]
    if _is_solvable(ticks):
        scripts += ["simplex", "branching", "faults", "dropping"]
        scripts += ["lp_search", "lp_words", "lp_table", "lp_tree"]
        scripts += [] if assignment else ["race"]
    return scripts if assignment else [*scripts, "tree_words", "tree"]


def _script_data(instance: Instance, rules: dict[str, Worked]) -> dict[str, Any]:
    ticks = instance.in_ticks
    jobs = [
        {"name": visible(name), "machines": [{"u": u, "v": v, "date": d} for u, v, d in machines]}
        for name, machines in zip(ticks.names, ticks.job_ticks, strict=True)
    ]
    job = one_job(ticks)
    data = {
        "scale": instance.scale,
        "never": ticks.horizon + 1,
        "jobs": jobs,
        "oneJob": job._asdict() | {"leastM": job.least_m},
        "mostEnumerated": LIMITS.solver,
        "mostNodes": LIMITS.solver_nodes,
        "rules": {rule: _rule_data(worked) for rule, worked in rules.items()},
    }
    # The browser keeps a student's work under this name, so that no other page takes it up.
    return data | {"id": hashlib.sha256(json.dumps(data).encode()).hexdigest()[:16]}


def _rule_data(worked: Worked) -> dict[str, Any]:
    if worked.sequences is None:
        return {"programs": worked.programs}
    return {
        "programs": worked.programs,
        "presets": {key: preset._asdict() for key, preset in worked.sequences.presets.items()},
        "bound": worked.sequences.bound,
        "trace": worked.trace,
        "basicSearch": worked.basic_search,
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
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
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
