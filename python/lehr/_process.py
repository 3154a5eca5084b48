"""Keeps `lehr serve-python` running, and exchanges messages with it.

cmd/lehr/internal/python/pipe.go describes the messages. The process serves one call at a time, so
threads that call at once each get their own. It cancels its work and ends when its input closes,
which the system sees to however Python ends.
"""

import atexit
import contextlib
import io
import os
import struct
import subprocess
import sys
import threading
from collections.abc import Sequence
from typing import Any, cast

from ._binary import BINARY, command_environment
from ._errors import LehrError

MAGIC = b"\0lhr"
HEAD = struct.Struct("=4sI")
# How long a process gets to close its backends before it is killed.
GRACE_SECONDS = 3
# Processes beyond this many end with their calls.
MAX_IDLE = os.cpu_count() or 1


def _environment() -> dict[str, str]:
    """Returns the variables that choose settings and backends. A process sees them only once."""
    prefixes = ("LEHR_", "CUDA_", "XDG_CONFIG_HOME", "PATH")
    return {name: os.environ.get(name, "") for name in os.environ if name.startswith(prefixes)}


class Process:
    """One running command."""

    def __init__(self, environment: dict[str, str]) -> None:
        self.environment = environment
        self.abandoned = False
        # Ctrl-C at the terminal is for Python to act on, so the process is kept from it.
        apart: dict[str, Any]
        if sys.platform == "win32":
            flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
            apart = {"creationflags": flags}
        elif sys.version_info >= (3, 11):
            # Unlike a session, a group keeps Python's share of the processor.
            apart = {"process_group": 0}
        else:
            apart = {"start_new_session": True}
        try:
            self.child = subprocess.Popen(
                [BINARY, "serve-python"],
                bufsize=0,  # A buffer has a lock and contents, and neither suits a fork.
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=command_environment(),
                **apart,
            )
        except OSError as error:
            raise LehrError(f"cannot start {BINARY}: {error.strerror}; reinstall lehr") from error
        self.requests = cast(io.FileIO, self.child.stdin)
        self.replies = cast(io.FileIO, self.child.stdout)

    def exchange(self, parts: Sequence[memoryview]) -> list[bytearray]:
        sizes = struct.pack(f"={len(parts)}Q", *map(len, parts))
        head = memoryview(HEAD.pack(MAGIC, len(parts)) + sizes)
        try:
            # One write wakes the process once.
            small = sum(map(len, parts)) < 1 << 16
            for part in [memoryview(b"".join([head, *parts]))] if small else [head, *parts]:
                while part:
                    part = part[self.requests.write(part) :]
            count = 0
            while not count:  # Empty messages say that the work goes on.
                _, count = HEAD.unpack(self._read(HEAD.size))
            return [self._read(n) for n in struct.unpack(f"={count}Q", self._read(8 * count))]
        except (BrokenPipeError, EOFError):
            self.stop()
            status = self.child.returncode
            how = f"on signal {-status}" if status < 0 else f"with status {status}"
            raise LehrError(f"the lehr process ended {how} before it answered") from None

    def _read(self, size: int) -> bytearray:
        data = bytearray(size)
        rest = memoryview(data)
        while rest:
            count = self.replies.readinto(rest)
            if not count:
                raise EOFError
            rest = rest[count:]
        return data

    def hang_up(self) -> None:
        self.requests.close()
        self.replies.close()

    def wait(self) -> None:
        try:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.child.wait(GRACE_SECONDS)
        finally:
            self.child.kill()  # It does nothing to a process that has ended.
            self.child.wait()

    def stop(self) -> None:
        self.hang_up()
        self.wait()


class Pool:
    """The processes of this interpreter."""

    def __init__(self) -> None:
        # Reentrant, since a signal handler may call Lehr or fork.
        self.lock = threading.RLock()
        self.running: set[Process] = set()
        self.idle: list[Process] = []

    def exchange(self, parts: Sequence[memoryview]) -> list[bytearray]:
        process = self._take()
        try:
            reply = process.exchange(parts)
        except BaseException:
            # An interrupt may fall in the middle of a message, so the process cannot be reused.
            self._discard(process)
            if process.abandoned:
                raise SystemExit from None  # It ends a daemon thread without a traceback.
            raise
        with self.lock:
            if len(self.idle) < MAX_IDLE:
                self.idle.append(process)
                return reply
        self._discard(process)
        return reply

    def _take(self) -> Process:
        environment = _environment()
        while True:
            with self.lock:
                if not self.idle:
                    process = Process(environment)
                    self.running.add(process)
                    return process
                process = self.idle.pop()
            if process.environment == environment and process.child.poll() is None:
                return process
            self._discard(process)

    def _discard(self, process: Process) -> None:
        with self.lock:
            process.hang_up()
            self.running.discard(process)
        process.wait()

    def close(self) -> None:
        """Ends every process, those that daemon threads are waiting for too."""
        with self.lock:
            processes, self.idle = list(self.running), []
        for process in processes:
            process.abandoned = True
            process.requests.close()
        for process in processes:
            self._discard(process)

    def disown(self) -> None:
        """Leaves the parent's processes to it, in the child of a fork."""
        for process in self.running:
            # Open copies of the pipes would keep the process alive after the parent.
            process.hang_up()
            process.child.returncode = 0
        self.lock, self.running, self.idle = threading.RLock(), set(), []


POOL = Pool()
atexit.register(POOL.close)
if sys.platform != "win32":
    os.register_at_fork(
        before=lambda: POOL.lock.acquire(),
        after_in_parent=lambda: POOL.lock.release(),
        after_in_child=POOL.disown,
    )
