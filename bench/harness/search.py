"""Finds each peer's best setting and each instance's target, on one core by CPU time."""

import itertools
import logging
import math
import statistics
import time
from dataclasses import asdict, dataclass
from typing import Any

from .instances import Instance
from .peers import PEERS, Peer, Setting, Shape
from .tts import Reads

log = logging.getLogger(__name__)

# Settings are chosen for this many cores, and hardly depend on it.
CORES = 2
# The seeds of the measurement are below these, so it cannot profit from a lucky setting.
FIRST_SEED = 1_000_000
# An estimate from this many hits is good enough to tell settings apart.
ENOUGH_HITS = 40


@dataclass
class Arm:
    """One setting of one peer, and what it has found."""

    name: str
    peer: Peer
    setting: Setting
    reads: Reads

    def length_for(self, seconds: float) -> int:
        """Returns the length at which a read would take this long."""
        return max(2, round(self.setting.length * seconds / self.reads.read_seconds))

    def vary(self, length: int, shape: Shape | None = None) -> "Arm":
        setting = Setting(self.setting.shape if shape is None else shape, length)
        return Arm(self.name, self.peer, setting, Reads(self.reads.setup, setting.batch))


class Search:
    """Races settings by successive halving: first their shapes, then their lengths.

    `horizon` is the CPU time of one run of a peer. It shrinks on an easy instance.
    """

    def __init__(self, instance: Instance, horizon: float) -> None:
        self.instance, self.horizon = instance, horizon
        self.known = instance.spec.best or math.inf
        self.seeds = itertools.count(FIRST_SEED)

    def run(self) -> dict[str, Any]:
        arms = [arm for name in PEERS for arm in self.enter(name)]
        leaders = arms
        for keep, runs in ((4, 3), (2, 8)):
            leaders = sorted(leaders, key=self.rank)[:keep]
            for arm in leaders:
                self.sample(arm, runs * self.horizon, runs * ENOUGH_HITS)
        for arm in arms:
            log.debug("%s %s: %s", arm.name, arm.setting, arm.reads.describe(self.horizon))
        target = max(arm.reads.reach(self.horizon) for arm in leaders)
        chosen = {}
        for name in PEERS:
            own = [arm for arm in arms if arm.name == name]
            best = min(own, key=lambda arm: (self.cautious_tts(arm, target), self.rank(arm)))
            tts = best.reads.tts(target, CORES)
            chosen[name] = {
                **asdict(best.setting),
                "rough_tts": float(f"{tts:.2g}") if math.isfinite(tts) else None,
            }
        return {"target": target, "horizon": round(self.horizon, 2), "peers": chosen}

    def enter(self, name: str) -> list[Arm]:
        """Returns a peer's best shape at several lengths, each tried for one run."""
        peer = PEERS[name](self.instance)
        setting = Setting(peer.shapes()[0], 8)
        setup = peer.setup_seconds(setting.shape, time.process_time)
        pilot = Arm(name, peer, setting, Reads(setup, setting.batch))
        if setup > self.horizon / 2:
            # A race would be spent on set-up, so the pilot's shape stands.
            best = self.calibrate(pilot)
            only = best.vary(best.length_for(self.horizon / setting.batch))
            self.call(only, setting.batch)
            return [only]
        if setup > max(self.horizon / 40, 0.05):
            best, easy = self.race_sparingly(self.calibrate(pilot)), False
        else:
            pilot, easy = self.fly(pilot)
            best = self.race(pilot, easy)
        longest = best.length_for(self.horizon / best.setting.batch)
        if easy:
            lengths = {max(2, round(best.setting.length * 2.0**k)) for k in range(-3, 4)}
            arms = [best.vary(length) for length in sorted({min(n, longest) for n in lengths})]
        else:
            arms = [best.vary(max(2, longest // k)) for k in (1, 3, 9)]
        if "agents" in best.setting.shape:
            # More agents multiply matrices more efficiently, but end later.
            wide = {**best.setting.shape, "agents": 32}
            arms = [*arms[:-1], *(best.vary(max(2, longest // k), wide) for k in (2, 6))]
        for arm in arms:
            self.sample(arm, self.horizon, ENOUGH_HITS)
        return arms

    def calibrate(self, arm: Arm) -> Arm:
        """Lengthens a read until its time stands out from the set-up."""
        while True:
            self.call(arm, arm.setting.batch)
            if arm.reads.seconds > 2 * arm.reads.setup:
                return arm
            arm = arm.vary(arm.setting.length * 8)

    def fly(self, arm: Arm) -> tuple[Arm, bool]:
        """Lengthens a read until it finds the best known value with ease, or takes long."""
        while True:
            self.call(arm, 8)
            if arm.reads.hits(self.known) >= 2:
                self.horizon = min(self.horizon, max(0.25, 8 * arm.reads.tts(self.known, CORES)))
                return arm, True
            if arm.reads.read_seconds > max(self.horizon / 128, arm.reads.setup):
                return arm, False
            arm = arm.vary(arm.setting.length * 3)

    def race(self, pilot: Arm, easy: bool) -> Arm:
        """Returns the best shape. Rivals get reads of equal time, longer in each round."""
        seconds = pilot.reads.read_seconds / 2 if easy else self.horizon / 128
        arms = [pilot.vary(pilot.length_for(seconds), shape) for shape in pilot.peer.shapes()]
        for share in (1 / 16, 1 / 4, 3 / 4):
            for arm in arms:
                self.call(arm, 8 if arm.setting.batch > 1 else 6)
                self.sample(arm, self.horizon * share, 4 * ENOUGH_HITS)
            arms = sorted(arms, key=self.promise)[: max(1, len(arms) // 2)]
            if len(arms) == 1:
                break
            seconds *= 1 if easy else 4
            arms = [arm.vary(arm.length_for(seconds)) for arm in arms]
        return arms[0]

    def race_sparingly(self, pilot: Arm) -> Arm:
        """Returns the best shape from few, long reads, for a peer whose calls cost much."""
        length = pilot.length_for(self.horizon / 4 / pilot.setting.batch)
        arms = [pilot.vary(length, shape) for shape in pilot.peer.shapes()]
        for reads, keep in ((1, 3), (3, 1)):
            for arm in arms:
                self.call(arm, max(reads, arm.setting.batch))
            arms = sorted(arms, key=lambda arm: -statistics.fmean(arm.reads.values))[:keep]
        return arms[0]

    def call(self, arm: Arm, reads: int) -> None:
        call = arm.peer.call(arm.setting, reads, next(self.seeds), time.process_time)
        arm.reads.add(call.seconds, call.values)

    def sample(self, arm: Arm, seconds: float, hits: int) -> None:
        """Adds reads until the arm has had about this much time, or this many hits."""
        reads = arm.reads
        if not reads.calls:
            self.call(arm, reads.batch)
        while reads.hits(self.known) < hits:
            room = round((seconds - reads.seconds - reads.setup) / reads.read_seconds / reads.batch)
            if room < 1:
                return
            self.call(arm, reads.batch if reads.batch > 1 else min(room, 8 * len(reads.values), 64))

    def cautious_tts(self, arm: Arm, target: float) -> float:
        """Ranks by a TTS that one lucky hit cannot make the best."""
        hits = arm.reads.hits(target)
        return arm.reads.tts(target, CORES) * (1 + 1 / math.sqrt(hits)) if hits else math.inf

    def promise(self, arm: Arm) -> tuple[float, float]:
        """Ranks reads of equal time: by TTS where it shows, else by their better half."""
        shows = arm.reads.hits(self.known) >= 3
        values = sorted(arm.reads.values)
        tts = self.cautious_tts(arm, self.known) if shows else math.inf
        return tts, -statistics.fmean(values[len(values) // 2 :])

    def rank(self, arm: Arm) -> tuple[float, float]:
        """Ranks by the value that a run reaches, then by how soon."""
        value = arm.reads.reach(self.horizon)
        return -value, self.cautious_tts(arm, value)
