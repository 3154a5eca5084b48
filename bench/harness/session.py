"""Decides what to measure, and gathers it with what is already stored."""

import argparse
import hashlib
import logging
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path

from . import checks, measure, settings, store
from .instances import Library
from .lehr import RELEASE, Driver
from .peers import PEERS, SLOW_SETUP
from .report import Part, cell
from .search import restore
from .store import Record

log = logging.getLogger(__name__)

# The instances on which the earlier release runs too.
COMPARED = ["bqp1000-1", "dense-2000"]


def processor() -> tuple[str, list[str]]:
    """Returns the name of the CPU and the vector instruction sets that it has."""
    pairs = (line.split(":", 1) for line in Path("/proc/cpuinfo").read_text().splitlines() if line)
    facts = {key.strip(): value.strip() for key, value in pairs}
    flags = facts.get("flags", "").split()
    vector = [isa for isa, flag in (("avx2", "avx2"), ("avx512", "avx512bw")) if flag in flags]
    return facts.get("model name", "unknown processor"), vector


class Session:
    """Each part returns its results by instance, without those that are not measured."""

    def __init__(self, options: argparse.Namespace, drivers: dict[str, Driver]) -> None:
        self.options, self.drivers, self.driver = options, drivers, drivers["lehr"]
        self.load = lru_cache(1)(Library(options.data, options.cache / "instances").load)
        self.results = store.Results(options.cache / "results", options.fresh)
        self.settings = store.read(settings.PATH)
        builds = options.lehr.read_bytes() + (options.cache / "driver").read_bytes()
        self.builds = {name: version(peer.package) for name, peer in PEERS.items()}
        self.builds["lehr"] = hashlib.sha256(builds).hexdigest()
        self.builds[RELEASE] = RELEASE

    def get(
        self, part: str, name: str, solver: str, run: Callable[[], Record], given: object = None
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
            result = run()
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
        chosen = self.settings.get(name, {})
        if "horizon" not in chosen:
            log.warning("%s has no target yet; --search finds one", name)
            return {}
        cores, budget = self.options.cores, self.options.budget
        counted = {peer: restore(own) for peer, own in chosen["peers"].items()}

        def enter(solver: str) -> Record:
            def run() -> Record:
                if solver in self.drivers:
                    return measure.lehr(self.drivers[solver], self.load(name), chosen, budget)
                peer = PEERS[solver](self.load(name))
                return measure.reads(peer, *counted[solver], chosen["target"], budget)

            # A machine's speed drifts, so all are timed again beside each build of Lehr.
            return self.get("tts", name, solver, run, [chosen, self.builds["lehr"]])

        times = {p: enter(p) for p, (_, tally) in counted.items() if tally.setup <= SLOW_SETUP}
        ours = ["lehr", RELEASE] if name in COMPARED else ["lehr"]
        solvers = {solver: result for solver in ours if (result := enter(solver))}
        if not solvers and not any(times.values()):
            return {}
        # A peer that is not timed gains as much on its stored times as any other did.
        pace = min((t["read"] / counted[p][1].read for p, t in times.items() if t), default=1)
        for peer, (_, tally) in counted.items():
            now = times.get(peer) or {"setup": pace * tally.setup, "read": pace * tally.read}
            timed = replace(tally, setup=now["setup"], read=now["read"])
            solvers[peer] = now | measure.peer(timed, cores)
        whole = all(times.values()) and all(solver in solvers for solver in ours)
        return {**chosen, "solvers": solvers, "partial": not whole}

    def rate(self, name: str) -> Record:
        if name not in self.settings:
            return {}
        tuned = self.settings[name]["peers"]["dwave-sa"]["shape"]
        peer = self.get(
            "rate", name, "dwave-sa", lambda: checks.peer_rate(self.load(name), tuned), tuned
        )
        if not peer:
            return {}

        def run() -> Record:
            return checks.our_rate(self.driver, self.load(name), peer, processor()[1])

        ours = self.get("rate", name, "lehr", run, peer)
        return {"peer": peer, "lehr": ours} if ours else {}

    def quality(self, name: str) -> Record:
        lehr, budget = self.options.lehr, self.options.budget
        return self.get(
            "quality", name, "lehr", lambda: checks.quality(lehr, self.load(name), budget)
        )

    def records(self, name: str) -> Record:
        lehr = self.options.lehr
        return self.get("records", name, "lehr", lambda: checks.record(lehr, self.load(name)))

    def scale(self, name: str) -> Record:
        lehr = self.options.lehr
        return self.get("scale", name, "lehr", lambda: checks.scale(lehr, self.load(name)))

    def limits(self, name: str) -> Record:
        lehr = self.options.lehr
        return self.get(
            "limits", name, "lehr", lambda: checks.limits(lehr, self.driver, self.load(name))
        )
