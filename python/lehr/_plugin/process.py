"""The life of the plugin's process: the handshake, and its end with the host's."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .search import Backend
from .server import new_server


def listen(server: Any) -> str:
    """Returns the network and the address, as the handshake states them."""
    if sys.platform == "win32":
        return f"tcp|127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    # The host made this folder, which no other user can enter.
    socket = Path(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "plugin")
    server.add_insecure_port(f"unix:{socket}")
    return f"unix|{socket}"


def await_host_exit(done: threading.Event) -> None:
    """The host holds the other end of standard input for as long as it lives."""
    while os.read(0, 4096):
        pass
    done.set()


def serve(new_backend: Callable[[], Backend]) -> None:
    """Never returns. Whatever making the backend prints goes to standard error."""
    if os.environ.get("LEHR_PLUGIN") != "backend":
        sys.exit("This program is a backend for Lehr. Name it in lehr's --backend flag.")

    # Ctrl-C is the host's to handle: it cancels the solve and collects the answer. So are
    # the signals that a service manager sends to every process of a job.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    # The handshake must be the first line of stdout, whatever a solver prints.
    handshake = os.dup(1)
    os.dup2(2, 1)

    done = threading.Event()
    server = new_server(new_backend(), os.environ["LEHR_PLUGIN_TOKEN"], done)
    address = listen(server)
    server.start()
    os.write(handshake, f"1|1|{address}|grpc\n".encode())
    threading.Thread(target=await_host_exit, args=(done,), daemon=True).start()
    done.wait()
    server.stop(grace=0.1).wait(timeout=0.2)
    # An orderly exit would wait for a solver that cannot be interrupted.
    sys.stdout.flush()
    os._exit(0)
