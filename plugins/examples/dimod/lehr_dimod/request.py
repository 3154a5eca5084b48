"""Receives a solve request, checks it, and builds its binary quadratic model."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import dimod
import grpc
import numpy as np
from numpy.typing import NDArray

from . import backend_pb2 as pb

DTYPES = {
    pb.ARRAY_KIND_LINEAR: "<f8",
    pb.ARRAY_KIND_SPARSE_I: "<i4",
    pb.ARRAY_KIND_SPARSE_J: "<i4",
    pb.ARRAY_KIND_SPARSE_VALUE: "<f8",
    pb.ARRAY_KIND_DENSE: "<f8",
    pb.ARRAY_KIND_DENSE32: "<f4",
    pb.ARRAY_KIND_RANK_ONE: "<f8",
    pb.ARRAY_KIND_INITIAL_STATE: "<i4",
}
MAX_COEFFICIENT = 1e100
# dimod has no rank-one term, and expanding one takes some 100 bytes for each pair.
MAX_RANK_ONE = 5000

Arrays = dict[pb.ArrayKind, NDArray[Any]]


class RefusalError(Exception):
    """Ends a call with a status code and a message for the user."""

    def __init__(self, message: str, code: Any = grpc.StatusCode.INVALID_ARGUMENT) -> None:
        super().__init__(message)
        self.code = code


def require(condition: object, message: str) -> None:
    if not condition:
        raise RefusalError(message)


@dataclass(frozen=True)
class Request:
    bqm: Any
    params: pb.Params
    wants_progress: bool
    began: float


def receive(messages: Iterator[pb.SolveRequest], info: pb.DescribeResponse) -> Request:
    """Reads up to the last piece of data, and leaves the stream open for a cancel."""
    first = next(messages, pb.SolveRequest())
    began, start = time.monotonic(), first.start
    require(first.HasField("start"), "the first message has no start")
    data, total = bytearray(first.data), sum(a.size for a in start.arrays)
    while len(data) < total:
        piece = next(messages, pb.SolveRequest()).data
        require(piece, "the data ends early")
        data += piece
    require(len(data) == total, "there is more data than was announced")

    arrays: Arrays = {kind: np.empty(0, dtype) for kind, dtype in DTYPES.items()}
    at = 0
    for a in start.arrays:
        require(a.kind in DTYPES, f"unknown array kind {a.kind}")
        count, spare = divmod(a.size, arrays[a.kind].itemsize)
        require(count >= 0 and not spare, f"{pb.ArrayKind.Name(a.kind)} has {a.size} bytes")
        arrays[a.kind] = np.frombuffer(data, DTYPES[a.kind], count, at)
        at += a.size

    check_declared(start, info)
    check_params(start.params)
    check_problem(start.problem, arrays)
    return Request(build(start.problem, arrays), start.params, start.progress, began)


def check_declared(start: pb.Start, info: pb.DescribeResponse) -> None:
    unsupported = grpc.StatusCode.UNIMPLEMENTED
    if start.problem.encoding not in info.encodings:
        raise RefusalError("only the binary encoding is supported", unsupported)
    for capability, needed in {
        "sweep-limit": start.params.sweeps > 0,
        "every-replica": start.params.every_replica,
        "initial-states": any(a.kind == pb.ARRAY_KIND_INITIAL_STATE for a in start.arrays),
        "constraints": any(a.kind == pb.ARRAY_KIND_CONSTRAINT_SIZES for a in start.arrays),
    }.items():
        if needed and capability not in info.capabilities:
            raise RefusalError(f"{capability} is not supported", unsupported)
    for name in start.params.options:
        require(any(o.name == name for o in info.options), f"unknown option {name!r}")


def check_params(params: pb.Params) -> None:
    for name in ("replicas", "sweeps", "anneal_sweeps", "samples", "time_limit_nanos"):
        require(getattr(params, name) >= 0, f"{name} is negative")
    require(math.isfinite(params.target), "the target must be finite")
    require(
        params.hot == params.cold == 0 or 0 < params.cold <= params.hot <= MAX_COEFFICIENT,
        "give both temperatures, with 0 < cold <= hot",
    )


def check_problem(problem: pb.Problem, arrays: Arrays) -> None:
    n = problem.variables
    i, j = arrays[pb.ARRAY_KIND_SPARSE_I], arrays[pb.ARRAY_KIND_SPARSE_J]
    value, u = arrays[pb.ARRAY_KIND_SPARSE_VALUE], arrays[pb.ARRAY_KIND_RANK_ONE]
    dense = [len(arrays[pb.ARRAY_KIND_DENSE]), len(arrays[pb.ARRAY_KIND_DENSE32])]
    require(0 <= n < 2**31, f"there cannot be {n} variables")
    require(problem.k == 0, "a binary problem has no K")
    require(len(arrays[pb.ARRAY_KIND_LINEAR]) in (0, n), f"want {n} linear costs or none")
    require(len(i) == len(j) == len(value), "sparse indices and values differ in number")
    require(np.count_nonzero([len(value), *dense]) <= 1, "couplings have more than one storage")
    require(sum(dense) in (0, n * (n - 1) // 2), "dense couplings must fill the upper triangle")
    require(len(u) == n or len(u) == problem.rank_one_factor == 0, f"want {n} rank-one entries")
    require(
        np.all((i != j) & (np.minimum(i, j) >= 0) & (np.maximum(i, j) < n)),
        f"a coupling must join two different variables in 0..{n - 1}",
    )
    for numbers in (*arrays.values(), np.array([problem.offset, problem.rank_one_factor])):
        largest = float(np.abs(numbers).max(initial=0))
        require(largest <= MAX_COEFFICIENT, "coefficients must be finite and at most 1e100")
    if problem.rank_one_factor != 0 and n > MAX_RANK_ONE:
        raise RefusalError(
            f"a rank-one term is expanded for at most {MAX_RANK_ONE} variables, and there are {n}",
            grpc.StatusCode.RESOURCE_EXHAUSTED,
        )


def build(problem: pb.Problem, arrays: Arrays) -> Any:
    n, u = problem.variables, arrays[pb.ARRAY_KIND_RANK_ONE]
    i, j = arrays[pb.ARRAY_KIND_SPARSE_I], arrays[pb.ARRAY_KIND_SPARSE_J]
    parts = [(i, j, arrays[pb.ARRAY_KIND_SPARSE_VALUE])]
    for kind in (pb.ARRAY_KIND_DENSE, pb.ARRAY_KIND_DENSE32):
        if len(arrays[kind]):
            i, j = np.triu_indices(n, 1)
            parts.append((i, j, arrays[kind]))
    if problem.rank_one_factor != 0:
        i, j = np.triu_indices(n, 1)
        parts.append((i, j, problem.rank_one_factor * u[i] * u[j]))
    linear = arrays[pb.ARRAY_KIND_LINEAR]
    # dimod adds up repeated and transposed entries, as Lehr does.
    return dimod.BinaryQuadraticModel.from_numpy_vectors(
        linear if len(linear) else np.zeros(n),
        tuple(np.concatenate(column) for column in zip(*parts, strict=True)),
        problem.offset,
        dimod.BINARY,
    )
