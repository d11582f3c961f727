"""What a reproduction runs: how many instances, and how it reads what the paper leaves open."""

from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import product

from ...models.errors import InputError

DEFAULT_COUNT = 12
MAX_COUNT = 1000


class Fitness(StrEnum):
    """The GA's fitness: 1 / makespan, or the generation's worst makespan less one's own."""

    INVERSE = "inverse"
    WORST = "worst"


class Start(StrEnum):
    """Whether the GA's first generation holds the four heuristics' sequences."""

    RANDOM = "random"
    HEURISTICS = "heuristics"


class Reference(StrEnum):
    """What the errors for small n are measured against."""

    OPTIMUM = "optimum"
    AS_PRINTED = "bnb-paper"


@dataclass(frozen=True)
class Design:
    """The options of `stepshop reproduce`, with the same names."""

    count: int = DEFAULT_COUNT
    seed: int = 0
    fitness: Fitness = Fitness.INVERSE
    start: Start = Start.RANDOM
    reference: Reference = Reference.OPTIMUM
    all_readings: bool = False
    sweeps: bool = False
    large_sweep_count: int = 1

    def __post_init__(self) -> None:
        if not 1 <= self.count <= MAX_COUNT:
            raise InputError(f"the count must be from 1 to {MAX_COUNT:,}, not {self.count}")
        if not 0 <= self.large_sweep_count <= MAX_COUNT:
            raise InputError(
                f"the large sweep count must be from 0 to {MAX_COUNT:,}, "
                f"not {self.large_sweep_count}"
            )
        if self.large_sweep_count != Design.large_sweep_count and not self.sweeps:
            raise InputError("--large-sweep-count sizes the sweeps; give --sweeps too")

    @property
    def ga(self) -> str:
        """The GA under this reading, as a method's name."""
        return f"ga+fitness={self.fitness}+start={self.start}"

    @property
    def ga_readings(self) -> list["Design"]:
        """This design under each reading of the GA that is to be run."""
        if not self.all_readings:
            return [self]
        readings = product(Start, Fitness)
        return [replace(self, fitness=fitness, start=start) for start, fitness in readings]

    @property
    def command(self) -> str:
        """The command line that runs this design."""
        words = [f"stepshop reproduce --count {self.count}"]
        for name, default in vars(Design(self.count)).items():
            if (value := getattr(self, name)) != default:
                flag = "--" + name.replace("_", "-")
                words.append(flag if value is True else f"{flag} {value}")
        return " ".join(words)
