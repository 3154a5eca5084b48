"""Measures Lehr beside other solvers, and writes the tables of docs/benchmarks.md.

Results are stored one by one. A second run measures only what is missing or what a new
build, setting or budget has outdated. A table reaches the manual once it is complete.
"""

import argparse
import contextlib
import logging
import os
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

from . import checks, plot, report, settings
from .instances import RACED, SPECS, Library
from .lehr import RELEASE, Driver
from .peers import PEERS
from .session import Session, processor

PICTURE = "time-to-solution.png"
SOLVERS = ["lehr", RELEASE, *PEERS]
# Each part's instances, and its sections of the manual.
PARTS = {
    "tts": (RACED, {"tts": report.race, "detail": report.detail}),
    "rate": (checks.RATE, {"rate": report.rate}),
    "quality": (list(checks.QUALITY), {"quality": report.quality}),
    "records": (checks.RECORDS, {"records": report.records}),
    "scale": (checks.SCALE, {"scale": report.scale}),
    "limits": (list(checks.LIMITS), {"limits": report.limits}),
}


def subset(known: Sequence[str]) -> Callable[[str], list[str]]:
    def names(text: str) -> list[str]:
        for name in text.split(","):
            if name not in known:
                raise argparse.ArgumentTypeError(f"{name!r} is none of {', '.join(known)}")
        return text.split(",")

    return names


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("make bench ARGS=...", description=__doc__)
    add = parser.add_argument
    add("--lehr", type=Path, required=True, help=argparse.SUPPRESS)
    add("--cache", type=Path, required=True, help=argparse.SUPPRESS)
    for flag, known in (("parts", PARTS), ("solvers", SOLVERS), ("instances", SPECS)):
        some = ", ".join(list(known)[:5]) + ("..." if len(known) > 5 else "")
        add(
            f"--{flag}",
            type=subset(list(known)),
            default=list(known),
            metavar="A,B",
            help=f"measure only these of {some}",
        )
    add("--budget", type=float, default=1, help="multiply the time spent by this (default 1)")
    add("--cores", type=int, default=2, help="the cores that every solver gets (default 2)")
    add("--fresh", action="store_true", help="measure or search again what is stored")
    add("--search", action="store_true", help="only find what bench/settings.json lacks")
    add("--verbose", action="store_true", help="show every setting that the search tries")
    options = parser.parse_args()

    options.data = Path(os.environ.get("LEHR_DATA") or "data")
    needed = [options.data / SPECS[name].file for name in options.instances if SPECS[name].file]
    if missing := [path for path in needed if not path.exists()]:
        parser.error(f"{missing[0]} is missing; set LEHR_DATA to the folder of public data")
    if not hasattr(os, "sched_setaffinity"):
        parser.error("pinning cores and reading peak memory need Linux")
    if not 1 <= options.cores <= len(os.sched_getaffinity(0)):
        parser.error(f"--cores must be in 1..{len(os.sched_getaffinity(0))}")
    if not options.budget > 0:
        parser.error("--budget must be positive")
    return options


def machine(options: argparse.Namespace) -> str:
    name, vector = processor()
    packages = sorted({peer.package for peer in PEERS.values()} | {"torch"})
    return (
        f"Measured on {options.cores} cores of an {name} ({', '.join(vector) or 'no AVX2'}) "
        f"with `--budget {options.budget:g}`, beside "
        f"{', '.join(f'{package} {version(package)}' for package in packages)}."
    )


def main() -> None:
    options = parse()
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%H:%M:%S")
    logging.getLogger(__package__).setLevel(logging.DEBUG if options.verbose else logging.INFO)
    if options.search:
        raced = [name for name in RACED if name in options.instances]
        if options.fresh:
            settings.forget(raced)
        library = Library(options.data, options.cache / "instances")
        settings.complete(raced, library.load, options.budget)
        return

    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: options.cores])
    # Lehr runs with its defaults, whatever this user has configured.
    for name in [name for name in os.environ if name.startswith("LEHR_")]:
        del os.environ[name]
    os.environ["XDG_CONFIG_HOME"] = str(options.cache.resolve())

    with (
        contextlib.closing(Driver(options.cache / "driver")) as driver,
        contextlib.closing(Driver(options.cache / f"driver-{RELEASE}")) as released,
    ):
        session = Session(options, {"lehr": driver, RELEASE: released})
        for name in options.parts:
            instances, writers = PARTS[name]
            part = session.each(instances, getattr(session, name))
            if not part:
                continue
            sections = {section: write(part) for section, write in writers.items()}
            print(*sections.values(), "", sep="\n\n", flush=True)
            complete = len(part) == len(instances)
            if name == "tts":
                complete &= not any(record["partial"] for record in part.values())
                folder = report.MANUAL.parent if complete else options.cache
                plot.draw(part, folder / PICTURE)
                sections["tts"] += f"\n\n![Time to solution; G1 to G70 are Gset graphs]({PICTURE})"
            if complete:
                report.publish({**sections, "machine": machine(options)})


if __name__ == "__main__":
    main()
