"""Penalties are recognised as other libraries write them."""

import itertools
import warnings

import dimod
import networkx as nx
import numpy as np
import pytest
from lehr import LehrSampler

with warnings.catch_warnings():
    warnings.simplefilter("ignore", DeprecationWarning)
    import dwave_networkx as dnx
    import pyqubo

# Fewer would be enumerated.
ITEMS = 17
BITS = np.array(list(itertools.product((0, 1), repeat=ITEMS)))


def solve(bqm, **options):
    """Returns what was found and the least energy, with the variables shuffled."""
    variables = list(bqm.variables)
    shuffled = dimod.BQM(bqm.vartype)
    for k in np.random.default_rng(0).permutation(len(variables)):
        shuffled.add_variable(variables[k])
    shuffled.update(bqm)
    with LehrSampler() as sampler:
        samples = sampler.sample(shuffled, seed=1, **options)
    assert samples.first.energy == pytest.approx(bqm.energy(samples.first.sample))
    return {
        kind: n for kind, n in (samples.info["penalties"] or {}).items() if n
    }, samples.first.energy


def knapsack():
    """Returns costs, weights, and the cost of each row of BITS."""
    rng = np.random.default_rng(1)
    costs = -np.triu(rng.integers(1, 100, (ITEMS, ITEMS)))
    return costs, rng.integers(1, 50, ITEMS), ((BITS @ costs) * BITS).sum(axis=1)


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
@pytest.mark.parametrize(
    ("sense", "holds", "kind"),
    [
        ("<=", np.less_equal, "inequalities"),
        (">=", np.greater_equal, "inequalities"),
        ("==", np.equal, "equalities"),
    ],
)
def test_dimod_knapsack(vartype, sense, holds, kind):
    costs, weights, totals = knapsack()
    sign = -1 if sense == ">=" else 1
    cqm = dimod.CQM()
    cqm.set_objective(dimod.BQM(sign * costs.astype(float), "BINARY"))
    cqm.add_constraint_from_iterable(enumerate(weights.tolist()), sense, 150)
    bqm, _ = dimod.cqm_to_bqm(cqm)
    found, energy = solve(bqm.change_vartype(vartype, inplace=False))
    assert found == {kind: 1}
    assert energy == pytest.approx((sign * totals)[holds(BITS @ weights, 150)].min())


def test_dimod_default_weight_that_is_too_weak_for_a_count():
    rng = np.random.default_rng(2)
    cqm = dimod.CQM()
    cqm.set_objective(dimod.BQM(-np.triu(rng.integers(60, 100, (60, 60))).astype(float), "BINARY"))
    cqm.add_constraint_from_iterable([(i, 1) for i in range(60)], "==", 30)
    bqm, _ = dimod.cqm_to_bqm(cqm)
    found, energy = solve(bqm)
    assert found == {"k_hot": 1}
    with LehrSampler() as sampler:
        assert energy < sampler.sample_cqm(cqm, seed=1).first.energy


def test_pyqubo_knapsack():
    costs, weights, totals = knapsack()
    x = pyqubo.Array.create("x", ITEMS, "BINARY")
    load = sum(int(w) * x[i] for i, w in enumerate(weights)) - pyqubo.LogEncInteger(
        "load", (0, 150)
    )
    cost = sum(int(costs[i, j]) * x[i] * x[j] for i in range(ITEMS) for j in range(i, ITEMS))
    found, energy = solve((cost + 777.7 * pyqubo.Constraint(load**2, "fits")).compile().to_bqm())
    assert found == {"inequalities": 1}
    assert energy == pytest.approx(totals[BITS @ weights <= 150].min())


def test_pyqubo_assignment_with_two_weights():
    n = 6
    flow, distance = np.random.default_rng(3).integers(0, 10, (2, n, n)).tolist()
    x, pairs = pyqubo.Array.create("x", (n, n), "BINARY"), list(itertools.permutations(range(n), 2))
    cost = sum(flow[i][j] * distance[a][b] * x[i, a] * x[j, b] for i, j in pairs for a, b in pairs)
    cost += sum(600 * (sum(x[i, :]) - 1) ** 2 + 400 * (sum(x[:, i]) - 1) ** 2 for i in range(n))
    found, energy = solve(cost.compile().to_bqm())
    assert found == {"permutations": 1}
    assert energy == min(
        sum(flow[i][j] * distance[p[i]][p[j]] for i, j in pairs)
        for p in itertools.permutations(range(n))
    )


@pytest.mark.parametrize("missing", [0, 5, 14])
def test_dwave_networkx_tour(missing):
    n, rng = 8, np.random.default_rng(4)
    graph = nx.Graph(
        (u, v, {"weight": int(rng.integers(1, 100))})
        for u, v in itertools.combinations(range(n), 2)
    )
    chords = [(u, v) for u, v in graph.edges if 1 < abs(u - v) < n - 1]
    graph.remove_edges_from(rng.permutation(chords)[:missing].tolist())
    weight = graph.size("weight") * n / graph.size()
    found, energy = solve(dimod.BQM.from_qubo(dnx.traveling_salesperson_qubo(graph)))
    assert found == {"permutations": 1}
    tours = ([0, *rest, 0] for rest in itertools.permutations(range(1, n)))
    shortest = min(
        nx.path_weight(graph, tour, "weight") for tour in tours if nx.is_path(graph, tour)
    )
    assert energy + 2 * n * weight == pytest.approx(shortest)


def test_dwave_networkx_colouring():
    # Mycielski's fifth graph needs five colours.
    graph = nx.mycielski_graph(5)
    bqm = dimod.BQM.from_qubo(dnx.vertex_color_qubo(graph, 5))
    assert solve(bqm) == ({"one_hot": len(graph)}, -len(graph))
    assert solve(bqm, plain=True)[0] == solve(bqm, num_reads=4)[0] == {}
