"""Serves the backend from a checkout."""

from . import main

main()
