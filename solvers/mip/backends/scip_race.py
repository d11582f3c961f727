"""A program that solves the files in its folder with SCIP on several threads.

SCIP uses threads by racing copies of itself. Meanwhile it holds Python's global lock and ignores
Ctrl-C, so the race needs a process of its own, which can be killed.
"""

import json
import signal
import time
from pathlib import Path

import pyscipopt


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Or an answer that came in time would be lost.
    model = pyscipopt.Model()
    model.readProblem("model.mps")
    model.readParams("parameters.set")
    if Path("start.sol").exists():
        model.readSol("start.sol")
    model.solveConcurrent()
    values = {x.name: model.getVal(x) for x in model.getVars()} if model.getNSols() else None
    answer = [model.getStatus(), model.getDualbound(), values]
    Path("answer.json").write_text(json.dumps(answer), encoding="ascii")
    print(f"Total time (CPU seconds): {time.process_time():.2f}")


if __name__ == "__main__":
    main()
