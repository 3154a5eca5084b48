import igraph
from harness.report import MANUAL

from . import graphs
from .parts import PARTS


def runs(ari, seconds, *clusters, memory=0):
    return [{"ari": ari, "clusters": k, "seconds": seconds, "memory": memory} for k in clusters]


def test_several_graphs_get_a_column_each():
    results = {
        "G4": {"Lehr": runs(1, 0.4, 50), "Leiden CPM": runs(0.9, 1, 48)},
        "G5": {"Lehr": runs(0.99, 0.6, 49, 51), "Leiden CPM": runs(0.8, 2, 47)},
    }
    assert PARTS["paper"].section(results).splitlines() == [
        "| measure | method | paper G4 | paper G5 |",
        "| --- | --- | --- | --- |",
        "| ARI | Lehr | 1.0000 | 0.9900 |",
        "| ARI | Leiden CPM | 0.9000 | 0.8000 |",
        "| clusters | Lehr | 50 | 49 to 51 |",
        "| clusters | Leiden CPM | 48 | 47 |",
        "| time | Lehr | 400 ms | 600 ms |",
        "| time | Leiden CPM | 1.0 s | 2.0 s |",
    ]


def test_one_graph_gets_a_column_for_each_measure():
    peer = runs(0.5, 11, 170)
    results = {"200,000": {"Lehr": runs(1, 3, 200, memory=163e6), "Leiden": peer, "PLM": peer}}
    assert PARTS["scale"].section(results).splitlines() == [
        "| graph | method | ARI | clusters | time | peak memory |",
        "| --- | --- | --- | --- | --- | --- |",
        "| 200,000 | Lehr | 1.0000 | 200 | 3.0 s | 163 MB |",
        "| 200,000 | Leiden | 0.5000 | 170 | 11 s | - |",
        "| 200,000 | PLM | 0.5000 | 170 | 11 s | - |",
    ]


def test_the_truth_follows_the_vertices_that_are_kept(tmp_path):
    graph = igraph.Graph(4, [(0, 2), (2, 0), (1, 1), (3, 2)], directed=True)
    written = graphs.write(graph, ["b", "c", "b", "a"], tmp_path / "edges.txt")
    assert written.path.read_text() == "0 1\n1 2\n"
    assert written.truth.tolist() == [1, 1, 0]


def test_the_manual_has_a_place_for_every_part():
    page, names = MANUAL.read_text(), ["machine", *PARTS]
    assert [name for name in names if f"<!-- begin clustering {name} -->" not in page] == []
