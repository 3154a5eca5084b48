"""Bounds that come from counting, and how much of any bound floating point leaves to claim."""

import math
from dataclasses import replace

import numpy as np

from .problem import Array, Problem

# SCIP tells two energies apart if they differ by this share of the largest coefficient. In a
# crowded problem's program the coefficients are in rows, which have a wider tolerance. That also
# decides where a row has numbers above WIDE_ROW, as fractions do once they are made whole.
RESOLUTION, ROW_RESOLUTION = 1e-8, 1e-6
WIDE_ROW = 2**14
# Its sums may be off by this share of the sum of all coefficients.
SUM_RESOLUTION = 1e-12
# Two sums of the same terms differ by less than this share of the sum of all coefficients.
ROUNDING = 2.0**-50
# SCIP is given this many bits of the largest cost, and no finer ones of the others. Its presolving
# cuts off optima if costs differ by about its epsilon.
COST_BITS = 34


def cut(p: Problem, values: Array) -> Array:
    """Rounds some of a problem's costs."""
    shift = COST_BITS - math.frexp(p.largest)[1]
    return np.asarray(np.ldexp(np.round(np.ldexp(values, shift)), -shift))


def rounded(p: Problem) -> Problem:
    """Returns the problem that SCIP is given.

    It has no couplings of 0. Presolving may give their products any value, and the cuts, which
    take that for the true one, would then rule out optima.
    """
    linear, value = None if p.linear is None else cut(p, p.linear), cut(p, p.value)
    kept = value != 0
    return replace(p, linear=linear, i=p.i[kept], j=p.j[kept], value=value[kept])


class Precision:
    def __init__(self, p: Problem) -> None:
        sizes = np.abs(np.append(p.costs, p.value))
        self.offset, self.rounding = p.offset, ROUNDING * sizes.sum()
        numbers = (np.abs(row.coefficients) for row in p.rows)
        wide = any(np.any((a > WIDE_ROW) | (a % 1 != 0)) for a in numbers)
        resolution = ROW_RESOLUTION if p.crowded or wide else RESOLUTION
        self.margin = resolution * p.largest + SUM_RESOLUTION * sizes.sum()
        self.margin += np.abs(cut(p, sizes) - sizes).sum()
        # Energies lie a whole number of units from the offset, unless the unit is 0.
        self.unit = 0
        if p.largest < 2**53 and not np.any(sizes % 1):
            self.unit = int(np.gcd.reduce(sizes.astype(np.int64)))
        # What is left where terms have cancelled is no detail of the problem.
        finest = self.unit or sizes[sizes > ROUNDING * p.largest].min(initial=math.inf)
        self.resolved = finest > 2 * self.margin

    def claim(self, bound: float, known: float) -> float:
        """Returns what a computed bound proves, beside the energy of the best feasible state."""
        if math.isinf(bound):
            return bound
        if self.resolved and bound >= known - self.margin:
            return known
        bound -= self.margin
        if self.unit:
            bound = self.offset + self.unit * math.ceil((bound - self.offset) / self.unit)
        return min(bound, known)


def fewest_pairs(n: int, labels: int) -> int:
    """Returns how many pairs of n variables share a label at least: as many as in even groups."""
    size, larger = divmod(n, labels)
    return labels * size * (size - 1) // 2 + larger * size


def least_sum(values: Array, zeros: int, count: int) -> float:
    """Returns the least sum of count numbers from among the values and that many zeros."""
    return float(np.sort(np.append(values, np.zeros(min(zeros, count))))[:count].sum())


def floor(p: Problem) -> float:
    """Returns an energy that no state is below, long before SCIP has solved a relaxation."""
    if p.encoding == "k-hot" and p.k:
        # A set variable pays half of its couplings to k - 1 others: Gilmore and Lawler's bound.
        shares = [least_sum(v, p.n - 1 - len(v), p.k - 1) / 2 for _, v in p.neighbours]
        return p.offset + least_sum(p.costs + shares, 0, p.k)
    if p.encoding == "one-hot":
        linear = 0 if p.linear is None else p.linear.min(axis=1).sum()
        uncoupled = p.n * (p.n - 1) // 2 - len(p.value)
        dear = np.sort(p.value[p.value > 0])
        forced = fewest_pairs(p.n, p.k) - uncoupled - (len(p.value) - len(dear))
        return float(p.offset + linear + p.value[p.value < 0].sum() + dear[: max(forced, 0)].sum())
    if p.encoding == "k-hot":
        return p.offset
    # A coupling that rewards two set bits costs at least half as much for each of them.
    by_bits = np.minimum(p.costs + p.totals(np.minimum(p.value, 0)) / 2, 0).sum()
    # Over spins, each field and each coupling lowers the mean energy by no more than its size.
    spread = np.abs(p.costs / 2 + p.totals(p.value) / 4).sum() + np.abs(p.value).sum() / 4
    return float(p.offset + max(by_bits, p.costs.sum() / 2 + p.value.sum() / 4 - spread))
