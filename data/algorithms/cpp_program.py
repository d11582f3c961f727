"""A C++ program as an algorithm of your own, for two machines and the makespan.

stepshop solve workshop --method data/algorithms/cpp_program.py:solve
"""

import subprocess
import tempfile
from pathlib import Path

import stepshop

# Compiled when this file is loaded, which is before any clock starts.
FOLDER = tempfile.TemporaryDirectory()
PROGRAM = Path(FOLDER.name, "search")
subprocess.run(["c++", "-O2", "-o", PROGRAM, Path(__file__).with_suffix(".cpp")], check=True)


def solve(instance, allow_idle, time_limit, report_progress):
    if allow_idle or (instance.machines, instance.objective) != (2, "makespan"):
        raise ValueError("this program is for the paper's problem")
    jobs = zip(*instance.u, *instance.v, *instance.ld, strict=True)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([PROGRAM, str(time_limit)], **pipes) as program:
        print(*(number for job in jobs for number in job), file=program.stdin)
        program.stdin.close()
        for line in program.stdout:
            bound, nodes, *order = map(int, line.split())
            answer = stepshop.Answer([instance.names[j] for j in order], bound, nodes)
            report_progress(answer)
    if program.returncode:
        raise RuntimeError(f"the program exited with status {program.returncode}")
    return answer
