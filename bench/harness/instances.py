"""The problems, read and evaluated here with no help from any solver."""

import gzip
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

from .generated import DECIMALS, RECIPES, Array, Entries


@dataclass(frozen=True)
class Spec:
    """Where a problem is, or the public graph that it is drawn on, if any.

    Every value in the harness is maximised: sign * objective.
    """

    file: str
    format: str
    best: float | None = None
    instance: int = 0

    @property
    def sign(self) -> int:
        return -1 if self.format == "biqmac" else 1


GSET = {
    "G1": 11624,
    "G11": 564,
    "G14": 3064,
    "G22": 13359,
    "G32": 1410,
    "G35": 7687,
    "G42": 2481,
    "G43": 6660,
    "G48": 6000,
    "G55": 10299,
    "G57": 3494,
    "G60": 14188,
    "G70": 9595,
    "G72": 7008,
    "G81": 14060,
}
BQP50 = [2098, 3702, 4626, 3544, 4012, 3693, 4520, 4216, 3780, 3507]
BQP500 = [116586, 128339, 130812, 130097, 125487, 121772, 122201, 123559, 120798, 130619]

SPECS = {
    **{name: Spec(f"maxcut/{name}", "maxcut", best) for name, best in GSET.items()},
    **{f"bqp50-{k}": Spec("qubo/bqp50.txt", "orlib", v, k) for k, v in enumerate(BQP50, 1)},
    **{f"bqp500-{k}": Spec("qubo/bqp500.gz", "orlib", v, k) for k, v in enumerate(BQP500, 1)},
    "bqp250-1": Spec("qubo/bqp250-1.sparse", "biqmac", 45607),
    "bqp1000-1": Spec("qubo/bqp1000_1.qubo", "qbsolv", 371438),
    "bqp50_1.qubo": Spec("qubo/bqp50_1.qubo", "qbsolv", 2098),
    "bqp500-1.sparse": Spec("qubo/bqp500-1.sparse", "biqmac", 116586),
    "be100.1": Spec("qubo/be100.1.sparse", "biqmac", 19412),
    "be250.1": Spec("qubo/be250.1.sparse", "biqmac", 24076),
    "gka1f": Spec("qubo/gka1f.sparse", "biqmac", 61194),
    **dict.fromkeys(RECIPES, Spec("", "maxcut")),
}
SPECS |= {
    "pgp-wide": Spec("graphs/PGPgiantcompo.graph", "maxcut"),
    "blogs-gauss": Spec("formats/polblogs.graph", "maxcut"),
    # Its couplings all attract, so a maximum flow gives the optimum.
    "image-100": Spec("", "biqmac", 1877.197),
    # A tree can cut all of its positive edges and none of the others.
    "tree-50k": Spec("", "maxcut", 19701.954627),
}

STANDARD = [f"G{k}" for k in (1, 11, 14, 22, 32, 35, 43, 48, 55, 70)]
STANDARD += ["bqp50-1", "bqp250-1", "bqp500-1", "bqp1000-1", "dense-2000", "real-1000"]
UNEVEN = ["pgp-wide", "blogs-gauss", "near-tree", "image-100"]
RACED = STANDARD + UNEVEN


@dataclass
class Instance:
    """A problem as its file gives it: entry k joins i[k] and j[k] with weight w[k]."""

    name: str
    spec: Spec
    path: Path
    n: int
    i: Array
    j: Array
    w: Array

    @cached_property
    def _matrix(self) -> Any:
        w = self.w * self.spec.sign
        if self.spec.format in ("orlib", "biqmac"):
            w = np.where(self.i == self.j, w, 2 * w)
        return scipy.sparse.csr_array((w, (self.i, self.j)), shape=(self.n, self.n))

    @cached_property
    def _whole(self) -> Any:
        """The matrix in whole numbers, whose sums are exact, so that equal values tie."""
        return (self._matrix * 10**DECIMALS).rint()

    def values(self, states: Array) -> Array:
        """Returns the value of each row of bits or spins."""
        x = (np.asarray(states) > 0).astype(float).T
        form = (x * (self._whole @ x)).sum(axis=0)
        if self.spec.format == "maxcut":
            strength = self._whole.sum(axis=0) + self._whole.sum(axis=1)
            form = strength @ x - 2 * form
        return np.asarray(form / 10**DECIMALS)

    @cached_property
    def ising(self) -> tuple[Array, Any, float]:
        """h, J above the diagonal and an offset, with -value = offset + h·s + s·J·s."""
        upper = scipy.sparse.triu(self._matrix + self._matrix.T, k=1).tocoo()
        if self.spec.format == "maxcut":
            return np.zeros(self.n), upper / 2, -upper.sum() / 2
        diagonal = self._matrix.diagonal()
        h = -diagonal / 2 - (upper.sum(axis=0) + upper.sum(axis=1)) / 4
        return h, -upper / 4, -diagonal.sum() / 2 - upper.sum() / 4

    @cached_property
    def field(self) -> float:
        """The root mean square of the fields in a random state: the scale of temperature."""
        h, upper, _ = self.ising
        return float(np.sqrt((h @ h + 2 * upper.data @ upper.data) / self.n))

    @cached_property
    def strengths(self) -> Array:
        """The sizes of the couplings that are not zero."""
        couplings = self.ising[1].data
        return np.asarray(abs(couplings[couplings != 0]))


@dataclass(frozen=True)
class Library:
    """Finds the public files in `data` and keeps generated ones in `cache`."""

    data: Path
    cache: Path

    def load(self, name: str) -> Instance:
        spec = SPECS[name]
        path = self.data / spec.file
        if name not in RECIPES:
            return Instance(name, spec, path, *parse(path, spec))
        n, i, j, w = RECIPES[name](path)
        path = self.cache / name
        if not path.exists():
            self.cache.mkdir(parents=True, exist_ok=True)
            partial = path.with_suffix(".partial")
            with partial.open("w") as out:
                out.write(f"{n} {len(i)}\n")
                rows = zip((i + 1).tolist(), (j + 1).tolist(), w.tolist(), strict=True)
                out.writelines(f"{a} {b} {v}\n" for a, b, v in rows)
            partial.rename(path)
        return Instance(name, spec, path, n, i, j, w.astype(float))


def parse(path: Path, spec: Spec) -> Entries:
    """Returns the number of variables and the entries, with indices from 0."""
    raw = path.read_bytes()
    text = (gzip.decompress(raw) if path.suffix == ".gz" else raw).decode()
    rows = [row for line in text.splitlines() if (row := line.split()) and row[0] != "c"]
    if spec.format == "qbsolv":
        n, entries, first = int(rows[0][3]), rows[1:], 0
    else:
        at = 0
        if spec.format == "orlib":
            at = 1
            for _ in range(spec.instance - 1):
                at += 1 + int(rows[at][1])
        n, count = map(int, rows[at])
        entries, first = rows[at + 1 : at + 1 + count], 1
    i, j, w = np.array(entries, dtype=float).T
    return n, i.astype(int) - first, j.astype(int) - first, w
