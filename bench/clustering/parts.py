"""What the benchmark measures, how it is shown, and the targets that it is held to."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from harness.report import duration, table
from harness.store import Record

from .graphs import LFR, PAPER, PUBLIC, RANDOM, RING, SCALE, WIDE

# One graph's results: for each method, a record for each seed.
Runs = dict[str, list[Record]]

FREE = ["Leiden", "Leiden CPM", "Infomap", "PLM"]
AMI_WITH_K = {"football": 0.89, "polblogs": 0.70, "email-Eu-core": 0.67, "cora": 0.42}


def mean(runs: list[Record], key: str) -> float:
    return statistics.fmean(run[key] for run in runs)


def seconds(runs: list[Record]) -> float:
    return float(statistics.median(run["seconds"] for run in runs))


def clusters(runs: list[Record]) -> str:
    least, most = (f(run["clusters"] for run in runs) for f in (min, max))
    return str(least) if least == most else f"{least} to {most}"


def ari(runs: list[Record]) -> str:
    return f"{mean(runs, 'ari'):.4f}, {clusters(runs)}, {duration(seconds(runs))}"


def ami(runs: list[Record]) -> str:
    return f"{mean(runs, 'ami'):.3f}, {mean(runs, 'clusters'):.0f}, {duration(seconds(runs))}"


def modularity(runs: list[Record]) -> str:
    return f"{mean(runs, 'modularity'):.5f}, {duration(seconds(runs))}"


def with_memory(runs: list[Record]) -> str:
    peak = max(run["memory"] for run in runs)
    return ari(runs) + (f", {peak / 1e6:.0f} MB" if peak else "")


def at_least(what: str, value: float, target: float) -> Iterator[str]:
    if value < target - 1e-9:
        yield f"{what} is {value:.5g}, below {target:.5g}"


def at_most(what: str, value: float, target: float) -> Iterator[str]:
    if value > target:
        yield f"{what} is {value:.3g}, above {target:.3g}"


def exactly(runs: list[Record], count: int) -> Iterator[str]:
    if clusters(runs) != str(count):
        yield f"{clusters(runs)} clusters instead of {count}"


def check_paper(_name: str, runs: Runs) -> Iterator[str]:
    yield from exactly(runs["Lehr"], 50)
    yield from at_least("the lowest ARI", min(run["ari"] for run in runs["Lehr"]), 0.999)
    share = seconds(runs["Lehr"]) / seconds(runs["Leiden CPM"])
    yield from at_most("the time over Leiden CPM's", share, 0.5)


def check_refine(_name: str, runs: Runs) -> Iterator[str]:
    for method, seeds in runs.items():
        yield from at_least(f"the lowest ARI of {method}", min(run["ari"] for run in seeds), 0.99)


def check_noisy(_name: str, runs: Runs) -> Iterator[str]:
    yield from at_least("ARI", mean(runs["Lehr"], "ari"), 0.95)
    yield from at_least("ARI with K", mean(runs["Lehr with K"], "ari"), 0.97)


def check_lfr(name: str, runs: Runs) -> Iterator[str]:
    slack = 0 if name == list(LFR)[-1] else 0.005
    best = max(mean(runs[peer], "ami") for peer in FREE)
    yield from at_least("AMI", mean(runs["Lehr"], "ami"), best - slack)


def check_public(name: str, runs: Runs) -> Iterator[str]:
    yield from at_least("AMI with K", mean(runs["Lehr with K"], "ami"), AMI_WITH_K.get(name, 0))


def check_modularity(_name: str, runs: Runs) -> Iterator[str]:
    best = max(mean(seeds, "modularity") for seeds in runs.values())
    yield from at_least("modularity", mean(runs["modularity"], "modularity"), best)


def check_extremes(name: str, runs: Runs) -> Iterator[str]:
    yield from exactly(runs["Lehr"], 30 if name == RING else 1)


def check_scale(_name: str, runs: Runs) -> Iterator[str]:
    yield from at_least("ARI", mean(runs["Lehr"], "ari"), 0.99)
    yield from at_most("memory in GB", max(run["memory"] for run in runs["Lehr"]) / 1e9, 2)
    if "Leiden" in runs:
        share = seconds(runs["Lehr"]) / seconds(runs["Leiden"])
        yield from at_most("the time over Leiden's", share, 1)


@dataclass(frozen=True)
class Part:
    graphs: Sequence[str]
    methods: Sequence[str]
    cell: Callable[[list[Record]], str]
    check: Callable[[str, Runs], Iterator[str]]
    # Bounds the seeds where one run is long.
    seeds: int | None = None

    def section(self, results: dict[str, Runs]) -> str:
        rows = [[name, *map(self.cell, runs.values())] for name, runs in results.items()]
        missed = [
            f"- Missed on {name}: {miss}."
            for name, runs in results.items()
            for miss in self.check(name, runs)
        ]
        verdict = "\n".join(missed) or "Every target is met."
        return f"{table(['graph', *self.methods], rows)}\n\n{verdict}"


LABELLED = [name for name, (_, classes) in PUBLIC.items() if classes]
LARGE, LARGEST = SCALE
PARTS = {
    "paper": Part(PAPER, ["Lehr", "Leiden CPM"], ari, check_paper),
    "refine": Part(PAPER, ["kmedoids refined", "qp refined"], ari, check_refine),
    "noisy": Part(["H2"], ["Lehr", "Lehr with K", "Leiden CPM", "FasterPAM"], ari, check_noisy),
    "lfr": Part([*LFR, WIDE], ["Lehr", *FREE], ami, check_lfr),
    "public": Part(LABELLED, ["Lehr with K", "FasterPAM", "Lehr", *FREE], ami, check_public),
    "modularity": Part(
        list(PUBLIC),
        ["modularity", "Leiden", "Leiden until stable", "PLM"],
        modularity,
        check_modularity,
    ),
    "extremes": Part([RANDOM, RING], ["Lehr", *FREE], clusters, check_extremes),
    "scale": Part([LARGE], ["Lehr", "Leiden", "PLM"], with_memory, check_scale),
    "million": Part([LARGEST], ["Lehr"], with_memory, check_scale, seeds=1),
}
