"""The other solvers behind one interface. Only their solve calls are timed."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from .generated import Array
from .instances import UNEVEN, Instance

Shape = dict[str, Any]
Clock = Callable[[], float]

DEFAULT: Shape = {}
# Temperatures in units of Instance.field. The first shape of a peer is its pilot.
ANNEALS: list[Shape] = [
    {"hot": hot, "cold": round(hot * ratio, 3)}
    for hot in (0.7, 0.45, 0.3, 1.1)
    for ratio in (0.2, 0.45)
]
# Uneven couplings bind groups tightly, so they also get hotter starts, and geometric coolings
# from a multiple of the strongest coupling down to a quantile of them all.
SPANS: list[Shape] = [
    *({"hot": hot, "cold": 0.3} for hot in (1.8, 3)),
    *({"strongest": k, "quantile": quantile} for k in (2, 0.7) for quantile in (0, 0.4, 0.8)),
]
# The seconds of set-up past which a peer is called as seldom as can be.
SLOW_SETUP = 1.0


@dataclass(frozen=True)
class Setting:
    """How one read runs: its length in the peer's own unit, and all else."""

    shape: Shape
    length: int

    @property
    def batch(self) -> int:
        """The number of reads that run together, and so end together."""
        return int(self.shape.get("agents", 1))


@dataclass(frozen=True)
class Call:
    """One seeded solve call, and the value of each of its reads."""

    seconds: float
    cpu_seconds: float
    values: list[float]


def disturbed(calls: Sequence[Call]) -> bool:
    """Tells whether other work took so much of the cores that the times are unfair."""
    return sum(call.cpu_seconds for call in calls) < 0.9 * sum(call.seconds for call in calls)


class Peer(ABC):
    """A solver with its model of one instance, built ahead of the clock."""

    package: ClassVar[str]
    unit: ClassVar[str]

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @abstractmethod
    def shapes(self) -> list[Shape]: ...

    def pilot_length(self) -> int:
        """Returns a length too short to solve much."""
        return 8

    @abstractmethod
    def prepare(
        self, setting: Setting, reads: int, seed: int, target: float | None
    ) -> Callable[[], Any]:
        """Returns the solve call, with its arguments built."""

    def states(self, answer: Any) -> Array:
        """Returns one row for each read, in the order of the variables."""
        return np.asarray(answer.record.sample[:, np.argsort(list(answer.variables))])

    def call(
        self,
        setting: Setting,
        reads: int,
        seed: int,
        clock: Clock = time.perf_counter,
        target: float | None = None,
    ) -> Call:
        solve = self.prepare(setting, reads, seed, target)
        cpu_start, start = time.process_time(), clock()
        answer = solve()
        seconds, cpu_seconds = clock() - start, time.process_time() - cpu_start
        states = self.states(answer)
        if states.shape != (reads, self.instance.n):
            raise RuntimeError(f"{self.package} gave {states.shape} states for {reads} reads")
        return Call(seconds, cpu_seconds, self.instance.values(states).tolist())

    def setup_seconds(self, shape: Shape, clock: Clock) -> float:
        """Returns the cost of a call that hardly searches, which many reads can share."""
        setting = Setting(shape, 1)
        times: list[float] = []
        while len(times) < 5 and sum(times) < 0.3:
            times.append(self.call(setting, setting.batch, 0, clock).seconds)
        return min(times)


def spin_model(instance: Instance) -> Any:
    import dimod

    h, upper, offset = instance.ising
    couplings = (upper.row, upper.col, upper.data)
    return dimod.BinaryQuadraticModel.from_numpy_vectors(h, couplings, offset, dimod.SPIN)


def coolings(instance: Instance) -> list[Shape]:
    return ANNEALS + (SPANS if instance.name in UNEVEN else [])


def betas(instance: Instance, setting: Setting) -> Array:
    """Cools, then quenches, since these annealers return their last state."""
    shape, steps = setting.shape, min(setting.length // 8 + 1, 4 + setting.length // 100)
    if "hot" in shape:
        hot, cold = shape["hot"] * instance.field, shape["cold"] * instance.field
        cooling = np.linspace(hot, cold, setting.length - steps)
    else:
        hot = shape["strongest"] * instance.strengths.max()
        cold = np.quantile(instance.strengths, shape["quantile"])
        cooling = np.geomspace(hot, cold, setting.length - steps)
    quench = np.linspace(cold, cold / 100, steps + 1)
    if instance.name in UNEVEN:
        quench = np.geomspace(cold, instance.strengths.min() / 10, steps + 1)
    return np.asarray(1 / np.r_[cooling, quench[1:]])


class DWaveAnneal(Peer):
    package = "dwave-samplers"
    unit = "sweeps"

    def __init__(self, instance: Instance) -> None:
        from dwave.samplers import SimulatedAnnealingSampler

        super().__init__(instance)
        self.sampler, self.model = SimulatedAnnealingSampler(), spin_model(instance)

    def shapes(self) -> list[Shape]:
        # The default range comes from a Python loop over the couplings.
        return coolings(self.instance) + ([DEFAULT] if len(self.instance.w) < 200_000 else [])

    @cached_property
    def default_range(self) -> Any:
        from dwave.samplers.sa.sampler import default_beta_range

        return default_beta_range(self.model)

    def prepare(
        self, setting: Setting, reads: int, seed: int, target: float | None
    ) -> Callable[[], Any]:
        sample = partial(self.sampler.sample, self.model, num_reads=reads, seed=seed)
        if setting.shape == DEFAULT:
            return partial(sample, num_sweeps=setting.length, beta_range=self.default_range)
        schedule = betas(self.instance, setting)
        return partial(sample, beta_schedule_type="custom", beta_schedule=schedule)


class DWaveTabu(Peer):
    package = "dwave-samplers"
    unit = "moves"

    def __init__(self, instance: Instance) -> None:
        from dwave.samplers import TabuSampler

        super().__init__(instance)
        self.sampler: Any = TabuSampler()
        self.model = spin_model(instance).change_vartype("BINARY", inplace=False)

    def shapes(self) -> list[Shape]:
        n = self.instance.n
        tenures = dict.fromkeys([min(20, n // 4), n // 100 + 5, n // 20, n // 10, n // 6])
        return [{"tenure": tenure} for tenure in tenures]

    def pilot_length(self) -> int:
        return self.instance.n // 2

    def prepare(
        self, setting: Setting, reads: int, seed: int, target: float | None
    ) -> Callable[[], Any]:
        # Its own limit is by the wall clock. Counting moves, split between the first search
        # and the restarts as it does by default, makes a read repeatable.
        first = 10_000 if self.instance.n <= 500 else 25_000
        restart = first // 4
        return partial(
            self.sampler.sample,
            self.model,
            num_reads=reads,
            seed=seed,
            tenure=setting.shape["tenure"],
            timeout=None,
            coefficient_z_first=min(first, setting.length),
            coefficient_z_restart=restart,
            lower_bound_z=0,
            num_restarts=max(0, round((setting.length - first) / restart)),
            # The search does not see the model's offset.
            energy_threshold=None if target is None else -target - self.model.offset,
        )


class OpenJij(Peer):
    package = "openjij"
    unit = "sweeps"

    def __init__(self, instance: Instance) -> None:
        import openjij

        super().__init__(instance)
        h, upper, _ = instance.ising
        pairs = zip(upper.row.tolist(), upper.col.tolist(), strict=True)
        self.sparse = upper.nnz < instance.n**2 / 8
        self.sampler = openjij.SASampler()
        self.model = openjij.BinaryQuadraticModel(
            dict(enumerate(h.tolist())),
            dict(zip(pairs, upper.data.tolist(), strict=True)),
            "SPIN",
            sparse=self.sparse,
        )

    def shapes(self) -> list[Shape]:
        return [*coolings(self.instance), DEFAULT]

    def prepare(
        self, setting: Setting, reads: int, seed: int, target: float | None
    ) -> Callable[[], Any]:
        sample = partial(
            self.sampler.sample, self.model, num_reads=reads, seed=seed, sparse=self.sparse
        )
        if setting.shape == DEFAULT:
            return partial(sample, num_sweeps=setting.length)
        steps = np.array_split(betas(self.instance, setting), min(setting.length, 500))
        schedule = [(float(step[-1]), len(step)) for step in steps]
        return partial(sample, schedule=self.sampler._convert_validation_schedule(schedule))


class Bifurcation(Peer):
    package = "simulated-bifurcation"
    unit = "steps"

    def __init__(self, instance: Instance) -> None:
        import torch
        from simulated_bifurcation.core import Ising

        super().__init__(instance)
        torch.set_num_threads(1)
        h, upper, _ = instance.ising
        # It minimises h·s - s·J·s/2.
        self.model = Ising(-(upper + upper.T).astype(np.float32).toarray(), h, torch.float32)

    def shapes(self) -> list[Shape]:
        variants = [(step, False) for step in (0.5, 1.0, 0.1)] + [(0.7, True)]
        return [
            {"mode": mode, "time_step": step, "heated": heated, "agents": 8}
            for step, heated in variants
            for mode in ("discrete", "ballistic")
        ]

    def prepare(
        self, setting: Setting, reads: int, seed: int, target: float | None
    ) -> Callable[[], Any]:
        import simulated_bifurcation
        import torch

        # The pressure must reach 1 on the last step, however many there are.
        step = setting.shape["time_step"]
        simulated_bifurcation.set_env(time_step=step, pressure_slope=1 / (step * setting.length))
        torch.manual_seed(seed)
        return partial(
            self.model.minimize,
            agents=reads,
            max_steps=setting.length,
            mode=setting.shape["mode"],
            heated=setting.shape["heated"],
            early_stopping=False,
            verbose=False,
        )

    def states(self, answer: Any) -> Array:
        return np.asarray(answer.numpy().T)


PEERS: dict[str, type[Peer]] = {
    "dwave-sa": DWaveAnneal,
    "openjij": OpenJij,
    "dwave-tabu": DWaveTabu,
    "bifurcation": Bifurcation,
}
