"""The backend scip, through the command and the sampler."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import dimod
import pytest
from lehr import InputError, LehrSampler

PETERSEN = Path(__file__).parents[2] / "examples/petersen.txt"
COMMAND = [sys.executable, "-m", "lehr"]
# `make test-exact` runs every case.
CASES = os.environ.get(
    "SCIP_CASES", "^(describe|refuse/|cancel/|progress|initial|bounds/[uoc])|G1/"
)


def lehr(*arguments, status=0, **environment):
    # With nothing on PATH, the package alone leads to the backend.
    environment = {**os.environ, "PATH": "", **environment}
    done = subprocess.run([*COMMAND, *arguments], env=environment, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def test_conformance():
    report = json.loads(lehr("conformance", "--backend=scip", "--cases", CASES, "--json").stdout)
    statuses = {case["name"]: case["status"] for case in report["backends"][0]["cases"]}
    assert statuses["bounds/optimal"] == statuses["bounds/constraints"] == "passed"


def test_the_bound_is_in_the_files_own_sense():
    done = lehr("solve", PETERSEN, "--backend=scip", "--plain", "--json")
    found = json.loads(done.stdout)
    assert [found[key] for key in ("objective", "bound", "optimal", "gap")] == [12, 12, True, 0]
    assert "bound: 12, so the backend proved this optimal" in done.stderr


def test_infeasibility_is_told(tmp_path):
    (tmp_path / "odd.lp").write_text(
        "Minimize\n x\nSubject To\n x + y = 1\n y + z = 1\n x + z = 1\nBinary\n x y z\nEnd\n"
    )
    done = lehr("solve", tmp_path / "odd.lp", "--backend=scip", "--json", status=1)
    found = json.loads(done.stdout)
    assert [found[key] for key in ("proved_infeasible", "optimal", "bound")] == [True, False, None]
    assert len(found["violations"]) == 1
    assert "proved that there is no feasible solution" in done.stderr


def test_the_sampler_agrees_with_dimod():
    sampler = LehrSampler(backend="scip")
    bqm = dimod.generators.gnp_random_bqm(12, 0.5, "SPIN", random_state=1)
    found, least = sampler.sample(bqm, plain=True), dimod.ExactSolver().sample(bqm).first.energy
    assert found.info["optimal"]
    assert [found.first.energy, found.info["bound"]] == pytest.approx([least, least])

    x, y = dimod.Integer("x", lower_bound=-3, upper_bound=9), dimod.Integer("y", upper_bound=7)
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(x * x - 3 * x * y + 2 * y + 0.5)
    cqm.add_constraint(2 * x + 3 * y <= 20)
    least = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda s: s.is_feasible).first.energy
    found = sampler.sample_cqm(cqm)
    assert (found.first.energy, found.info["bound"], found.info["optimal"]) == (least, least, True)
    assert "bound" not in LehrSampler().sample(bqm).info


def test_a_problem_too_large_is_refused():
    bqm = dimod.generators.ran_r(1, 100, seed=1)
    with pytest.raises(InputError, match=r"too large to model: 100 bits and 4,950 couplings"):
        LehrSampler(backend="scip", options={"memory": "10"}).sample(bqm, plain=True)


def descendants(pid):
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    children = [child for file in lists for child in file.read_text().split()]
    return [found for child in children for found in (child, *descendants(child))]


def read(pid, name):
    try:
        return Path(f"/proc/{pid}/{name}").read_bytes()
    except OSError:
        return b""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_an_interrupt_keeps_the_bound_and_leaves_no_process(tmp_path):
    bqm = dimod.generators.ran_r(1, 70, seed=1)
    (tmp_path / "hard.json").write_text(json.dumps(bqm.to_serializable()))
    arguments = ["solve", tmp_path / "hard.json", "--backend=scip", "--time-limit=1m", "--json"]
    with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.PIPE) as command:
        workers = []
        # A worker writes nothing but its news.
        while not any(b"wchar: 0\n" not in read(pid, "io") for pid in workers):
            assert command.poll() is None
            time.sleep(0.05)
            workers = [p for p in descendants(command.pid) if b"work()" in read(p, "cmdline")]
        # A service manager signals every process of the job.
        for pid in descendants(command.pid):
            os.kill(int(pid), signal.SIGTERM)
            os.kill(int(pid), signal.SIGHUP)
        command.send_signal(signal.SIGINT)
        found = json.loads(command.stdout.read())
    assert (found["stop"], found["optimal"]) == ("cancelled", False)
    assert found["bound"] < found["objective"]
    deadline = time.monotonic() + 30
    while any(read(pid, "cmdline") for pid in workers):
        assert time.monotonic() < deadline
        time.sleep(0.05)
