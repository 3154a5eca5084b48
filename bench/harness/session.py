"""Decides what to measure, and gathers it with what is already stored."""

import argparse
import hashlib
import logging
import math
from collections.abc import Callable
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path

from . import checks, store
from .instances import RACED, Library
from .lehr import Driver
from .measure import Trial
from .peers import PEERS, Setting
from .report import Part, cell
from .search import Search
from .store import Record

log = logging.getLogger(__name__)

SETTINGS = Path(__file__).parents[1] / "settings.json"
# The seconds of one run of a peer on one core, at a budget of 1.
HORIZON = 2.0


def processor() -> tuple[str, list[str]]:
    """Returns the name of the CPU and the vector instruction sets that it has."""
    pairs = (line.split(":", 1) for line in Path("/proc/cpuinfo").read_text().splitlines() if line)
    facts = {key.strip(): value.strip() for key, value in pairs}
    flags = facts.get("flags", "").split()
    vector = [isa for isa, flag in (("avx2", "avx2"), ("avx512", "avx512bw")) if flag in flags]
    return facts.get("model name", "unknown processor"), vector


def search(options: argparse.Namespace) -> None:
    """Chooses the targets and peers' settings that are missing, or with --search all."""
    library = Library(options.data, options.cache / "instances")
    for name in RACED:
        missing = "tts" in options.parts and name not in store.read(SETTINGS)
        if name in options.instances and (missing or options.search):
            log.info("searching for the peers' settings on %s", name)
            found = Search(library.load(name), HORIZON * options.budget).run()
            store.write(SETTINGS, {**store.read(SETTINGS), name: found})
            log.info("%s: %s", name, found)


class Session:
    """Each part returns its results by instance, without those that are not measured."""

    def __init__(self, options: argparse.Namespace, driver: Driver) -> None:
        self.options, self.driver = options, driver
        self.load = lru_cache(1)(Library(options.data, options.cache / "instances").load)
        self.results = store.Results(options.cache / "results", options.fresh)
        self.settings = store.read(SETTINGS)
        builds = options.lehr.read_bytes() + (options.cache / "driver").read_bytes()
        self.builds = {name: version(peer.package) for name, peer in PEERS.items()}
        self.builds["lehr"] = hashlib.sha256(builds).hexdigest()

    def get(
        self, part: str, name: str, solver: str, measure: Callable[[], Record], given: object = None
    ) -> Record:
        """Returns a result, which is measured if it is asked for and not stored."""
        options = self.options
        conditions = {
            "build": self.builds[solver],
            "processor": processor()[0],
            "cores": options.cores,
            "budget": options.budget,
            "given": given,
        }

        def announce() -> Record:
            log.info("%s: %s on %s", part, solver, name)
            result = measure()
            if "tts" in result:
                log.info("  %s, %d hits in %d", cell(result), result["hits"], result["tries"])
            if result.get("disturbed"):
                log.warning("  the machine was busy, so the next run will measure this again")
            return result

        asked = part in options.parts and name in options.instances and solver in options.solvers
        return self.results.get(f"{part}/{name}.{solver}", conditions, announce if asked else None)

    def each(self, names: list[str], result: Callable[[str], Record]) -> Part:
        return {name: record for name in names if (record := result(name))}

    def tts(self, name: str) -> Record:
        if not (chosen := self.settings.get(name)):
            return {}
        solvers: Part = {}

        def trial() -> Trial:
            horizon = min(chosen["horizon"], HORIZON) * self.options.budget
            return Trial(self.load(name), chosen["target"], horizon, self.options.cores)

        def enter(solver: str) -> Record:
            if solver == "lehr":
                return self.get(
                    "tts", name, solver, lambda: trial().lehr(self.driver), chosen["target"]
                )
            own = chosen["peers"][solver]
            setting = Setting(own["shape"], own["length"])
            best = min((r["tts"] for r in solvers.values() if not r["bounded"]), default=math.inf)

            def measure() -> Record:
                return trial().peer(PEERS[solver](self.load(name)), setting, best)

            return self.get("tts", name, solver, measure, [chosen["target"], own])

        # The likeliest winner goes first, so that the others can be dropped early.
        order = sorted(PEERS, key=lambda peer: chosen["peers"][peer]["rough_tts"] or math.inf)
        for solver in (*order, "lehr"):
            if result := enter(solver):
                solvers[solver] = result
        return {**chosen, "solvers": solvers} if solvers else {}

    def rate(self, name: str) -> Record:
        if name not in self.settings:
            return {}
        tuned = self.settings[name]["peers"]["dwave-sa"]["shape"]
        peer = self.get(
            "rate", name, "dwave-sa", lambda: checks.peer_rate(self.load(name), tuned), tuned
        )
        if not peer:
            return {}

        def measure() -> Record:
            return checks.our_rate(self.driver, self.load(name), peer, processor()[1])

        ours = self.get("rate", name, "lehr", measure, peer)
        return {"peer": peer, "lehr": ours} if ours else {}

    def quality(self, name: str) -> Record:
        lehr, budget = self.options.lehr, self.options.budget
        return self.get(
            "quality", name, "lehr", lambda: checks.quality(lehr, self.load(name), budget)
        )

    def scale(self, name: str) -> Record:
        lehr = self.options.lehr
        return self.get("scale", name, "lehr", lambda: checks.scale(lehr, self.load(name)))

    def limits(self, name: str) -> Record:
        lehr = self.options.lehr
        return self.get(
            "limits", name, "lehr", lambda: checks.limits(lehr, self.driver, self.load(name))
        )
