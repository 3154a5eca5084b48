"""Solve QUBO and Ising problems and cluster graphs by annealing.

`LehrSampler` is a dimod sampler. `cluster` takes networkx and igraph graphs and adjacency
matrices. Both hand the work to the lehr command, which this package carries and keeps running.
"""

import importlib
from typing import TYPE_CHECKING

from ._errors import InputError, LehrError, LehrWarning

__all__ = [
    "Clustering",
    "InputError",
    "LehrError",
    "LehrSampler",
    "LehrWarning",
    "Quality",
    "cluster",
]

if TYPE_CHECKING:
    from ._cluster import Clustering, Quality, cluster
    from ._sampler import LehrSampler

    __version__: str
else:
    # Importing numpy and dimod takes longer than most runs of the command, which passes here.
    def __getattr__(name: str) -> object:
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("lehr")
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = "._sampler" if name == "LehrSampler" else "._cluster"
        globals()[name] = getattr(importlib.import_module(module, __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
