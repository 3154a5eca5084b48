"""The dimod sampler."""

import os
import warnings
from collections.abc import Hashable, Mapping, Sequence
from datetime import timedelta
from typing import Any

import dimod
import numpy as np
from dimod.core.sampler import Sampler
from dimod.exceptions import SamplerUnknownArgWarning

from ._call import Array, Backend, call, real, settings, whole
from ._constrained import Program
from ._errors import InputError

# That of dwave-samplers.
DEFAULT_SWEEPS = 1000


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
            "seed": [],
            "time_limit": [],
            "target": [],
            "initial_states": [],
            "k_hot": [],
            "plain": [],
        }

    @property
    def properties(self) -> dict[str, Any]:
        """Nothing, as yet."""
        return {}

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        beta_range: Sequence[float] | None = None,
        num_reads: int | None = None,
        num_sweeps: int | None = None,
        *,
        seed: int | None = None,
        time_limit: float | timedelta | None = None,
        target: float | None = None,
        initial_states: Any = None,
        k_hot: int | None = None,
        plain: bool = False,
        **unknown: Any,
    ) -> dimod.SampleSet:
        """Minimises a binary quadratic model.

        By default Lehr's own search runs until it has converged, and gives the best sample that
        it found. With any of num_reads, num_sweeps and beta_range, each sample is instead the
        last state of an independent anneal, as in dwave-samplers.

        Args:
            bqm: The model, with any hashable labels.
            beta_range: The first and last inverse temperature of a geometric schedule.
                The default is Lehr's own schedule.
            num_reads: The number of anneals. The default is one for each initial state, or 1.
            num_sweeps: The length of each anneal. The default is 1000.
            seed: From 0 to 2**64 - 1. The default is the configured one, or else a new one.
            time_limit: Seconds that the search is to use, and that anneals may not exceed.
            target: An energy at or below which the search ends. It does not apply to anneals.
            initial_states: Samples to start from, dealt out in turn. The search gives up to as
                many distinct samples, the first no worse than the best of these.
            k_hot: The exact number of variables that must be 1.
            plain: Search the model as it is, without simplifying it or looking for penalties.
            **unknown: Ignored with a warning, as dimod asks.

        Raises:
            InputError: The model or an argument is wrong.
            LehrError: The backend failed.
        """
        self.remove_unknown_kwargs(**unknown)
        if not isinstance(bqm, dimod.BinaryQuadraticModel):
            raise TypeError(f"bqm must be a BinaryQuadraticModel, not {type(bqm).__name__}")
        variables = list(bqm.variables)
        offset, vectors = _binary_form(bqm, variables)
        initial = _initial_bits(initial_states, variables)
        anneal = _anneal(beta_range, num_reads, num_sweeps, max(len(initial), 1))
        if anneal and target is not None:
            raise InputError("target does not go with num_reads, num_sweeps or beta_range")

        def decode(count: int, info: dict[str, Any], data: list[bytearray]) -> dimod.SampleSet:
            states = np.frombuffer(data[0], np.int32).astype(np.int8).reshape(count, len(variables))
            if bqm.vartype is dimod.SPIN:
                states = 2 * states - 1
            samples: dimod.SampleSet = dimod.SampleSet.from_samples_bqm(
                (states, variables), bqm, info=info
            )
            return samples

        request = self._request(seed, time_limit, target, offset)
        request["solve"] |= {
            "k_hot": whole("k_hot", k_hot),
            "samples": len(initial),
            "anneal": anneal,
            "plain": bool(plain),
        }
        return call(request, [*vectors, initial], decode)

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
        no_initial_states = np.empty(0, np.int32)
        return call(request, [*program.objective(), no_initial_states, *program.limits()], decode)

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


def _anneal(
    beta_range: Sequence[float] | None, num_reads: int | None, num_sweeps: int | None, reads: int
) -> dict[str, float] | None:
    if beta_range is None and num_reads is None and num_sweeps is None:
        return None
    sweeps = whole("num_sweeps", num_sweeps, 0, 2**63 - 1)
    anneal: dict[str, float] = {
        "reads": whole("num_reads", num_reads, 1) or reads,
        "sweeps": DEFAULT_SWEEPS if sweeps is None else sweeps,
    }
    if beta_range is not None:
        betas = [real("beta_range", beta) or 0.0 for beta in beta_range]
        if len(betas) != 2 or not 0 < betas[0] <= betas[1]:
            raise InputError(f"beta_range is {beta_range}; give two numbers, 0 < first <= last")
        # Every move is taken long before Lehr's bound on a temperature.
        anneal["hot"], anneal["cold"] = (min(1 / beta, 1e99) for beta in betas)
    return anneal
