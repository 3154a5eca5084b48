"""Serves the sampler that the command line names."""

import argparse
import pkgutil
import sys
from typing import Any

from .plugin.process import serve
from .search import Sampling

DEFAULT_SAMPLER = "dwave.samplers:SimulatedAnnealingSampler"


def load(name: str) -> Any:
    try:
        sampler = pkgutil.resolve_name(name)()
    except Exception as error:
        sys.exit(f"cannot make the sampler {name}: {error!r}")
    if not hasattr(sampler, "sample") or not hasattr(sampler, "parameters"):
        sys.exit(f"{name} does not give a dimod sampler")
    return sampler


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="lehr-backend-dimod", description="Serves a dimod sampler as a Lehr backend."
    )
    parser.add_argument(
        "sampler",
        nargs="?",
        default=DEFAULT_SAMPLER,
        help="MODULE:NAME of a sampler's class, or of a function that returns a sampler"
        " (default: %(default)s)",
    )
    name = parser.parse_args().sampler
    serve(lambda: Sampling(load(name)))


if __name__ == "__main__":
    main()
