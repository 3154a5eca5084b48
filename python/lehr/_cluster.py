"""Graph clustering."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import timedelta
from typing import Any, Literal

import numpy as np

from . import _graphs
from ._call import Backend, call, real, settings, whole


@dataclass(frozen=True, kw_only=True)
class Quality:
    """Measures of a clustering, as the command reports them."""

    modularity: float
    density: float
    """That of the whole graph."""
    intra_density: float
    """The mean density within clusters."""
    inter_density: float
    """The mean density between clusters."""
    singletons: int
    """The number of clusters of one vertex."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Clustering:
    """A graph's clusters, numbered from 0 in order of first appearance.

    A vertex is a networkx node, or else an index.
    """

    labels: dict[Any, int]
    """Each vertex's cluster, in the graph's order."""
    confidence: dict[Any, float]
    """The probability of each vertex's cluster under the planted-partition likelihood."""
    quality: Quality
    medoids: list[Any]
    """Each cluster's medoid after unrefined K-medoids, and otherwise empty."""
    structureless: bool
    """Whether K was to be chosen, and the graph is no more clustered than chance."""
    energy: float
    """The method's objective."""
    info: dict[str, Any]
    """How the search ran."""
    levels: list[dict[Any, int]] = field(default_factory=list)
    """The labels at each scale that the graph supports, nested from coarse to fine."""
    level: int = 0
    """The place of `labels` in `levels`."""

    @property
    def communities(self) -> list[set[Any]]:
        """The vertices of each cluster, as networkx's community functions take them."""
        communities: list[set[Any]] = [set() for _ in range(self.k)]
        for vertex, label in self.labels.items():
            communities[label].add(vertex)
        return communities

    @property
    def membership(self) -> list[int]:
        """The labels as a list in the graph's order, as igraph and scikit-learn take them."""
        return list(self.labels.values())

    @property
    def k(self) -> int:
        """The number of clusters."""
        return max(self.labels.values(), default=-1) + 1

    def __repr__(self) -> str:
        size, modularity = len(self.labels), self.quality.modularity
        return f"<Clustering of {size} vertices, k={self.k}, modularity={modularity:.4f}>"


def cluster(
    graph: Any,
    k: int | None = None,
    method: Literal["planted", "modularity", "kmedoids", "qp"] = "planted",
    *,
    level: int | None = None,
    weight: str | None = "weight",
    refine: bool = False,
    resolution: float | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    welsch: bool = False,
    seed: int | None = None,
    time_limit: float | timedelta | None = None,
    backend: "Backend | None" = None,
    threads: int | None = None,
    replicas: int | str | None = None,
    options: Mapping[str, object] | None = None,
) -> Clustering:
    """Divides a graph into clusters, as `lehr cluster` does.

    Args:
        graph: A networkx or igraph graph, or a scipy or numpy adjacency matrix. Direction and
            self-loops are dropped.
        k: The number of clusters. By default it is chosen from the graph.
        method: The objective.
        level: The one of the result's `levels` to give as its labels, from 0, the coarsest.
            By default it is chosen from the graph.
        weight: The edge attribute that holds weights, where an edge without it weighs 1.
            None ignores all weights, those of a matrix too.
        refine: Improve the method's answer by the planted-partition likelihood.
        resolution: For "modularity": more gives smaller clusters. The default is 1.
        alpha: For "kmedoids": the weight of keeping medoids apart.
        beta: For "kmedoids": the weight of keeping medoids central.
        welsch: For "kmedoids": use 1 - exp(-d/2) for each distance d.
        seed: From 0 to 2**64 - 1. The default is the configured one, or 0.
        time_limit: Seconds to use. By default the search ends when it has converged.
        backend: A backend's name, profile or path. The default is the configured one, or "cpu".
        threads: The most CPU threads to use. The default is all.
        replicas: The number of states searched at once, "auto" to fill the backend's device, or
            "auto:N" to fill N processors. The default depends on the graph alone.
        options: The backend's own options, as `lehr backends` lists them.

    Raises:
        InputError: The graph or an argument is wrong.
        LehrError: The backend failed.
    """
    vertices, *arrays = _graphs.read(graph, weight)

    def decode(result: dict[str, Any], info: dict[str, Any], data: list[bytearray]) -> Clustering:
        labels, confidence, medoids = data
        rows = np.frombuffer(labels, np.int32).reshape(-1, len(vertices)).tolist()
        levels = [dict(zip(vertices, row, strict=True)) for row in rows]
        quality = result["quality"]
        measures: dict[str, Any] = {f.name: float(quality[f.name]) for f in fields(Quality)}
        return Clustering(
            labels=levels[result["level"]],
            levels=levels,
            level=result["level"],
            confidence=dict(zip(vertices, np.frombuffer(confidence).tolist(), strict=True)),
            quality=Quality(**measures | {"singletons": quality["singletons"]}),
            medoids=[vertices[v] for v in np.frombuffer(medoids, np.int32)],
            structureless=result["structureless"],
            energy=float(result["energy"]),
            info=info,
        )

    request = settings(backend, options, threads, replicas, seed, time_limit)
    request["cluster"] = {
        "vertices": len(vertices),
        "names": _graphs.names(vertices),
        "k": whole("k", k),
        "level": whole("level", level),
        "method": str(method),
        "refine": bool(refine),
        "resolution": real("resolution", resolution),
        "alpha": real("alpha", alpha),
        "beta": real("beta", beta),
        "welsch": bool(welsch),
    }
    return call(request, arrays, decode)
