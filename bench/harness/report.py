"""Turns results into Markdown tables, and puts those in the manual."""

import re
import statistics
from collections.abc import Iterable, Sequence

from . import checks
from .instances import SPECS
from .peers import PEERS
from .store import Record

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


def objective(name: str, value: float) -> str:
    sign = SPECS[name].sign if name in SPECS else 1
    return f"{sign * value:.3f}".rstrip("0").rstrip(".")


def cell(result: Record | None) -> str:
    if not result:
        return "-"
    return ("> " if result["bounded"] else "") + duration(result["tts"])


def best_peer(solvers: Part) -> str | None:
    return min(solvers.keys() - {"lehr"}, key=lambda name: solvers[name]["tts"], default=None)


def caution(results: Iterable[Record]) -> str:
    if any(result.get("disturbed") for result in results):
        return "\n\n**Other work slowed some of these runs. Repeat them on an idle machine.**"
    return ""


def race(part: Part) -> str:
    rows, ratios, marks = [], {}, set()
    for name, record in part.items():
        solvers, gain = record["solvers"], "-"
        if (peer := best_peer(solvers)) and "lehr" in solvers:
            ratios[name] = solvers[peer]["tts"] / solvers["lehr"]["tts"]
            mark = "> " * solvers[peer]["bounded"] + "< " * solvers["lehr"]["bounded"]
            marks.add(mark)
            gain = f"**{mark}{figure(ratios[name])}**"
        known = name in SPECS and SPECS[name].best == record["target"]
        target = objective(name, record["target"]) + ("" if known else " †")
        rows.append([name, target, *(cell(solvers.get(s)) for s in ("lehr", *PEERS)), gain])
    text = table(["instance", "target", "Lehr", *PEERS, "best peer / Lehr"], rows)
    if ratios:
        losses = ", ".join(name for name, ratio in ratios.items() if ratio < 1) or "none"
        text += (
            f"\n\nGeometric mean of the {len(ratios)} ratios"
            f"{', taking bounds as values' if marks != {''} else ''}: "
            f"**{figure(statistics.geometric_mean(ratios.values()))}**. "
            f"Instances on which Lehr is slower than the best peer: {losses}."
        )
    return text + caution(r for record in part.values() for r in record["solvers"].values())


def detail(part: Part) -> str:
    rows = []
    for name, record in part.items():
        solvers = record["solvers"]
        if (peer := best_peer(solvers)) is None or "lehr" not in solvers:
            continue
        setting, theirs, ours = record["peers"][peer], solvers[peer], solvers["lehr"]
        shape = ", ".join(f"{key} {value}" for key, value in setting["shape"].items())
        rows.append(
            [
                name,
                f"{peer}: {setting['length']} {PEERS[peer].unit}, {shape or 'default schedule'}",
                *(
                    x
                    for r in (theirs, ours)
                    for x in (f"{r['hits']}/{r['tries']}", figure(r["ns"]))
                ),
            ]
        )
    header = ["instance", "best peer", "its hits", "ns a proposal", "our hits", "ns a proposal"]
    return table(header, rows)


def rate(part: Part) -> str:
    rows = []
    gains: dict[str, list[float]] = {"default": [], "tuned": []}
    for schedule, found in gains.items():
        for name, record in part.items():
            theirs, ours = record["peer"]["schedules"][schedule], record["lehr"][schedule]
            found.append(theirs["ns"] * checks.RATE_SWEEPS / (ours["ns"] * ours["sweeps"]))
            rows.append(
                [
                    name,
                    schedule,
                    *(x for r in (theirs, ours) for x in (figure(r["ns"]), f"{r['mean']:.1f}")),
                    ours["sweeps"],
                    ("< " if ours["mean"] < theirs["mean"] else "") + figure(found[-1]),
                ]
            )
    header = ["instance", "its schedule", "its ns", "its mean cut", "our ns", "our mean cut"]
    means = {key: figure(statistics.geometric_mean(found)) for key, found in gains.items()}
    isas = [record["lehr"]["isa"] for record in part.values()]
    paths = ", ".join(
        f"{isa} {figure(statistics.geometric_mean(ns[isa] for ns in isas))}" for isa in isas[0]
    )
    return (
        f"{table([*header, 'our sweeps', 'gain'], rows)}\n\n"
        f"Geometric mean gain: **{means['default']}** over its default schedule, and "
        f"**{means['tuned']}** over the tuned one. Our ns a proposal by instruction set: {paths}."
    ) + caution(record["peer"] for record in part.values())


def quality(part: Part) -> str:
    groups: dict[str, list[str]] = {}
    for name in part:
        groups.setdefault(name if name.startswith("G") else "bqp, be, gka", []).append(name)
    rows = []
    for label, names in groups.items():
        share, limit = checks.QUALITY[names[0]]
        seconds = [t for name in names for t in part[name]["seconds"]]
        goal = f"within {share:.1%}" if share else "best known"
        if len(names) == 1:
            goal += f": {objective(names[0], part[names[0]]['target'])}"
        short = [
            f"{name}: {objective(name, min(part[name]['values']))}"
            for name in names
            if min(part[name]["values"]) < part[name]["target"]
        ]
        rows.append(
            [
                label if len(names) == 1 else f"{label} ({len(names)} problems)",
                goal,
                f"{limit} s",
                f"{sum(part[name]['passed'] for name in names)}/{len(seconds)}",
                duration(statistics.median(seconds)),
                duration(max(seconds)),
                ", ".join(short) or "-",
            ]
        )
    return table(["instance", "goal", "limit", "met", "median", "slowest", "worst miss"], rows)


def scale(part: Part) -> str:
    header = ["variables", "couplings", "replicas", "a sweep", "ns a variable and replica"]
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
    def kept(row: Record, key: str) -> str:
        if row.get("failed"):
            return "**failed**"
        text = f"{row[key]:.3f} s"
        allowed = max(0.05, row["limit"] / 20)
        return text if abs(row[key] - row["limit"]) <= allowed else f"**{text}**"

    rows = [
        [name, f"{row['limit']} s", kept(row, "call"), kept(row, "command")]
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
