"""Runs Lehr: single solve calls through bench/driver, or the whole command."""

import contextlib
import json
import math
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .instances import Instance

# The earlier release that is raced too, through its own driver. mk/bench.mk builds that.
RELEASE = "0.1.0"


class SolveError(RuntimeError):
    """Lehr reported an error instead of an answer."""


class Driver:
    """One running driver, with its plugin."""

    def __init__(self, path: Path) -> None:
        self.process = subprocess.Popen(
            [path], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def close(self) -> None:
        self.process.communicate()

    def solve(
        self, instance: Instance, target: float | None = None, **params: Any
    ) -> dict[str, Any]:
        """Solves with the given fields of model.Params. `Values` are evaluated here."""
        spec = instance.spec
        request = {
            "Source": {
                "Path": str(instance.path),
                "Format": spec.format,
                "Instance": spec.instance,
                "Maximize": spec.sign > 0,
            },
            "Params": params,
            "Target": None if target is None else spec.sign * target,
        }
        assert self.process.stdin and self.process.stdout
        print(json.dumps(request), file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        if not line:
            raise RuntimeError(f"the driver failed on {instance.name}")
        answer: dict[str, Any] = json.loads(line)
        if answer["Error"]:
            raise SolveError(f"{instance.name}: {answer['Error']}")
        answer["Values"] = instance.values(np.array(answer.pop("States"))).tolist()
        return answer


@dataclass(frozen=True)
class Outcome:
    """One `lehr solve`: its time from outside, its answer's value, and what it printed."""

    seconds: float
    value: float
    peak_bytes: int
    printed: dict[str, Any]


def command(lehr: Path, instance: Instance, *flags: object, watch: bool = False) -> Outcome:
    """Runs `lehr solve`. With `watch` it adds up the peak memory of host and plugin."""
    spec = instance.spec
    arguments = [lehr, "solve", instance.path, "--json", "--quiet", "--backend", "cpu", *flags]
    if spec.instance:
        arguments += ["--instance", spec.instance]
    if spec.format == "qbsolv":
        arguments.append("--maximize")
    peaks: dict[int, int] = {}
    with tempfile.TemporaryFile() as out:
        start = time.perf_counter()
        process = subprocess.Popen([str(argument) for argument in arguments], stdout=out)
        if watch:
            threading.Thread(target=watch_memory, args=(process, peaks), daemon=True).start()
        if process.wait():
            raise SolveError(f"lehr solve failed on {instance.name}")
        seconds = time.perf_counter() - start
        out.seek(0)
        printed = json.load(out)
    value = float(instance.values(np.array([printed.pop("assignment")]))[0])
    if not math.isclose(value, spec.sign * printed["objective"], rel_tol=1e-12, abs_tol=1e-5):
        raise RuntimeError(f"{instance.name}: lehr claims {printed['objective']} for {value}")
    return Outcome(seconds, value, sum(peaks.values()), printed)


def watch_memory(process: subprocess.Popen[bytes], peaks: dict[int, int]) -> None:
    """Follows the kernel's high-water mark of a process and of its children."""
    while process.returncode is None:
        # Threads and processes may end between two reads.
        with contextlib.suppress(OSError):
            lists = Path(f"/proc/{process.pid}/task").glob("*/children")
            for pid in [process.pid, *(int(p) for f in lists for p in f.read_text().split())]:
                for line in Path(f"/proc/{pid}/status").read_text().splitlines():
                    if line.startswith("VmHWM:"):
                        peaks[pid] = int(line.split()[1]) * 1024
        time.sleep(0.02)
