"""Receives a solve request, and checks it."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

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
    pb.ARRAY_KIND_CONSTRAINT_SIZES: "<i4",
    pb.ARRAY_KIND_CONSTRAINT_BOUNDS: "<f8",
    pb.ARRAY_KIND_CONSTRAINT_VARIABLES: "<i4",
    pb.ARRAY_KIND_CONSTRAINT_COEFFICIENTS: "<f8",
}
MAX_COEFFICIENT = 1e100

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
    problem: pb.Problem
    arrays: Arrays
    initial: list[NDArray[Any]]
    params: pb.Params
    wants_progress: bool
    began: float

    @property
    def deadline(self) -> float:
        """The end of the time limit on the monotonic clock."""
        return self.began + (self.params.time_limit_nanos / 1e9 or math.inf)

    def elapsed_nanos(self) -> int:
        return int(1e9 * (time.monotonic() - self.began))

    def couplings(self) -> tuple[NDArray[Any], ...]:
        """Returns i, j and value, whose repeated and transposed entries add up.

        A rank-one term is expanded, so see first that there is room for every pair.
        """
        arrays, factor = self.arrays, self.problem.rank_one_factor
        sparse = (pb.ARRAY_KIND_SPARSE_I, pb.ARRAY_KIND_SPARSE_J, pb.ARRAY_KIND_SPARSE_VALUE)
        parts = [tuple(arrays[kind] for kind in sparse)]
        dense = np.concatenate([arrays[pb.ARRAY_KIND_DENSE], arrays[pb.ARRAY_KIND_DENSE32]])
        if len(dense) or factor:
            i, j = np.triu_indices(self.problem.variables, 1)
            u = arrays[pb.ARRAY_KIND_RANK_ONE]
            values = factor * u[i] * u[j] if factor else np.zeros(len(i))
            parts.append((i, j, values + dense if len(dense) else values))
        return tuple(np.concatenate(column) for column in zip(*parts, strict=True))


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
    initial, at = [], 0
    for a in start.arrays:
        require(a.kind in DTYPES, f"unknown array kind {a.kind}")
        count, spare = divmod(a.size, arrays[a.kind].itemsize)
        require(count >= 0 and not spare, f"{pb.ArrayKind.Name(a.kind)} has {a.size} bytes")
        arrays[a.kind] = np.frombuffer(data, DTYPES[a.kind], count, at)
        if a.kind == pb.ARRAY_KIND_INITIAL_STATE:
            initial.append(arrays[a.kind])
        at += a.size

    check_declared(start, info)
    check_params(start.params)
    check_problem(start.problem, arrays)
    check_constraints(start.problem, arrays)
    for state in initial:
        check_state(start.problem, state)
    return Request(start.problem, arrays, initial, start.params, start.progress, began)


def check_declared(start: pb.Start, info: pb.DescribeResponse) -> None:
    unsupported = grpc.StatusCode.UNIMPLEMENTED
    if start.problem.encoding not in info.encodings:
        raise RefusalError("the problem's encoding is not supported", unsupported)
    for capability, needed in {
        "sweep-limit": start.params.sweeps > 0,
        "target": start.params.HasField("target"),
        "samples": start.params.samples > 1,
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
    least, most = {pb.ENCODING_K_HOT: (0, n), pb.ENCODING_ONE_HOT: (1, 2**31 - 1)}.get(
        problem.encoding, (0, 0)
    )
    require(least <= problem.k <= most, f"K is {problem.k}, outside {least}..{most}")
    costs = n * problem.k if problem.encoding == pb.ENCODING_ONE_HOT else n
    require(len(arrays[pb.ARRAY_KIND_LINEAR]) in (0, costs), f"want {costs} linear costs or none")
    require(len(i) == len(j) == len(value), "sparse indices and values differ in number")
    require(np.count_nonzero([len(value), *dense]) <= 1, "couplings have more than one storage")
    require(sum(dense) in (0, n * (n - 1) // 2), "dense couplings must fill the upper triangle")
    require(len(u) == n or len(u) == problem.rank_one_factor == 0, f"want {n} rank-one entries")
    require(
        np.all((i != j) & (np.minimum(i, j) >= 0) & (np.maximum(i, j) < n)),
        f"a coupling must join two different variables in 0..{n - 1}",
    )
    bounds = arrays[pb.ARRAY_KIND_CONSTRAINT_BOUNDS]
    scalars = np.array([problem.offset, problem.rank_one_factor])
    for numbers in (*(a for a in arrays.values() if a is not bounds), scalars):
        largest = float(np.abs(numbers).max(initial=0))
        require(largest <= MAX_COEFFICIENT, "coefficients must be finite and at most 1e100")


def check_constraints(problem: pb.Problem, arrays: Arrays) -> None:
    sizes, bounds = arrays[pb.ARRAY_KIND_CONSTRAINT_SIZES], arrays[pb.ARRAY_KIND_CONSTRAINT_BOUNDS]
    variables = arrays[pb.ARRAY_KIND_CONSTRAINT_VARIABLES]
    terms = len(arrays[pb.ARRAY_KIND_CONSTRAINT_COEFFICIENTS])
    require(problem.encoding == pb.ENCODING_BINARY or not len(sizes), "constraints need bits")
    require(
        np.all(sizes >= 0) and sizes.sum() == len(variables) == terms,
        "the constraints' sizes, variables and coefficients differ in number",
    )
    require(
        np.all((variables >= 0) & (variables < problem.variables)),
        f"a constraint names a variable outside 0..{problem.variables - 1}",
    )
    require(len(bounds) == 2 * len(sizes), "each constraint needs two bounds")
    lower, upper = bounds[0::2], bounds[1::2]
    require(
        np.all((lower <= upper) & (lower <= MAX_COEFFICIENT) & (upper >= -MAX_COEFFICIENT)),
        "a constraint's bounds must be numbers, the lower one first",
    )


def check_state(problem: pb.Problem, state: NDArray[Any]) -> None:
    values = problem.k if problem.encoding == pb.ENCODING_ONE_HOT else 2
    require(
        len(state) == problem.variables
        and np.all((state >= 0) & (state < values))
        and (problem.encoding != pb.ENCODING_K_HOT or state.sum() == problem.k),
        "an initial state does not fit the problem's encoding",
    )
