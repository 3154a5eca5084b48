from dataclasses import replace

import igraph
import numpy as np
import pytest
from harness.report import MANUAL

from . import graphs
from .parts import PARTS


def runs(score, seconds, *clusters, memory=0):
    scores = {"ari": score, "ami": score, "modularity": score / 2}
    return [{**scores, "clusters": k, "seconds": seconds, "memory": memory} for k in clusters]


def test_several_graphs_get_a_column_each():
    results = {
        "G4": {"kmedoids refined": runs(1, 0.4, 50), "qp refined": runs(0.9, 1, 48)},
        "G5": {"kmedoids refined": runs(0.99, 0.6, 49, 51), "qp refined": runs(0.8, 2, 47)},
    }
    assert PARTS["refine"].section(results).splitlines() == [
        "| measure | method | paper G4 | paper G5 |",
        "| --- | --- | --- | --- |",
        "| ARI | kmedoids refined | 1.0000 | 0.9900 |",
        "| ARI | qp refined | 0.9000 | 0.8000 |",
        "| clusters | kmedoids refined | 50 | 49 to 51 |",
        "| clusters | qp refined | 48 | 47 |",
        "| time | kmedoids refined | 400 ms | 600 ms |",
        "| time | qp refined | 1.0 s | 2.0 s |",
    ]


def test_one_graph_gets_a_column_for_each_measure():
    part = replace(PARTS["million"], methods=["Lehr", "PLM"])
    results = {"1,000,000": {"Lehr": runs(1, 3, 200, memory=163e6), "PLM": runs(0.5, 11, 170)}}
    assert part.section(results).splitlines() == [
        "| graph | method | ARI | clusters | modularity | time | peak memory |",
        "| --- | --- | --- | --- | --- | --- | --- |",
        "| 1,000,000 | Lehr | 1.0000 | 200 | 0.50000 | 3.0 s | 163 MB |",
        "| 1,000,000 | PLM | 0.5000 | 170 | 0.25000 | 11 s | - |",
    ]


def test_a_survey_gives_each_graph_a_row_and_their_mean():
    part = replace(PARTS["public"], methods=["Lehr"])
    results = {"wine": {"Lehr": runs(0.8, 1, 3)}, "moons": {"Lehr": runs(0.5, 1, 2)}}
    assert part.section(results).splitlines()[2:] == [
        "| AMI | wine | 0.800 |",
        "| AMI | moons | 0.500 |",
        "| AMI | mean | 0.650 |",
        "| clusters | wine | 3 |",
        "| clusters | moons | 2 |",
    ]


def test_modularity_is_igraphs(tmp_path):
    club = igraph.Graph.Famous("Zachary")
    labels = np.arange(34) // 9
    written = graphs.write(club, [], tmp_path / "edges.txt")
    assert written.modularity(labels) == pytest.approx(club.modularity(labels.tolist()))


def test_the_truth_follows_the_vertices_that_are_kept(tmp_path):
    graph = igraph.Graph(4, [(0, 2), (2, 0), (1, 1), (3, 2)], directed=True)
    written = graphs.write(graph, ["b", "c", "b", "a"], tmp_path / "edges.txt")
    assert written.path.read_text() == "0 1\n1 2\n"
    assert written.truth.tolist() == [1, 1, 0]


def test_the_manual_has_a_place_for_every_part():
    page, names = MANUAL.read_text(), ["machine", *PARTS]
    assert [name for name in names if f"<!-- begin clustering {name} -->" not in page] == []
