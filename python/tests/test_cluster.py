import json
import pickle
import subprocess

import igraph
import lehr
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from lehr._binary import BINARY

CLIQUES = nx.ring_of_cliques(4, 6)
TRUTH = [v // 6 for v in range(24)]


@pytest.mark.parametrize(
    "convert",
    [
        nx.Graph,
        nx.DiGraph,
        nx.MultiGraph,
        igraph.Graph.from_networkx,
        nx.to_numpy_array,
        nx.to_scipy_sparse_array,
        lambda g: scipy.sparse.lil_matrix(nx.to_numpy_array(g, dtype=bool)),
        lambda g: scipy.sparse.triu(nx.to_scipy_sparse_array(g)),
    ],
)
def test_kinds_of_graph(convert):
    found = lehr.cluster(convert(CLIQUES))
    assert (found.k, found.membership) == (4, TRUTH)
    assert found.quality.modularity == pytest.approx(
        nx.community.modularity(CLIQUES, found.communities)
    )
    assert (found.quality.intra_density, found.quality.singletons) == (1, 0)
    assert found.quality.density == pytest.approx(nx.density(CLIQUES))
    assert min(found.confidence.values()) > 0.9
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("method", ["planted", "modularity", "kmedoids", "qp"])
def test_methods_and_labels(method):
    graph = nx.relabel_nodes(CLIQUES, lambda v: [f"v{v}", (v, None), -v][v % 3])
    found = lehr.cluster(graph, 4, method)
    assert found.labels == dict(zip(graph, TRUTH, strict=True))
    assert nx.community.is_partition(graph, found.communities)
    medoids = [found.labels[v] for v in found.medoids]
    assert medoids == ([0, 1, 2, 3] if method == "kmedoids" else [])


@pytest.mark.parametrize(
    "convert", [nx.Graph, nx.DiGraph, igraph.Graph.from_networkx, nx.to_scipy_sparse_array]
)
def test_weights(convert):
    graph = nx.complete_graph(12)
    for u, v, data in graph.edges(data=True):
        data.update({"weight": 20} if u % 2 == v % 2 else {})
    found = lehr.cluster(convert(graph), method="modularity")
    assert found.membership == [0, 1] * 6
    modularity = nx.community.modularity(graph, found.communities)
    assert found.quality.modularity == pytest.approx(modularity)
    assert lehr.cluster(convert(graph), weight=None).structureless


@pytest.mark.parametrize(
    ("arguments", "flags"),
    [
        ({}, ""),
        ({"method": "modularity", "resolution": 2.5}, "--method modularity --resolution 2.5"),
        (
            {"k": 3, "method": "kmedoids", "alpha": 1.5, "beta": 0.2, "welsch": True},
            "-k 3 --method kmedoids --alpha 1.5 --beta 0.2 --welsch",
        ),
        ({"k": 3, "method": "qp", "refine": True, "seed": 9}, "-k 3 --method qp --refine --seed 9"),
    ],
)
def test_the_answer_is_the_commands(arguments, flags, tmp_path):
    graph = nx.karate_club_graph()
    nx.write_graphml(graph, tmp_path / "karate.graphml")
    command = [BINARY, "cluster", tmp_path / "karate.graphml", "--json", *flags.split()]
    expected = json.loads(subprocess.check_output(command))
    found = lehr.cluster(graph, **arguments)
    assert {str(v): label for v, label in found.labels.items()} == expected["labels"]
    assert found.energy == expected["energy"]


def test_levels():
    families = np.kron(np.eye(4), np.ones((4, 4)))
    probabilities = 0.002 + 0.06 * families + 0.6 * np.eye(16)
    graph = nx.stochastic_block_model([15] * 16, probabilities, seed=1)
    found = lehr.cluster(graph)
    assert found.levels[found.level] == found.labels == {v: v // 15 for v in graph}
    level = found.levels.index({v: v // 60 for v in graph})
    coarse = lehr.cluster(graph, level=level)
    assert (coarse.k, coarse.level, coarse.levels) == (4, level, found.levels)


def test_the_order_of_nodes_does_not_matter():
    graph = nx.relabel_nodes(nx.gnp_random_graph(80, 0.1, seed=1), lambda v: (str(v), v))
    other = nx.Graph(reversed(list(graph.edges)))
    first, second = (set(map(frozenset, lehr.cluster(g, 5).communities)) for g in (graph, other))
    assert first == second


def test_isolated_vertices_are_kept():
    graph = nx.union(CLIQUES, nx.empty_graph(["alone"]))
    assert lehr.cluster(graph).communities[-1] == {"alone"}
    assert lehr.cluster(igraph.Graph(3)).membership == [0, 1, 2]


@pytest.mark.parametrize(
    ("graph", "arguments", "error", "message"),
    [
        (CLIQUES, {"k": 25}, lehr.InputError, "25 clusters from 24 vertices"),
        (CLIQUES, {"k": 0}, lehr.InputError, "at least 1"),
        (CLIQUES, {"level": 3}, lehr.InputError, "no level 3"),
        (CLIQUES, {"k": 2.0}, TypeError, "k must be an integer"),
        (CLIQUES, {"method": "best"}, lehr.InputError, "unknown method"),
        (CLIQUES, {"welsch": True}, lehr.InputError, "kmedoids"),
        (CLIQUES, {"backend": "absent"}, lehr.InputError, "absent"),
        (nx.Graph(), {}, lehr.InputError, "no vertices"),
        (nx.Graph([("a", "b", {"weight": -1})]), {}, lehr.InputError, r"\('a', 'b'\).* -1"),
        (nx.Graph([("a", "b", {"w": "heavy"})]), {"weight": "w"}, lehr.InputError, "'w'.*heavy"),
        (np.full((2, 2), np.nan), {}, lehr.InputError, "nan"),
        (np.ones((2, 3)), {}, lehr.InputError, "square"),
        (np.ones((2, 2), complex), {}, lehr.InputError, "real"),
        ([(0, 1)], {}, TypeError, "not list"),
    ],
)
def test_bad_input(graph, arguments, error, message):
    with pytest.raises(error, match=message):
        lehr.cluster(graph, **arguments)


def test_auto_replicas_repeat_from_the_info():
    graph = nx.les_miserables_graph()
    found = lehr.cluster(graph, replicas="auto", threads=6)
    assert found.info["fill"] == 6
    again = lehr.cluster(graph, replicas="auto:6", threads=1)
    assert (again.confidence, again.info["replicas"]) == (found.confidence, found.info["replicas"])
