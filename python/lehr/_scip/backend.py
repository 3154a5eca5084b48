"""Answers a request with the best state and the best bound that a worker has found so far."""

import contextlib
import math
import os
import threading
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

import grpc
import numpy as np

from .._plugin import backend_pb2 as pb
from .._plugin.request import RefusalError, Request, require
from .bounds import Precision, floor
from .problem import Array, Problem, Row, merged
from .workers import Job, Workers

# What merging the couplings takes for each entry, and then what SCIP and its solver of linear
# programs were measured to take for each bit, each row of a product, and each term of a field.
ENTRY_BYTES, BIT_BYTES, ROW_BYTES, TERM_BYTES = 100, 10_000, 5000, 700


class Scip:
    def __init__(self) -> None:
        self.workers = Workers()

    def describe(self) -> pb.DescribeResponse:
        version = metadata.version("pyscipopt")
        return pb.DescribeResponse(
            name="scip",
            version=version,
            device=f"PySCIPOpt {version}, 1 thread",
            encodings=[pb.ENCODING_BINARY, pb.ENCODING_K_HOT, pb.ENCODING_ONE_HOT],
            capabilities=[
                "seeded",
                "target",
                "initial-states",
                "progress",
                "constraints",
                "bounds",
            ],
            options=[
                pb.Option(
                    name="memory",
                    help="the megabytes that SCIP may use (default half of the machine's)",
                )
            ],
        )

    def search(self, request: Request, over: threading.Event) -> Iterator[pb.Result]:
        megabytes = memory_limit(request.params)
        p = problem_of(request, megabytes)
        standing = Standing(p, request)
        first = standing.result()
        yield first
        if first.stop:
            return
        job = Job(p, standing.state, bool(request.initial), request.params.seed, megabytes)
        for news in self.workers.run(job, over):
            if isinstance(news, float):
                standing.proved = max(standing.proved, news)
            else:
                standing.offer(news)
            yield standing.result()
        yield standing.result(pb.STOP_CONVERGED)


class Standing:
    """The best state, by the problem's own arithmetic, and what is known of better ones."""

    def __init__(self, p: Problem, request: Request) -> None:
        self.p, self.request, self.precision = p, request, Precision(p)
        self.floor = self.proved = floor(p)
        self.rank = (math.inf, math.inf)
        self.trace: list[pb.TracePoint] = []
        for state in [*request.initial, p.first_state()]:
            self.offer(state)

    def offer(self, state: Array) -> None:
        violation, energy = rank = self.p.rank(state)
        # A tie keeps the state that was given, though rounding may favour the other.
        if (violation, energy + self.precision.rounding) < self.rank:
            self.state, self.rank = state, rank
            if not violation:
                now = self.request.elapsed_nanos()
                self.trace.append(pb.TracePoint(elapsed_nanos=now, energy=energy))

    def result(self, stop: pb.Stop = pb.STOP_UNSPECIFIED) -> pb.Result:
        (violation, energy), params = self.rank, self.request.params
        known = math.inf if violation else energy
        # If SCIP's arithmetic has gone so far wrong that a state refutes it, only counting holds.
        trusted = self.proved <= known + self.precision.margin
        bound = self.precision.claim(self.proved if trusted else self.floor, known)
        optimal = not violation and bound == energy
        if params.HasField("target") and known <= params.target:
            stop = pb.STOP_TARGET
        elif optimal:
            stop = pb.STOP_CONVERGED
        best = pb.Solution(state=self.state.astype("<i4").tobytes(), energy=energy)
        return pb.Result(
            solutions=[best], stop=stop, bound=bound, optimal=optimal, trace=self.trace
        )


def memory_limit(params: pb.Params) -> int:
    if given := params.options.get("memory"):
        valid = given.isdecimal() and 0 < int(given) < 2**40
        require(valid, f"option memory is {given!r}; want a whole number of megabytes")
        return int(given)
    size = 8 * 10**9  # Windows does not tell.
    with contextlib.suppress(AttributeError, ValueError):
        size = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for limit in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            size = min(size, int(Path("/sys/fs/cgroup", limit).read_text()))
    return size // 2 // 10**6


def problem_of(request: Request, megabytes: int) -> Problem:
    """Refuses a problem before any step that it has no room for."""
    given, arrays = request.problem, request.arrays
    n, k, one_hot = given.variables, given.k, given.encoding == pb.ENCODING_ONE_HOT
    linear, offset = arrays[pb.ARRAY_KIND_LINEAR], given.offset
    if one_hot and len(linear):
        linear = linear.reshape(n, k)
        if np.all(linear == linear[:, :1]):
            offset, linear = offset + linear[:, 0].sum(), np.zeros(0)
    width = (k if len(linear) else min(k, n)) if one_hot else 1

    def fit(couplings: int, size: int) -> None:
        size += BIT_BYTES * n * width + TERM_BYTES * len(arrays[pb.ARRAY_KIND_CONSTRAINT_VARIABLES])
        if size > megabytes * 10**6:
            raise RefusalError(
                f"the problem is too large to model: {n * width:,} bits and {couplings:,} couplings"
                f" need at least {size / 1e6:,.0f} MB, and the option memory allows {megabytes:,}",
                grpc.StatusCode.RESOURCE_EXHAUSTED,
            )

    entries = len(arrays[pb.ARRAY_KIND_SPARSE_VALUE])
    if given.rank_one_factor or len(arrays[pb.ARRAY_KIND_DENSE]) + len(
        arrays[pb.ARRAY_KIND_DENSE32]
    ):
        entries += n * (n - 1) // 2
    fit(entries, ENTRY_BYTES * entries)
    i, j, value = request.couplings()
    pairs, value = merged(np.minimum(i, j).astype(np.int64) * n + np.maximum(i, j), value)
    i, j = np.divmod(pairs, max(n, 1))
    costs = linear if len(linear) else None if one_hot else np.zeros(n)
    encoding = (
        "one-hot" if one_hot else "k-hot" if given.encoding == pb.ENCODING_K_HOT else "binary"
    )
    p = Problem(encoding, n, k, offset, costs, i, j, value, list(rows_of(request)))
    fit(len(value), 2 * width * len(value) * (TERM_BYTES if p.crowded else ROW_BYTES))
    return p


def rows_of(request: Request) -> Iterator[Row]:
    arrays, end = request.arrays, 0
    variables = arrays[pb.ARRAY_KIND_CONSTRAINT_VARIABLES]
    coefficients = arrays[pb.ARRAY_KIND_CONSTRAINT_COEFFICIENTS]
    bounds = arrays[pb.ARRAY_KIND_CONSTRAINT_BOUNDS].reshape(-1, 2).tolist()
    for size, (lower, upper) in zip(arrays[pb.ARRAY_KIND_CONSTRAINT_SIZES], bounds, strict=True):
        start, end = end, end + size
        yield Row.of(variables[start:end], coefficients[start:end], lower, upper)
