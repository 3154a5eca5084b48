"""Uses lehr.exe as a Windows user would, and holds its answers to the Linux build's."""

import json
import os
import random
import re
import signal
import time
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
PETERSEN = EXAMPLES / "petersen.txt"


def answer(text):
    """Returns a JSON result without what depends on the clock or on the place."""
    result = json.loads(text)
    return {k: v for k, v in result.items() if not k.endswith("seconds") and k != "input"}


@pytest.fixture
def problem(tmp_path):
    """A Max-Cut problem so hard that only the same walk gives the same answer."""
    rng = random.Random(1)
    edges = sorted({tuple(sorted(rng.sample(range(1, 2001), 2))) for _ in range(8000)})
    path = tmp_path / "cut.txt"
    lines = [f"2000 {len(edges)}", *(f"{u} {v} {rng.choice((-1, 1))}" for u, v in edges)]
    path.write_text("\n".join(lines) + "\n")
    return path


def await_search(windows, name):
    """Returns the backend that has used a second of processor time."""
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        for pid in windows.processes(name):
            ticks = int(Path(f"/proc/{pid}/stat").read_text().split()[13])
            if ticks > os.sysconf("SC_CLK_TCK"):
                return pid
        time.sleep(0.05)
    pytest.fail(f"{name} is not searching")


def test_readme_clustering(windows, linux):
    for system in windows, linux:
        system.run("generate", "paper", "G7", "-o", "graph.txt", "--truth", "truth.csv")
    flags = ["--truth", "truth.csv", "-o", "clusters.csv", "--report", "report.html", "--json"]
    flags += ["--sweeps", 140]
    got, want = (answer(s.run("cluster", "graph.txt", *flags)[0]) for s in (windows, linux))
    assert got == want
    assert got["quality"]["exact_matches"] == 50
    for name in "graph.txt", "truth.csv", "clusters.csv":
        assert (windows.folder / name).read_bytes() == (linux.folder / name).read_bytes()
    assert "</html>" in (windows.folder / "report.html").read_text()


def test_solving(windows, linux, problem):
    flags = ["--seed", 5, "--sweeps", 500, "-o", "answer.csv", "--report", "report.html", "--json"]
    got, want = (answer(s.run("solve", problem, *flags)[0]) for s in (windows, linux))
    assert got == want
    assert (windows.folder / "answer.csv").read_text() == (linux.folder / "answer.csv").read_text()
    assert "</html>" in (windows.folder / "report.html").read_text()


@pytest.mark.parametrize("job", ["solve masts.json", "cluster karate.gml", "cluster lesmis.csv"])
def test_examples_at_the_defaults(windows, linux, job):
    command, name = job.split()
    got, want = (answer(s.run(command, EXAMPLES / name, "--json")[0]) for s in (windows, linux))
    assert got == want


@pytest.mark.parametrize("backend", ["cpu", "tabu"])
def test_conformance(windows, backend):
    out, err = windows.run("conformance", "--backend", backend, "--time-scale", 5)
    assert re.search(r"\b[1-9]\d+ passed", out + err)


def test_paths_with_spaces_backslashes_and_accents(windows, linux):
    folder = windows.folder / "Données 図"
    folder.mkdir()
    graph = EXAMPLES / "lesmis.csv"
    (folder / "my graph.CSV").write_bytes(graph.read_bytes().replace(b"\n", b"\r\n"))
    result = folder / "my result.csv"
    result.write_text("to be replaced")
    windows.run("cluster", r".\Données 図\my graph.CSV", "-o", windows.path(result))
    assert result.read_text() == linux.run("cluster", graph)[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_standard_input_with_windows_line_ends(windows, linux, problem, encoding):
    text = problem.read_text().replace("\n", "\r\n").encode(encoding)
    got, _ = windows.run("solve", "-", "--sweeps", 50, stdin=text)
    assert got == linux.run("solve", problem, "--sweeps", 50)[0]


def test_output_to_nul(windows):
    out, err = windows.run("solve", PETERSEN, "--plain", "-o", "NUL")
    assert not out
    assert "converged" in err
    assert not list(windows.folder.iterdir())


def test_no_file_is_lost_to_another_spelling(windows):
    (windows.folder / "cut.txt").write_bytes(PETERSEN.read_bytes())
    _, err = windows.run("solve", "cut.txt", "-o", r".\CUT.TXT", status=2)
    assert "also uses it" in err
    _, err = windows.run("generate", "ppm", "-o", "new.csv", "--truth", "NEW.csv", status=2)
    assert "also uses it" in err


def test_configuration_in_appdata(windows, programs):
    (appdata,) = windows.drive.glob("users/*/AppData/Roaming")
    config = appdata / "lehr/config.yaml"
    config.parent.mkdir()
    program = windows.path(programs / "lehr-backend-tabu.exe")
    text = f"backend: mine\r\nbackends:\r\n  mine:\r\n    path: {program}\r\n"
    config.write_bytes(text.encode("utf-16"))
    try:
        result = answer(windows.run("solve", PETERSEN, "--json")[0])
    finally:
        config.unlink()
    assert (result["device"], result["objective"]) == ("one amd64 core", 12)


def test_plugin_beside_the_program(windows, linux, problem):
    listed = json.loads(windows.run("backends", "--json")[0])["backends"]
    assert {"cpu", "tabu"} <= {b["name"] for b in listed if b["available"]}
    flags = ["--backend", "tabu", "--sweeps", 3, "--json"]
    got, want = (answer(s.run("solve", problem, *flags)[0]) for s in (windows, linux))
    assert got == want


def test_files_that_windows_cannot_run(windows):
    for name in "lehr-backend-mine", "lehr-backend-other.pdb":
        (windows.folder / name).touch()
    (windows.folder / "config.yaml").write_text("plugin-dirs: [.]")
    out, _ = windows.run("backends", "--json", "--config", "config.yaml")
    listed = {b["name"]: b for b in json.loads(out)["backends"]}
    assert "other" not in listed
    assert "ends in .exe" in listed["mine"]["error"]


def test_time_limit_and_replay_on_linux(windows, linux, problem):
    got = json.loads(windows.run("solve", problem, "--time-limit", "3s", "--json")[0])
    assert got["stop"] == "time"
    want = json.loads(linux.run("solve", problem, "--sweeps", got["sweeps"], "--json")[0])
    assert got["assignment"] == want["assignment"]


def test_dying_plugin_leaves_a_partial_answer(windows, problem):
    lehr = windows.start("solve", problem, "--backend", "tabu", "--sweeps", 10**9, "--json")
    os.kill(await_search(windows, "lehr-backend"), signal.SIGKILL)
    out, err = lehr.communicate(timeout=60)
    assert lehr.returncode == 1
    assert b"backend tabu" in err
    assert answer(out)["partial"]


def test_ctrl_c_writes_the_best_answer(windows, problem):
    lehr = windows.start("solve", problem, "--backend", "tabu", "--sweeps", 10**9, "--json")
    await_search(windows, "lehr-backend")
    lehr.send_signal(signal.SIGINT)
    out, err = lehr.communicate(timeout=60)
    assert lehr.returncode == 130, err
    assert answer(out)["stop"] == "cancelled"


def test_no_plugin_outlives_a_killed_host(windows, problem):
    lehr = windows.start("solve", problem, "--backend", "tabu", "--sweeps", 10**9)
    await_search(windows, "lehr-backend")
    lehr.kill()
    assert not windows.leftovers()


def serve(windows, *flags):
    """Starts a worker that is its own server, and returns it with its URL."""
    worker = windows.start("worker", "--serve", "--listen", "127.0.0.1:0", *flags)
    for line in worker.stderr:
        if url := re.search(r"nats://127\.0\.0\.1:\d+", line.decode()):
            return worker, url[0]
    pytest.fail("the worker ended without naming its URL")


def test_pool_with_a_token_in_the_home_folder(windows, linux, problem):
    (appdata,) = windows.drive.glob("users/*/AppData/Roaming")
    (appdata.parents[1] / "token").write_bytes(b"0123456789abcdef0123456789abcdef\r\n")
    _, url = serve(windows, "--token-file", "~/token")
    flags = ["solve", problem, "--sweeps", 200]
    options = [f"--option={o}" for o in (f"url={url}", "workers=1", r"token-file=~\token")]
    assert windows.run(*flags, "--backend", "nats", *options)[0] == linux.run(*flags)[0]


def test_no_worker_outlives_a_killed_lehr(windows):
    lehr, _ = serve(windows)
    lehr.kill()
    assert not windows.leftovers()
