"""The life of the lehr process, watched through Linux's /proc."""

import _thread
import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dimod
import lehr
import pytest
from lehr._process import POOL

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")

SAMPLER = lehr.LehrSampler(threads=1)
BQM = dimod.generators.ran_r(1, 50, seed=1)

PRELUDE = """
import os, sys, threading, time, lehr, numpy
def solve(**arguments):
    return lehr.cluster(1 - numpy.eye(6), 2, "qp", threads=1, **arguments).k
solve()
"""


def stat(pid):
    """Returns the fields from the state on, or those of a zombie if the process has gone."""
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return ["Z", "0"]


def descendants(pid):
    """Returns parents before their children, and of siblings the lehr commands first."""
    children = [p for p in Path("/proc").glob("[0-9]*") if stat(p.name)[1] == str(pid)]
    children.sort(key=lambda p: b"lehr-guard" in (p / "cmdline").read_bytes())
    return [each for p in children for each in (int(p.name), *descendants(p.name))]


def alive(pids):
    return [pid for pid in pids if stat(pid)[0] != "Z"]


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def until_busy(pid):
    ticks = int(stat(pid)[11])
    until(lambda: int(stat(pid)[11]) > ticks + 10)


@pytest.fixture
def pids():
    """Those of the one lehr process and of its backend. The backend's guard is the third."""
    POOL.close()
    SAMPLER.sample(BQM)
    server, backend, guard = descendants(os.getpid())
    return server, backend, guard


@contextlib.contextmanager
def once_busy(pid, action):
    thread = threading.Thread(target=lambda: (until_busy(pid), action()))
    thread.start()
    yield
    thread.join()


def test_one_process_serves_every_call(pids):
    with pytest.raises(lehr.InputError):
        SAMPLER.sample(BQM, k_hot=99)
    lehr.LehrSampler("cpu").sample(BQM)
    with ThreadPoolExecutor(1) as other:
        other.submit(SAMPLER.sample, BQM).result()
    assert tuple(descendants(os.getpid())) == pids


def test_threads_neither_wait_nor_mix(pids):
    def reads(seed):
        return SAMPLER.sample(BQM, num_reads=3, num_sweeps=3, seed=seed).record.sample.tolist()

    with ThreadPoolExecutor(4) as threads:
        long = threads.submit(SAMPLER.sample, BQM, time_limit=100)
        until_busy(pids[1])
        together = list(threads.map(reads, range(20)))
        os.kill(pids[0], signal.SIGKILL)
    assert together == list(map(reads, range(20)))
    with pytest.raises(lehr.LehrError, match="ended on signal 9"):
        long.result()


@pytest.mark.parametrize(
    "interrupt", [lambda: os.kill(os.getpid(), signal.SIGINT), _thread.interrupt_main]
)
def test_keyboard_interrupt(pids, interrupt):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    started = time.monotonic()
    with once_busy(pids[1], interrupt), pytest.raises(KeyboardInterrupt):
        SAMPLER.sample(BQM, time_limit=100)
    signal.signal(signal.SIGINT, previous)
    assert time.monotonic() - started < 50
    assert not alive(pids)
    assert len(SAMPLER.sample(BQM)) == 1


def test_a_crashed_backend_leaves_its_best(pids):
    crash = once_busy(pids[1], lambda: os.kill(pids[1], signal.SIGKILL))
    with crash, pytest.raises(lehr.LehrError, match="backend cpu") as caught:
        SAMPLER.sample(BQM, time_limit=100)
    assert not isinstance(caught.value, lehr.InputError)
    assert caught.value.partial.first.energy < 0
    assert caught.value.partial.info["stop"] == "failed"
    assert len(SAMPLER.sample(BQM)) == 1


def test_an_idle_process_that_died_is_replaced(pids):
    os.kill(pids[0], signal.SIGKILL)
    os.waitid(os.P_PID, pids[0], os.WEXITED | os.WNOWAIT)
    assert len(SAMPLER.sample(BQM)) == 1


@contextlib.contextmanager
def python(script):
    """Runs the script up to its first line of output. It gives the process and its own."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-X", "dev", "-uc", PRELUDE + script]
    with subprocess.Popen(command, text=True, start_new_session=True, **pipes) as process:
        try:
            assert process.stdout.readline() == "ready\n", process.stderr.read()
            yield process, descendants(process.pid)
        finally:
            process.kill()


def test_exit_ends_even_a_daemon_threads_solve():
    script = """
threading.Thread(target=solve, kwargs={"time_limit": 100}, daemon=True).start()
print("ready")
input()
"""
    with python(script) as (process, pids):
        until_busy(pids[1])
        assert process.communicate("\n") == ("", "")
        assert (process.returncode, alive(pids)) == (0, [])


def test_ctrl_c_between_calls_is_pythons_alone():
    script = """
import signal
signal.signal(signal.SIGINT, lambda *_: None)
print("ready")
input()
print(solve())
input()
"""
    with python(script) as (process, pids):
        os.killpg(process.pid, signal.SIGINT)
        print(file=process.stdin, flush=True)
        assert process.stdout.readline() == "2\n"
        assert alive(pids) == pids


def test_a_killed_python_leaves_nothing_though_its_fork_lives():
    script = """
import warnings
warnings.simplefilter("ignore", DeprecationWarning)
if os.fork() == 0:
    assert solve() == 2
    print("ready")
    sys.stdin.read()
    sys.exit()
solve(time_limit=100)
"""
    with python(script) as (process, pids):
        (fork,) = (pid for pid in pids if len(descendants(pid)) == 3)
        forks = [fork, *descendants(fork)]
        parents = [pid for pid in pids if pid not in forks]
        assert len(parents) == 3
        until_busy(parents[1])
        process.kill()
        until(lambda: not alive(parents))
        assert alive(forks) == forks
        assert process.communicate() == ("", "")
        until(lambda: not alive(forks))
