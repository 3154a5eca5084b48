"""Finds SCIP a state to start from, which its own heuristics are slow to do for products."""

import threading
from collections.abc import Iterator

import numpy as np

from .problem import Array, Problem

# The number of descents depends on the problem alone, so that a seed repeats them. They get about
# half a second, in the units of what one takes for a variable and for a coupling.
WORK, VARIABLE_WORK, COUPLING_WORK = 500_000, 20, 0.05
DESCENTS_PER_VARIABLE = 2
# A gain below this share of the largest coefficient is rounding.
NOISE = 1e-13


def descents(p: Problem, seed: int, stop: threading.Event) -> Iterator[Array]:
    """Yields ever better local minima, from random states. It knows nothing of constraints."""
    rng, best = np.random.default_rng(seed), np.inf
    moves = {"binary": flips, "k-hot": swaps, "one-hot": relabellings}[p.encoding]
    affordable = int(WORK / (1 + VARIABLE_WORK * p.n + COUPLING_WORK * len(p.value)))
    for _ in range(min(1 + affordable, DESCENTS_PER_VARIABLE * p.n)):
        if p.encoding == "k-hot":
            state = rng.permutation(p.first_state())
        else:
            state = rng.integers(2 if p.encoding == "binary" else p.costs.shape[1], size=p.n)
        if any(stop.is_set() for _ in moves(p, state, NOISE * p.largest)):
            return
        if (energy := p.energy(state)) < best:
            best = energy
            yield state


def fields(p: Problem, state: Array) -> Array:
    """Returns what each bit adds to the energy if it is set."""
    pull = np.bincount(p.i, p.value * state[p.j], p.n) + np.bincount(p.j, p.value * state[p.i], p.n)
    return np.asarray(p.costs + pull)


def flip(p: Problem, state: Array, field: Array, v: int) -> None:
    others, values = p.neighbours[v]
    state[v] ^= 1
    field[others] += values if state[v] else -values


def flips(p: Problem, state: Array, noise: float) -> Iterator[None]:
    field = fields(p, state)
    while len(gainers := np.flatnonzero(field * (2 * state - 1) > noise)):
        for v in gainers.tolist():
            if field[v] * (2 * state[v] - 1) > noise:
                flip(p, state, field, v)
        yield


def swaps(p: Problem, state: Array, noise: float) -> Iterator[None]:
    field, gained = fields(p, state), True
    while gained:
        gained = False
        for v in np.flatnonzero(state).tolist():
            flip(p, state, field, v)
            w = int(np.where(state, np.inf, field).argmin())
            better = field[w] < field[v] - noise
            flip(p, state, field, w if better else v)
            gained |= better
            yield


def relabellings(p: Problem, state: Array, noise: float) -> Iterator[None]:
    field = p.costs.copy()
    np.add.at(field, (p.i, state[p.j]), p.value)
    np.add.at(field, (p.j, state[p.i]), p.value)
    while len(gainers := np.flatnonzero(field[np.arange(p.n), state] - field.min(axis=1) > noise)):
        for v in gainers:
            label = field[v].argmin()
            if field[v, state[v]] - field[v, label] > noise:
                others, values = p.neighbours[v]
                field[others, state[v]] -= values
                field[others, label] += values
                state[v] = label
        yield
