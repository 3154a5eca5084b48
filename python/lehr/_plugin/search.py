"""Runs a backend's search in a thread, and reports on it, times it and cancels it."""

import queue
import threading
import time
from collections.abc import Iterator
from typing import Protocol

import grpc

from . import backend_pb2 as pb
from .request import RefusalError, Request

POLL_SECONDS = 0.02


class Backend(Protocol):
    def describe(self) -> pb.DescribeResponse: ...

    def search(self, request: Request, over: threading.Event) -> Iterator[pb.Result]:
        """Yields a new result whenever there is news, with a stop in the last.

        Once over is set, the latest result has been sent and the search should end.
        """


def respond(
    backend: Backend, request: Request, cancelled: threading.Event
) -> Iterator[pb.SolveResponse]:
    """Searches in another thread, so that a long step delays no cancel or time limit."""
    results: queue.SimpleQueue[pb.Result | RefusalError] = queue.SimpleQueue()
    over = threading.Event()

    def work() -> None:
        try:
            for result in backend.search(request, over):
                results.put(result)
        except RefusalError as refusal:
            results.put(refusal)
        except Exception as error:
            results.put(RefusalError(f"{type(error).__name__}: {error}", grpc.StatusCode.INTERNAL))

    threading.Thread(target=work, daemon=True).start()
    try:
        yield from follow(results, request, cancelled)
    finally:
        over.set()


def follow(
    results: "queue.SimpleQueue[pb.Result | RefusalError]",
    request: Request,
    cancelled: threading.Event,
) -> Iterator[pb.SolveResponse]:
    now, reported = pb.Result(), None
    while True:
        left = request.deadline - time.monotonic() if now.solutions else POLL_SECONDS
        try:
            update = results.get(timeout=max(min(left, POLL_SECONDS), 0))
        except queue.Empty:
            update = now
        if isinstance(update, RefusalError):
            raise update
        now = update
        if not now.solutions:
            if cancelled.is_set():
                raise RefusalError("cancelled before the first answer", grpc.StatusCode.CANCELLED)
            continue

        best, elapsed = now.solutions[0], request.elapsed_nanos()
        if request.wants_progress and best != reported:
            reported = best
            yield pb.SolveResponse(
                progress=pb.Progress(
                    sweeps=now.sweeps, elapsed_nanos=elapsed, energy=best.energy, state=best.state
                )
            )
        if not now.stop and cancelled.is_set():
            now.stop = pb.STOP_CANCELLED
        elif not now.stop and results.empty() and time.monotonic() >= request.deadline:
            now.stop = pb.STOP_TIME
        if now.stop:
            now.elapsed_nanos = elapsed
            yield pb.SolveResponse(result=now)
            return
