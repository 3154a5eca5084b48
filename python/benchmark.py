"""Measures what calling Lehr from Python costs. docs/benchmarks.md has the figures.

The second figure races to a cut of Gset G22. Python and the command get the same seeds, so they do
the same search. The peer runs with its best known settings, from bench/settings.json.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import dimod
import lehr
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from lehr._binary import BINARY

SETTINGS = Path(__file__).parents[1] / "bench/settings.json"


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def small_calls() -> None:
    sampler, bqm = lehr.LehrSampler("cpu"), dimod.generators.ran_r(1, 10, seed=1)
    print(f"first call: {timed(lambda: sampler.sample(bqm))[0] * 1e3:.0f} ms")
    cases: list[dict[str, Any]] = [{}, {"num_reads": 10}, {"num_reads": 1, "num_sweeps": 1}]
    for arguments in cases:
        calls = [partial(sampler.sample, bqm, seed=seed, **arguments) for seed in range(500)]
        times = sorted(timed(call)[0] for call in calls)
        median, slow = statistics.median(times), times[len(times) * 9 // 10]
        print(f"10 spins, {arguments}: median {median * 1e3:.2f} ms, 90% {slow * 1e3:.2f} ms")


def peer_seconds(bqm: Any, target: float, setting: dict[str, Any], reads: int) -> float:
    """Returns the peer's mean time to the target, with its reads shared among all cores."""
    field = math.sqrt(2 * sum(j * j for j in bqm.quadratic.values()) / len(bqm))
    hot, cold, length = setting["shape"]["hot"], setting["shape"]["cold"], setting["length"]
    quench = 4 + length // 100
    cooling = [*np.linspace(hot, cold, length - quench), *np.linspace(cold, cold / 100, quench)]
    schedule = {"beta_schedule_type": "custom", "beta_schedule": 1 / (field * np.array(cooling))}
    sample = partial(SimulatedAnnealingSampler().sample, bqm, num_reads=reads, seed=1)
    seconds, found = timed(lambda: sample(**schedule))
    hits = int((found.record.energy <= -target).sum())
    print(f"dwave-samplers: {hits} of {reads} reads reach {target:.0f}, in {seconds:.1f} s")
    return seconds / hits / (os.cpu_count() or 1) if hits else math.inf


def race(path: Path, seeds: int, reads: int) -> None:
    stored = json.loads(SETTINGS.read_text())["G22"]
    target = stored["target"]
    i, j, w = np.loadtxt(path, skiprows=1, dtype=int).T
    # The energy is minus the cut.
    linear, couplings = np.zeros(max(i.max(), j.max())), (i - 1, j - 1, w / 2)
    bqm = dimod.BQM.from_numpy_vectors(linear, couplings, -w.sum() / 2, dimod.SPIN)

    sampler, python, command = lehr.LehrSampler("cpu"), [], []
    for seed in range(seeds):
        seconds, found = timed(partial(sampler.sample, bqm, seed=seed, target=-target))
        python.append(seconds)
        flags = ["--backend=cpu", f"--seed={seed}", f"--target={target}", "--json", "--quiet"]
        words = [str(BINARY), "solve", str(path), *flags]
        seconds, printed = timed(partial(subprocess.check_output, words))
        command.append(seconds)
        if min(-found.first.energy, json.loads(printed)["objective"]) < target:
            sys.exit(f"seed {seed} did not reach {target}")

    peer = peer_seconds(bqm, target, stored["peers"]["dwave-sa"], reads)
    print(f"dwave-samplers: mean {peer:.3f} s")
    for name, times in {"the command": command, "Python": python}.items():
        mean = statistics.mean(times)
        print(f"{name}: mean {mean:.3f} s, {peer / mean:.1f} times as fast")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("g22", type=Path, help="the Gset file G22")
    parser.add_argument("--seeds", type=int, default=20, help="runs of Lehr")
    parser.add_argument("--reads", type=int, default=150, help="reads of dwave-samplers")
    arguments = parser.parse_args()
    small_calls()
    race(arguments.g22, arguments.seeds, arguments.reads)


if __name__ == "__main__":
    main()
