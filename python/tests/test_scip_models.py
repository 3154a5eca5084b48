"""Holds the programs that SCIP is given, and the bounds that are claimed, to brute force."""

import itertools
import math
import os
import threading

import numpy as np
import pytest
from lehr._scip import problem as problem_module
from lehr._scip.bounds import Precision, floor
from lehr._scip.problem import Problem, Row
from lehr._scip.solver import solve
from lehr._scip.workers import Job

SEEDS = int(os.environ.get("SCIP_SEEDS", "1"))
WEIGHTS = {
    "whole": lambda rng, n: rng.integers(-9, 10, n) * 1.0,
    "positive": lambda rng, n: rng.integers(1, 10, n) * 1.0,
    "tiny": lambda rng, n: rng.normal(size=n) * 1e-12,
    "wide": lambda rng, n: np.round(rng.choice([-1, 1], n) * 10 ** rng.uniform(0, 5, n)),
    "penalties": lambda rng, n: rng.integers(-1, 2, n) * 4e7 + rng.integers(-3, 4, n),
    "beyond": lambda rng, n: (
        rng.integers(-1, 2, n) * 10.0 ** rng.integers(8, 14) + rng.integers(-3, 4, n)
    ),
}


def draw_rows(rng, n):
    count, some = np.ones(n), np.sort(rng.choice(n, 5, replace=False))
    weights, fractions = rng.integers(1, 10, n) * 1.0, rng.integers(-9, 10, n) / 10
    large = rng.integers(1, 4, n) * 1e6 + rng.integers(0, 2, n)
    huge = rng.integers(-(10**10), 10**10, n) * 1.0
    rows = [
        (np.arange(n), huge, *[huge @ rng.integers(2, size=n)] * 2),
        (some, count[some], 2, 2),
        (np.arange(n), weights, -math.inf, rng.integers(25)),
        (some, weights[some], *[weights[some[:2]].sum()] * 2),
        (np.arange(n), fractions, *sorted(rng.integers(-9, 10, 2) / 10)),
        (np.arange(n), large, 2e6, 6e6),
        (np.arange(n), count, rng.integers(n), math.inf),
    ]
    return [rows[k] for k in rng.choice(len(rows), 2, replace=False)]


def draw(kind, weights, rng):
    """Returns a problem, and its states' violations and energies, worked out apart from it."""
    labels = kind in ("labels", "interchangeable")
    n, k = (6, rng.integers(2, 5)) if labels else (9, rng.integers(1, 8) * (kind == "k-hot"))
    i, j = np.nonzero(np.triu(rng.random((n, n)) < rng.choice([0.4, 1]), 1))
    value, linear = weights(rng, len(i)), weights(rng, (n, k) if labels else n)
    states = np.array(list(itertools.product(range(k if labels else 2), repeat=n)))
    if kind == "k-hot":
        states = states[states.sum(axis=1) == k]
    if labels:
        linear *= kind == "labels"
        energies = linear[np.arange(n), states].sum(axis=1) + (states[:, i] == states[:, j]) @ value
    else:
        energies = states @ linear + (states[:, i] * states[:, j]) @ value
    rows, misses = draw_rows(rng, n) if kind == "rows" else [], np.zeros(len(states))
    for variables, a, lower, upper in rows:
        sums = states[:, variables] @ a
        misses += np.round(np.maximum(np.maximum(lower - sums, sums - upper), 0), 9)
    encoding = "one-hot" if labels else "k-hot" if kind == "k-hot" else "binary"
    couplings = i[value != 0], j[value != 0], value[value != 0]
    costs = None if kind == "interchangeable" else linear
    p = Problem(encoding, n, k, 0.0, costs, *couplings, [Row.of(*row) for row in rows])
    return p, misses, energies


@pytest.mark.parametrize("crowded", [False, True], ids=["products", "fields"])
@pytest.mark.parametrize("kind", ["binary", "k-hot", "labels", "interchangeable", "rows"])
def test_claims_against_brute_force(kind, crowded, monkeypatch):
    if crowded:
        monkeypatch.setattr(problem_module, "MOST_PRODUCTS", 0)
        monkeypatch.setattr(problem_module, "MOST_NEIGHBOURS", 0)
    for seed, (at, (name, weights)) in itertools.product(range(SEEDS), enumerate(WEIGHTS.items())):
        p, misses, energies = draw(kind, weights, np.random.default_rng([seed, at, crowded]))
        optimum = energies[misses == 0].min(initial=math.inf)
        news, case = [floor(p), p.first_state()], f"{name}, seed {seed}"
        # A given start keeps the descents from finding the optimum for SCIP.
        solve(Job(p, p.first_state(), True, seed, 1000), threading.Event(), news.append)
        violation, energy = min(p.rank(state) for state in news if not isinstance(state, float))
        bound = max(bound for bound in news if isinstance(bound, float))
        claim = Precision(p).claim(bound, math.inf if violation else energy)
        assert claim <= optimum + 1e-15 * p.largest * p.n, case
        assert violation == pytest.approx(misses.min(), rel=1e-3, abs=1e-9), case
        if name not in ("penalties", "beyond"):
            assert claim == pytest.approx(optimum, rel=1e-12, abs=0), case


def test_couplings_too_small_for_scip_cut_off_no_optimum():
    i, j = np.array([0, 0, 2, 3, 3, 4]), np.array([2, 3, 4, 4, 5, 5])
    value = np.array([3, 1e13, -1e13, -1e13, -1e13, -2])
    p, news = Problem("one-hot", 6, 2, 0.0, None, i, j, value, []), []
    solve(Job(p, p.first_state(), True, 15, 1000), threading.Event(), news.append)
    # Only variable 0 has the other label in the optimum.
    assert max(bound for bound in news if isinstance(bound, float)) == pytest.approx(-3e13)
