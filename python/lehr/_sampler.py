"""The dimod sampler."""

import os
import time
import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from datetime import timedelta
from typing import Any

import dimod
import numpy as np
from dimod.core.sampler import Sampler
from dimod.exceptions import SamplerUnknownArgWarning

from ._anneal import SCHEDULE_TYPES, Batches, Ising, Schedule, starts
from ._call import Array, Backend, call, real, settings, whole
from ._constrained import Program
from ._errors import InputError, LehrError


class LehrSampler(Sampler):
    """A dimod sampler that can stand in for dwave-samplers' SimulatedAnnealingSampler.

    It holds only settings, so it can be shared among threads, pickled and dropped at will.

    Args:
        backend: A backend's name, profile or path. The default is the configured one, or "cpu".
        threads: The most CPU threads to use. The default is all.
        replicas: The number of states that Lehr's own search holds at once, "auto" to fill the
            backend's device, or "auto:N" to fill N processors. The default depends on the
            model alone.
        options: The backend's own options, as `lehr backends` lists them.
    """

    # A sampler that was pickled by release 0.1.0 has none of its own.
    _replicas: int | str | None = None

    def __init__(
        self,
        backend: "Backend | None" = None,
        *,
        threads: int | None = None,
        replicas: int | str | None = None,
        options: Mapping[str, object] | None = None,
    ) -> None:
        self._backend, self._threads, self._options = backend, threads, dict(options or {})
        self._replicas = replicas

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The keyword arguments of the sampling methods."""
        return {
            "beta_range": [],
            "num_reads": [],
            "num_sweeps": [],
            "num_sweeps_per_beta": [],
            "beta_schedule_type": ["beta_schedule_options"],
            "beta_schedule": [],
            "initial_states_generator": [],
            "interrupt_function": [],
            "seed": [],
            "time_limit": [],
            "target": [],
            "initial_states": [],
            "k_hot": [],
            "plain": [],
        }

    @property
    def properties(self) -> dict[str, Any]:
        """The values that beta_schedule_type takes."""
        return {"beta_schedule_options": SCHEDULE_TYPES}

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        beta_range: Sequence[float] | None = None,
        num_reads: int | None = None,
        num_sweeps: int | None = None,
        num_sweeps_per_beta: int | None = None,
        beta_schedule_type: str | None = None,
        seed: int | None = None,
        interrupt_function: Callable[[], object] | None = None,
        beta_schedule: Sequence[float] | Array | None = None,
        initial_states: Any = None,
        initial_states_generator: str | None = None,
        *,
        time_limit: float | timedelta | None = None,
        target: float | None = None,
        k_hot: int | None = None,
        plain: bool = False,
        **kwargs: Any,
    ) -> dimod.SampleSet:
        """Minimises a binary quadratic model.

        By default Lehr's own search runs until it has converged, and gives the best sample that
        it found. With any argument of dwave-samplers' annealer but seed and initial_states, each
        sample is instead the last state of an independent anneal, as it is there.

        Args:
            bqm: The model, with any hashable labels.
            beta_range: The first and last inverse temperature. The default is that of
                dwave-samplers, unless the schedule is Lehr's own.
            num_reads: The number of anneals. The default is one for each initial state, or 1.
            num_sweeps: The length of each anneal. The default is 1000, or all of beta_schedule.
            num_sweeps_per_beta: The sweeps at each inverse temperature. The default is 1.
            beta_schedule_type: "linear", "geometric" or "custom". The default is "custom" with
                beta_schedule; "geometric" with beta_range, several sweeps for each beta or random
                states beside given ones; and otherwise Lehr's own schedule.
            seed: From 0 to 2**64 - 1. The default is the configured one, or else a new one.
            interrupt_function: Called once for each read, after each batch of them. If it
                returns true or raises, the reads up to that one are given.
            beta_schedule: The inverse temperatures, in order.
            initial_states: Samples to start from. The search gives up to as many distinct
                samples, the first no worse than the best of these.
            initial_states_generator: How reads beyond the initial states start. "tile" deals
                those out in turn, as the default does; "random" draws others; "none" refuses.
            time_limit: Seconds that the search is to use, and that anneals may not exceed.
            target: An energy at or below which the search ends. It does not apply to anneals.
            k_hot: The exact number of variables that must be 1. It is wrong under a composite
                that flips, fixes or splits variables: give sample_cqm a constraint instead.
            plain: Search the model as it is, without simplifying it or looking for penalties.
            **kwargs: Ignored with a warning, as dimod asks.

        Raises:
            InputError: The model or an argument is wrong.
            LehrError: The backend failed.
        """
        began = time.perf_counter_ns()
        self.remove_unknown_kwargs(**kwargs)
        if not isinstance(bqm, dimod.BinaryQuadraticModel):
            raise TypeError(f"bqm must be a BinaryQuadraticModel, not {type(bqm).__name__}")
        variables = list(bqm.variables)
        offset, vectors = _binary_form(bqm, variables)
        initial = _initial_bits(initial_states, variables)
        request = self._request(seed, time_limit, target, offset)
        request["solve"] |= {
            "k_hot": whole("k_hot", k_hot),
            "samples": len(initial),
            "plain": bool(plain),
        }
        reads, cooling, batches = _Reads(bqm, variables, vectors), np.empty(0), None
        of_schedule = beta_range, beta_schedule_type, beta_schedule, num_sweeps, num_sweeps_per_beta
        of_reads = num_reads, initial_states_generator, interrupt_function
        if any(argument is not None for argument in of_schedule + of_reads):
            if target is not None:
                raise InputError("target does not go with num_reads or other arguments of anneals")
            anneal: dict[str, Any] = starts(initial_states_generator, num_reads, len(initial))
            if anneal["pad"] and beta_schedule_type is None and beta_schedule is None:
                # Lehr's own schedule spares given states, and so is too cold for random ones.
                beta_schedule_type = "geometric"
            schedule = Schedule(
                vectors,
                kind=beta_schedule_type,
                beta_range=beta_range,
                betas=beta_schedule,
                sweeps=num_sweeps,
                hold=num_sweeps_per_beta,
            )
            anneal |= schedule.request
            request["solve"]["anneal"] = anneal
            cooling, reads.schedule = schedule.cooling, schedule.info
            if interrupt_function is not None:
                batches = Batches(anneal, interrupt_function)

        sent, arrays = time.perf_counter_ns(), [*vectors, initial, cooling]
        try:
            call(request, arrays, reads.add)
            while batches and batches.more(len(reads.states), reads.info):
                call(request, arrays, reads.add)
        except LehrError as error:
            if reads.info:
                reads.info["stop"] = "failed"
                error.partial = reads.sample_set(began, sent)
            raise
        if batches:
            reads.states = reads.states[: anneal["done"]]
        return reads.sample_set(began, sent)

    def sample_cqm(
        self,
        cqm: dimod.ConstrainedQuadraticModel,
        time_limit: float | timedelta | None = None,
        *,
        seed: int | None = None,
        target: float | None = None,
        samples: int = 1,
        **unknown: Any,
    ) -> dimod.SampleSet:
        """Minimises a constrained quadratic model. No penalty weight is needed.

        As with dimod's CQM solvers, the samples have the fields is_feasible and is_satisfied,
        info has "constraint_labels", and an energy includes the penalties of soft constraints.
        If the search finds no feasible sample, it gives the least violating one.

        Args:
            cqm: The model, with binary, spin and bounded integer variables and linear constraints.
            time_limit: Seconds that the search is to use. By default it runs until it has
                converged.
            seed: From 0 to 2**64 - 1. The default is the configured one, or else a new one.
            target: An energy at or below which a feasible sample ends the search.
            samples: The most distinct samples to give.
            **unknown: Ignored with a warning, as dimod asks.

        Raises:
            InputError: The model or an argument is wrong.
            LehrError: The backend failed.
        """
        # remove_unknown_kwargs would pass over the arguments of sample in silence.
        for name in unknown:
            warnings.warn(f"Ignoring unknown kwarg: {name!r}", SamplerUnknownArgWarning, 2)
        if not isinstance(cqm, dimod.ConstrainedQuadraticModel):
            raise TypeError(f"cqm must be a ConstrainedQuadraticModel, not {type(cqm).__name__}")
        program = Program(cqm)

        def decode(count: int, info: dict[str, Any], data: list[bytearray]) -> dimod.SampleSet:
            values = np.frombuffer(data[0], np.int32).reshape(count, len(program.names))
            found: dimod.SampleSet = dimod.SampleSet.from_samples_cqm(
                (program.samples(values), program.labels), cqm, info=info
            )
            return found

        request = self._request(seed, time_limit, target, program.offset)
        request["solve"] |= {
            "samples": whole("samples", samples, 1),
            "names": {"variables": program.names, "rows": [row.name for row in program.rows]},
        }
        none = np.empty(0)  # of initial states, and of temperatures
        return call(request, [*program.objective(), none, none, *program.limits()], decode)

    def _request(
        self,
        seed: int | None,
        time_limit: float | timedelta | None,
        target: float | None,
        offset: float,
    ) -> dict[str, Any]:
        request = settings(
            self._backend, self._options, self._threads, self._replicas, seed, time_limit
        )
        request["solve"] = {
            "offset": offset,
            "target": real("target", target),
            # Small enough to pass on to any other sampler.
            "fresh_seed": int.from_bytes(os.urandom(4), "little") >> 1,
        }
        return request


class _Reads:
    """The states and the info of the replies to one call of sample."""

    def __init__(self, bqm: Any, variables: list[Hashable], vectors: list[Array]) -> None:
        self.bqm, self.variables, self.vectors = bqm, variables, vectors
        self.states: Array = np.empty((0, len(variables)), np.int8)
        self.info: dict[str, Any] = {}
        self.schedule: dict[str, Any] = {"beta_schedule_type": None}

    def add(self, count: int, info: dict[str, Any], data: list[bytearray]) -> None:
        bits = np.frombuffer(data[0], np.int32).reshape(count, len(self.variables))
        self.states = np.concatenate([self.states, bits], dtype=np.int8)
        for total in ("replicas", "ladders", "solver_seconds"):
            info[total] += self.info.get(total, 0)
        self.info = info

    def sample_set(self, began: int, sent: int) -> dimod.SampleSet:
        """Takes the nanoseconds at which the call began, and at which it first sent a request."""
        received, info = time.perf_counter_ns(), self.info | self.schedule
        if (info["simplified"] or not self.variables) and "beta_range" not in info:
            # Programs count on it, even where nothing was left to anneal.
            info["beta_range"] = Ising(self.vectors).beta_range()
        states = 2 * self.states - 1 if self.bqm.vartype is dimod.SPIN else self.states
        samples: dimod.SampleSet = dimod.SampleSet.from_samples_bqm(
            (states, self.variables), self.bqm, info=info
        )
        samples.info["timing"] = {
            "preprocessing_ns": sent - began,
            "sampling_ns": received - sent,
            "postprocessing_ns": time.perf_counter_ns() - received,
        }
        return samples


def _binary_form(bqm: Any, variables: list[Hashable]) -> tuple[float, list[Array]]:
    """Returns the offset, and the linear terms and couplings, of the model over bits."""
    linear, (i, j, couplings), offset = bqm.to_numpy_vectors(variables)
    linear, couplings = np.asarray(linear, np.float64), np.asarray(couplings, np.float64)
    i, j, offset = np.asarray(i, np.int32), np.asarray(j, np.int32), float(offset)
    if not (np.isfinite(linear).all() and np.isfinite(couplings).all()):
        # Lehr would name an index, and after the change below not even the right one.
        for term, bias in [*bqm.linear.items(), *bqm.quadratic.items()]:
            real(f"the bias of {term!r}", bias)
    if bqm.vartype is dimod.SPIN:
        # s = 2x - 1
        n = len(variables)
        offset += float(couplings.sum() - linear.sum())
        linear = 2 * (linear - np.bincount(i, couplings, n) - np.bincount(j, couplings, n))
        couplings = 4 * couplings
    real("the offset", offset)
    return offset, [linear, i, j, couplings]


def _initial_bits(initial_states: Any, variables: list[Hashable]) -> Array:
    """Returns a row of bits for each state. As in dimod, either vartype will do."""
    if initial_states is None:
        return np.empty((0, len(variables)), np.int32)
    states, labels = dimod.as_samples(initial_states)
    if not len(states):
        return np.empty((0, len(variables)), np.int32)
    column = {label: k for k, label in enumerate(labels)}
    if column.keys() != set(variables):
        odd = next(iter(column.keys() ^ set(variables)))
        raise InputError(f"{odd!r} is in only one of initial_states and the model")
    if not (np.isin(states, (0, 1)).all() or np.isin(states, (-1, 1)).all()):
        raise InputError("initial_states must hold only 0 and 1, or only -1 and 1")
    return np.asarray(states[:, [column[v] for v in variables]] > 0, np.int32)
