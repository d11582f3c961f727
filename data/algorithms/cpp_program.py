"""A C++ program as an algorithm of your own, for two machines and the makespan.

stepshop solve workshop --method data/algorithms/cpp_program.py:solve
"""

import tempfile
from collections.abc import Callable
from pathlib import Path
from subprocess import PIPE, Popen, run

from stepshop import Answer, Instance

# Compiled when this file is loaded, which is before any clock starts.
FOLDER = tempfile.TemporaryDirectory()
PROGRAM = Path(FOLDER.name, "search")
run(["c++", "-O2", "-o", PROGRAM, Path(__file__).with_suffix(".cpp")], check=True)


def solve(
    instance: Instance,
    allow_idle: bool,
    time_limit: float,
    report_progress: Callable[[Answer], None],
) -> Answer:
    problem = instance.machines, instance.objective, instance.effect
    if allow_idle or problem != (2, "makespan", "learning"):
        raise ValueError("this program is for the paper's problem")
    jobs = zip(*instance.u, *instance.v, *instance.ld, strict=True)
    with Popen([PROGRAM, str(time_limit)], stdin=PIPE, stdout=PIPE, text=True) as program:
        assert program.stdin and program.stdout
        print(*(number for job in jobs for number in job), file=program.stdin)
        program.stdin.close()
        for line in program.stdout:
            bound, nodes, *order = map(int, line.split())
            answer = Answer([instance.names[j] for j in order], bound, nodes)
            report_progress(answer)
    if program.returncode:
        raise RuntimeError(f"the program exited with status {program.returncode}")
    return answer
