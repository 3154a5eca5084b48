"""Writes dimod's models and its energies for them, which the Go tests compare with ours."""

import itertools
import json
import random
from collections.abc import Hashable, Sequence
from pathlib import Path

import dimod
from dimod.serialization import coo


def model(labels: Sequence[Hashable], vartype: str, offset: float) -> dimod.BinaryQuadraticModel:
    linear = {v: round(random.uniform(-2, 2), 3) for v in labels}
    quadratic = {
        pair: round(random.uniform(-2, 2), 3) for pair in itertools.combinations(labels, 2)
    }
    return dimod.BinaryQuadraticModel(linear, quadratic, offset, vartype)


def energies(bqm: dimod.BinaryQuadraticModel, order: Sequence[Hashable]) -> list[float]:
    """Bit i of a position in the result is the value of order[i]."""
    values = sorted(bqm.vartype.value)
    states = itertools.product(values, repeat=len(order))
    return [round(float(bqm.energy(dict(zip(order, reversed(s), strict=True)))), 9) for s in states]


def write_constrained(here: Path) -> None:
    """Writes a model with the energy of each feasible solution, and models that are refused."""
    x, s, n = (
        dimod.Binary(("x", 1)),
        dimod.Spin("s"),
        dimod.Integer(7, lower_bound=-1, upper_bound=3),
    )
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.add_variable("BINARY", "unused")
    cqm.add_constraint(n + 2 * s + 1 <= 4, label="a/b")
    cqm.add_constraint(n - x >= -1, label=("row", 2))
    cqm.add_discrete(["p", "q"], label="one")
    cqm.set_objective(n * n - 2.5 * n * s + 3 * x * s - x + 0.5 * dimod.Binary("q") + 4)
    (here / "mixed.cqm").write_bytes(cqm.to_file(compress=True).read())
    values = {"BINARY": (0, 1), "SPIN": (-1, 1), "INTEGER": range(-1, 4)}
    feasible = {}
    for state in itertools.product(*(values[cqm.vartype(v).name] for v in cqm.variables)):
        sample = dict(zip(cqm.variables, state, strict=True))
        if cqm.check_feasible(sample):
            feasible[" ".join(map(str, state))] = cqm.objective.energy(sample)
    answers = {"labels": list(cqm.variables), "feasible": feasible}
    (here / "mixed.cqm.json").write_text(json.dumps(answers) + "\n")

    for name, row, weight in (
        ("soft", x + s <= 1, 2.0),
        ("product", x * s <= 0, None),
        ("real", x + dimod.Real("r", upper_bound=2) <= 1, None),
    ):
        cqm = dimod.ConstrainedQuadraticModel()
        cqm.add_constraint(row, label="limit", weight=weight)
        (here / f"{name}.cqm").write_bytes(cqm.to_file(compress=True).read())


def main() -> None:
    random.seed(1)
    here = Path(__file__).parent
    expected = {}
    for vartype in ("BINARY", "SPIN"):
        name = vartype.lower()
        bqm = model([7, 0, 1000000, 3], vartype, 0)
        (here / f"{name}.coo").write_text(coo.dumps(bqm, vartype_header=True) + "\n")
        expected[f"{name}.coo"] = energies(bqm, [0, 3, 7, 1000000])

        bqm = model(["é", ("x", 1), 2, "2"], vartype, 1.5)
        document = bqm.to_serializable()
        (here / f"{name}.json").write_text(json.dumps(document, sort_keys=vartype == "SPIN") + "\n")
        expected[f"{name}.json"] = energies(bqm, document["variable_labels"])

        version = 1 if vartype == "SPIN" else 2
        (here / f"{name}.bqm").write_bytes(bqm.to_file(version=version).read())
        expected[f"{name}.bqm"] = energies(bqm, list(bqm.variables))

        bqm = dimod.BinaryQuadraticModel({0: 1.5, 1: -2, 2: 0}, {(0, 2): 0.25}, 3, vartype)
        single = dimod.BinaryQuadraticModel(bqm, dtype="float32")
        (here / f"{name}.bin").write_bytes(single.to_file(ignore_labels=True).read())
        expected[f"{name}.bin"] = energies(single, list(single.variables))
    write_constrained(here)
    (here / "energies.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    main()
