"""Turns results into Markdown tables, and puts those in the manual."""

import re
import statistics
from collections.abc import Iterable, Sequence
from pathlib import Path

from . import checks
from .instances import GSET, SPECS, STANDARD, UNEVEN
from .lehr import RELEASE
from .peers import PEERS
from .store import Record

MANUAL = Path(__file__).parents[2] / "docs" / "benchmarks.md"

Part = dict[str, Record]


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def figure(value: float | None) -> str:
    """Rounds to two digits, or three from 100 up."""
    if value is None:
        return "-"
    return f"{float(f'{value:.3g}'):.0f}" if value >= 99.5 else f"{value:#.2g}".rstrip(".")


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1e3)} ms"


def label(name: str) -> str:
    """Tells Gset's graphs from the clustering paper's, which have the same names."""
    return f"Gset {name}" if name in GSET else name


def objective(name: str, value: float) -> str:
    return f"{SPECS[name].sign * value:.3f}".rstrip("0").rstrip(".")


def cell(result: Record | None) -> str:
    if not result:
        return "-"
    return ("> " if result["bounded"] else "") + duration(result["tts"])


def best_peer(solvers: Part) -> str:
    return min((name for name in PEERS if name in solvers), key=lambda name: solvers[name]["tts"])


def gain(theirs: Record, ours: Record) -> str:
    mark = "> " * theirs["bounded"] + "< " * ours["bounded"]
    return f"**{mark}{figure(theirs['tts'] / ours['tts'])}**"


def caution(results: Iterable[Record]) -> str:
    if any(result.get("disturbed") for result in results):
        return "\n\n**Other work slowed some of these runs. Repeat them on an idle machine.**"
    return ""


def race(part: Part) -> str:
    """Gives each group of instances its own table and mean, then the earlier release."""
    texts = [
        standings(title, {name: part[name] for name in names if name in part})
        for title, names in (("standard instance", STANDARD), ("uneven instance", UNEVEN))
        if part.keys() & names
    ]
    rows = []
    for name, record in part.items():
        sides = [record["solvers"].get(solver) for solver in (RELEASE, "lehr")]
        if all(sides):
            medians = [duration(statistics.median(side["seconds"])) for side in sides]
            rows.append([name, *medians, *map(cell, sides), gain(*sides)])
    if rows:
        header = [f"{who}'s {what}" for what in ("median", "TTS99") for who in (RELEASE, "Lehr")]
        texts.append(f"Release {RELEASE} ran in the same run, to the same targets.")
        texts.append(table(["instance", *header, f"{RELEASE} / Lehr"], rows))
    if any(record["partial"] for record in part.values()):
        texts.append("**Some solvers were not timed. Such a peer shows its stored times.**")
    return "\n\n".join(texts) + caution(r for p in part.values() for r in p["solvers"].values())


def standings(title: str, part: Part) -> str:
    rows, ratios, bounds = [], {}, False
    for name, record in part.items():
        solvers, ratio = record["solvers"], "-"
        if ours := solvers.get("lehr"):
            theirs = solvers[best_peer(solvers)]
            ratios[name], ratio = theirs["tts"] / ours["tts"], gain(theirs, ours)
            bounds |= theirs["bounded"] or ours["bounded"]
        known = SPECS[name].best == record["target"]
        target = objective(name, record["target"]) + ("" if known else " †")
        times = [cell(solvers.get(solver)) for solver in ("lehr", *PEERS)]
        rows.append([label(name), target, *times, ratio])
    text = table([title, "target", "Lehr", *PEERS, "best peer / Lehr"], rows)
    if ratios:
        losses = ", ".join(label(name) for name, ratio in ratios.items() if ratio < 1) or "none"
        text += (
            f"\n\nGeometric mean of the {len(ratios)} ratios"
            f"{', taking bounds as values' if bounds else ''}: "
            f"**{figure(statistics.geometric_mean(ratios.values()))}**. "
            f"Instances on which Lehr is slower than the best peer: {losses}."
        )
    return text


def detail(part: Part) -> str:
    rows = []
    for name, record in part.items():
        if ours := record["solvers"].get("lehr"):
            peer = best_peer(record["solvers"])
            theirs = record["solvers"][peer]
            row = [label(name), duration(record["horizon"]), peer, theirs["tries"], theirs["hits"]]
            row.append(duration(theirs["read"]))
            median = duration(statistics.median(ours["seconds"]))
            rows.append([*row, ours["tries"], ours["hits"], median])
    header = ["instance", "a run", "best peer", "its reads", "its hits", "its time for a read"]
    return table([*header, "Lehr's runs", "Lehr's hits", "Lehr's median time"], rows)


def rate(part: Part) -> str:
    rows = []
    gains: dict[str, list[float]] = {"default": [], "tuned": []}
    for schedule, found in gains.items():
        for name, record in part.items():
            theirs, ours = record["peer"]["schedules"][schedule], record["lehr"][schedule]
            found.append(theirs["ns"] * checks.RATE_SWEEPS / (ours["ns"] * ours["sweeps"]))
            rows.append(
                [
                    label(name),
                    schedule,
                    *(x for r in (theirs, ours) for x in (figure(r["ns"]), f"{r['mean']:.1f}")),
                    ours["sweeps"],
                    ("< " if ours["mean"] < theirs["mean"] else "") + figure(found[-1]),
                ]
            )
    header = ["instance", "peer's schedule", "its ns per proposal", "its mean cut"]
    header += ["Lehr's ns per proposal", "Lehr's mean cut", "Lehr's sweeps", "gain"]
    means = {key: figure(statistics.geometric_mean(found)) for key, found in gains.items()}
    isas = [record["lehr"]["isa"] for record in part.values()]
    paths = ", ".join(
        f"{figure(statistics.geometric_mean(ns[isa] for ns in isas))} ns with {isa}"
        for isa in isas[0]
    )
    return (
        f"{table(header, rows)}\n\n"
        f"The geometric mean of the gain is **{means['default']}** over the default schedule, and "
        f"**{means['tuned']}** over the tuned one. That of Lehr's time per proposal is {paths}."
    ) + caution(record["peer"] for record in part.values())


def quality(part: Part) -> str:
    groups: dict[str, list[str]] = {}
    for name in part:
        library = name.startswith(checks.LIBRARIES)
        groups.setdefault(", ".join(checks.LIBRARIES) if library else label(name), []).append(name)
    rows = []
    for title, names in groups.items():
        first, records = names[0], [part[name] for name in names]
        if len(names) == 1:
            values = SPECS[first].best or 0, part[first]["target"]
            head = [title, *(objective(first, value) for value in values)]
        else:
            head = [f"{title} ({len(names)} problems)", "each its own", "the best known"]
        seconds = [t for record in records for t in record["seconds"]]
        shortfall = max(0, *(record["target"] - min(record["values"]) for record in records))
        rows.append(
            [
                *head,
                f"{checks.QUALITY[first][1]} s",
                len(seconds),
                sum(record["passed"] for record in records),
                f"{shortfall:g}",
                duration(statistics.median(seconds)),
                duration(max(seconds)),
            ]
        )
    header = ["instance", "best known", "target", "time limit", "runs", "hits"]
    return table([*header, "largest shortfall", "median time", "longest time"], rows)


def records(part: Part) -> str:
    rows = []
    for name, record in part.items():
        best, values = record["target"], record["values"]
        gaps = [100 * max(0, best - value) / best for value in values]
        shortfalls = [f"{figure(g)}%" if g else 0 for g in (statistics.median(gaps), max(gaps))]
        median = duration(statistics.median(record["seconds"]))
        rows.append([label(name), best, len(values), gaps.count(0), *shortfalls, median])
    header = ["instance", "best known", "runs", "hits", "median shortfall", "largest shortfall"]
    return table([*header, "median time"], rows)


def scale(part: Part) -> str:
    header = ["variables", "couplings", "replicas", "time per sweep", "ns per proposal"]
    rows = [
        [
            f"{r['variables']:,}",
            f"{r['couplings']:,}",
            r["replicas"],
            duration(r["sweep_seconds"]),
            figure(1e9 * r["sweep_seconds"] / r["variables"] / r["replicas"]),
            f"{r['peak_bytes'] / 1e6:.0f} MB",
        ]
        for r in part.values()
    ]
    return table([*header, "peak memory"], rows)


def limits(part: Part) -> str:
    def taken(row: Record, key: str) -> str:
        return "failed" if row.get("failed") else f"{row[key]:.3f} s"

    rows = [
        [label(name), f"{row['limit']} s", taken(row, "call"), taken(row, "command")]
        for name, record in part.items()
        for row in record["rows"]
    ]
    return table(["instance", "limit", "solve call", "whole command"], rows)


def splice(page: str, name: str, text: str) -> str:
    """Replaces what stands between the markers of a section."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    spliced, count = re.subn(f"(?s){begin}.*?{end}", lambda _: f"{begin}\n{text}\n{end}", page)
    if count != 1:
        raise SystemExit(f"the manual must hold {begin} and {end} once")
    return spliced


def publish(sections: dict[str, str]) -> None:
    page = MANUAL.read_text()
    for name, text in sections.items():
        page = splice(page, name, text)
    MANUAL.write_text(page)
