"""Measures Lehr beside other solvers. docs/benchmarks.md gives the method."""

import os

# Each process is one core's worth of a peer. The libraries read these on import.
for _name in ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[_name] = "1"
# An override meant for old builds would slow the peers' linear algebra.
for _name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(_name, None)
