"""The benchmark's graphs, as plain edge lists that every method reads."""

import subprocess
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import igraph
import networkx
import numpy as np
from numpy.typing import NDArray
from sklearn import datasets, neighbors, preprocessing

Labels = NDArray[np.int64]

PAPER = [f"G{number}" for number in range(4, 13)]
# networkx's mu, by the share of edges outside that it really gives.
LFR = {"LFR 31%": 0.2, "LFR 46%": 0.3, "LFR 60%": 0.4, "LFR 66%": 0.45, "LFR 72%": 0.5}
WIDE, RANDOM, RING = "wide LFR 50%", "Erdős–Rényi", "ring of 30 five-cliques"
# Each file, and the attribute or file that holds its classes.
PUBLIC = {
    "karate": ("karate-labelled.gml", "gt"),
    "lesmis": ("lesmis.gml", None),
    "football": ("football.gml", "value"),
    "polblogs": ("polblogs.gml", "value"),
    "email-Eu-core": ("email-Eu-core.txt", "email-Eu-core-department-labels.txt"),
    "cora": ("cora.gml", "gt"),
    "citeseer": ("citeseer.gml", "gt"),
    "Artificial Intelligence": ("Artificial_Intelligence.gml", "gt"),
    "eurosis": ("eurosis.gml", "gt"),
    "news": ("news_3cl1_0.1.gml", "gt"),
    "school": ("sp_school_day_1.gml", "gt"),
    "CA-GrQc": ("CA-GrQc.txt", None),
    "facebook": ("facebook_combined.txt", None),
    "PGP": ("PGPgiantcompo.graph", None),
    "astro-ph": ("astro-ph.graph", None),
    "wing": ("wing.graph", None),
}
# Each gives points and their classes for a seed. A point is joined to its nearest neighbours.
POINTS: dict[str, Callable[[int], Any]] = {
    "digits": lambda _: datasets.load_digits(return_X_y=True),
    # Its measurements have different units.
    "wine": lambda _: (preprocessing.scale((wine := datasets.load_wine()).data), wine.target),
    "moons": lambda seed: datasets.make_moons(3000, noise=0.08, random_state=seed),
    "blobs": lambda seed: datasets.make_blobs(
        6000, 8, centers=20, cluster_std=2, random_state=seed
    ),
}
NEIGHBOURS = 15
# Clusters of 1,000 vertices, by their number.
SCALE = {"200,000": 200, "1,000,000": 1000}


@dataclass(frozen=True)
class Graph:
    """An edge list whose vertices are numbered from 0, none of them isolated."""

    path: Path
    truth: Labels | None

    @property
    def classes(self) -> int:
        return 0 if self.truth is None else len(np.unique(self.truth))

    @cached_property
    def edges(self) -> Labels:
        return np.fromfile(self.path, np.int64, sep=" ").reshape(-1, 2)

    def modularity(self, labels: Labels) -> float:
        ends = labels[self.edges]
        shares = np.bincount(ends.ravel()) / ends.size
        return float(np.mean(ends[:, 0] == ends[:, 1]) - shares @ shares)


def generate(lehr: Path, path: Path, seed: int, *model: object) -> Graph:
    truth = path.with_suffix(".csv")
    flags = ["--seed", seed, "-o", path, "--truth", truth, "--quiet"]
    subprocess.run([str(word) for word in (lehr, "generate", *model, *flags)], check=True)
    labels = np.loadtxt(truth, np.int64, delimiter=",", skiprows=1)[:, 1]
    if b"#" not in path.read_bytes():
        return Graph(path, labels)
    # A comment names an isolated vertex.
    return write(igraph.Graph(len(labels), np.loadtxt(path, np.int64)), labels.tolist(), path)


def lfr(mu: float, seed: int) -> tuple[igraph.Graph, list[object]]:
    shape = {"average_degree": 20, "max_degree": 50, "min_community": 20, "max_community": 100}
    graph = networkx.LFR_benchmark_graph(5000, 2.5, 1.5, mu, seed=seed, **shape)
    labels = [min(graph.nodes[v]["community"]) for v in range(len(graph))]
    return igraph.Graph(len(graph), list(graph.edges)), labels


def public(folder: Path, file: str, classes: str | None) -> tuple[igraph.Graph, list[object]]:
    if file.endswith(".gml"):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            graph = igraph.Graph.Read_GML(str(folder / file))
        return graph, graph.vs[classes] if classes else []
    lines = (folder / file).read_text().splitlines()
    if file.endswith(".graph"):
        edges = [(v, int(j) - 1) for v, row in enumerate(lines[1:]) for j in row.split()]
        return igraph.Graph(edges), []
    graph = igraph.Graph.TupleList(line.split() for line in lines if not line.startswith("#"))
    if not classes:
        return graph, []
    of = dict(line.split() for line in (folder / classes).read_text().splitlines())
    return graph, [of[name] for name in graph.vs["name"]]


def nearest(points: Any, classes: Any) -> tuple[igraph.Graph, list[object]]:
    ends = neighbors.kneighbors_graph(points, NEIGHBOURS).nonzero()
    return igraph.Graph(len(classes), np.column_stack(ends)), classes.tolist()


def draw(lehr: Path, data: Path, name: str, seed: int, path: Path) -> Graph:
    """Writes the graph of that name and seed to `path`."""
    if name in PUBLIC:
        return write(*public(data / "graphs", *PUBLIC[name]), path)
    if name in POINTS:
        return write(*nearest(*POINTS[name](seed)), path)
    if name in LFR:
        return write(*lfr(LFR[name], seed), path)
    if name == RING:
        ring = igraph.Graph(150, list(networkx.ring_of_cliques(30, 5).edges))
        return write(ring, [v // 5 for v in range(150)], path)
    model: list[object] = ["paper", name]
    if name in SCALE:
        # Mean degree 20, with 30% of the edges between any two vertices.
        inter = 6 / (1000 * SCALE[name])
        model = ["ppm", "-k", SCALE[name], "--size", 1000]
        model += ["--p-intra", 14 / 999 + inter, "--p-inter", inter]
    elif name == RANDOM:
        model = ["ppm", "-k", 1, "--size", 5000, "--p-intra", 0.004]
    elif name == WIDE:
        model = ["lfr", "--mixing", 0.5, "--max-degree", 200, "--degree-exponent", 2]
        model += ["--min-size", 15, "--max-size", 600]
    return generate(lehr, path, seed, *model)


def write(graph: igraph.Graph, classes: list[object], path: Path) -> Graph:
    """Drops direction, weights, loops, repeats and isolated vertices."""
    graph.to_undirected()
    graph.simplify()
    kept = np.array(graph.degree()) > 0
    graph.delete_vertices(np.flatnonzero(~kept).tolist())
    graph.write_edgelist(str(path))
    truth = np.unique(np.array(classes), return_inverse=True)[1][kept] if classes else None
    return Graph(path, truth)
