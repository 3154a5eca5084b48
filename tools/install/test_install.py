"""Each way to install Lehr gives one that works outside the checkout."""

import json
import platform
import re
import shutil
import sys
from pathlib import Path

import pytest

MODULE = "github.com/lehr-solver/lehr"

CLUSTER = """
import sys, dimod, lehr, networkx
assert lehr.__file__.startswith(sys.prefix), lehr.__file__
found = lehr.cluster(networkx.ring_of_cliques(3, 5))
assert found.communities == [set(range(v, v + 5)) for v in (0, 5, 10)], found.labels
assert lehr.LehrSampler().sample_qubo({"aa": -1, "bb": -2, "ab": 3}).first.energy == -2
print(lehr.__version__)
"""

PROGRAM = """
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/model"
)

func main() {
	p := &model.Problem{N: 3, Linear: []float64{-1, -2, -4}}
	p.Sparse.Add(1, 2, 5)
	result, err := cpu.New().Solve(context.Background(), p, model.Params{}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Solutions[0].State, result.Solutions[0].Energy)
}
"""


def assert_clusters(run, lehr, graph):
    result = json.loads(run(lehr, "cluster", graph, "-k", "2", "--truth", "club", "--json"))
    assert (result["vertices"], result["clusters"]) == (34, 2)
    assert result["quality"]["ari"] > 0.5


def test_archive(run, unpacked):
    assert_clusters(run, unpacked / "lehr", unpacked / "examples/karate.gml")
    notices = (unpacked / "NOTICES").read_text()
    assert "hashicorp/go-plugin" in notices
    assert "nats-io/nats-server" in notices
    assert (unpacked / "LICENSE").is_file()
    assert (unpacked / "docs/install.md").is_file()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip(run, repository, source, request, tmp_path):
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path)
    python = tmp_path / "bin/python"
    what = request.getfixturevalue("wheel") if source == "wheel" else f"git+{repository.as_uri()}"
    pip = [sys.executable, "-m", "pip", "--python", python]
    # With no toolkit there, a build has to fetch cuda.h.
    run(*pip, "install", "--no-compile", what, "networkx", CUDA_HOME=tmp_path)
    if platform.libc_ver()[0] == "glibc":
        assert list(tmp_path.glob("lib/*/site-packages/lehr/bin/lehr-backend-cuda"))
    # Nothing is on PATH: neither Go nor another lehr is needed.
    version = run(python, "-c", CLUSTER, PATH="")
    assert version in run(tmp_path / "bin/lehr", "version").split()
    assert list(tmp_path.glob("lib/*/site-packages/lehr/py.typed"))
    assert_clusters(run, tmp_path / "bin/lehr", repository / "examples/karate.gml")
    if source == "wheel":
        prove = [
            "solve",
            repository / "examples/petersen.txt",
            "--backend=scip",
            "--plain",
            "--json",
        ]
        with pytest.raises(
            AssertionError, match=r'(?s)scip cannot run here.*pip install "\.\[exact\]"'
        ):
            run(tmp_path / "bin/lehr", *prove, PATH="")
        run(*pip, "install", "--no-compile", f"{what}[exact]")
        assert json.loads(run(tmp_path / "bin/lehr", *prove, PATH=""))["bound"] == 12


@pytest.fixture(scope="module")
def go(run, repository):
    """Runs Go, for which the module's address leads to the local repository."""

    def go(*arguments, **where):
        return run(
            "go",
            *arguments,
            GOPRIVATE="github.com/lehr-solver",
            GIT_CONFIG_COUNT=1,
            GIT_CONFIG_KEY_0=f"url.{repository.as_uri()}.insteadOf",
            GIT_CONFIG_VALUE_0=f"https://{MODULE}",
            GOFLAGS=run("go", "env", "GOFLAGS") + " -modcacherw",
            **where,
        )

    commit = run("git", "rev-parse", "HEAD", cwd=repository)
    download = json.loads(go("mod", "download", "-json", f"{MODULE}@{commit}"))
    go.version = download["Version"]
    yield go
    # The module cache is the user's own, and this version exists nowhere else.
    shutil.rmtree(download["Dir"])
    for file in Path(download["Zip"]).parent.glob(f"{go.version}.*"):
        file.unlink()


def test_go_install(run, go, repository, tmp_path):
    go("install", f"{MODULE}/cmd/lehr@{go.version}", GOBIN=tmp_path)
    assert_clusters(run, tmp_path / "lehr", repository / "examples/karate.gml")


def test_go_manual(go, repository, tmp_path):
    """Each program in the manual builds in another module, and prints the text that follows it."""
    page = (repository / "docs/go.md").read_text()
    programs = re.findall(r"^```go\n(.*?)^```\n+```text\n(.*?)^```$", page, re.M | re.S)
    assert len(programs) == page.count("```go\n") > 0
    shutil.copytree(repository / "examples", tmp_path / "examples")
    go("mod", "init", "example.invalid/user", cwd=tmp_path)
    go("get", f"{MODULE}@{go.version}", cwd=tmp_path)
    for program, output in programs:
        (tmp_path / "main.go").write_text(program)
        assert go("run", ".", cwd=tmp_path) == output.strip()


def test_go_library(go, tmp_path):
    (tmp_path / "main.go").write_text(PROGRAM)
    go("mod", "init", "example.invalid/user", cwd=tmp_path)
    go("get", f"{MODULE}/backends/cpu@{go.version}", cwd=tmp_path)
    assert go("run", ".", cwd=tmp_path) == "[1 0 1] -5"
