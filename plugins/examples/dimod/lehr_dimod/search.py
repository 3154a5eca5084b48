"""Turns calls of a sampler into a search that can persist, report and be cancelled."""

import json
import queue
import random
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from typing import Any

import grpc
import numpy as np

from . import backend_pb2 as pb
from .request import RefusalError, Request, require

DEFAULT_READS = 16
# Anneals double in length, so that there is soon an answer to report.
FIRST_ANNEAL, LONGEST_ANNEAL = 32, 1024
# This many calls in a row without a better state count as convergence.
IDLE_CALLS = 8
POLL_SECONDS = 0.02


def describe(sampler: Any) -> pb.DescribeResponse:
    capabilities = ["target", "samples", "progress"]
    if "num_sweeps" in sampler.parameters:
        capabilities.append("sweep-limit")
        if "seed" in sampler.parameters:
            capabilities.append("seeded")
    return pb.DescribeResponse(
        name="dimod",
        version=metadata.version("dimod"),
        device=type(sampler).__name__,
        encodings=[pb.ENCODING_BINARY],
        capabilities=capabilities,
        options=[
            pb.Option(
                name="parameters",
                help="further keyword arguments of the sampler, as a JSON object",
                default_value="{}",
            )
        ],
    )


def user_parameters(sampler: Any, params: pb.Params) -> dict[str, Any]:
    try:
        given = json.loads(params.options.get("parameters", "{}"))
    except ValueError as error:
        raise RefusalError(f"option parameters is not JSON: {error}") from error
    require(isinstance(given, dict), "option parameters must be a JSON object")
    for name in given:
        require(name in sampler.parameters, f"the sampler has no parameter {name!r}")
        require(name not in ("seed", "num_sweeps"), f"{name} follows from Lehr's own settings")
    return dict(given)


@dataclass(frozen=True)
class Standing:
    """Where the search stands after a call. stop is set after the last."""

    solutions: list[pb.Solution]
    sweeps: int
    stop: pb.Stop


def calls(sampler: Any, request: Request, given: dict[str, Any]) -> Iterator[Standing]:
    params, bqm = request.params, request.bqm
    seeds, keep = random.Random(params.seed), max(params.samples, 1)
    settings: dict[str, Any] = {"num_reads": params.replicas or DEFAULT_READS}
    if params.hot:
        settings["beta_range"] = (1 / params.hot, 1 / params.cold)
    best: list[tuple[float, bytes]] = []
    sweeps, idle, length, stop = 0, 0, FIRST_ANNEAL, pb.STOP_UNSPECIFIED
    while stop == pb.STOP_UNSPECIFIED:
        settings["seed"] = seeds.randrange(2**31)
        settings["num_sweeps"] = params.anneal_sweeps or length
        if params.sweeps:
            settings["num_sweeps"] = min(settings["num_sweeps"], params.sweeps - sweeps)
        accepted = {k: v for k, v in settings.items() if k in sampler.parameters}
        sweeps, length = sweeps + accepted.get("num_sweeps", 0), min(2 * length, LONGEST_ANNEAL)

        found = [(float(bqm.offset), b"")]
        if bqm.num_variables:
            sampleset = sampler.sample(bqm, **(accepted | given))
            found = lowest(bqm, sampleset, keep)
            # Choosing the temperatures can take longer than the anneal.
            if "beta_range" in sampleset.info:
                settings["beta_range"] = sampleset.info["beta_range"]
        idle = idle + 1 if best and found[0][0] >= best[0][0] else 0
        best = sorted({*best, *found})[:keep]

        if params.HasField("target") and best[0][0] <= params.target:
            stop = pb.STOP_TARGET
        elif params.sweeps and sweeps >= params.sweeps:
            stop = pb.STOP_SWEEPS
        elif not params.sweeps and not params.persist and idle >= IDLE_CALLS:
            stop = pb.STOP_CONVERGED
        yield Standing([pb.Solution(energy=e, state=s) for e, s in best], sweeps, stop)


def lowest(bqm: Any, sampleset: Any, keep: int) -> list[tuple[float, bytes]]:
    """Returns the best distinct states, with energies that owe nothing to the sampler."""
    variables = range(bqm.num_variables)
    columns = [sampleset.variables.index(v) for v in variables]
    states = np.unique(sampleset.record.sample[:, columns], axis=0)
    energies = bqm.energies((states, variables))
    order = np.argsort(energies, kind="stable")[:keep]
    return [(float(energies[k]), states[k].astype("<i4").tobytes()) for k in order]


def search(
    sampler: Any, request: Request, cancelled: threading.Event
) -> Iterator[pb.SolveResponse]:
    """Samples in another thread, so that a long call delays no cancel or time limit."""
    given = user_parameters(sampler, request.params)
    standings: queue.SimpleQueue[Standing | Exception] = queue.SimpleQueue()
    over = threading.Event()

    def work() -> None:
        try:
            for standing in calls(sampler, request, given):
                standings.put(standing)
                if over.is_set():
                    return
        except Exception as error:
            standings.put(error)

    threading.Thread(target=work, daemon=True).start()
    try:
        yield from follow(standings, request, cancelled)
    finally:
        over.set()


def follow(
    standings: "queue.SimpleQueue[Standing | Exception]",
    request: Request,
    cancelled: threading.Event,
) -> Iterator[pb.SolveResponse]:
    limit = request.params.time_limit_nanos
    now = Standing([], 0, pb.STOP_UNSPECIFIED)
    while True:
        before = now
        try:
            update = standings.get(timeout=POLL_SECONDS)
        except queue.Empty:
            update = now
        if isinstance(update, Exception):
            raise RefusalError(f"the sampler failed: {update!r}", grpc.StatusCode.INTERNAL)
        now, elapsed = update, int(1e9 * (time.monotonic() - request.began))
        if not now.solutions:
            if cancelled.is_set():
                raise RefusalError("cancelled before the first sample", grpc.StatusCode.CANCELLED)
            continue

        best = now.solutions[0]
        if request.wants_progress and (
            not before.solutions or best.energy < before.solutions[0].energy
        ):
            yield pb.SolveResponse(
                progress=pb.Progress(
                    sweeps=now.sweeps, elapsed_nanos=elapsed, energy=best.energy, state=best.state
                )
            )
        stop = now.stop
        if not stop and cancelled.is_set():
            stop = pb.STOP_CANCELLED
        elif not stop and 0 < limit <= elapsed:
            stop = pb.STOP_TIME
        if stop:
            yield pb.SolveResponse(
                result=pb.Result(
                    solutions=now.solutions, stop=stop, sweeps=now.sweeps, elapsed_nanos=elapsed
                )
            )
            return
