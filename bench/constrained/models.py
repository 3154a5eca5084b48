"""Problems as the peers get them, and the check of an answer. Nothing here comes from Lehr."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class Row(NamedTuple):
    variables: Array
    coefficients: Array
    sense: str
    bound: float


class Products(NamedTuple):
    """The terms value * x[i] * x[j], with i and j different."""

    i: Array = np.empty(0, int)
    j: Array = np.empty(0, int)
    value: Array = np.empty(0)


def exactly(count: int, variables: Array) -> Row:
    return Row(variables, np.ones(len(variables)), "=", count)


@dataclass
class Model:
    """A quadratic objective and linear rows, over whole numbers from 0."""

    linear: Array
    rows: Sequence[Row]
    products: Products = field(default_factory=Products)
    offset: float = 0
    maximize: bool = False
    # The upper bounds of the variables that are not bits.
    upper: dict[int, int] = field(default_factory=dict)
    # What the original file calls the variables, if it names them.
    names: Sequence[str] = ()

    @property
    def model(self) -> "Model":
        return self

    @property
    def sign(self) -> int:
        """The factor that makes the objective one to minimise."""
        return -1 if self.maximize else 1

    @property
    def size(self) -> tuple[int, int, int]:
        """The numbers of variables, rows and products."""
        return len(self.linear), len(self.rows), len(self.products.value)

    @cached_property
    def limits(self) -> Array:
        return np.array([self.upper.get(i, 1) for i in range(len(self.linear))])

    def score(self, x: Array) -> float | None:
        """Returns the objective, or None if x is not feasible."""
        if x.shape != self.linear.shape or ((x < 0) | (x > self.limits)).any():
            raise ValueError("the answer is no assignment of the variables")
        for variables, coefficients, sense, bound in self.rows:
            excess = coefficients @ x[variables] - bound
            if (excess > 0 and sense != ">=") or (excess < 0 and sense != "<="):
                return None
        i, j, value = self.products
        return float(self.offset + self.linear @ x + value @ (x[i] * x[j]))

    def lp(self) -> Iterator[str]:
        """Yields the lines of an LP file, in which variable i is called xi."""
        yield "Maximize" if self.maximize else "Minimize"
        yield " objective:"
        yield from (f" {a:+.17g} x{i}" for i, a in enumerate(self.linear.tolist()))
        if len(self.products.value):
            yield " + ["
            terms = zip(*(column.tolist() for column in self.products), strict=True)
            yield from (f" {2 * a:+.17g} x{i} * x{j}" for i, j, a in terms)
            yield " ] / 2"
        if self.offset:
            yield f" {self.offset:+.17g}"
        yield "Subject To"
        for k, row in enumerate(self.rows):
            yield f" row{k}:"
            pairs = zip(row.variables.tolist(), row.coefficients.tolist(), strict=True)
            yield from (f" {a:+.17g} x{i}" for i, a in pairs)
            yield f" {row.sense} {row.bound:.17g}"
        if self.upper:
            yield "Bounds"
            yield from (f" 0 <= x{i} <= {most}" for i, most in self.upper.items())
            yield "General"
            yield from (f" x{i}" for i in self.upper)
        yield "Binary"
        yield from (f" x{i}" for i in range(len(self.linear)) if i not in self.upper)
        yield "End"

    def penalty_qubo(self) -> Any:
        """Returns what dimod's cqm_to_bqm makes of the model, with its default weight."""
        import dimod

        labels = [f"x{i}" for i in range(len(self.linear))]
        i, j, value = self.products
        objective = dimod.BinaryQuadraticModel.from_numpy_vectors(
            self.sign * self.linear,
            (i, j, self.sign * value),
            self.sign * self.offset,
            dimod.BINARY,
            variable_order=labels,
        )
        quadratic = dimod.QuadraticModel.from_bqm(objective)
        for k, most in self.upper.items():
            quadratic.change_vartype("INTEGER", labels[k])
            quadratic.set_upper_bound(labels[k], most)
        cqm = dimod.ConstrainedQuadraticModel()
        cqm.set_objective(quadratic)
        for k, (variables, coefficients, sense, bound) in enumerate(self.rows):
            terms = zip((labels[v] for v in variables), coefficients.tolist(), strict=True)
            cqm.add_constraint_from_iterable(terms, "==" if sense == "=" else sense, bound, k)
        return dimod.cqm_to_bqm(cqm)[0]


def from_labels(labels: Sequence[Any], states: Array, n: int) -> Array:
    """Returns the variables of a model, given states of its LP file or its penalty QUBO.

    dimod labels a bit of an integer with its variable and weight, and a slack bit "slack...".
    """
    values = np.zeros((len(states), n), int)
    for column, label in enumerate(labels):
        name, weight = (label, 1) if isinstance(label, str) else label[:2]
        if name.startswith("x"):
            values[:, int(name[1:])] += weight * states[:, column].astype(int)
    return values


@dataclass
class Permutation:
    """Minimises the sum of a[i][j] b[p(i)][p(j)]. Bit i * n + k says that p(i) is k."""

    a: Array
    b: Array
    sign = 1
    names = ()

    @property
    def size(self) -> tuple[int, int, int]:
        """That of the model, which may be too large to build."""
        n, pairs = len(self.a), np.count_nonzero(np.triu(self.a + self.a.T, 1))
        return n * n, 2 * n, int(pairs * np.count_nonzero(self.b + self.b.T))

    @cached_property
    def model(self) -> Model:
        a, b, n = self.a, self.b, len(self.a)
        i, j = (ends[:, None] for ends in np.nonzero(np.triu(a + a.T, 1)))
        k, m = np.nonzero(~np.eye(n, dtype=bool))
        value = a[i, j] * b[k, m] + a[j, i] * b[m, k]
        kept = value != 0
        bits = np.arange(n * n).reshape(n, n)
        return Model(
            np.outer(a.diagonal(), b.diagonal()).ravel(),
            [exactly(1, line) for line in (*bits, *bits.T)],
            Products((i * n + k)[kept], (j * n + m)[kept], value[kept]),
        )

    def score(self, x: Array) -> float | None:
        """Returns the objective, or None if the bits x are no permutation."""
        n = len(self.a)
        items, places = np.nonzero(x.reshape(n, n))
        if items.tolist() != list(range(n)) or len(set(places)) != n:
            return None
        return float((self.a * self.b[np.ix_(places, places)]).sum())


Problem = Model | Permutation
