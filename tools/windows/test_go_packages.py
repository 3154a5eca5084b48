"""The Go tests of the code that meets the operating system, and of the promised bits."""

import pytest


@pytest.mark.parametrize("package", ["host", "internal/textfile", "internal/memory"])
def test_package(go_test, package):
    go_test(package)


@pytest.mark.parametrize("package", ["backends/cpu", "formulations"])
def test_golden_hashes(go_test, package):
    go_test(package, "-run", "Golden")
