"""Reads the arguments of dwave-samplers' annealer, and paces anneals that may be interrupted."""

import math
import time
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ._call import Array, real, whole
from ._errors import InputError, LehrWarning

SCHEDULE_TYPES = ("linear", "geometric", "custom")
# That of dwave-samplers.
DEFAULT_SWEEPS = 1000
# At this many times its cost, a move is always taken. More heat would only call for slower kernels.
MOLTEN = 2**14
# Lehr's bound on a temperature is a little higher.
HOTTEST = 1e99
# A batch this short keeps nobody waiting, and dwarfs the cost of a call.
BRIEF_SECONDS = 0.1


class Ising:
    """The sizes of a model's terms over spins, from its vectors over bits."""

    def __init__(self, vectors: Sequence[Array]) -> None:
        linear, i, j, couplings = vectors
        ends, quarters = np.concatenate([i, j]), np.tile(couplings / 4, 2)
        biases = linear / 2 + np.bincount(ends, quarters, len(linear))
        self.owners = np.concatenate([np.arange(len(linear)), ends])
        self.sizes = np.abs(np.concatenate([biases, quarters]))
        self.fields = np.bincount(self.owners, self.sizes)
        # No flip costs more.
        self.costliest = 2 * float(self.fields.max(initial=0))

    def beta_range(self) -> list[float]:
        """Returns dwave-samplers' default.

        At first the costliest flip is taken half the time. At last the variables that have the
        smallest term are, all together, excited once in a hundred sweeps.
        """
        # Less is what rounding left of a bias of 0.
        counts = self.sizes > 1e-12 * self.fields[self.owners]
        if not counts.any():
            return [0.1, 1.0]
        smallest = float(self.sizes[counts].min())
        weakest = np.unique(self.owners[np.isclose(self.sizes, smallest, rtol=1e-9, atol=0)])
        return [math.log(2) / self.costliest, math.log(100 * len(weakest)) / (2 * smallest)]

    def temperatures(self, betas: Array) -> Array:
        """Returns the inverses, with a finite one for 0."""
        return 1 / np.maximum(betas, 1 / min(MOLTEN * self.costliest or 1, HOTTEST))


class Schedule:
    """The temperatures of an anneal: a list, the ends of a geometric fall, or Lehr's own.

    Attributes:
        request: Its part of the request.
        cooling: The list, which only some backends take, and so is empty where ends will do.
        info: Its part of the sample set's info.
    """

    def __init__(
        self,
        vectors: Sequence[Array],
        *,
        kind: str | None,
        beta_range: Sequence[float] | None,
        betas: Any,
        sweeps: int | None,
        hold: int | None,
    ) -> None:
        sweeps = whole("num_sweeps", sweeps, 0, 2**63 - 1)
        hold = whole("num_sweeps_per_beta", hold, 1, 2**63 - 1) or 1
        ends = None if beta_range is None else _ends(beta_range)
        if kind is None and betas is not None:
            kind = "custom"
        elif kind is None and (ends or hold > 1):
            kind = "geometric"
        elif kind not in (None, *SCHEDULE_TYPES):
            raise InputError(f"beta_schedule_type is {kind!r}; give one of {SCHEDULE_TYPES}")
        if (kind == "custom") != (betas is not None):
            raise InputError("beta_schedule and beta_schedule_type='custom' go only together")

        if betas is not None:
            betas = _listed(betas, ends, sweeps, hold)
            ends, sweeps = [float(betas[0]), float(betas[-1])], len(betas) * hold
        elif sweeps is None:
            sweeps = DEFAULT_SWEEPS
        if sweeps % hold:
            raise InputError(f"num_sweeps is {sweeps}, no multiple of num_sweeps_per_beta, {hold}")
        self.request: dict[str, float] = {"sweeps": sweeps}
        self.cooling: Array = np.empty(0)
        self.info: dict[str, Any] = {"beta_schedule_type": kind}
        if kind is None:
            return

        first, last = self.info["beta_range"] = ends or Ising(vectors).beta_range()
        if betas is None:
            steps = sweeps // hold
            if steps == 1:
                first = last
            elif kind == "geometric" and min(first, last) == 0:
                raise InputError("a geometric beta_range cannot have 0 in it; a linear one can")
            if first == last or not steps or (kind == "geometric" and hold == 1 and first < last):
                hot, cold = (1 / max(beta, 1 / HOTTEST) for beta in (first, last))
                self.request |= {"hot": hot, "cold": cold}
                return
            betas = (np.linspace if kind == "linear" else np.geomspace)(first, last, steps)
        self.cooling = Ising(vectors).temperatures(betas)


def _ends(beta_range: Sequence[float]) -> list[float]:
    ends = [real("beta_range", beta) for beta in beta_range]
    valid = [beta for beta in ends if beta is not None and beta >= 0]
    if not len(valid) == len(ends) == 2:
        raise InputError(f"beta_range is {beta_range}; give two numbers, neither below 0")
    return valid


def _listed(given: Any, ends: list[float] | None, sweeps: int | None, hold: int) -> Array:
    """Returns beta_schedule, which the other arguments must agree with."""
    try:
        betas = np.array(given, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"beta_schedule must list numbers: {error}") from None
    if betas.ndim != 1 or not len(betas) or not (betas >= 0).all():
        raise InputError("beta_schedule must list one number or more, and none below 0")
    if sweeps not in (None, len(betas) * hold):
        raise InputError(f"num_sweeps is {sweeps}, but beta_schedule takes {len(betas) * hold}")
    if ends not in (None, [betas[0], betas[-1]]):
        raise InputError(f"beta_range is {ends}, but beta_schedule has {betas[0]} to {betas[-1]}")
    return betas


def starts(generator: str | None, num_reads: int | None, states: int) -> dict[str, int]:
    """Returns the part of the request that says how many reads start from which states."""
    reads = whole("num_reads", num_reads, 1) or max(states, 1)
    if generator not in (None, "none", "tile", "random"):
        raise InputError(f"initial_states_generator is {generator!r}, not none, tile or random")
    if (generator == "none" and states < reads) or (generator == "tile" and not states):
        raise InputError(
            f"initial_states_generator={generator!r} cannot start {reads} reads "
            f"from {states} initial states"
        )
    return {"reads": reads, "pad": generator == "random" and 0 < states < reads}


class Batches:
    """Runs anneals some at a time, and asks a function after each read whether to stop."""

    def __init__(self, anneal: dict[str, Any], interrupt: Callable[[], object]) -> None:
        if not callable(interrupt):
            raise TypeError(f"interrupt_function must be callable, not {interrupt!r}")
        anneal |= {"ladders": 1, "done": 0}
        self.anneal, self.interrupt = anneal, interrupt
        self.began = self.last = time.perf_counter()
        self.first_took = 0.0

    def more(self, done: int, info: dict[str, Any]) -> bool:
        """Takes in that so many reads are done, and readies the request if more are due."""
        took, anneal = time.perf_counter() - self.last, self.anneal
        while anneal["done"] < done:
            anneal["done"] += 1
            if self._interrupted():
                info["stop"] = "cancelled"
                return False
        # A batch grows for as long as it is brief, or finds idle processors.
        self.first_took = self.first_took or took
        if took < max(BRIEF_SECONDS, 1.5 * self.first_took):
            anneal["ladders"] *= 2
        self.last = time.perf_counter()
        anneal["spent"] = self.last - self.began
        return bool(done < anneal["reads"] and info["stop"] != "time")

    def _interrupted(self) -> bool:
        try:
            return bool(self.interrupt())
        except Exception as error:
            # As in dwave-samplers, the reads so far are not lost.
            warnings.warn(f"interrupt_function raised {error!r}; stopping", LehrWarning, 4)
            return True
