"""Reads the graphs of other libraries, none of which it imports."""

import sys
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._call import Array
from ._errors import InputError


class Edges(NamedTuple):
    """A graph whose edge k joins the vertices in places first[k] and second[k]."""

    vertices: Sequence[Hashable]
    first: Array
    second: Array
    weights: Array  # empty if there are none


def read(graph: Any, weight: str | None) -> Edges:
    # Whoever holds such an object has imported its library.
    networkx, igraph, sparse = map(sys.modules.get, ("networkx", "igraph", "scipy.sparse"))
    if networkx and isinstance(graph, networkx.Graph):
        vertices = list(graph)
        place = {vertex: k for k, vertex in enumerate(vertices)}
        # A list is built faster by a loop that does not first count the edges.
        edges = [edge for edge in graph.edges(data=True)]  # noqa: C416
        first, second = ([place[edge[end]] for edge in edges] for end in (0, 1))
        weights = [] if weight is None else [edge[2].get(weight) for edge in edges]
        return _edges(vertices, first, second, _weights(weights, weight))
    if igraph and isinstance(graph, igraph.Graph):
        ends = np.array(graph.get_edgelist(), np.int32).reshape(-1, 2)
        weights = graph.es[weight] if weight in graph.es.attributes() else []
        return _edges(range(graph.vcount()), ends[:, 0], ends[:, 1], _weights(weights, weight))
    if sparse and sparse.issparse(graph):
        _check_matrix(graph)
        matrix = graph.tocsr(copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        entries = matrix.tocoo()
        return _matrix_edges(graph.shape[0], entries.row, entries.col, entries.data, weight)
    if isinstance(graph, np.ndarray):
        _check_matrix(graph)
        rows, columns = np.nonzero(graph)
        return _matrix_edges(len(graph), rows, columns, np.asarray(graph)[rows, columns], weight)
    raise TypeError(
        "graph must be a networkx or igraph graph, or a scipy or numpy adjacency matrix, "
        f"not {type(graph).__name__}"
    )


def names(vertices: Sequence[Hashable]) -> list[str] | None:
    """The names that order the vertices, or None if some have none that every run repeats."""
    if isinstance(vertices, range) or not all(map(_is_plain, vertices)):
        return None
    return [str(vertex) for vertex in vertices]


def _is_plain(vertex: Hashable) -> bool:
    if isinstance(vertex, tuple):
        return all(map(_is_plain, vertex))
    return isinstance(vertex, str | int | float | bytes | np.generic)


def _edges(vertices: Sequence[Hashable], first: Any, second: Any, weights: Any) -> Edges:
    edges = Edges(
        vertices,
        np.asarray(first, np.int32),
        np.asarray(second, np.int32),
        np.asarray(weights, np.float64),
    )
    # Lehr would refuse these too, but cannot name the vertices.
    for k in np.flatnonzero(~(np.isfinite(edges.weights) & (edges.weights >= 0))):
        ends = vertices[edges.first[k]], vertices[edges.second[k]]
        raise InputError(
            f"the edge {ends} has the weight {edges.weights[k]}; weights must be finite and "
            "not negative, or else ignored with weight=None"
        )
    return edges


def _weights(values: list[Any], name: str | None) -> list[float]:
    """An edge without the attribute weighs 1, as in networkx."""
    if all(value is None for value in values):
        return []
    try:
        return [1.0 if value is None else float(value) for value in values]
    except (TypeError, ValueError) as error:
        raise InputError(f"the edge attribute {name!r} must hold numbers: {error}") from None


def _check_matrix(matrix: Any) -> None:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, but its shape is {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"an adjacency matrix must hold real numbers, not {matrix.dtype}")


def _matrix_edges(n: int, rows: Array, columns: Array, values: Array, weight: str | None) -> Edges:
    unweighted = weight is None or (values == 1).all()
    return _edges(range(n), rows, columns, [] if unweighted else values)
