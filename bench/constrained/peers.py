"""The other solvers. Each run is a process of its own, in which only the solve call is timed."""

import json
import math
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness.store import Record

from .case import Case
from .models import Array, from_labels

# Beyond this a MIP solver spends its whole time on linearising the products.
MOST_PRODUCTS = 500_000
# Beyond this dwave-samplers spends it on setting up.
MOST_COUPLINGS = 3_000_000
# The seconds that a process gets beyond its limit, to load its model and to finish.
GRACE = 20

# Each answer has the seconds after which it was found.
Answers = list[tuple[float, Array]]


class Clock:
    """Times a solve call, and notes whether other work took the core from it."""

    disturbed = False

    @contextmanager
    def running(self) -> Iterator[None]:
        self.start, cpu = time.perf_counter(), time.process_time()
        yield
        self.disturbed = self.now() > 1 and time.process_time() - cpu < 0.9 * self.now()

    def now(self) -> float:
        return time.perf_counter() - self.start


def scip(case: Case, limit: float, clock: Clock) -> Answers:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(case.lp()))
    # A quadratic objective is a variable of SCIP's, which is whole only within its tolerance.
    enough = case.instance.best + 0.5 * case.problem.sign
    solver.setParams({"limits/time": limit, "limits/primal": enough})
    with clock.running():
        solver.optimize()
    best, variables = solver.getBestSol(), solver.getVars()
    if best is None:
        return []
    state = np.rint([[best[variable] for variable in variables]])
    (x,) = from_labels([variable.name for variable in variables], state, case.problem.size[0])
    return [(solver.getSolTime(best), x)]


def cp_sat(case: Case, limit: float, clock: Clock) -> Answers:
    from ortools.sat.python import cp_model

    model, theirs = case.problem.model, cp_model.CpModel()
    x = [theirs.new_int_var(0, most, "") for most in model.limits.tolist()]
    for variables, coefficients, sense, bound in model.rows:
        total = cp_model.LinearExpr.weighted_sum([x[i] for i in variables], whole(coefficients))
        (side,) = whole(np.array([bound]))
        theirs.add(
            total == side if sense == "=" else total <= side if sense == "<=" else total >= side
        )
    # A product gets a bit, which is tied to it on the side that the objective pushes against.
    i, j, value = model.products
    products = [theirs.new_bool_var("") for _ in value]
    for u, v, cost, both in zip(i, j, model.sign * value, products, strict=True):
        if cost > 0:
            theirs.add_bool_or([~x[u], ~x[v], both])
        else:
            theirs.add_bool_and([x[u], x[v]]).only_enforce_if(both)
    costs = whole(model.sign * np.append(model.linear, value))
    theirs.minimize(cp_model.LinearExpr.weighted_sum(x + products, costs))
    enough = model.sign * (case.instance.best - model.offset)
    times: list[float] = []

    class Watch(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            times.append(clock.now())
            if self.objective_value <= enough:
                self.stop_search()

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.num_workers = cores()
    with clock.running():
        status = solver.solve(theirs, Watch())
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(theirs.validate())
    return [(times[-1], np.array([solver.value(variable) for variable in x]))] if times else []


def whole(numbers: Array) -> list[int]:
    if (numbers != np.rint(numbers)).any():
        raise ValueError("CP-SAT takes only whole numbers")
    return [int(number) for number in numbers]


def dwave(case: Case, limit: float, clock: Clock) -> Answers:
    from dwave.samplers import SimulatedAnnealingSampler

    bqm = pickle.loads(case.qubo().read_bytes())
    times: list[float] = []

    def after_read() -> bool:
        times.append(clock.now())
        return times[-1] > limit

    # A read has 1000 sweeps, and no proposal takes under 2 ns, so the time ends first.
    reads = math.ceil(limit / (2e-6 * bqm.num_variables))
    with clock.running():
        found = SimulatedAnnealingSampler().sample(
            bqm, num_reads=reads, seed=1, interrupt_function=after_read
        )
    values = from_labels(list(found.variables), found.record.sample, case.problem.size[0])
    return list(zip(times, values, strict=True))


def linearisable(case: Case) -> bool:
    return case.problem.size[2] <= MOST_PRODUCTS


def penalisable(case: Case) -> bool:
    n, _, products = case.problem.size
    if products > MOST_COUPLINGS:
        return False
    penalties = sum(math.comb(len(row.variables), 2) for row in case.problem.model.rows)
    return min(products + penalties, math.comb(n, 2)) <= MOST_COUPLINGS


@dataclass(frozen=True)
class Peer:
    package: str
    solve: Callable[[Case, float, Clock], Answers]
    fits: Callable[[Case], bool]
    # Writes the file that solve reads, if there is one.
    prepare: Callable[[Case], object]
    threaded: bool = False


PEERS = {
    "SCIP": Peer("pyscipopt", scip, linearisable, Case.lp),
    "CP-SAT": Peer("ortools", cp_sat, linearisable, lambda _: None, threaded=True),
    "dwave-samplers": Peer("dwave-samplers", dwave, penalisable, Case.qubo),
}
MIP = ["SCIP", "CP-SAT"]


def cores() -> int:
    return len(os.sched_getaffinity(0))


def run(name: str, case: Case, limit: float) -> Record:
    """Returns the best feasible value, which may be None, and the time at which it was found."""
    if not PEERS[name].fits(case):
        return {"value": None, "note": "too large"}
    arguments = [name, case.name, case.data, case.cache, limit]
    command = [sys.executable, "-m", __name__, *map(str, arguments)]
    try:
        record: Record = json.loads(subprocess.check_output(command, timeout=limit + GRACE))
    except subprocess.TimeoutExpired:
        return {"value": None, "note": "overran"}
    return record


def main(name: str, instance: str, data: str, cache: str, limit: str) -> None:
    case, clock = Case(instance, Path(data), Path(cache)), Clock()
    answers = PEERS[name].solve(case, float(limit), clock)
    scored = [(value, at) for at, x in answers if (value := case.problem.score(x)) is not None]
    value, seconds = min(scored, key=lambda s: case.problem.sign * s[0], default=(None, None))
    print(json.dumps({"value": value, "seconds": seconds, "disturbed": clock.disturbed}))


if __name__ == "__main__":
    main(*sys.argv[1:])
