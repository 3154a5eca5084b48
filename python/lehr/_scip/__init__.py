"""The backend scip, which proves bounds: see docs/exact.md."""

import importlib.util
import sys

# The exit status that tells the host that a backend cannot run here.
UNAVAILABLE = 69


def main() -> None:
    if not all(map(importlib.util.find_spec, ("pyscipopt", "grpc", "google"))):
        print(
            'it needs the extra "exact" of Lehr\'s Python package: in a clone of Lehr, run'
            f' {sys.executable} -m pip install ".[exact]"',
            file=sys.stderr,
        )
        sys.exit(UNAVAILABLE)
    from .._plugin.process import serve
    from .backend import Scip

    serve(Scip)
