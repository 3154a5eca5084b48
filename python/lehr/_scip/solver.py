"""The worker's process, which has SCIP solve one job after another."""

import contextlib
import math
import os
import pickle
import queue
import sys
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from pyscipopt.scip import PY_SCIP_EVENTTYPE, PY_SCIP_PARAMSETTING

from .bounds import rounded
from .descent import descents
from .formulation import Formulation
from .problem import Array
from .workers import Job, send

# SCIP's tolerances are absolute, so the largest cost is scaled to about 2 to this power.
COST_EXPONENT = 14
EVENTS = [
    PY_SCIP_EVENTTYPE.BESTSOLFOUND,
    PY_SCIP_EVENTTYPE.DUALBOUNDIMPROVED,
    # These only give the chance to stop.
    PY_SCIP_EVENTTYPE.PRESOLVEROUND,
    PY_SCIP_EVENTTYPE.LPEVENT,
]

Tell = Callable[[Array | float], None]


def work() -> None:
    news = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    jobs: queue.SimpleQueue[tuple[Job, threading.Event]] = queue.SimpleQueue()

    def listen() -> None:
        """The input ends when the plugin does, however that comes about."""
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                stop = threading.Event()
                jobs.put((pickle.load(sys.stdin.buffer), stop))
                pickle.load(sys.stdin.buffer)
                stop.set()
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            solve(*jobs.get(), lambda message: send(news, message))
            send(news, None)
    except BaseException as error:
        # An orderly exit would wait for the thread that reads.
        print(f"{type(error).__name__}: {error}", file=sys.stderr, flush=True)
        os._exit(1)


def solve(job: Job, stop: threading.Event, tell: Tell) -> None:
    p, start, status = job.problem, job.start, ""

    def found(state: Array) -> None:
        nonlocal start
        start = state
        tell(state)

    none = np.zeros(0, int)
    rows_alone = replace(p, linear=np.zeros(p.n), i=none, j=none, value=np.zeros(0))
    if not job.given and not p.rows:
        for state in descents(p, job.seed, stop):
            found(state)
    elif len(p.value) and any(row.violation(job.start) for row in p.rows):
        # Beside the products, even an easy feasible state can take minutes to find.
        status = optimise(Formulation(rows_alone, 1), job, stop, found, lambda _: None)
    if status != "infeasible" and not stop.is_set():
        scale = math.ldexp(1, min(COST_EXPONENT - math.frexp(p.largest)[1], 1000))
        program = Formulation(rounded(p), scale)
        program.start_from(start)
        status = optimise(program, job, stop, tell, lambda bound: tell(p.offset + bound / scale))
    if status == "infeasible" and p.rows:
        tell(math.inf)
        optimise(Formulation(rows_alone, 1, elastic=True), job, stop, tell, lambda _: None)


def optimise(
    program: Formulation,
    job: Job,
    stop: threading.Event,
    found: Callable[[Array], None],
    proved: Callable[[float], None],
) -> str:
    """Returns SCIP's status."""
    model = program.model
    configure(program, job)

    def tell_state() -> None:
        if model.getNSols():
            found(program.state_of(model.getBestSol()))

    def tell_bound() -> None:
        if not model.isInfinity(abs(bound := model.getDualbound())):
            proved(bound)

    def notice(_: Any, event: Any) -> None:
        if event.getType() == PY_SCIP_EVENTTYPE.BESTSOLFOUND:
            tell_state()
        elif event.getType() == PY_SCIP_EVENTTYPE.DUALBOUNDIMPROVED:
            tell_bound()
        if stop.is_set():
            model.interruptSolve()

    model.attachEventHandlerCallback(notice, EVENTS)
    while True:
        model.optimizeNogil()
        tell_state()
        tell_bound()
        status = str(model.getStatus())
        if status != "optimal" or program.elastic or stop.is_set():
            break
        # Rounded rows and SCIP's tolerance let in a few states that break the constraints.
        state = program.state_of(model.getBestSol())
        if not any(row.violation(state) for row in job.problem.rows):
            break
        program.exclude(state)
    model.freeProb()
    if status == "memlimit":
        raise MemoryError(f"it has used the {job.megabytes:,} MB that the option memory allows")
    return status


def configure(program: Formulation, job: Job) -> None:
    p, model = program.p, program.model
    settings: dict[str, Any] = {
        "misc/catchctrlc": False,
        "limits/memory": job.megabytes * 1e6 / 2**20,
        "randomization/randomseedshift": job.seed % 2**30,
    }
    if len(p.value):
        # Strong branching repays its long LPs only once for each bit.
        settings["branching/relpscost/maxreliable"] = 1
    if len(p.value) and not p.rows:
        # The start is good already, and of the general cuts only those of odd cycles pay.
        model.setHeuristics(PY_SCIP_PARAMSETTING.FAST)
        for name in model.getParams():
            if name.startswith("separating/") and name.endswith("/freq") and "zerohalf" not in name:
                settings[name] = -1
    model.setParams(settings)
