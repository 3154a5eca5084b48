"""What the benchmark measures, and how it is shown."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from harness.report import duration, table
from harness.store import Record

from .graphs import LFR, PAPER, POINTS, PUBLIC, RANDOM, RING, SCALE, WIDE

# One graph's results: for each method, a record for each seed.
Runs = dict[str, list[Record]]
# The name of each quantity in a table, and what writes it from the seeds' records.
Measures = dict[str, Callable[[list[Record]], str]]

FREE = ["Leiden", "Leiden CPM", "Infomap", "PLM"]


def mean(runs: list[Record], key: str) -> float:
    return statistics.fmean(run[key] for run in runs)


def time(runs: list[Record]) -> str:
    return duration(statistics.median(run["seconds"] for run in runs))


def clusters(runs: list[Record]) -> str:
    least, most = (f(run["clusters"] for run in runs) for f in (min, max))
    return str(least) if least == most else f"{least} to {most}"


def memory(runs: list[Record]) -> str:
    peak = max(run["memory"] for run in runs)
    return f"{peak / 1e6:.0f} MB" if peak else "-"


def label(graph: str) -> str:
    """Tells the paper's graphs from Gset's, which have the same names."""
    return f"paper {graph}" if graph in PAPER else graph


ARI: Measures = {"ARI": lambda runs: f"{mean(runs, 'ari'):.4f}", "clusters": clusters}
AMI: Measures = {
    "AMI": lambda runs: f"{mean(runs, 'ami'):.3f}",
    "clusters": lambda runs: f"{mean(runs, 'clusters'):.0f}",
}
MODULARITY: Measures = {"modularity": lambda runs: f"{mean(runs, 'modularity'):.5f}"}
TIME: Measures = {"time": time}
AT_SCALE: Measures = {**ARI, **MODULARITY, **TIME, "peak memory": memory}


@dataclass(frozen=True)
class Part:
    graphs: Sequence[str]
    methods: Sequence[str]
    measures: Measures
    # Bounds the seeds where one run is long.
    seeds: int | None = None

    @property
    def timed(self) -> bool:
        return "time" in self.measures

    def section(self, results: dict[str, Runs]) -> str:
        """Gives each graph a column, or each measure if there is only one graph."""
        if len(results) == 1:
            ((graph, runs),) = results.items()
            rows = [
                [label(graph), method, *(write(runs[method]) for write in self.measures.values())]
                for method in self.methods
            ]
            return table(["graph", "method", *self.measures], rows)
        rows = [
            [measure, method, *(write(runs[method]) for runs in results.values())]
            for measure, write in self.measures.items()
            for method in self.methods
        ]
        return table(["measure", "method", *map(label, results)], rows)


@dataclass(frozen=True)
class Survey(Part):
    """Has too many graphs for a column each, and gives their mean AMI."""

    def section(self, results: dict[str, Runs]) -> str:
        rows = []
        for measure, write in self.measures.items():
            shown = dict(results)
            if measure == "AMI":
                shown["mean"] = {
                    method: [run for runs in results.values() for run in runs[method]]
                    for method in self.methods
                }
            rows += [
                [measure, label(graph), *(write(runs[method]) for method in self.methods)]
                for graph, runs in shown.items()
            ]
        return table(["measure", "graph", *self.methods], rows)


LABELLED = [name for name, (_, classes) in PUBLIC.items() if classes]
SMALL = ["karate", "lesmis", "football", "polblogs", "email-Eu-core", "cora", "CA-GrQc", "PGP"]
MEDIUM = ["LFR 31%", "LFR 60%", "LFR 72%", WIDE, "blobs", "facebook", "astro-ph", "wing"]
LARGE, LARGEST = SCALE
UNTOLD = ["Lehr", "Lehr's best level", *FREE, "graph-tool"]
RACE = ["Lehr", "Lehr modularity", "Leiden until stable", "PLM"]
PARTS = {
    "paper": Part(PAPER, ["Lehr", "Leiden CPM"], ARI),
    "refine": Part(PAPER, ["kmedoids refined", "qp refined"], ARI | TIME),
    "noisy": Part(["H2"], ["Lehr", "Lehr with K", "Leiden CPM", "FasterPAM"], ARI),
    "lfr": Part([*LFR, WIDE], ["Lehr", *FREE], AMI),
    "public": Survey([*LABELLED, *POINTS], [*UNTOLD, "Lehr with K", "FasterPAM"], AMI),
    "extremes": Part([RANDOM, RING], ["Lehr", *FREE], {"clusters": clusters}),
    "modularity": Survey([*SMALL, *MEDIUM], RACE, TIME | MODULARITY),
    "scale": Part(["G5", "G12", "H2", LARGE], [*RACE, "Leiden CPM"], AT_SCALE, seeds=1),
    "million": Part([LARGEST], ["Lehr", "Lehr modularity", "PLM"], AT_SCALE, seeds=1),
}
