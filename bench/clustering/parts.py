"""What the benchmark measures, and how it is shown."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from harness.report import duration, table
from harness.store import Record

from .graphs import LFR, PAPER, PUBLIC, RANDOM, RING, SCALE, WIDE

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


ARI: Measures = {"ARI": lambda runs: f"{mean(runs, 'ari'):.4f}", "clusters": clusters, "time": time}
AMI: Measures = {
    "AMI": lambda runs: f"{mean(runs, 'ami'):.3f}",
    "clusters": lambda runs: f"{mean(runs, 'clusters'):.0f}",
    "time": time,
}
MODULARITY: Measures = {"modularity": lambda runs: f"{mean(runs, 'modularity'):.5f}", "time": time}
WITH_MEMORY: Measures = {**ARI, "peak memory": memory}


@dataclass(frozen=True)
class Part:
    graphs: Sequence[str]
    methods: Sequence[str]
    measures: Measures
    # Bounds the seeds where one run is long.
    seeds: int | None = None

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


LABELLED = [name for name, (_, classes) in PUBLIC.items() if classes]
LARGE, LARGEST = SCALE
PARTS = {
    "paper": Part(PAPER, ["Lehr", "Leiden CPM"], ARI),
    "refine": Part(PAPER, ["kmedoids refined", "qp refined"], ARI),
    "noisy": Part(["H2"], ["Lehr", "Lehr with K", "Leiden CPM", "FasterPAM"], ARI),
    "lfr": Part([*LFR, WIDE], ["Lehr", *FREE], AMI),
    "public": Part(LABELLED, ["Lehr with K", "FasterPAM", "Lehr", *FREE], AMI),
    "modularity": Part(
        list(PUBLIC), ["Lehr modularity", "Leiden", "Leiden until stable", "PLM"], MODULARITY
    ),
    "extremes": Part([RANDOM, RING], ["Lehr", *FREE], {"clusters": clusters}),
    "scale": Part([LARGE], ["Lehr", "Leiden", "PLM"], WITH_MEMORY),
    "million": Part([LARGEST], ["Lehr"], WITH_MEMORY, seeds=1),
}
