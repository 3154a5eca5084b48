"""Runs `lehr solve`, and scores its answer from the original instance."""

import json
import subprocess
import time
from pathlib import Path

import numpy as np
from harness.store import Record

from .case import Case
from .models import Array, from_labels


def run(lehr: Path, case: Case, target: float, seed: int, limit: float, penalty: bool) -> Record:
    """Returns the value, or None if the answer is not feasible, and the times."""
    # The penalty QUBO is always minimised.
    path, sign = (case.qubo_json(), case.problem.sign) if penalty else (case.given(), 1)
    flags = [f"--target={sign * target:.17g}", f"--seed={seed}", f"--time-limit={limit}"]
    start = time.perf_counter()
    done = subprocess.run([lehr, "solve", path, "--json", "--quiet", *flags], capture_output=True)
    seconds = time.perf_counter() - start
    # An answer that is not feasible is written too, with exit status 1.
    if not done.stdout or (printed := json.loads(done.stdout))["partial"]:
        raise RuntimeError(done.stderr.decode().strip())
    value = case.problem.score(variables(case, printed, penalty))
    claimed = printed["objective"] if printed.get("feasible", True) else None
    if not penalty and claimed != value:
        raise RuntimeError(f"lehr claims {claimed} for an answer whose value is {value}")
    return {"value": value, "seconds": seconds, "search": printed["solver_seconds"]}


def variables(case: Case, printed: Record, penalty: bool) -> Array:
    """Returns the assignment in the order of our own reader."""
    values, problem = np.array(printed["assignment"]), case.problem
    if penalty or not case.instance.native:
        x: Array = from_labels(printed["names"], values[None], problem.size[0])[0]
        return x
    if problem.names:
        named = dict(zip(printed["names"], values, strict=True))
        return np.array([named[name] for name in problem.names])
    return values
