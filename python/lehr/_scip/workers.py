"""Runs SCIP in processes of its own, since it cannot be interrupted while it solves an LP."""

import contextlib
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any, cast

from .problem import Array, Problem

# A worker that is told to stop has this long to finish its step, and most take far less than a
# solve waits for one before it starts another.
GRACE_SECONDS, WAIT_SECONDS = 1, 0.1


@dataclass(frozen=True)
class Job:
    problem: Problem
    # The best state so far, and whether the request had any to start from.
    start: Array
    given: bool
    seed: int
    megabytes: int


def send(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


class Worker:
    """Takes a Job and then a None, which stops it. Gives states and bounds, and then a None."""

    def __init__(self) -> None:
        code = f"import sys; sys.path[:] = {sys.path!a}; from lehr._scip.solver import work; work()"
        self.process = subprocess.Popen(
            [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.jobs = cast(IO[bytes], self.process.stdin)
        self.news = cast(IO[bytes], self.process.stdout)

    def close(self) -> int:
        self.process.kill()
        with contextlib.suppress(OSError):
            self.jobs.close()
        self.news.close()
        return self.process.wait()


class Workers:
    def __init__(self) -> None:
        self.idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        # The first loads SCIP while the host reads its input.
        self.idle.put(Worker())

    def run(self, job: Job, over: threading.Event) -> Iterator[Array | float]:
        """Yields what a worker finds until it has finished, or soon after over is set."""
        try:
            worker = self.idle.get(timeout=WAIT_SECONDS)
        except queue.Empty:
            worker = Worker()
        finished = threading.Event()

        def stop() -> None:
            over.wait()
            with contextlib.suppress(OSError, ValueError):
                send(worker.jobs, None)
            if finished.wait(GRACE_SECONDS):
                self.idle.put(worker)
            else:
                worker.close()

        try:
            send(worker.jobs, job)
            threading.Thread(target=stop, daemon=True).start()
            while (news := pickle.load(worker.news)) is not None:
                yield news
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise RuntimeError(f"SCIP's process ended with status {worker.close()}") from None
        finished.set()
