"""Reads a constrained quadratic model into arrays, with a price on each soft constraint."""

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import dimod
import numpy as np

from ._call import INT32_MAX, Array, real
from ._errors import InputError

# The violation of a soft constraint is counted exactly if its numbers have at most this many
# decimals, and otherwise in this many steps.
DECIMALS = 6
STEPS = 2**20
# The bound that dimod gives an integer that has none.
UNBOUNDED = 2**53 - 1


class Row(NamedTuple):
    """The constraint lower <= coefficients @ x[variables] <= upper."""

    name: str
    variables: Array
    coefficients: Array
    lower: float
    upper: float


class Program:
    """A model over integers, with hard constraints only.

    The variables of the CQM come first, with a bit for each spin. Each later one is the excess
    of a soft constraint: it loosens a row, and the objective pays for it.
    """

    def __init__(self, cqm: Any) -> None:
        self.labels = list(cqm.variables)
        self.names = [str(label) for label in self.labels]
        self._spins = np.array([cqm.vartype(label) is dimod.SPIN for label in self.labels], bool)
        if self._spins.any():
            cqm = cqm.spin_to_binary(inplace=False)
        self._bounds = [_bounds(cqm, label) for label in self.labels]

        variables, biases = _linear("the objective", cqm.objective)
        products = cqm.objective._iquadratic()
        _check_finite("the objective", products["bias"])
        self.offset = real("the objective's offset", cqm.objective.offset) or 0.0
        self._linear = [(variables, biases)]
        self._products = [(variables[products["u"]], variables[products["v"]], products["bias"])]
        self.rows: list[Row] = []
        for label, comparison in cqm.constraints.items():
            lhs, row = comparison.lhs, _row(label, comparison)
            if lhs.is_soft():
                self._soften(row, lhs.weight(), lhs.penalty() == "quadratic")
            else:
                self.rows.append(row)

    def _soften(self, row: Row, weight: float, squared: bool) -> None:
        if squared and row.lower == row.upper:
            a, (i, j) = row.coefficients, np.triu_indices(len(row.variables))
            value = weight * a[i] * a[j] * np.where(i == j, 1, 2)
            self._products.append((row.variables[i], row.variables[j], value))
            self._linear.append((row.variables, -2 * weight * row.upper * a))
            self.offset += weight * row.upper**2
            return
        for sign, bound in ((1, row.upper), (-1, -row.lower)):
            if math.isfinite(bound):
                side = Row(row.name, row.variables, sign * row.coefficients, -math.inf, bound)
                self._pay_for_excess(side, weight, squared)

    def _pay_for_excess(self, row: Row, weight: float, squared: bool) -> None:
        """Lets a row exceed its upper bound, at a price."""
        terms = zip(row.variables.tolist(), row.coefficients.tolist(), strict=True)
        most = sum(a * self._bounds[i][a > 0] for i, a in terms if a) - row.upper
        if most <= 0:
            return
        if math.isinf(most):
            raise InputError(f"give bounds to the integers of the soft constraint {row.name!r}")
        numbers = np.append(row.coefficients, row.upper)
        unit = _unit(numbers)
        if unit and most / unit < INT32_MAX:
            # A row of whole numbers holds without any tolerance.
            numbers = np.rint(numbers / unit)
        else:
            unit = most / STEPS
            numbers /= unit
        excess = np.array([len(self.names)])
        self.names.append(f"excess of {row.name}")
        self._bounds.append((0, round(most / unit)))
        variables, coefficients = np.append(row.variables, excess), np.append(numbers[:-1], -1)
        self.rows.append(Row(row.name, variables, coefficients, -math.inf, numbers[-1]))
        if squared:
            self._products.append((excess, excess, np.array([weight * unit**2])))
        else:
            self._linear.append((excess, np.array([weight * unit])))

    def objective(self) -> list[Array]:
        """Returns the linear terms and the couplings, among which are squares."""
        variables, biases = map(np.concatenate, zip(*self._linear, strict=True))
        linear = np.bincount(variables, biases, len(self.names)).astype(np.float64)
        i, j, value = map(np.concatenate, zip(*self._products, strict=True))
        return [linear, i.astype(np.int32), j.astype(np.int32), value]

    def limits(self) -> list[Array]:
        """Returns the bounds and the rows, as cmd/lehr/internal/python reads them."""
        return [
            np.array(self._bounds, np.float64),
            np.array([(row.lower, row.upper) for row in self.rows], np.float64),
            np.array([len(row.variables) for row in self.rows], np.int32),
            np.concatenate([np.empty(0, int), *(r.variables for r in self.rows)], dtype=np.int32),
            np.concatenate([np.empty(0), *(row.coefficients for row in self.rows)]),
        ]

    def samples(self, values: Array) -> Array:
        """Returns the distinct samples of the CQM that values of the program stand for."""
        values = values[:, : len(self.labels)]
        distinct = np.array(list({row.tobytes(): row for row in values}.values()))
        return np.where(self._spins, 2 * distinct - 1, distinct)


def _bounds(cqm: Any, label: Hashable) -> tuple[float, float]:
    if cqm.vartype(label) is dimod.REAL:
        raise InputError(f"variable {label!r} is continuous; Lehr takes bits, spins and integers")
    lower, upper = cqm.lower_bound(label), cqm.upper_bound(label)
    return (
        -math.inf if lower <= -UNBOUNDED else math.ceil(lower),
        math.inf if upper >= UNBOUNDED else math.floor(upper),
    )


def _linear(owner: str, expression: Any) -> tuple[Array, Array]:
    """Returns the indices in the CQM of an expression's variables, and their biases."""
    # dimod writes its files from these arrays. Its public methods give one term at a time.
    variables, biases = expression._iindices(), expression._ilinear()
    _check_finite(owner, biases)
    return variables, biases


def _check_finite(owner: str, biases: Array) -> None:
    if not np.isfinite(biases).all():
        real(f"a bias of {owner}", biases[~np.isfinite(biases)][0])


def _row(label: Hashable, comparison: Any) -> Row:
    lhs, sense, owner = comparison.lhs, comparison.sense.value, f"constraint {label!r}"
    if not lhs.is_linear() and lhs._iquadratic()["bias"].any():
        raise InputError(f"{owner} is quadratic; Lehr takes only linear constraints")
    variables, coefficients = _linear(owner, lhs)
    bound = real(f"the right side of {owner}", comparison.rhs - lhs.offset) or 0.0
    lower, upper = -math.inf if sense == "<=" else bound, math.inf if sense == ">=" else bound
    return Row(str(label), variables, coefficients, lower, upper)


def _unit(numbers: Array) -> float | None:
    """Returns the largest decimal fraction of which all the numbers are multiples, if any."""
    for scale in 10 ** np.arange(DECIMALS + 1):
        whole = np.rint(numbers * scale)
        rounding = 1e-14 * abs(whole).sum()
        if rounding < 0.01 and abs(numbers * scale - whole).max() <= rounding:
            return float(np.gcd.reduce(whole.astype(np.int64)) / scale)
    return None
