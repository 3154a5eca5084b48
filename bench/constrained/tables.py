"""Writes the tables. A run is a record whose value is None if it found nothing feasible."""

import math
import statistics
from collections.abc import Sequence

from harness.report import duration, figure
from harness.store import Record

from .case import Case
from .peers import MIP, PEERS

OURS = ["instance", "variables", "rows", "best known", "feasible runs", "hits", "median value"]
OURS += ["median gap", "largest gap", "time to the best known"]
THEIRS = ["instance", *(x for peer in PEERS for x in (f"value of {peer}", "its gap", "its time"))]
RACE = ["instance", "better MIP peer", "its value", "its time", "Lehr's hits"]
RACE += ["Lehr's whole command", "Lehr's search", "its time / Lehr's search"]


def cost(case: Case, run: Record) -> float:
    """Orders runs from the best."""
    return math.inf if run["value"] is None else float(case.problem.sign * run["value"])


def value(run: Record) -> str:
    return str(run.get("note", "none")) if run["value"] is None else f"{run['value']:.0f}"


def gap(case: Case, run: Record) -> str:
    best = case.instance.best
    if run["value"] is None or best == 0:
        return "-"
    share = case.problem.sign * (run["value"] - best) / abs(best)
    return f"{figure(100 * share)}%" if share else "0"


def hits(case: Case, runs: Sequence[Record], target: float) -> int:
    return sum(case.reached(run["value"], target) for run in runs)


def time_to(case: Case, runs: Sequence[Record], target: float, key: str) -> float:
    """Returns the median, which is infinite unless most runs reached the target."""
    times = [run[key] if case.reached(run["value"], target) else math.inf for run in runs]
    return float(statistics.median(times))


def shown(seconds: float | None) -> str:
    return "-" if seconds is None or math.isinf(seconds) else duration(seconds)


def ours(case: Case, runs: Sequence[Record]) -> list[object]:
    ranked, best = sorted(runs, key=lambda run: cost(case, run)), case.instance.best
    median, (n, rows, _) = ranked[len(runs) // 2], case.problem.size
    return [
        *(case.name, n, rows, best),
        sum(run["value"] is not None for run in runs),
        hits(case, runs, best),
        *(value(median), gap(case, median), gap(case, ranked[-1])),
        shown(time_to(case, runs, best, "seconds")),
    ]


def theirs(case: Case, peers: dict[str, Record]) -> list[object]:
    row: list[object] = [case.name]
    for run in peers.values():
        row += [value(run), gap(case, run), shown(run.get("seconds"))] if run else ["", "", ""]
    return row


def better_peer(case: Case, peers: dict[str, Record]) -> str | None:
    """Returns the MIP peer with the better value, or of two equals the sooner."""
    feasible = [name for name in MIP if peers[name]["value"] is not None]
    return min(feasible, key=lambda p: (cost(case, peers[p]), peers[p]["seconds"]), default=None)


def race(case: Case, peer: str, run: Record, runs: Sequence[Record]) -> list[object]:
    command, search = (time_to(case, runs, run["value"], key) for key in ("seconds", "search"))
    return [
        *(case.name, peer, value(run), shown(run["seconds"])),
        *(hits(case, runs, run["value"]), shown(command), shown(search)),
        figure(run["seconds"] / search) if math.isfinite(search) else "-",
    ]
