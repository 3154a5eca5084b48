"""The cuda and nats backends work from a package, or it says why it lacks one."""

import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
PETERSEN = ROOT / "examples/petersen.txt"


@pytest.fixture(params=["wheel", "archive"])
def package(request):
    """The environment in which `lehr` is that package's."""
    if request.param == "wheel":
        return request.getfixturevalue("installed")
    return {"PATH": str(request.getfixturevalue("unpacked"))}


def solve(run, *flags, **environment):
    return json.loads(
        run("lehr", "solve", PETERSEN, "--plain", "--sweeps=20", "--json", *flags, **environment)
    )


def test_cuda(run, package, gpu):
    found = solve(run, "--backend=cuda", **package, **gpu)
    assert "emulated" in found["device"]
    assert found["objective"] == 12
    assert found["assignment"] == solve(run, **package)["assignment"]


def test_pool(run, package, tmp_path):
    (tmp_path / "config.yaml").write_text("version: 1\n")
    environment = {**os.environ, **package, "LEHR_CONFIG": tmp_path / "config.yaml"}
    command = ["lehr", "worker", "--serve", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as worker:
        try:
            urls = (re.search(r"nats://127\.0\.0\.1:\d+", line) for line in worker.stderr)
            url = next(filter(None, urls))[0]
            found = solve(run, "--backend=nats", f"--option=url={url}", **package)
        finally:
            worker.terminate()
    assert (found["backend"], found["objective"]) == ("nats", 12)


def test_the_wheel_holds_no_file_of_nvidia(wheel, gpu):
    with zipfile.ZipFile(wheel) as files:
        assert "gorgonia.org/cu" in files.read("lehr/bin/NOTICES").decode()
        others = {n for n in files.namelist() if not re.search(r"\.pyi?$|py\.typed|dist-info/", n)}
    names = ["NOTICES", "lehr", "lehr-backend-cuda", "lehr-backend-nats", "lehr-worker"]
    assert others == {f"lehr/bin/{name}" for name in names}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the plugin")
def test_a_build_without_a_compiler_says_so_later(run, repository, install, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    run(*build, cwd=repository, CC="absent-cc")
    (wheel,) = tmp_path.iterdir()
    with pytest.raises(AssertionError, match="built without it: the build found no absent-cc"):
        solve(run, "--backend=cuda", **install(wheel))


def test_the_notebook_runs_on_a_wheel(run, wheel, gpu, tmp_path):
    notebook = nbformat.read(ROOT / "examples/validate-gpu.ipynb", nbformat.NO_CONVERT)
    nbformat.validate(notebook)
    assert "Untried" in notebook.cells[0].source

    # The emulator is slow, so it gets few cases. The notebook's own flags stay.
    fewer = " --cases '^ppm/G1/kmedoids|sparse-2000$' --time-scale 20 --speed 200ms"
    script = ["import subprocess"]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            code = cell.source.replace("%pip", f"!{sys.executable} -m pip")
            script.append(re.sub(r"(?m)^!(.*)", r"subprocess.check_call(f'\1', shell=True)", code))
        if "parameters" in cell.metadata.get("tags", []):
            script.append(f"SOURCE = {str(wheel)!r}; FLAGS += {fewer!r}")
    site = {"PIP_TARGET": tmp_path, "PIP_NO_DEPS": 1, "PYTHONPATH": tmp_path}
    printed = run(sys.executable, "-c", "\n".join(script), PATH=tmp_path / "bin", **site, **gpu)
    assert re.search(r"(?m)^\| cuda .*emulated.*\| 1 passed, 0 failed", printed)
    assert re.findall(r"(?m)^\| speed/.* \| (\w+) \|$", printed) == ["same", "same"]
