import itertools
import re
from pathlib import Path

import dimod
import numpy as np
import pytest
from lehr import InputError, LehrSampler

LABELS = ["a", ("b", 1), 7, frozenset({2}), 0, "f"]


def random_cqm(seed, soft=False, unit=1.0):
    """Has every kind of variable and sense, and rows that one random sample keeps."""
    rng, cqm = np.random.default_rng(seed), dimod.ConstrainedQuadraticModel()
    kept = {}
    for label, vartype in zip(LABELS, ["BINARY", "SPIN", "INTEGER"] * 2, strict=True):
        if vartype == "INTEGER":
            lower = int(rng.integers(-3, 3))
            upper = lower + int(rng.integers(0, 6))
            cqm.add_variable(vartype, label, lower_bound=lower, upper_bound=upper)
            kept[label] = rng.integers(lower, upper + 1)
        else:
            cqm.add_variable(vartype, label)
            kept[label] = rng.choice(sorted(dimod.Vartype[vartype].value))
    pairs = [*itertools.combinations(LABELS, 2), (7, 7)]
    terms = [(), *((label,) for label in reversed(LABELS)), *pairs]
    cqm.set_objective([(*term, rng.normal()) for term in terms])
    for sense in ("<=", ">=", "=="):
        terms = [(LABELS[k], unit * rng.integers(-4, 5)) for k in rng.permutation(6)[:3]]
        rhs = 2 + sum(a * kept[label] for label, a in terms)
        cqm.add_constraint([*terms, (2,)], sense, rhs, label=("hard", sense))
        if soft:
            # dimod squares the violation only of bits and spins.
            for penalty, labels in (("linear", LABELS[:3]), ("quadratic", LABELS[:2])):
                terms = [(label, unit * rng.integers(-2, 3)) for label in labels]
                rhs, weight = unit * rng.integers(-2, 3), rng.uniform(0.2, 3)
                cqm.add_constraint(terms, sense, rhs, weight=weight, penalty=penalty)
    return cqm


def exact(cqm):
    return dimod.ExactCQMSolver().sample_cqm(cqm)


def optimum(cqm):
    return exact(cqm).filter(lambda row: row.is_feasible).first


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("soft", "unit"), [(False, 1), (False, 0.1), (True, 1), (True, 0.3)])
def test_it_finds_the_optimum(seed, soft, unit):
    cqm = random_cqm(seed, soft, unit)
    best = optimum(cqm)
    found = LehrSampler().sample_cqm(cqm, seed=seed, target=best.energy + 1e-9)
    assert found.first.sample == best.sample
    assert found.first.energy == pytest.approx(best.energy)
    assert found.first.is_feasible
    assert found.first.is_satisfied.tolist() == best.is_satisfied.tolist()
    assert found.info["constraint_labels"] == list(cqm.constraints)
    assert found.info["stop"] == "target"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("penalty", ["linear", "quadratic"])
@pytest.mark.parametrize("unit", [1, 0.3, 2**0.5])
def test_soft_constraints_trade_against_the_objective(seed, penalty, unit):
    rng, cqm = np.random.default_rng(seed), dimod.ConstrainedQuadraticModel()
    cqm.add_variables("BINARY", 8)
    cqm.set_objective(list(enumerate(rng.normal(size=8))))
    for sense in ("<=", ">=", "=="):
        terms = list(enumerate(unit * rng.integers(-3, 4, 8)))
        cqm.add_constraint(terms, sense, unit * rng.integers(-4, 5), weight=0.4, penalty=penalty)
    assert LehrSampler().sample_cqm(cqm, seed=seed).first.sample == optimum(cqm).sample


def test_a_row_may_bound_an_integer():
    crates, sacks = dimod.Integers(["crates", "sacks"])
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(-5 * crates - 3 * sacks)
    cqm.add_constraint(3 * crates + 2 * sacks <= 11)
    assert LehrSampler().sample_cqm(cqm, seed=1).first.sample == {"crates": 3, "sacks": 1}
    cqm.add_constraint(crates <= 2, label="shelf", weight=1)
    with pytest.raises(InputError, match="soft constraint 'shelf'"):
        LehrSampler().sample_cqm(cqm)


def test_discrete_constraints():
    rng, cqm = np.random.default_rng(1), dimod.ConstrainedQuadraticModel()
    for group in range(4):
        cqm.add_discrete([(group, case) for case in range(3)], label=group)
    cqm.set_objective([(*pair, rng.normal()) for pair in itertools.combinations(cqm.variables, 2)])
    assert LehrSampler().sample_cqm(cqm, seed=1).first.sample == optimum(cqm).sample


def test_without_a_feasible_sample_it_gives_the_least_violating():
    x, y = dimod.Binaries("xy")
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(x + y)
    cqm.add_constraint(3 * x + 3 * y >= 6, label="both")
    cqm.add_constraint(x + y <= 1, label="one")
    found = LehrSampler().sample_cqm(cqm, 0.05).first
    assert (found.sample, found.is_feasible) == ({"x": 1, "y": 1}, False)
    assert found.is_satisfied.tolist() == [True, False]


def test_samples_are_distinct():
    cqm = random_cqm(2, soft=True)
    best = optimum(cqm)
    found = LehrSampler().sample_cqm(cqm, seed=1, samples=20)
    assert 1 < len(found) == len(found.aggregate()) <= 20
    assert found.filter(lambda row: row.is_feasible).first.sample == best.sample


def test_models_without_bits_or_rows():
    cqm = dimod.ConstrainedQuadraticModel()
    assert LehrSampler().sample_cqm(cqm).first.sample == {}
    cqm.set_objective(2 * dimod.Integer("i", lower_bound=3, upper_bound=3))
    assert LehrSampler().sample_cqm(cqm).first.energy == 6
    cqm.add_constraint([("i", 1)], "<=", 4)
    assert LehrSampler().sample_cqm(cqm).first.is_feasible


@pytest.mark.parametrize(
    ("comparison", "message"),
    [
        (dimod.Real("heat") <= 1, "variable 'heat' is continuous"),
        (dimod.Integer("stock") >= 1, 'variable "stock" runs from 1 to'),
        (dimod.Binary("x") * dimod.Binary("y") <= 0, "constraint 'row' is quadratic"),
        (dimod.Binary("x", np.nan) <= 0, "a bias of constraint 'row' is nan"),
    ],
)
def test_what_it_cannot_take_is_named(comparison, message):
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.add_constraint(comparison, label="row")
    with pytest.raises(InputError, match=message):
        LehrSampler().sample_cqm(cqm)


def test_wrong_arguments():
    cqm = random_cqm(1)
    with pytest.raises(InputError, match="samples is 0"):
        LehrSampler().sample_cqm(cqm, samples=0)
    with pytest.raises(TypeError, match="not BinaryQuadraticModel"):
        LehrSampler().sample_cqm(dimod.BQM("SPIN"))
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning, match="num_reads"):
        LehrSampler().sample_cqm(cqm, num_reads=3)


def test_the_examples_of_the_guide_run():
    page = (Path(__file__).parents[2] / "docs/modelling.md").read_text()
    assignment, tour = re.findall(r"(?s)```python\n(.*?)```", page)
    exec(assignment + tour, {})
