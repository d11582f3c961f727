"""A MIP modelling toolkit for scheduling with learning dates (Xu et al., 2023).

It covers one machine, flow shops and assembly shops; the makespan, total completion time and two
objectives of tardiness; and times that fall or rise at a date.

The names in `__all__` are the public interface. The modules beneath are free to change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._checkout import find_subpackages

__version__ = "0.2.0"

find_subpackages()

if TYPE_CHECKING:
    from .comparison.gantt import plot_gantt
    from .comparison.relaxation.api import relax
    from .comparison.relaxation.result import Relaxation
    from .comparison.study.api import compare
    from .comparison.validation.api import validate
    from .models.errors import InputError, InputWarning
    from .models.files.reading import example, read
    from .models.files.writing import write
    from .models.formulations.formulation import Formulation
    from .models.generator import generate
    from .models.instance import Instance
    from .models.schedule import Schedule, evaluate
    from .solvers.mip.unsolved import build
    from .solvers.result import Interrupted, Result
    from .solvers.solve import solve
    from .solvers.user.answer import Answer
    from .solvers.user.branch_and_bound import BranchAndBound
    from .solvers.user.node import Node

__all__ = [
    "Answer",
    "BranchAndBound",
    "Formulation",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "Node",
    "Relaxation",
    "Result",
    "Schedule",
    "build",
    "compare",
    "evaluate",
    "example",
    "generate",
    "plot_gantt",
    "read",
    "relax",
    "solve",
    "validate",
    "write",
]

# Each name is imported on first use, which keeps `stepshop --help` quick.
_HOMES = {
    "Answer": "solvers.user.answer",
    "BranchAndBound": "solvers.user.branch_and_bound",
    "Formulation": "models.formulations.formulation",
    "InputError": "models.errors",
    "InputWarning": "models.errors",
    "Instance": "models.instance",
    "Interrupted": "solvers.result",
    "Node": "solvers.user.node",
    "Relaxation": "comparison.relaxation.result",
    "Result": "solvers.result",
    "Schedule": "models.schedule",
    "build": "solvers.mip.unsolved",
    "compare": "comparison.study.api",
    "evaluate": "models.schedule",
    "example": "models.files.reading",
    "generate": "models.generator",
    "plot_gantt": "comparison.gantt",
    "read": "models.files.reading",
    "relax": "comparison.relaxation.api",
    "solve": "solvers.solve",
    "validate": "comparison.validation.api",
    "write": "models.files.writing",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'stepshop' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
