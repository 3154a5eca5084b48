"""Measures Lehr on constrained problems beside peers, and writes the tables of docs/benchmarks.md.

Results are stored one by one. A second run measures only what is missing or what a new
build has outdated. A table reaches the manual if it is whole, at the default seeds and budget.
"""

import argparse
import hashlib
import logging
import os
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.metadata import version
from pathlib import Path

from harness.report import caution, publish, table
from harness.session import processor
from harness.store import Record, Results

from . import ours, peers, tables
from .case import Case
from .instances import INSTANCES, PENALISED
from .peers import MIP, PEERS

log = logging.getLogger(__name__)

SEEDS = 5
OUR_SECONDS, PEER_SECONDS = 5, 10
# "penalty" is Lehr on the penalty QUBO, and "race" is Lehr up to the better MIP peer's value.
SOLVERS = ["lehr", "penalty", *PEERS, "race"]

# A table's rows by instance. A row is None if its results are not all there.
Rows = dict[str, list[object] | None]


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("make bench-constrained ARGS=...", description=__doc__)
    add, names = parser.add_argument, list(INSTANCES)
    add("--lehr", type=Path, required=True, help=argparse.SUPPRESS)
    add("--cache", type=Path, required=True, help=argparse.SUPPRESS)
    add("--instances", nargs="+", choices=names, default=names, metavar="NAME", help="only these")
    add("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS, help="measure only these")
    add("--seeds", type=int, default=SEEDS, help=f"run Lehr with this many (default {SEEDS})")
    add("--budget", type=float, default=1.0, help="multiply the time limits by this")
    add("--fresh", action="store_true", help="measure again what is stored")
    add("--prepare", action="store_true", help="only write the model files")
    options = parser.parse_args()
    if options.seeds < 1 or not options.budget > 0:
        parser.error("--seeds must be at least 1, and --budget above 0")
    options.data = Path(os.environ.get("LEHR_DATA") or "data", "constrained")
    for name in options.instances:
        if not (path := options.data / INSTANCES[name].file).exists():
            parser.error(f"{path} is missing; set LEHR_DATA to the folder of public data")
    return options


def machine() -> str:
    name, vector = processor()
    return f"{peers.cores()} cores of an {name} ({', '.join(vector) or 'no AVX2'})"


class Session:
    """Gives results from the store, and measures those that are asked for and missing."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.results = Results(options.cache / f"budget {options.budget:g}", options.fresh)
        self.build = hashlib.sha256(options.lehr.read_bytes()).hexdigest()
        self.failures: list[str] = []
        self.measured: set[str] = set()

    def get(self, solver: str, name: str, by: str, measure: Callable[[], Record]) -> Record:
        """Returns nothing for a run that fails, so that it does not end the others."""

        def announce() -> Record:
            record = measure()
            self.measured.add(name)
            log.info("%s: %s", name, record)
            return record

        wanted = solver in self.options.solvers and name not in self.measured
        try:
            conditions = {"machine": machine(), "by": by}
            return self.results.get(name, conditions, announce if wanted else None)
        except (RuntimeError, subprocess.CalledProcessError) as error:
            log.error("%s failed: %s", name, error)
            self.failures.append(name)
            return {}

    def lehr(self, solver: str, case: Case, target: float) -> list[Record] | None:
        """Returns a run for each seed, if all are there."""
        options, penalty, runs = self.options, solver == "penalty", []
        limit = OUR_SECONDS * options.budget
        for seed in range(1, options.seeds + 1):
            name = f"{case.name}/{'penalty' if penalty else 'lehr'} to {target:.0f} seed {seed}"
            run = partial(ours.run, options.lehr, case, target, seed, limit, penalty)
            runs.append(self.get(solver, name, self.build, run))
            if not runs[-1]:
                return None
        return runs

    def ours(self, solver: str, cases: list[Case]) -> Rows:
        runs = ((case, self.lehr(solver, case, case.instance.best)) for case in cases)
        return {case.name: tables.ours(case, found) if found else None for case, found in runs}

    def peer(self, name: str, case: Case) -> Record:
        run = partial(peers.run, name, case, PEER_SECONDS * self.options.budget)
        return self.get(name, f"{case.name}/{name}", version(PEERS[name].package), run)

    def peers(self, cases: list[Case]) -> dict[str, dict[str, Record]]:
        """Runs a peer that has one thread on several instances at once, one to a core."""
        found: dict[str, dict[str, Record]] = {case.name: {} for case in cases}
        for name, peer in PEERS.items():
            with ThreadPoolExecutor(1 if peer.threaded else peers.cores()) as pool:
                for case, run in zip(cases, pool.map(partial(self.peer, name), cases), strict=True):
                    found[case.name][name] = run
        return found

    def race(self, case: Case, theirs: dict[str, Record]) -> list[object] | None:
        if not all(theirs[name] for name in MIP):
            return None
        if (peer := tables.better_peer(case, theirs)) is None:
            return [case.name, "neither", *["-"] * (len(tables.RACE) - 2)]
        runs = self.lehr("race", case, theirs[peer]["value"])
        return tables.race(case, peer, theirs[peer], runs) if runs else None


def prepare(case: Case) -> None:
    """Writes the files ahead, so that this takes no core from a run."""
    case.given()
    if case.name in PENALISED:
        case.qubo_json()
    for peer in PEERS.values():
        if peer.fits(case):
            peer.prepare(case)


def main() -> None:
    options = parse()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    # Lehr runs with its defaults, whatever this user has configured.
    for name in [name for name in os.environ if name.startswith("LEHR_")]:
        del os.environ[name]
    os.environ["XDG_CONFIG_HOME"] = str(options.cache.resolve())
    cases = [Case(name, options.data, options.cache) for name in options.instances]
    for case in cases:
        prepare(case)
    if options.prepare:
        return
    standard = options.instances == list(INSTANCES) and (options.seeds, options.budget) == (
        SEEDS,
        1,
    )

    def show(title: str, header: list[str], rows: Rows, whole: bool = True, note: str = "") -> None:
        section = table(header, filter(None, rows.values())) + note
        if any(rows.values()):
            print(title, section, "", sep="\n\n", flush=True)
        if standard and whole and all(rows.values()):
            versions = ", ".join(f"{p.package} {version(p.package)}" for p in PEERS.values())
            measured = f"Measured on {machine()}, beside {versions}."
            publish({"constrained machine": measured, f"constrained {title}": section})

    session = Session(options)
    show("lehr", tables.OURS, session.ours("lehr", cases))
    show("penalty", tables.OURS, session.ours("penalty", [c for c in cases if c.name in PENALISED]))
    theirs = session.peers(cases)
    runs = [run for found in theirs.values() for run in found.values()]
    rows: Rows = {case.name: tables.theirs(case, theirs[case.name]) for case in cases}
    show("peers", tables.THEIRS, rows, all(runs), caution(runs))
    quadratic = [case for case in cases if case.problem.size[2]]
    show("race", tables.RACE, {c.name: session.race(c, theirs[c.name]) for c in quadratic})
    if session.failures:
        raise SystemExit(f"these runs failed: {', '.join(session.failures)}")


if __name__ == "__main__":
    main()
