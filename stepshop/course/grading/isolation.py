"""Keep a submission from the lecturer's files and secrets. This stops accidents, and no malice."""

import errno
import os
import re
import sys
import tempfile
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any

_SUBMISSION = "the submission"
_NEEDED = re.compile(
    r"PATH|PATHEXT|SYSTEMROOT|LANG|LC_\w+|(DY)?LD_LIBRARY_PATH|GRB_LICENSE_FILE|MPLBACKEND|"
    r"NUMBA_\w+|\w+_THREADS"
)
_HOMES = ("HOME", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "TMPDIR", "TEMP", "TMP")
_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC
#: Python's audit events, by what they do.
_READS = {"open", "os.listdir", "os.scandir"}
_CHANGES = {"shutil.rmtree", "sqlite3.connect", "os.mkdir", "os.rmdir", "os.remove", "os.rename"}
_CHANGES |= {"os.truncate", "os.chmod", "os.utime", "os.link", "os.symlink"}
_STARTS = {"os.system", "os.exec", "os.spawn", "os.posix_spawn", "subprocess.Popen"}


def isolate(folder: Path, private: Sequence[Path]) -> None:
    """From now on, code in `folder` writes only there and in a new home, and reads no `private`."""
    home = Path(tempfile.mkdtemp()).resolve()
    needed = {key: value for key, value in os.environ.items() if _NEEDED.fullmatch(key)}
    os.environ.clear()
    os.environ.update(needed | dict.fromkeys(_HOMES, str(home)))
    own = folder, home.parent, Path(os.devnull).resolve()
    # Python and its packages may lie in the folder of hand-ins.
    libraries = [Path(x).resolve() for x in (sys.prefix, sys.base_prefix, *sys.path)]
    libraries = [x for x in libraries if not any(y.is_relative_to(x) for y in private)]

    def fault_of(event: str, arguments: tuple[Any, ...]) -> str | None:
        if event in _STARTS:  # This hook could not follow the program. A library may start one.
            return "start another program" if _callers(folder)[:1] == [_SUBMISSION] else None
        is_change = event in _CHANGES or (event == "open" and arguments[2] & _WRITING)
        for name in arguments[: 1 if event == "open" else 2]:
            if isinstance(name, str | bytes | os.PathLike):
                lies_in = Path(os.path.realpath(os.fsdecode(name))).is_relative_to
                is_private = any(map(lies_in, private)) and not any(map(lies_in, libraries))
                if (is_change or is_private) and not any(map(lies_in, own)):
                    callers = _callers(folder)
                    if _SUBMISSION in callers and "numba" not in callers:  # It keeps its cache.
                        return "write outside its folder" if is_change else "read others' work"
        return None

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        is_watched = event in _READS or event in _CHANGES or event in _STARTS
        if is_watched and (fault := fault_of(event, arguments)):
            raise PermissionError(errno.EACCES, f"a submission may not {fault}")

    sys.addaudithook(audit)


def _callers(folder: Path) -> list[str]:
    """The packages that led to an audit event, innermost first, but for Python's own."""
    namespaces = (frame.f_globals for frame, _ in traceback.walk_stack(sys._getframe()))
    packages = (
        _SUBMISSION
        if Path(x.get("__file__") or "").is_relative_to(folder)
        else x.get("__name__", "").partition(".")[0]
        for x in namespaces
        if x is not globals()
    )
    return [name for name in packages if name not in sys.stdlib_module_names]
