"""Finds each peer's setting, each instance's target, and how often a read hits it.

What a seeded read finds does not depend on the machine or its load, so this is done once,
on one core by CPU time, and kept in bench/settings.json.
"""

import itertools
import logging
import math
import statistics
import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import cache

from .instances import Instance
from .peers import PEERS, SLOW_SETUP, Peer, Setting, Shape
from .store import Record
from .tts import Reads, Tally

log = logging.getLogger(__name__)

# Settings are chosen for this many cores, and hardly depend on it.
CORES = 2
# The seconds of a run while shapes and lengths compete. Full runs would take hours.
SHORT = 2.0
# The full runs of the leading peer, and the most of any other. Six without a hit are enough
# to bound a peer behind a leader that hits in half of its runs.
RUNS, RIVAL_RUNS = 8, 6
# Past this many hits a TTS is known to about a seventh.
HITS = 50
# A bound should stay behind the leader when both are timed again.
MARGIN = 1.15
# The seconds of reads that every peer gets. Fewer would mostly time its first, cold call.
LEAST = 0.2


@dataclass
class Arm:
    """One setting of one peer, and what it has found."""

    peer: Peer
    setting: Setting
    reads: Reads

    def length_for(self, seconds: float) -> int:
        """Returns the length at which a batch of reads would take this long."""
        batch = self.reads.read_seconds * self.setting.batch
        return max(2, round(self.setting.length * seconds / batch))

    def vary(self, length: int, shape: Shape | None = None) -> "Arm":
        setting = Setting(self.setting.shape if shape is None else shape, length)
        return Arm(self.peer, setting, Reads(self.reads.setup, setting.batch))

    def cautious_tts(self, target: float) -> float:
        """Ranks by a TTS that one lucky hit cannot make the best."""
        tally = self.reads.tally(target)
        return tally.tts(CORES) * (1 + 1 / math.sqrt(tally.hits)) if tally.hits else math.inf

    def rank(self, horizon: float) -> tuple[float, float]:
        """Ranks by the value that a run reaches, then by how soon."""
        value = self.reads.reach(horizon)
        return -value, self.cautious_tts(value)


class Search:
    """Takes an instance's entry in the settings through `tune`, `aim` and `count`."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.known = instance.spec.best or math.inf
        self.peer = cache(lambda name: PEERS[name](instance))
        # Far above the seeds of `count`, which are numbers of reads.
        self.seeds = itertools.count(1_000_000)

    def tune(self) -> Record:
        """Returns each peer's best setting for a short run, and the value that they reach."""
        arms = {name: self.enter(self.peer(name)) for name in PEERS}
        return {
            "target": max(arm.reads.reach(SHORT) for arm in arms.values()),
            "peers": {name: asdict(arm.setting) for name, arm in arms.items()},
        }

    def enter(self, peer: Peer) -> Arm:
        """Races a peer's shapes, and then the lengths of the best shape."""
        best = self.start(peer, Setting(peer.shapes()[0], peer.pilot_length()))
        # Lengthen a read until it finds the best known value with ease, or can be timed.
        while True:
            self.call(best, 1 if best.reads.setup > SLOW_SETUP else 8)
            easy = best.reads.hits(self.known) >= 2
            if easy or best.reads.seconds > SHORT / 16 + 1.3 * best.reads.setup:
                break
            best = best.vary(best.setting.length * 3)
        if best.reads.setup > SLOW_SETUP:
            # A race would be spent on set-up, so the first shape stands, with the pilot's reads.
            return replace(best, setting=replace(best.setting, length=best.length_for(SHORT)))
        best = self.race(best, easy)
        longest = best.length_for(SHORT)
        lengths = {max(2, longest // k) for k in (1, 3, 9)}
        if easy:
            lengths = {min(longest, max(2, best.setting.length * 2**k // 8)) for k in range(7)}
        arms = [best.vary(length) for length in sorted(lengths)]
        if "agents" in best.setting.shape:
            # More agents multiply matrices more efficiently, but end later.
            arms.append(best.vary(max(2, max(lengths) // 2), {**best.setting.shape, "agents": 32}))
        for arm in arms:
            self.sample(arm, SHORT)
        # While the shortest reads win, try shorter ones.
        while (best := min(arms, key=lambda a: a.rank(SHORT))) is arms[0]:
            arms.insert(0, best.vary(max(2, best.setting.length // 3)))
            self.sample(arms[0], SHORT)
            if arms[0].setting == best.setting:
                break
        return best

    def race(self, pilot: Arm, easy: bool) -> Arm:
        """Returns the best shape by successive halving. Rivals get reads of equal time."""
        seconds = pilot.reads.read_seconds * pilot.setting.batch if easy else SHORT / 32
        arms = [pilot.vary(pilot.length_for(seconds), shape) for shape in pilot.peer.shapes()]
        while True:
            for arm in arms:
                self.call(arm, 3)
                self.sample(arm, SHORT / len(arms))
                log.debug("%s: %s", arm.setting, self.promise(arm))
            arms = sorted(arms, key=self.promise)[: len(arms) // 2]
            if len(arms) == 1:
                return arms[0]
            seconds *= 1 if easy else 4
            arms = [arm.vary(arm.length_for(seconds)) for arm in arms]

    def promise(self, arm: Arm) -> tuple[float, float]:
        """Ranks reads of equal time: by TTS where it shows, else by their better half."""
        shows = arm.reads.hits(self.known) >= 3
        values = sorted(arm.reads.values)
        tts = arm.cautious_tts(self.known) if shows else math.inf
        return tts, -statistics.fmean(values[len(values) // 2 :])

    def aim(self, tuned: Record, horizon: float) -> Record:
        """Returns the target for runs of `horizon` seconds, with settings that suit them."""
        short = {
            name: self.start(self.peer(name), Setting(own["shape"], own["length"]))
            for name, own in tuned["peers"].items()
        }
        target, arms = tuned["target"], short
        if target < self.known:
            arms = {name: self.lengthen(arm, horizon) for name, arm in short.items()}
            leaders = list(arms)
            for keep, runs in ((2, 1), (1, 3), (1, RUNS)):
                for name in leaders:
                    self.sample(arms[name], runs * horizon)
                leaders = sorted(leaders, key=lambda name: arms[name].rank(horizon))[:keep]
            target = arms[leaders[0]].reads.reach(horizon)
            # Where longer runs find nothing better, shorter reads may get there sooner.
            for name, arm in arms.items():
                if target <= tuned["target"] and arm.reads.setup <= SLOW_SETUP:
                    self.sample(short[name], horizon / 2)
                    arms[name] = min(arm, short[name], key=lambda a: a.cautious_tts(target))
        for arm in arms.values():
            self.sample(arm, 0)
        peers = {n: record(arm.setting, arm.reads.tally(target)) for n, arm in arms.items()}
        return {"target": target, "horizon": horizon, "peers": peers}

    def lengthen(self, arm: Arm, horizon: float) -> Arm:
        """Gives a read about the share of a full run that it had of a short one."""
        if arm.reads.setup > SLOW_SETUP:
            return arm.vary(max(2, round(arm.setting.length * horizon / SHORT)))
        self.sample(arm, SHORT / 4)
        reads = max(1, int(SHORT / arm.reads.read_seconds / arm.setting.batch))
        return arm.vary(arm.length_for(horizon / reads))

    def count(self, chosen: Record) -> Iterator[None]:
        """Adds reads to the entry until every peer is known or ruled out. Yields each time."""
        while name := undecided(chosen):
            setting, tally = restore(chosen["peers"][name])
            # Doubling a peer's time wastes little on one that is about to be ruled out.
            seconds = max(min(tally.seconds, chosen["horizon"] / 2), LEAST, 2 * tally.setup)
            size = setting.batch if setting.batch > 1 else math.ceil(seconds / tally.read)
            call = self.peer(name).call(
                setting, size, tally.tries, time.process_time, chosen["target"]
            )
            more = Reads(tally.setup, setting.batch)
            more.add(call.seconds, call.values)
            chosen["peers"][name] = record(setting, tally + more.tally(chosen["target"]))
            yield

    def start(self, peer: Peer, setting: Setting) -> Arm:
        setup = peer.setup_seconds(setting.shape, time.process_time)
        return Arm(peer, setting, Reads(setup, setting.batch))

    def call(self, arm: Arm, reads: int) -> None:
        reads = arm.setting.batch if arm.setting.batch > 1 else reads
        call = arm.peer.call(arm.setting, reads, next(self.seeds), time.process_time)
        arm.reads.add(call.seconds, call.values)

    def sample(self, arm: Arm, seconds: float) -> None:
        """Adds reads until the arm has had about this much time, or enough hits."""
        reads = arm.reads
        if not reads.calls:
            self.call(arm, 1)
        while reads.hits(self.known) < HITS:
            room = round((seconds - reads.seconds - reads.setup) / reads.read_seconds / reads.batch)
            if room < 1:
                return
            self.call(arm, min(room, 8 * len(reads.values), 64))


def record(setting: Setting, tally: Tally) -> Record:
    times = {"setup": float(f"{tally.setup:.3g}"), "read": float(f"{tally.read:.3g}")}
    return {**asdict(setting), "hits": tally.hits, "tries": tally.tries, **times}


def restore(own: Record) -> tuple[Setting, Tally]:
    setting = Setting(own["shape"], own["length"])
    return setting, Tally(own["setup"], own["read"], setting.batch, own["hits"], own["tries"])


def undecided(chosen: Record) -> str | None:
    """Returns the peer that has had the least time, among those that need more reads."""
    tallies: dict[str, Tally] = {name: restore(own)[1] for name, own in chosen["peers"].items()}
    lead = min(tally.tts(CORES) for tally in tallies.values())
    for name, tally in sorted(tallies.items(), key=lambda item: item[1].seconds):
        runs = RUNS if tally.tts(CORES) == lead else RIVAL_RUNS
        enough = tally.hits >= HITS or tally.seconds > (runs - 0.5) * chosen["horizon"]
        if tally.seconds < LEAST or not (enough or tally.bound(CORES) > MARGIN * lead):
            return name
    return None
