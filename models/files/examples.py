"""The instances that ship with stepshop."""

from ...data import FOLDER
from ..errors import InputError
from ..instance import Instance
from .reading import read


def example(name: str = "workshop") -> Instance:
    """A shipped instance, by the name of its file in data/examples or data/counterexamples."""
    paths = {
        path.stem: path
        for folder in ("examples", "counterexamples")
        for path in sorted((FOLDER / folder).glob("*.csv"))
    }
    if name not in paths:
        raise InputError(f"there is no example {name!r}; choose from: {', '.join(paths)}")
    return read(paths[name])
