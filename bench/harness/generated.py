"""Problems drawn from a seed, with indices from 0."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray

Array = NDArray[Any]
# The number of variables, and the rows, columns and weights of the entries.
Entries = tuple[int, Array, Array, Array]

# Weights have at most this many decimals, so that values can be summed exactly.
DECIMALS = 6


def signs(random: RandomState, count: int) -> Array:
    return random.choice([-1, 1], count)


def gaussian(random: RandomState, count: int) -> Array:
    return random.standard_normal(count).round(DECIMALS)


def wide(random: RandomState, count: int) -> Array:
    """Returns weights of either sign, spread evenly over six decades."""
    return np.asarray(signs(random, count) * 10 ** random.uniform(0, 6, count)).round(3)


def pairs(random: RandomState, n: int, count: int) -> tuple[Array, Array]:
    i = random.randint(n, size=count)
    return i, (i + random.randint(1, n, size=count)) % n


def tree(random: RandomState, n: int, extra: int) -> tuple[Array, Array]:
    """Joins each vertex to an earlier one, adds `extra` edges, and shuffles the names."""
    children = np.arange(1, n)
    i, j = np.hstack([(children, random.randint(children)), pairs(random, n, extra)])
    names = random.permutation(n)
    return names[i], names[j]


def metis(path: Path) -> tuple[Array, Array]:
    """Returns the edges of an unweighted METIS file."""
    lines = path.read_text().splitlines()[1:]
    edges = [(i, int(word) - 1) for i, line in enumerate(lines) for word in line.split()]
    i, j = np.array(edges).T
    return i[i < j], j[i < j]


def segmentation(random: RandomState, side: int) -> Entries:
    """Returns the QUBO that finds bright discs in a noisy picture, as Biq Mac counts it.

    A pixel pays the negative log-likelihood of its label. Two neighbours with different
    labels pay a price that falls with the contrast between them.
    """
    dark, bright, noise, price = 0.35, 0.65, 0.2, 2
    n = side * side
    y, x = np.divmod(np.arange(n), side)
    inside = np.zeros(n, bool)
    for cx, cy, radius in side * random.uniform((0, 0, 0.05), (1, 1, 0.2), (8, 3)):
        inside |= np.hypot(x - cx, y - cy) < radius
    picture = np.where(inside, bright, dark) + noise * random.standard_normal(n)
    cost = ((picture - bright) ** 2 - (picture - dark) ** 2) / (2 * noise**2)
    left, above = np.flatnonzero(x < side - 1), np.flatnonzero(y < side - 1)
    i, j = np.hstack([(left, left + 1), (above, above + side)])
    contrast = (picture[i] - picture[j]) ** 2
    w = (price * np.exp(-contrast / (2 * contrast.mean()))).round(3)
    diagonal = (cost + np.bincount(i, w, n) + np.bincount(j, w, n)).round(3)
    return n, np.r_[:n, i], np.r_[:n, j], np.r_[diagonal, -w]


def cut(
    n: int,
    edges: Callable[[RandomState], tuple[Array, ...]],
    weights: Callable[[RandomState, int], Array],
) -> Entries:
    # RandomState, unlike Generator, keeps its stream in every release of numpy.
    random = RandomState(n)
    i, j = edges(random)
    return n, i, j, weights(random, len(i))


def sparse(n: int) -> Entries:
    return cut(n, lambda random: pairs(random, n, 5 * n), signs)


# Each recipe gets the path of the public graph that its Spec names, if any.
RECIPES: dict[str, Callable[[Path], Entries]] = {
    "dense-2000": lambda _: cut(2000, lambda _: np.triu_indices(2000, 1), signs),
    "real-1000": lambda _: cut(1000, lambda _: np.triu_indices(1000, 1), gaussian),
    "pgp-wide": lambda path: cut(10_680, lambda _: metis(path), wide),
    "blogs-gauss": lambda path: cut(1490, lambda _: metis(path), gaussian),
    "near-tree": lambda _: cut(10_000, lambda random: tree(random, 10_000, 1000), gaussian),
    "image-100": lambda _: segmentation(RandomState(100), 100),
    "tree-50k": lambda _: cut(50_000, lambda random: tree(random, 50_000, 0), gaussian),
    "sparse-100k": lambda _: sparse(100_000),
    "sparse-300k": lambda _: sparse(300_000),
    "sparse-1M": lambda _: sparse(1_000_000),
}
