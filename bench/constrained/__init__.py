"""Measures Lehr on problems with constraints. docs/benchmarks.md gives the method."""
