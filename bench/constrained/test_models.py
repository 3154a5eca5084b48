import itertools
import os
from pathlib import Path

import dimod
import numpy as np
import pytest
from harness.report import MANUAL

from . import instances, tables
from .case import Case
from .models import Model, Permutation, Products, Row, from_labels


def states(model):
    return map(np.array, itertools.product(*(range(most + 1) for most in model.limits)))


def test_a_permutation_scores_as_its_model():
    rng = np.random.default_rng(1)
    problem = Permutation(*rng.integers(0, 5, (2, 3, 3)))
    scores = [(problem.score(x), problem.model.score(x)) for x in states(problem.model)]
    assert all(ours == theirs for ours, theirs in scores)
    assert sum(ours is not None for ours, _ in scores) == 6


SMALL = Model(
    np.array([3.0, -2, 4, 1]),
    [
        Row(np.array([0, 2, 3]), np.array([2.0, 3, 1]), "<=", 5),
        Row(np.array([1, 2]), np.ones(2), ">=", 1),
        Row(np.array([0, 1]), np.ones(2), "=", 1),
    ],
    Products(np.array([0, 1]), np.array([2, 2]), np.array([-6.0, 5])),
    offset=7,
    maximize=True,
    upper={3: 3},
)


def test_dimod_reads_the_lp_file_as_the_model():
    cqm = dimod.lp.loads("\n".join(SMALL.lp()))
    for x in states(SMALL):
        sample = {f"x{i}": value for i, value in enumerate(x)}
        expected = -cqm.objective.energy(sample) if cqm.check_feasible(sample) else None
        assert SMALL.score(x) == expected


def test_the_penalty_qubo_has_the_optimum():
    found = dimod.ExactSolver().sample(SMALL.penalty_qubo()).lowest()
    x = from_labels(list(found.variables), found.record.sample, 4)[0]
    assert SMALL.score(x) == -found.first.energy == 16
    assert x.tolist() == [0, 1, 1, 2]


def test_a_square_has_a_tour_around_it():
    problem = instances.tour("NODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4\nEOF")
    assert problem.score(np.eye(4).ravel()) == 14
    assert problem.score(np.eye(4)[[0, 2, 1, 3]].ravel()) == 18


def test_a_row_ranks_infeasible_runs_last():
    data = Path(os.environ.get("LEHR_DATA", ""), "constrained")
    if not data.exists():
        pytest.skip("LEHR_DATA does not name the public data")
    case = Case("mknapcb1", data, Path())
    runs = [{"value": v, "seconds": s} for v, s in [(24381, 0.2), (None, 5), (24000, 5)]]
    assert tables.ours(case, runs) == ["mknapcb1", 100, 5, 24381, 2, 1, "24000", "1.6%", "-", "-"]
    assert tables.ours(case, [runs[0], runs[0], runs[2]])[-3:] == ["0", "1.6%", "200 ms"]


def test_the_manual_has_a_place_for_every_table():
    page, names = MANUAL.read_text(), ["machine", "lehr", "peers", "race", "penalty"]
    assert [name for name in names if f"<!-- begin constrained {name} -->" not in page] == []
