"""States a problem as a mixed-integer linear program."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from pyscipopt import Model
from pyscipopt.scip import Expr, ExprCons, Term

from .bounds import fewest_pairs, least_sum
from .problem import Array, Problem, Row

# Triangles are only tried as cuts, but each round of cuts looks at all of them.
MOST_TRIANGLES = 13_000
# The labels of this many variables are put in order. By then they have seldom any symmetry left.
ORDERED_VARIABLES = 40
# Rows become whole numbers of up to this many bits. With far larger ones SCIP cuts off feasible
# states, or never ends.
ROW_BITS = 22

Terms = Iterable[tuple[Any, float]]


class Formulation:
    """A program whose objective is (energy - offset) * scale.

    Its rows hold for the true values of the products, and keep a product from costing less than
    its true value does. So the least objective of any given bits is their energy.
    An elastic program may miss the constraints, and pays the amounts.
    """

    def __init__(self, p: Problem, scale: float, elastic: bool = False) -> None:
        self.p, self.scale, self.elastic, self.model = p, scale, elastic, Model()
        self.model.hideOutput()
        self.bits = [self.model.addVar(vtype="B", obj=scale * cost) for cost in p.costs.flat]
        # Each further variable, and how its value follows from a state and its bits.
        self.derived: list[tuple[Any, Callable[[Array, Array], float]]] = []
        self.pairs: list[dict[int, Any]] = [{} for _ in range(p.n)]
        self.order = np.arange(p.n)
        rows = p.rows
        if p.encoding == "k-hot":
            rows = [Row(np.arange(p.n), np.ones(p.n), p.k, p.k)]
        rows = [self.add_row(row) for row in rows]
        if p.encoding == "one-hot":
            self.add_labels()
        if p.crowded:
            self.add_fields()
            return
        add = self.add_shared_label if p.encoding == "one-hot" else self.add_product
        for i, j, value in zip(p.i.tolist(), p.j.tolist(), p.value.tolist(), strict=True):
            add(i, j, value)
        if p.encoding == "one-hot":
            self.add_partition_rows()
        coupled = [list(own) for own in self.pairs]
        for row in rows:
            self.add_multiples(row, coupled)

    def labels(self, v: int) -> list[Any]:
        """Returns the bits of a variable, which for one-hot has one for each label."""
        width = len(self.bits) // self.p.n
        return self.bits[v * width : (v + 1) * width]

    def add(self, lower: float, terms: Terms, upper: float, cut: bool = False) -> None:
        """Adds a row. A cut follows from the others, and enters a relaxation that breaks it."""
        sides = [side if math.isfinite(side) else None for side in (lower, upper)]
        if sides != [None, None]:
            row = ExprCons(Expr({Term(v): float(a) for v, a in terms}), *sides)
            self.model.addCons(
                row,
                initial=not cut,
                enforce=not cut,
                check=not cut,
                propagate=not cut,
                removable=cut,
            )

    def add_row(self, row: Row) -> Row:
        """Adds and returns a row of small whole numbers that holds wherever the given one does."""
        shift = ROW_BITS - math.frexp(np.abs(row.coefficients).max(initial=0))[1]
        scale = math.ldexp(1, min(shift, 500 if np.any(row.coefficients % 1) else 0))
        whole = np.round(scale * row.coefficients)
        gained = whole - scale * row.coefficients
        lower = np.ceil(scale * (row.lower - row.tolerance) + gained[gained < 0].sum())
        upper = np.floor(scale * (row.upper + row.tolerance) + gained[gained > 0].sum())
        # SCIP might take a bound that is far beyond every sum for infinite.
        reach = np.abs(whole).sum() + 1
        lower, upper = min(lower, reach), max(upper, -reach)
        terms = [(self.bits[v], a) for v, a in zip(row.variables, whole, strict=True)]
        if self.elastic:
            unit = min(max(scale, 2.0**-ROW_BITS), 2.0**ROW_BITS)
            terms += [(self.model.addVar(obj=1), sign * unit) for sign in (1, -1)]
            lower, upper = sorted([lower, upper])
        # Bounds cross if no whole number lies between them.
        for low, high in [(lower, upper)] if lower <= upper else [(lower, reach), (-reach, upper)]:
            self.add(low, terms, high)
        return Row(row.variables, whole, lower, upper)

    def exclude(self, state: Array) -> None:
        """Rules out the values that a state has in each constraint that it breaks."""
        self.model.freeTransform()
        for row in self.p.rows:
            if row.violation(state):
                terms = [(self.bits[v], 1 - 2 * state[v]) for v in row.variables]
                self.add(1 - state[row.variables].sum(), terms, math.inf)

    def add_labels(self) -> None:
        p = self.p
        x = np.array(self.bits, object).reshape(p.costs.shape)
        for own in x:
            self.add(1, ((bit, 1) for bit in own), 1)
        if p.linear is not None:
            return
        # Interchangeable labels are numbered as they first appear, the weightiest variable first.
        self.order = np.argsort(-p.totals(np.abs(p.value)), kind="stable")
        x = x[self.order]
        for at, own in enumerate(x):
            for label in range(1, len(own)):
                if label > at:
                    self.model.chgVarUb(own[label], 0)
                elif at < ORDERED_VARIABLES:
                    self.add(0, [(own[label], -1), *((b, 1) for b in x[:at, label - 1])], math.inf)

    def add_pair(self, i: int, j: int, value: float) -> Any:
        """Returns a new variable that tells whether the coupling of i and j counts."""
        y = self.pairs[i][j] = self.pairs[j][i] = self.model.addVar(ub=1, obj=self.scale * value)
        if self.p.encoding == "one-hot":
            self.derived.append((y, lambda state, _: state[i] == state[j]))
        else:
            self.derived.append((y, lambda state, _: state[i] & state[j]))
        return y

    def add_product(self, i: int, j: int, value: float) -> None:
        """Gives the product of two bits a variable, and those of McCormick's rows that can bind."""
        x, y = self.bits, self.add_pair(i, j, value)
        if value > 0:
            self.add(-math.inf, [(x[i], 1), (x[j], 1), (y, -1)], 1)
        elif value < 0:
            self.add(-math.inf, [(y, 1), (x[i], -1)], 0)
            self.add(-math.inf, [(y, 1), (x[j], -1)], 0)

    def add_multiples(self, row: Row, coupled: list[list[int]]) -> None:
        """Multiplies a row by each bit, as Sherali and Adams did, which bounds many products."""
        sizes = row.coefficients
        if not 0 < row.upper < sizes.sum() or np.any(sizes <= 0):
            return
        weights = dict(zip(row.variables.tolist(), sizes.tolist(), strict=True))
        for i, count in Counter(i for j in weights for i in coupled[j]).items():
            products, room = self.pairs[i], row.upper - weights.get(i, 0)
            # An equality stays one only with all its products, so a few that are missing are added.
            exact = row.lower == row.upper and 2 * count >= len(weights)
            for j in weights if exact else ():
                if j != i and j not in products:
                    self.add_product(i, j, 0)
            terms = [(products[j], weights[j]) for j in products.keys() & weights.keys()]
            if exact or sum(a for _, a in terms) > room:
                self.add(0 if exact else -math.inf, [*terms, (self.bits[i], -room)], 0)

    def add_shared_label(self, i: int, j: int, value: float) -> None:
        y = self.add_pair(i, j, value)
        for a, b in zip(self.labels(i), self.labels(j), strict=True):
            if value > 0:
                self.add(-math.inf, [(a, 1), (b, 1), (y, -1)], 1)
            else:
                self.add(-math.inf, [(y, 1), (a, 1), (b, -1)], 1)
                self.add(-math.inf, [(y, 1), (a, -1), (b, 1)], 1)

    def add_partition_rows(self) -> None:
        """Says that some pairs must share a label, and that sharing one is transitive."""
        p, pairs = self.p, self.pairs
        forced = fewest_pairs(p.n, p.k) - (p.n * (p.n - 1) // 2 - len(p.value))
        if forced > 0:
            self.add(forced, ((y, 1) for y, _ in self.derived), math.inf)
        for i, j, k in itertools.islice(triangles(pairs), MOST_TRIANGLES):
            sides = [pairs[i][j], pairs[i][k], pairs[j][k]]
            if p.k == 2:
                self.add(1, ((y, 1) for y in sides), math.inf, cut=True)
            for third in sides:
                if any(y is not third and y.getObj() < 0 for y in sides):
                    self.add(-math.inf, ((y, -1 if y is third else 1) for y in sides), 1, cut=True)

    def add_fields(self) -> None:
        """Gives each bit one variable for half of all its couplings, as Glover did."""
        p = self.p
        width = len(self.bits) // p.n
        for v, (others, values) in enumerate(p.neighbours):
            halves = self.scale * values / 2
            least, most = halves[halves < 0].sum(), halves[halves > 0].sum()
            if p.encoding == "k-hot":
                zeros = p.n - 1 - len(halves)
                least = least_sum(halves, zeros, max(p.k - 1, 0))
                most = -least_sum(-halves, zeros, min(p.k, p.n - 1))
            for label in range(width if len(others) else 0):
                at, around = v * width + label, others * width + label
                z = self.model.addVar(lb=min(least, 0), ub=None, obj=1)
                field = zip((self.bits[w] for w in around), -halves, strict=True)
                self.add(0, [(z, 1), (self.bits[at], -least)], math.inf)
                self.add(-most, [(z, 1), (self.bits[at], -most), *field], math.inf)
                self.derived.append((z, partial(share, at, around, halves)))

    def start_from(self, state: Array) -> None:
        p, bits = self.p, state
        if p.encoding == "one-hot":
            if p.linear is None:
                seen: dict[int, int] = {}
                for label in state[self.order]:
                    seen.setdefault(label, len(seen))
                state = np.array([seen[label] for label in state])
            bits = (state[:, None] == np.arange(p.costs.shape[1])).ravel().astype(int)
        solution = self.model.createSol()
        for variable, bit in zip(self.bits, bits, strict=True):
            self.model.setSolVal(solution, variable, float(bit))
        for variable, value in self.derived:
            self.model.setSolVal(solution, variable, float(value(state, bits)))
        self.model.addSol(solution)

    def state_of(self, solution: Any) -> Array:
        values = np.array([self.model.getSolVal(solution, bit) for bit in self.bits])
        if self.p.encoding == "one-hot":
            return np.asarray(values.reshape(self.p.costs.shape).argmax(axis=1))
        return (values > 0.5).astype(int)


def share(at: int, around: Array, halves: Array, _: Array, bits: Array) -> float:
    return float(bits[at] * (halves @ bits[around]))


def triangles(around: list[dict[int, Any]]) -> Iterable[tuple[int, int, int]]:
    for i, own in enumerate(around):
        for j in own:
            if j > i:
                yield from ((i, j, k) for k in own.keys() & around[j].keys() if k > j)
