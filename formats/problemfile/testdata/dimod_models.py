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
    (here / "energies.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    main()
