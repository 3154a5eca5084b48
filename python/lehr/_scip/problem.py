"""A problem with its couplings merged, and the energy and violation of its states."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# With more products of bits than this, and more neighbours to a variable than the next, a
# relaxation that has a variable for each product takes minutes.
MOST_PRODUCTS, MOST_NEIGHBOURS = 30_000, 20


@dataclass(frozen=True)
class Row:
    """lower <= coefficients . bits[variables] <= upper, with no variable twice."""

    variables: Array
    coefficients: Array
    lower: float
    upper: float
    # The amount by which it may be missed.
    tolerance: float = 0.0

    @staticmethod
    def of(variables: Array, coefficients: Array, lower: float, upper: float) -> "Row":
        """Takes a row as the protocol has it, with the tolerance that the protocol defines."""
        sizes = np.abs(coefficients[coefficients != 0])
        numbers = np.append(sizes, [abs(b) for b in (lower, upper) if math.isfinite(b)])
        tolerance = 0.0
        if np.any(numbers % 1):
            tolerance = min(1e-6 * numbers.max(), 1e-3 * sizes.min(initial=math.inf))
        return Row(*merged(variables, coefficients), lower, upper, tolerance)

    def violation(self, state: Array) -> float:
        total = math.fsum(self.coefficients[state[self.variables] == 1])
        miss = max(self.lower - total, total - self.upper)
        return miss if miss > self.tolerance else 0.0


def merged(keys: Array, values: Array) -> tuple[Array, Array]:
    """Adds up the values of each key, and drops the sums that are 0."""
    if np.any(keys[1:] <= keys[:-1]):
        keys, place = np.unique(keys, return_inverse=True)
        values = np.bincount(place, values)
    return keys[values != 0], values[values != 0]


@dataclass(frozen=True)
class Problem:
    encoding: str  # "binary", "k-hot" or "one-hot"
    n: int
    k: int
    offset: float
    # A cost for each bit. For one-hot it is n by k, or None if labels are interchangeable.
    linear: Array | None
    # Each coupled pair once, with i < j.
    i: Array
    j: Array
    value: Array
    rows: list[Row]

    @cached_property
    def costs(self) -> Array:
        """The linear costs in any case. Interchangeable labels beyond n are of no use."""
        return np.zeros((self.n, min(self.k, self.n))) if self.linear is None else self.linear

    @cached_property
    def largest(self) -> float:
        return float(max(np.abs(self.value).max(initial=0), np.abs(self.costs).max(initial=0)))

    @property
    def crowded(self) -> bool:
        labels = self.costs.shape[1] if self.encoding == "one-hot" else 1
        pairs = len(self.value)
        return pairs * labels > MOST_PRODUCTS and 2 * pairs > MOST_NEIGHBOURS * self.n

    @cached_property
    def neighbours(self) -> list[tuple[Array, Array]]:
        """For each variable, those that it is coupled to and by how much."""
        ends = np.concatenate([self.i, self.j])
        order = np.argsort(ends, kind="stable")
        cuts = np.cumsum(np.bincount(ends, minlength=self.n))[:-1]
        others, values = np.concatenate([self.j, self.i])[order], np.tile(self.value, 2)[order]
        return list(zip(np.split(others, cuts), np.split(values, cuts), strict=True))

    def totals(self, values: Array) -> Array:
        """Given a number for each coupling, returns the sum at each variable."""
        return np.bincount(self.i, values, self.n) + np.bincount(self.j, values, self.n)

    def first_state(self) -> Array:
        if self.encoding == "one-hot":
            return np.arange(self.n) % self.k
        return (np.arange(self.n) < self.k).astype(int)

    def energy(self, state: Array) -> float:
        if self.encoding != "one-hot":
            linear, counts = self.costs[state == 1], state[self.i] & state[self.j] == 1
        else:
            linear = np.zeros(0) if self.linear is None else self.linear[np.arange(self.n), state]
            counts = state[self.i] == state[self.j]
        return float(self.offset + (linear.sum() + self.value[counts].sum()))

    def rank(self, state: Array) -> tuple[float, float]:
        """Returns the violation and the energy. Of two states, the lower is the better."""
        return sum(row.violation(state) for row in self.rows), self.energy(state)
