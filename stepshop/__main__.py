"""The entry point of the `stepshop` command, and of `python -m stepshop`."""

import atexit
import gc
import sys
from pathlib import Path


def main() -> None:
    """Run the command line. Ctrl-C ends it quietly even while it is still being imported."""
    # At exit, collecting Numba's objects would take a quarter of a small solve's whole time.
    atexit.register(gc.freeze)
    try:
        from .cli import app
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    app.main()


if __name__ == "__main__":
    # `python -m` puts the current folder first, where any file could stand in for a library.
    if not sys.flags.safe_path and Path(sys.path[0]) != Path(__file__).parents[1]:
        del sys.path[0]
    main()
