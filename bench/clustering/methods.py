"""Runs each method on an edge list. The time covers reading it and clustering it."""

import json
import random
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import igraph
import infomap
import kmedoids
import networkit
import numpy as np
from harness.lehr import watch_memory

from .graphs import Graph, Labels

PACKAGES = ["igraph", "infomap", "networkit", "kmedoids"]
# graph-tool is not on PyPI, so it runs in the system's Python.
SYSTEM_PYTHON = "/usr/bin/python3"
GRAPH_TOOL = """
import sys, numpy, graph_tool, graph_tool.inference as inference
graph_tool.seed_rng(int(sys.argv[2]))
numpy.random.seed(int(sys.argv[2]))
graph_tool.openmp_set_num_threads(1)
graph = graph_tool.Graph(directed=False)
graph.add_edge_list(numpy.loadtxt(sys.argv[1], int))
print(*inference.minimize_blockmodel_dl(graph, state=inference.PPBlockState).get_blocks().a)
"""


@dataclass(frozen=True)
class Outcome:
    labels: Labels
    seconds: float
    # The summed peaks of host and plugin, in bytes; 0 for a peer.
    memory: int = 0
    levels: list[Labels] = field(default_factory=list)


def read(graph: Graph) -> igraph.Graph:
    return igraph.Graph.Read_Edgelist(str(graph.path), directed=False)


def leiden(graph: Graph, _seed: int) -> Any:
    return read(graph).community_leiden("modularity").membership


def leiden_stable(graph: Graph, _seed: int) -> Any:
    return read(graph).community_leiden("modularity", n_iterations=-1).membership


def leiden_cpm(graph: Graph, _seed: int) -> Any:
    network = read(graph)
    return network.community_leiden("CPM", resolution=2 * network.density()).membership


def two_level_infomap(graph: Graph, seed: int) -> Any:
    solver = infomap.Infomap(f"--two-level --silent --seed {seed}")
    solver.read_file(str(graph.path))
    modules = solver.run().modules()
    return [modules[v] for v in range(len(modules))]


def plm(graph: Graph, seed: int) -> Any:
    networkit.setSeed(seed, True)
    network = networkit.graphio.EdgeListReader(" ", 0).read(str(graph.path))
    return networkit.community.PLM(network, refine=True).run().getPartition().getVector()


def fasterpam(graph: Graph, seed: int) -> Any:
    """Clusters by the Jaccard distances of open neighbourhoods, given the true K."""
    ends = np.fromfile(graph.path, np.int64, sep=" ").reshape(-1, 2)
    adjacency = np.zeros((ends.max() + 1,) * 2, np.float32)
    adjacency[ends[:, 0], ends[:, 1]] = adjacency[ends[:, 1], ends[:, 0]] = 1
    shared, degrees = adjacency @ adjacency.T, adjacency.sum(1)
    distances = 1 - shared / (degrees[:, None] + degrees - shared)
    return kmedoids.fasterpam(distances, graph.classes, random_state=seed).labels


@cache
def graph_tool_version() -> str | None:
    script = "import graph_tool; print(graph_tool.__version__.split()[0])"
    try:
        return subprocess.check_output(
            [SYSTEM_PYTHON, "-c", script], text=True, stderr=subprocess.DEVNULL
        ).strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def graph_tool_planted(graph: Graph, seed: int) -> Any:
    command = [SYSTEM_PYTHON, "-Wignore", "-c", GRAPH_TOOL, str(graph.path), str(seed)]
    return [int(label) for label in subprocess.check_output(command).split()]


PEERS: dict[str, Callable[[Graph, int], Any]] = {
    "Leiden": leiden,
    "Leiden until stable": leiden_stable,
    "Leiden CPM": leiden_cpm,
    "Infomap": two_level_infomap,
    "PLM": plm,
    "FasterPAM": fasterpam,
    "graph-tool": graph_tool_planted,
}
# Each of Lehr's methods: its flags, and whether it is given the true K.
OURS = {
    "Lehr": ([], False),
    "Lehr's best level": (["--json"], False),
    "Lehr with K": ([], True),
    "Lehr modularity": (["--method", "modularity"], False),
    "kmedoids refined": (["--method", "kmedoids", "--refine"], True),
    "qp refined": (["--method", "qp", "--refine"], True),
}


def by_vertex(clustering: Any) -> Labels:
    labels = clustering["labels"]
    return np.array([labels[str(v)] for v in range(len(labels))], np.int64)


def run(lehr: Path, method: str, graph: Graph, seed: int) -> Outcome:
    if method in PEERS:
        random.seed(seed)  # igraph draws from this generator.
        start = time.perf_counter()
        labels = PEERS[method](graph, seed)
        seconds = time.perf_counter() - start
        return Outcome(np.array(labels, np.int64), seconds)

    flags, told = OURS[method]
    command = [str(lehr), "cluster", str(graph.path), "--seed", str(seed), "--quiet", *flags]
    if told:
        command += ["-k", str(graph.classes)]
    peaks: dict[int, int] = {}
    with tempfile.TemporaryFile() as out:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=out)
        threading.Thread(target=watch_memory, args=(process, peaks), daemon=True).start()
        if process.wait():
            raise SystemExit(f"{' '.join(command)} failed")
        seconds = time.perf_counter() - start
        out.seek(0)
        if "--json" in flags:
            answer = json.load(out)
            return Outcome(by_vertex(answer), seconds, levels=[*map(by_vertex, answer["levels"])])
        rows = np.loadtxt(out, np.int64, delimiter=",", skiprows=1)
    return Outcome(rows[rows[:, 0].argsort(), 1], seconds, sum(peaks.values()))
