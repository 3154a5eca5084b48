"""The backend scip, which proves bounds: see docs/exact.md."""

import importlib.util
import sys


def main() -> None:
    if not all(map(importlib.util.find_spec, ("pyscipopt", "grpc", "google"))):
        sys.exit(
            'it needs the extra "exact" of Lehr\'s Python package: in a clone of Lehr, run'
            f' {sys.executable} -m pip install ".[exact]"'
        )
    from .._plugin.process import serve
    from .backend import Scip

    serve(Scip)
