"""Imports run down the layout of docs/architecture.md, and never up."""

import subprocess
from pathlib import Path

import pytest

MODULE = "github.com/lehr-solver/lehr"
# From the top. A folder holds all that is below it and not listed, except for the root package.
LAYERS = [
    ["bench", "tools", "plugins/examples"],
    ["cmd"],
    ["."],
    ["conformance"],
    ["backends/nats"],
    ["host"],
    ["backends/cpu", "backends/cuda", "backends/internal"],
    ["formats"],
    ["formulations"],
    ["plugins"],
    ["plugins/contract"],
    ["graph", "model"],
    ["internal"],
]
# These work on the model's types, and in model their names would be promised for ever.
EXCEPTIONS = {
    ("internal/wire", "model"),
    ("internal/ranking", "model"),
    ("internal/penalties", "model"),
    ("internal/simplify", "model"),
    ("internal/lowering", "model"),
    ("internal/lowering", "plugins/contract"),
}


def go_list(*args):
    command = ["go", "list", "-tags=cuda", *args]
    return subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True).splitlines()


def layer(package):
    holders = [
        (len(folder), depth)
        for depth, folders in enumerate(LAYERS)
        for folder in folders
        if f"{package}/".startswith(f"{folder}/")
    ]
    assert holders, f"{package} has no place in the layout"
    return max(holders)[1]


def runs_up(package, imported):
    return layer(imported) < layer(package) and (package, imported) not in EXCEPTIONS


def test_imports_run_down():
    imports = []
    for line in go_list("-f", '{{.ImportPath}} {{join .Imports " "}}', "./..."):
        ours = [path for path in line.split() if path.startswith(MODULE)]
        package, *others = [path.removeprefix(MODULE).lstrip("/") or "." for path in ours]
        imports += [(package, other) for other in others]
    assert set(imports) >= EXCEPTIONS
    assert not [pair for pair in imports if runs_up(*pair)]


@pytest.mark.parametrize(
    "pair", [("plugins/contract", "plugins"), ("internal/memory", "model"), ("host", ".")]
)
def test_an_import_that_runs_up_is_found(pair):
    assert runs_up(*pair)
    assert not runs_up(*reversed(pair))


@pytest.mark.parametrize(
    ("package", "needs"), [("backends/cpu", False), ("formulations", False), ("plugins", True)]
)
def test_grpc_stays_out_of_the_solver(package, needs):
    dependencies = go_list("-deps", f"./{package}")
    assert any(path.startswith("google.golang.org/grpc") for path in dependencies) == needs
