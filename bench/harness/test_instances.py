import itertools
import os
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, maximum_flow

from .instances import Instance, Library, Spec, parse
from .peers import DWaveAnneal, DWaveTabu, Setting

# Each file, with the value of three bits written out by hand.
FILES = {
    "maxcut": ("3 2\n1 2 5\n3 2 -2\n", lambda a, b, c: 5 * (a != b) - 2 * (b != c)),
    "biqmac": ("3 2\n1 1 3\n1 3 -4\n", lambda a, b, c: -(3 * a - 8 * a * c)),
    "orlib": ("2\n1 1\n1 1 9\n3 2\n2 2 3\n2 3 -4\n", lambda a, b, c: 3 * b - 8 * b * c),
    "qbsolv": ("c note\np qubo 0 3 1 1\n0 0 3\n0 2 -4\n", lambda a, b, c: 3 * a - 4 * a * c),
}


@pytest.mark.parametrize("kind", FILES)
def test_values_and_ising_form_follow_the_format(kind, tmp_path):
    text, value = FILES[kind]
    path, spec = tmp_path / "problem", Spec("problem", kind, instance=2)
    path.write_text(text)
    instance = Instance("problem", spec, path, *parse(path, spec))
    bits = np.array(list(itertools.product([0, 1], repeat=3)))
    want = [value(*row) for row in bits]
    assert instance.values(bits).tolist() == want
    h, upper, offset = instance.ising
    assert [-(offset + h @ s + s @ upper.toarray() @ s) for s in 2 * bits - 1] == want


def test_a_generated_file_holds_what_is_evaluated(tmp_path):
    instance = Library(tmp_path, tmp_path).load("real-1000")
    table = np.loadtxt(instance.path, skiprows=1)
    assert np.array_equal(table.T, [instance.i + 1, instance.j + 1, instance.w])


def test_the_tree_is_one_and_its_best_value_cuts_every_positive_edge(tmp_path):
    tree = Library(tmp_path, tmp_path).load("tree-50k")
    edges = coo_array((tree.w, (tree.i, tree.j)), shape=(tree.n, tree.n))
    assert len(tree.w) == tree.n - 1 and connected_components(edges, directed=False)[0] == 1
    assert tree.spec.best == round(tree.w[tree.w > 0].sum(), 6)


def test_the_image_has_the_optimum_of_a_maximum_flow(tmp_path):
    image = Library(tmp_path, tmp_path).load("image-100")
    n, pair = image.n, image.i != image.j
    i, j, w = image.i[pair], image.j[pair], -image.w[pair]
    cost = image.w[~pair] - np.bincount(i, w, n) - np.bincount(j, w, n)
    source, sink, pixels = np.full(n, n), np.full(n, n + 1), np.arange(n)
    capacities = np.rint(1000 * np.r_[w, w, (-cost).clip(0), cost.clip(0)]).astype(np.int32)
    arcs = np.r_[i, j, source, pixels], np.r_[j, i, pixels, sink]
    flow = maximum_flow(coo_array((capacities, arcs), (n + 2, n + 2)).tocsr(), n, n + 1)
    assert image.spec.best == round((-cost).clip(0).sum() - flow.flow_value / 1000, 3)


@pytest.mark.skipif(not os.environ.get("LEHR_DATA"), reason="LEHR_DATA is not set")
@pytest.mark.parametrize(("name", "edges"), [("pgp-wide", 24316), ("blogs-gauss", 16715)])
def test_public_graphs_have_their_published_edges(name, edges, tmp_path):
    instance = Library(Path(os.environ["LEHR_DATA"]), tmp_path).load(name)
    assert len(set(zip(instance.i, instance.j, strict=True))) == len(instance.w) == edges


@pytest.mark.skipif(not os.environ.get("LEHR_DATA"), reason="LEHR_DATA is not set")
@pytest.mark.parametrize("name", ["bqp50-7", "bqp50_1.qubo", "be100.1"])
@pytest.mark.parametrize("peer", [DWaveAnneal, DWaveTabu])
def test_peers_find_published_values(name, peer, tmp_path):
    instance = Library(Path(os.environ["LEHR_DATA"]), tmp_path).load(name)
    solver = peer(instance)
    call = solver.call(Setting(solver.shapes()[0], 500), 20, 1, target=instance.spec.best)
    assert max(call.values) == instance.spec.best
