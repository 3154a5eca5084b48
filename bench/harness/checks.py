"""The measurements beside time to solution: proposal rate, quality, scale and time limits."""

import logging
import math
import statistics
import time
from pathlib import Path

from .instances import SPECS, Instance
from .lehr import Driver, Outcome, SolveError, command
from .peers import DEFAULT, DWaveAnneal, Setting, disturbed
from .store import Record

log = logging.getLogger(__name__)

RATE = ["G1", "G11", "G14", "G22", "G55"]
RATE_SWEEPS, RATE_READS = 1000, 64

LIBRARIES = ("bqp", "be", "gka")
# The share by which the value may fall short of the best known, and the seconds allowed.
QUALITY: dict[str, tuple[float, float]] = {
    **dict.fromkeys(["G1", "G11", "G43", "G48"], (0, 1)),
    "G22": (0, 10),
    **dict.fromkeys(["G14", "G32", "G35", "G55"], (0.001, 30)),
    "G70": (0.003, 30),
    **{name: (0, 1) for name in SPECS if name.startswith(LIBRARIES)},
    "tree-50k": (0, 0.5),
}

# Gset graphs whose best known values are hard to reach.
RECORDS = ["G14", "G35", "G42", "G55", "G57", "G60", "G70", "G72", "G81"]
RECORD_SEEDS, RECORD_SECONDS = 5, 10

SCALE = ["sparse-100k", "sparse-300k", "sparse-1M"]
SCALE_SWEEPS = (8, 40)

LIMITS: dict[str, list[float]] = {
    "G22": [0.05, 0.5, 2],
    "dense-2000": [0.5, 2],
    "sparse-1M": [2, 5],
}


def peer_rate(instance: Instance, tuned: Record) -> Record:
    """Times dwave-samplers' annealer on one core, with its own schedule and a tuned one."""
    peer = DWaveAnneal(instance)
    result: Record = {}
    calls = []
    for name, shape in (("default", DEFAULT), ("tuned", tuned)):
        setup = peer.setup_seconds(shape, time.perf_counter)
        call = peer.call(Setting(shape, RATE_SWEEPS), RATE_READS, 1)
        calls.append(call)
        proposals = RATE_READS * RATE_SWEEPS * instance.n
        result[name] = {
            "ns": 1e9 * (call.seconds - setup) / proposals,
            "mean": statistics.fmean(call.values),
        }
    return {"schedules": result, "disturbed": disturbed(calls)}


def anneal(driver: Driver, instance: Instance, sweeps: int, isa: str = "auto") -> Record:
    """Times independent anneals on one core, and returns the medians of three calls."""
    runs = [
        driver.solve(
            instance,
            Seed=seed,
            Threads=1,
            Replicas=RATE_READS,
            Sweeps=sweeps,
            AnnealSweeps=sweeps,
            EveryReplica=True,
            Options={"isa": isa},
        )
        for seed in (1, 2, 3)
    ]
    if any(run["Sweeps"] != sweeps for run in runs):
        raise RuntimeError(f"{instance.name}: an anneal did not run its {sweeps} sweeps")
    seconds = statistics.median(run["Seconds"] / len(run["Values"]) for run in runs)
    return {
        "sweeps": sweeps,
        "ns": 1e9 * seconds / (sweeps * instance.n),
        "mean": statistics.fmean(value for run in runs for value in run["Values"]),
    }


def our_rate(driver: Driver, instance: Instance, peer: Record, isas: list[str]) -> Record:
    """Lengthens our anneal, if need be, until its mean cut is at least the peer's."""
    first = anneal(driver, instance, RATE_SWEEPS)
    result: Record = {}
    for name, theirs in peer["schedules"].items():
        ours = first
        while ours["mean"] < theirs["mean"] and ours["sweeps"] < 8 * RATE_SWEEPS:
            ours = anneal(driver, instance, round(ours["sweeps"] * 1.2))
        result[name] = ours
    result["isa"] = {isa: anneal(driver, instance, RATE_SWEEPS, isa)["ns"] for isa in isas}
    return result


def chase(lehr: Path, instance: Instance, target: float, limit: float, seed: int) -> Outcome:
    """Runs the whole command until the target or the limit."""
    flags = ("--target", instance.spec.sign * target, "--time-limit", f"{limit}s")
    return command(lehr, instance, "--seed", seed, *flags)


def quality(lehr: Path, instance: Instance, budget: float) -> Record:
    """Counts the seeds on which the whole command reaches the target within the limit."""
    share, limit = QUALITY[instance.name]
    assert instance.spec.best is not None
    target = math.ceil(instance.spec.best * (1 - share)) if share else instance.spec.best
    seconds: list[float] = []
    values: list[float] = []
    while len(seconds) < 3 or (len(seconds) < 20 and sum(seconds) < 10 * budget):
        outcome = chase(lehr, instance, target, limit, len(seconds) + 1)
        seconds.append(outcome.seconds)
        values.append(outcome.value)
    passed = sum(v >= target and t <= limit for v, t in zip(values, seconds, strict=True))
    return {"target": target, "passed": passed, "seconds": seconds, "values": values}


def record(lehr: Path, instance: Instance) -> Record:
    """Aims the whole command at the best known value."""
    best = instance.spec.best
    assert best is not None
    runs = [chase(lehr, instance, best, RECORD_SECONDS, k + 1) for k in range(RECORD_SEEDS)]
    return {"target": best, "seconds": [r.seconds for r in runs], "values": [r.value for r in runs]}


def scale(lehr: Path, instance: Instance) -> Record:
    """Takes the time of a sweep from the difference between two runs."""
    short, long = (
        command(lehr, instance, "--sweeps", sweeps, "--time-limit", "10m", watch=True)
        for sweeps in SCALE_SWEEPS
    )
    seconds = long.printed["solver_seconds"] - short.printed["solver_seconds"]
    return {
        "variables": instance.n,
        "couplings": len(instance.w),
        "replicas": long.printed["replicas"],
        "sweep_seconds": seconds / (long.printed["sweeps"] - short.printed["sweeps"]),
        "peak_bytes": max(short.peak_bytes, long.peak_bytes),
    }


def limits(lehr: Path, driver: Driver, instance: Instance) -> Record:
    """Times the solve call and the whole command under each limit."""
    rows: list[Record] = []
    for limit in LIMITS[instance.name]:
        stop = {"TimeLimit": round(limit * 1e9), "Persist": True}
        try:
            calls = [driver.solve(instance, Seed=seed, **stop)["Seconds"] for seed in (1, 2)]
            whole = command(lehr, instance, "--time-limit", f"{limit}s").seconds
        except SolveError as error:
            log.warning("%s", error)
            rows.append({"limit": limit, "failed": True})
            continue
        call = max(calls, key=lambda t: abs(t - limit))
        rows.append({"limit": limit, "call": call, "command": whole})
    return {"rows": rows}
