from pathlib import Path

import igraph

from . import graphs
from .parts import PARTS


def runs(ari, clusters, seconds):
    return [{"ari": ari, "clusters": clusters, "seconds": seconds}] * 2


def test_a_section_names_each_missed_target():
    peer = runs(1, 50, 1.0)
    met = PARTS["paper"].section({"G4": {"Lehr": runs(1, 50, 0.4), "Leiden CPM": peer}})
    assert "| G4 | 1.0000, 50, 400 ms | 1.0000, 50, 1.0 s |" in met
    assert "Missed" not in met
    missed = PARTS["paper"].section({"G4": {"Lehr": runs(0.99, 49, 0.6), "Leiden CPM": peer}})
    assert missed.count("Missed on G4") == 3


def test_the_truth_follows_the_vertices_that_are_kept(tmp_path):
    graph = igraph.Graph(4, [(0, 2), (2, 0), (1, 1), (3, 2)], directed=True)
    written = graphs.write(graph, ["b", "c", "b", "a"], tmp_path / "edges.txt")
    assert written.path.read_text() == "0 1\n1 2\n"
    assert written.truth.tolist() == [1, 1, 0]


def test_the_manual_has_a_place_for_every_part():
    page = (Path(__file__).parents[2] / "docs" / "clustering.md").read_text()
    assert [name for name in PARTS if f"<!-- begin {name} -->" not in page] == []
