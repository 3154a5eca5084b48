"""The public instances, their best known values, and a reader for each family."""

import lzma
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from .models import Array, Model, Permutation, Problem, Products, Row, exactly


class Numbers:
    """The words of a text, taken in turn as numbers."""

    def __init__(self, text: str) -> None:
        self.words: Iterator[str] = iter(text.split())

    def one(self) -> float:
        return float(next(self.words))

    def count(self) -> int:
        return int(next(self.words))

    def array(self, *shape: int) -> Array:
        return np.array(list(islice(self.words, int(np.prod(shape)))), float).reshape(shape)

    def vector(self, n: int) -> Array:
        """Reads QPLIB's default value and the exceptions to it."""
        vector = np.full(n, self.one())
        index, value = self.array(self.count(), 2).T
        vector[index.astype(int) - 1] = value
        return vector


def quadratic_knapsack(text: str) -> Model:
    numbers = Numbers(text.split(maxsplit=1)[1])
    n = numbers.count()
    linear, pairs = numbers.array(n), numbers.array(n * (n - 1) // 2)
    _, capacity = numbers.array(2)
    products = Products(*(column[pairs != 0] for column in (*np.triu_indices(n, 1), pairs)))
    row = Row(np.arange(n), numbers.array(n), "<=", capacity)
    return Model(linear, [row], products, maximize=True)


def qaplib(text: str) -> Permutation:
    numbers = Numbers(text)
    n = numbers.count()
    return Permutation(numbers.array(n, n), numbers.array(n, n))


def tour(text: str) -> Permutation:
    """Gives each stop of the tour a city."""
    cities = np.array(text.split("NODE_COORD_SECTION")[1].split()[:-1], float).reshape(-1, 3)[:, 1:]
    distances = np.floor(np.linalg.norm(cities[:, None] - cities, axis=2) + 0.5)
    return Permutation(np.roll(np.eye(len(cities)), 1, axis=1), distances)


def knapsack(text: str) -> Model:
    """Reads the first instance of the file."""
    numbers = Numbers(text)
    _, n, m, _ = (numbers.count() for _ in range(4))
    profits, weights, capacities = numbers.array(n), numbers.array(m, n), numbers.array(m)
    rows = [Row(np.arange(n), weights[k], "<=", capacities[k]) for k in range(m)]
    return Model(profits, rows, maximize=True)


def generalised_assignment(text: str) -> Model:
    numbers = Numbers(text)
    m, n = numbers.count(), numbers.count()
    costs, needs, capacities = numbers.array(m * n), numbers.array(m, n), numbers.array(m)
    bits = np.arange(m * n).reshape(m, n)
    agents = [Row(bits[k], needs[k], "<=", capacities[k]) for k in range(m)]
    return Model(costs, [exactly(1, job) for job in bits.T] + agents)


def set_partitioning(text: str) -> Model:
    numbers = Numbers(text)
    m, n = numbers.count(), numbers.count()
    costs, covers = np.zeros(n), np.zeros((m, n), bool)
    for column in range(n):
        costs[column] = numbers.one()
        covers[numbers.array(numbers.count()).astype(int) - 1, column] = True
    return Model(costs, [exactly(1, np.flatnonzero(row)) for row in covers])


def p_median(text: str) -> Model:
    """Has a bit for each customer and site, and then one for each site that is open."""
    numbers = Numbers(text)
    n, m, p = (numbers.count() for _ in range(3))
    costs = np.where(np.eye(n), 0, np.inf)
    # Of an edge that is listed twice, the later cost holds.
    for i, j, cost in numbers.array(m, 3).astype(int):
        costs[i - 1, j - 1] = costs[j - 1, i - 1] = cost
    for k in range(n):
        costs = np.minimum(costs, costs[:, k, None] + costs[k])
    serves, sites = np.arange(n * n).reshape(n, n), n * n + np.arange(n)
    rows = [exactly(p, sites), *(exactly(1, customer) for customer in serves)]
    rows += [Row(np.array([k, sites[k % n]]), np.array([1, -1]), "<=", 0) for k in range(n * n)]
    return Model(np.append(costs, np.zeros(n)), rows)


def dimacs(text: str) -> tuple[int, Array]:
    (n,) = re.findall(r"(?m)^p \w+ +(\d+)", text)
    edges = np.array(re.findall(r"(?m)^e +(\d+) +(\d+)", text), int) - 1
    return int(n), np.unique(np.sort(edges), axis=0)


def colouring(colours: int, text: str) -> Model:
    """Minimises the number of edges whose ends have the same colour."""
    n, edges = dimacs(text)
    bits = np.arange(n * colours).reshape(n, colours)
    i, j = (bits[ends].ravel() for ends in edges.T)
    rows = [exactly(1, vertex) for vertex in bits]
    return Model(np.zeros(bits.size), rows, Products(i, j, np.ones(len(i))))


def independent_set(text: str) -> Model:
    n, edges = dimacs(text)
    return Model(np.ones(n), [Row(edge, np.ones(2), "<=", 1) for edge in edges], maximize=True)


def split(entries: Array, linear: Array, factor: float) -> tuple[Array, Products]:
    """Adds the diagonal of entries `i j value`, from 1, to linear, and scales the others."""
    (i, j), value = entries.T[:2].astype(int) - 1, entries[:, 2]
    off = i != j
    linear = linear + np.bincount(i[~off], value[~off], len(linear))
    return linear, Products(i[off], j[off], factor * value[off])


def qplib(text: str) -> Model:
    """Reads the type QBL, in which every entry of the objective counts half."""
    _, _, sense, rest = re.sub("#.*", "", text).split(maxsplit=3)
    numbers = Numbers(rest)
    n, m = numbers.count(), numbers.count()
    entries = numbers.array(numbers.count(), 3) * [1, 1, 0.5]
    linear, products = split(entries, numbers.vector(n), 1)
    offset = numbers.one()
    terms = numbers.array(numbers.count(), 3)
    infinity, lower, upper = numbers.one(), numbers.vector(m), numbers.vector(m)
    rows = []
    for k in range(m):
        _, variables, coefficients = terms[terms[:, 0] == k + 1].T
        sides = {"=": lower[k]} if lower[k] == upper[k] else {">=": lower[k], "<=": upper[k]}
        rows += [
            Row(variables.astype(int) - 1, coefficients, side, bound)
            for side, bound in sides.items()
            if abs(bound) < infinity
        ]
    return Model(linear, rows, products, offset, sense == "maximize")


def qs(text: str) -> Model:
    """Reads QOBLIB's QUBO, in which an entry off the diagonal counts twice."""
    (offset,) = re.findall(r"(?m)^# ObjectiveOffset +(\S+)", text)
    numbers = Numbers(re.sub("#.*", "", text))
    n = numbers.count()
    linear, products = split(numbers.array(numbers.count(), 3), np.zeros(n), 2)
    return Model(linear, [], products, float(offset))


def lp(text: str) -> Model:
    """Reads a minimisation over whole numbers from 0, with dimod."""
    import dimod

    cqm = dimod.lp.loads(text)
    index = {name: k for k, name in enumerate(cqm.variables)}
    rows = [
        Row(
            np.array([index[name] for name in row.lhs.variables]),
            np.array(list(row.lhs.linear.values())),
            row.sense.value.replace("==", "="),
            row.rhs - row.lhs.offset,
        )
        for row in cqm.constraints.values()
    ]
    terms = [(name, name, bias) for name, bias in cqm.objective.iter_linear()]
    terms += cqm.objective.iter_quadratic()
    # Only bits are squared in these files.
    entries = np.array([(index[u] + 1, index[v] + 1, bias) for u, v, bias in terms])
    linear, products = split(entries, np.zeros(len(index)), 1)
    # The market split's slacks have no upper bound but the right side of their row.
    most = max(row.bound for row in rows)
    upper = {k: int(min(cqm.upper_bound(v), most)) for v, k in index.items()}
    upper = {k: bound for k, bound in upper.items() if bound != 1}
    return Model(linear, rows, products, cqm.objective.offset, upper=upper, names=list(index))


@dataclass(frozen=True)
class Instance:
    file: str
    reader: Callable[[str], Problem]
    best: float

    @property
    def native(self) -> bool:
        """Tells whether Lehr reads the original file."""
        return self.reader in (qaplib, qplib, qs, lp)

    def read(self, folder: Path) -> Problem:
        data = (folder / self.file).read_bytes()
        return self.reader((lzma.decompress(data) if self.file.endswith(".xz") else data).decode())


INSTANCES = {
    "jeu_100_25_1": Instance("jeu_100_25_1.txt", quadratic_knapsack, 18558),
    "jeu_200_100_1": Instance("jeu_200_100_1.txt", quadratic_knapsack, 937149),
    "jeu_300_50_1": Instance("jeu_300_50_1.txt", quadratic_knapsack, 513379),
    "nug12": Instance("nug12.dat", qaplib, 578),
    "chr25a": Instance("chr25a.dat", qaplib, 3796),
    "tai50b": Instance("tai50b.dat", qaplib, 458821517),
    "sko100a": Instance("sko100a.dat", qaplib, 152002),
    "eil51": Instance("eil51.tsp", tour, 426),
    "kroA100": Instance("kroA100.tsp", tour, 21282),
    "QPLIB_0067": Instance("QPLIB_0067.qplib", qplib, -110942),
    "QPLIB_3714": Instance("QPLIB_3714.qplib", qplib, 1183),
    "QPLIB_5935": Instance("QPLIB_5935.qplib", qplib, 4758),
    "portfolio": Instance("bqp_a010_t10_orig_b004_l0.001.lp.xz", lp, -8397),
    "DSJC125.5": Instance("DSJC125.5.col", partial(colouring, 17), 0),
    "le450_15c": Instance("le450_15c.col", partial(colouring, 15), 0),
    "mknapcb1": Instance("mknapcb1.txt", knapsack, 24381),
    "mknapcb7": Instance("mknapcb7.txt", knapsack, 21946),
    "mknapcb3": Instance("mknapcb3.txt", knapsack, 120130),
    "c05100": Instance("c05100", generalised_assignment, 1931),
    "d10200": Instance("d10200", generalised_assignment, 12430),
    "sppnw41": Instance("sppnw41.txt", set_partitioning, 11307),
    "sppnw43": Instance("sppnw43.txt", set_partitioning, 8904),
    "pmed1": Instance("pmed1.txt", p_median, 5819),
    "pmed10": Instance("pmed10.txt", p_median, 1255),
    "C500-9": Instance("C500-9.gph", independent_set, 57),
    "ms_03_050_002": Instance("ms_03_050_002.lp.xz", lp, 0),
    "ms_03_050_002.qs": Instance("ms_03_050_002.qs.xz", qs, 0),
    "labs020.qs": Instance("labs020.qs.xz", qs, 26),
}
# Lehr also gets these as a penalty QUBO alone.
PENALISED = ["jeu_100_25_1", "jeu_200_100_1", "jeu_300_50_1", "nug12", "chr25a", "eil51"]
