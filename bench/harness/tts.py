"""Estimates of TTS99, the time to reach a target with 99% probability."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from scipy.special import betaincinv

MISS = 0.01
CONFIDENCE = 0.95


def repeats(p: float) -> float:
    """Returns how many tries, each succeeding with probability p, all miss 1% of the time."""
    if p <= 0:
        return math.inf
    return 1.0 if p >= 1 - MISS else math.log(MISS) / math.log1p(-p)


def highest_rate(hits: int, tries: int) -> float:
    """Returns the one-sided Clopper-Pearson bound on the probability of a hit."""
    return 1.0 if hits == tries else float(betaincinv(hits + 1, tries - hits, CONFIDENCE))


@dataclass(frozen=True)
class Tally:
    """How often a peer's reads hit a target, and the seconds of a call's set-up and of a read."""

    setup: float
    read: float
    batch: int
    hits: int
    tries: int

    @property
    def seconds(self) -> float:
        return self.read * self.tries

    def __add__(self, more: "Tally") -> "Tally":
        tries = self.tries + more.tries
        read = (self.seconds + more.seconds) / tries
        return Tally(self.setup, read, self.batch, self.hits + more.hits, tries)

    def _time(self, p: float, cores: int) -> float:
        return self.setup + self.read * max(self.batch, repeats(p) / cores)

    def tts(self, cores: int) -> float:
        """Returns TTS99 with set-up paid once and the reads shared evenly among the cores."""
        return self._time(self.hits / self.tries, cores)

    def bound(self, cores: int) -> float:
        """Returns a time that TTS99 exceeds with 95% confidence."""
        return self._time(highest_rate(self.hits, self.tries), cores)


@dataclass
class Reads:
    """Independent reads of one length, each on one core, made in timed calls."""

    setup: float
    batch: int = 1
    calls: int = 0
    seconds: float = 0.0
    values: list[float] = field(default_factory=list)

    def add(self, seconds: float, values: Sequence[float]) -> None:
        self.calls += 1
        self.seconds += seconds
        self.values += values

    @property
    def read_seconds(self) -> float:
        # Where set-up is nearly all of a call, noise could make the rest negative.
        return max(self.seconds - self.calls * self.setup, self.seconds / 20) / len(self.values)

    def hits(self, target: float) -> int:
        return sum(value >= target for value in self.values)

    def tally(self, target: float) -> Tally:
        return Tally(self.setup, self.read_seconds, self.batch, self.hits(target), len(self.values))

    def reach(self, seconds: float) -> float:
        """Returns the median, over runs of this much time, of the best value in a run."""
        reads = max(self.batch, seconds / self.read_seconds)
        share = 1 - 0.5 ** (1 / reads)
        place: int = math.ceil(share * len(self.values)) - 1
        return sorted(self.values, reverse=True)[place]


def until_target(seconds: Sequence[float], hit: Sequence[bool]) -> float:
    """Returns TTS99 from runs that each stop at the target, or else give up.

    It fits a shifted exponential, in which a run that gave up counts with all of its time,
    and is never less than the slowest run.
    """
    reached = [t for t, ok in zip(seconds, hit, strict=True) if ok]
    if not reached:
        return math.inf
    shift = min(reached)
    scale = (sum(seconds) - len(reached) * shift) / max(len(reached) - 1, 1)
    return max(shift - scale * math.log(MISS), *seconds)
