"""Measures one solver's time to a target on one instance, on every core at once."""

import math
import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

from . import tts
from .instances import Instance
from .lehr import Driver
from .peers import Call, Peer, Setting, disturbed
from .store import Record

SEEDS = 20
# Past this many hits a peer's TTS is known to about a tenth.
HITS = 100

# A forked worker's own solve call.
_solve: Callable[[int, int], Call]


def _adopt(peer: Peer, setting: Setting, target: float) -> None:
    global _solve
    peer.call(Setting(setting.shape, 1), setting.batch, 0)
    _solve = lambda reads, seed: peer.call(setting, reads, seed, target=target)  # noqa: E731


def _call(reads: int, seed: int) -> Call:
    return _solve(reads, seed)


@dataclass(frozen=True)
class Trial:
    """What every solver faces on an instance. `horizon` is one run of a peer, in seconds."""

    instance: Instance
    target: float
    horizon: float
    cores: int

    def peer(self, peer: Peer, setting: Setting, best: float) -> Record:
        """Runs a peer, but stops once it is surely slower than the TTS `best`."""
        reads = tts.Reads(peer.setup_seconds(setting.shape, time.perf_counter), setting.batch)
        if reads.setup > max(best, self.horizon):
            return {"tts": reads.setup, "bounded": True, "hits": 0, "tries": 0, "ns": None}
        size, dropped = setting.batch, False
        calls: list[Call] = []
        fork = multiprocessing.get_context("fork")
        with ProcessPoolExecutor(self.cores, fork, _adopt, (peer, setting, self.target)) as pool:
            while not dropped and not self._enough(reads):
                seeds = range(reads.calls + 1, reads.calls + 1 + self.cores)
                for call in pool.map(_call, [size] * self.cores, seeds):
                    calls.append(call)
                    reads.add(call.seconds, call.values)
                if setting.batch == 1:
                    # Many reads share a call, so that error in its set-up hardly counts.
                    seconds = min(self.horizon, 0.05 + 10 * reads.setup)
                    size = max(1, min(round(seconds / reads.read_seconds), 8 * size))
                dropped = (
                    reads.seconds > 2 * self.horizon
                    and not self._enough(reads)
                    and reads.bound(self.target, self.cores) > best
                )
        hits = reads.hits(self.target)
        bounded = dropped or not hits
        proposals = setting.length * self.instance.n
        return {
            "tts": (reads.bound if bounded else reads.tts)(self.target, self.cores),
            "bounded": bounded,
            "seeds": reads.calls,
            "tries": len(reads.values),
            "hits": hits,
            "best": max(reads.values),
            "setup": reads.setup,
            "disturbed": disturbed(calls),
            "ns": 1e9 * reads.read_seconds / proposals if peer.unit != "moves" else None,
        }

    def _enough(self, reads: tts.Reads) -> bool:
        spent = reads.seconds >= SEEDS * self.horizon
        return reads.calls >= SEEDS and (spent or reads.hits(self.target) >= HITS)

    def lehr(self, driver: Driver) -> Record:
        """Runs Lehr with its defaults, until the target or for three runs of a peer."""
        driver.solve(self.instance, Sweeps=1)
        limit = max(1, 3 * self.horizon)
        runs: list[Record] = []
        seconds: list[float] = []
        while len(runs) < SEEDS or (len(runs) < HITS and sum(seconds) < 2 * self.horizon):
            stop = {"TimeLimit": round(limit * 1e9), "Persist": True}
            runs.append(driver.solve(self.instance, self.target, Seed=len(runs) + 1, **stop))
            seconds.append(runs[-1]["Seconds"])
        hit = [run["Values"][0] >= self.target for run in runs]
        estimate = tts.until_target(seconds, hit)
        if math.isinf(estimate):
            estimate = min(seconds) * tts.repeats(tts.highest_rate(0, len(runs)))
        busy = sum(run["BackendSeconds"] * min(self.cores, run["Ladders"]) for run in runs)
        proposals = sum(run["Sweeps"] * run["Replicas"] for run in runs) * self.instance.n
        return {
            "tts": estimate,
            "bounded": not any(hit),
            "seeds": len(runs),
            "tries": len(runs),
            "hits": sum(hit),
            "best": max(run["Values"][0] for run in runs),
            "ns": 1e9 * busy / proposals if proposals else None,
            "seconds": seconds,
        }
