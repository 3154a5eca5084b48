"""Turns calls of a sampler into a search that can persist, report and be cancelled."""

import json
import random
import threading
from collections.abc import Iterator
from importlib import metadata
from typing import Any

import dimod
import grpc
import numpy as np

from .plugin import backend_pb2 as pb
from .plugin.request import RefusalError, Request, require

DEFAULT_READS = 16
# Anneals double in length, so that there is soon an answer to report.
FIRST_ANNEAL, LONGEST_ANNEAL = 32, 1024
# This many calls in a row without a better state count as convergence.
IDLE_CALLS = 8
# dimod has no rank-one term, and expanding one takes some 100 bytes for each pair.
MAX_RANK_ONE = 5000


class Sampling:
    """The backend, as plugin.search.Backend defines one."""

    def __init__(self, sampler: Any) -> None:
        self.sampler = sampler

    def describe(self) -> pb.DescribeResponse:
        capabilities = ["target", "samples", "progress"]
        if "num_sweeps" in self.sampler.parameters:
            capabilities.append("sweep-limit")
            if "seed" in self.sampler.parameters:
                capabilities.append("seeded")
        return pb.DescribeResponse(
            name="dimod",
            version=metadata.version("dimod"),
            device=type(self.sampler).__name__,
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

    def search(self, request: Request, over: threading.Event) -> Iterator[pb.Result]:
        for result in calls(self.sampler, request, user_parameters(self.sampler, request.params)):
            yield result
            if over.is_set():
                return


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


def build(request: Request) -> Any:
    n, linear = request.problem.variables, request.arrays[pb.ARRAY_KIND_LINEAR]
    if request.problem.rank_one_factor != 0 and n > MAX_RANK_ONE:
        raise RefusalError(
            f"a rank-one term is expanded for at most {MAX_RANK_ONE} variables, and there are {n}",
            grpc.StatusCode.RESOURCE_EXHAUSTED,
        )
    # dimod adds up repeated and transposed entries, as Lehr does.
    return dimod.BinaryQuadraticModel.from_numpy_vectors(
        linear if len(linear) else np.zeros(n),
        request.couplings(),
        request.problem.offset,
        dimod.BINARY,
    )


def calls(sampler: Any, request: Request, given: dict[str, Any]) -> Iterator[pb.Result]:
    params, bqm = request.params, build(request)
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
        solutions = [pb.Solution(energy=e, state=s) for e, s in best]
        yield pb.Result(solutions=solutions, sweeps=sweeps, stop=stop)


def lowest(bqm: Any, sampleset: Any, keep: int) -> list[tuple[float, bytes]]:
    """Returns the best distinct states, with energies that owe nothing to the sampler."""
    variables = range(bqm.num_variables)
    columns = [sampleset.variables.index(v) for v in variables]
    states = np.unique(sampleset.record.sample[:, columns], axis=0)
    energies = bqm.energies((states, variables))
    order = np.argsort(energies, kind="stable")[:keep]
    return [(float(energies[k]), states[k].astype("<i4").tobytes()) for k in order]
