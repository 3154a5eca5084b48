"""Times the solvers on one instance: a peer's reads, and Lehr's runs to the target."""

import math
import statistics
import time
from dataclasses import replace

from . import tts
from .instances import Instance
from .lehr import Driver
from .peers import Peer, Setting, disturbed
from .store import Record

# The seconds of search in each of the calls that time a peer, beyond as many as its set-up.
CALL, CALLS = 0.3, 3
# Lehr makes the most runs if they are quick, and the usual number unless they are slow.
FEWEST, USUAL, MOST = 5, 20, 100
QUICK, SLOW = 4, 40


def reads(peer: Peer, setting: Setting, tally: tts.Tally, target: float, budget: float) -> Record:
    """Times a peer's set-up and read on one core. A long read is timed on a shorter one."""
    setup = peer.setup_seconds(setting.shape, time.perf_counter)
    batches = (CALL * budget + setup) / (tally.read * setting.batch)
    shorter = replace(setting, length=math.ceil(setting.length * min(1, batches)))
    size = setting.batch if setting.batch > 1 else math.ceil(batches)
    calls = [peer.call(shorter, size, seed, target=target) for seed in range(CALLS)]
    timed = tts.Reads(setup)
    timed.add(statistics.median(call.seconds for call in calls), calls[0].values)
    read = timed.read_seconds * setting.length / shorter.length
    return {"setup": setup, "read": read, "disturbed": disturbed(calls)}


def peer(tally: tts.Tally, cores: int) -> Record:
    """Returns a peer's TTS, or without a hit its bound."""
    return {
        "tts": (tally.tts if tally.hits else tally.bound)(cores),
        "bounded": not tally.hits,
        "tries": tally.tries,
        "hits": tally.hits,
        "read": tally.read,
    }


def lehr(driver: Driver, instance: Instance, chosen: Record, budget: float) -> Record:
    """Runs Lehr with its defaults, each time until the target or for one run of a peer."""
    driver.solve(instance, Sweeps=1)
    target = chosen["target"]
    stop = {"TimeLimit": round(chosen["horizon"] * 1e9), "Persist": True}
    seconds: list[float] = []
    hit: list[bool] = []
    for runs, allowed in ((FEWEST, math.inf), (USUAL, SLOW), (MOST, QUICK)):
        while len(seconds) < runs and sum(seconds) < allowed * budget:
            run = driver.solve(instance, target, Seed=len(seconds) + 1, **stop)
            seconds.append(run["Seconds"])
            hit.append(run["Values"][0] >= target)
    estimate = tts.until_target(seconds, hit)
    if math.isinf(estimate):
        estimate = min(seconds) * tts.repeats(tts.highest_rate(0, len(hit)))
    return {
        "tts": estimate,
        "bounded": not any(hit),
        "tries": len(hit),
        "hits": sum(hit),
        "seconds": seconds,
    }
