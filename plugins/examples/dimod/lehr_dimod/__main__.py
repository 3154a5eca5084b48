"""The life of the plugin's process: the handshake, and its end with the host's."""

import argparse
import os
import pkgutil
import signal
import sys
import threading
from pathlib import Path
from typing import Any

from .server import new_server

DEFAULT_SAMPLER = "dwave.samplers:SimulatedAnnealingSampler"


def load(name: str) -> Any:
    try:
        sampler = pkgutil.resolve_name(name)()
    except Exception as error:
        sys.exit(f"cannot make the sampler {name}: {error!r}")
    if not hasattr(sampler, "sample") or not hasattr(sampler, "parameters"):
        sys.exit(f"{name} does not give a dimod sampler")
    return sampler


def listen(server: Any) -> str:
    """Returns the network and the address, as the handshake states them."""
    if sys.platform == "win32":
        return f"tcp|127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    # The host made this folder, which no other user can enter.
    socket = Path(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "dimod")
    server.add_insecure_port(f"unix:{socket}")
    return f"unix|{socket}"


def await_host_exit(done: threading.Event) -> None:
    """The host holds the other end of standard input for as long as it lives."""
    while os.read(0, 4096):
        pass
    done.set()


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="lehr-backend-dimod", description="Serves a dimod sampler as a Lehr backend."
    )
    parser.add_argument(
        "sampler",
        nargs="?",
        default=DEFAULT_SAMPLER,
        help="MODULE:NAME of a sampler's class, or of a function that returns a sampler"
        " (default: %(default)s)",
    )
    name = parser.parse_args().sampler
    if os.environ.get("LEHR_PLUGIN") != "backend":
        sys.exit("This program is a backend for Lehr. Name it in lehr's --backend flag.")

    # Ctrl-C is the host's to handle: it cancels the solve and collects the answer.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The handshake must be the first line of stdout, whatever a sampler prints.
    handshake = os.dup(1)
    os.dup2(2, 1)

    done = threading.Event()
    server = new_server(load(name), os.environ["LEHR_PLUGIN_TOKEN"], done)
    address = listen(server)
    server.start()
    os.write(handshake, f"1|1|{address}|grpc\n".encode())
    threading.Thread(target=await_host_exit, args=(done,), daemon=True).start()
    done.wait()
    server.stop(grace=0.1).wait(timeout=0.2)
    # An orderly exit would wait for a sampler that cannot be interrupted.
    sys.stdout.flush()
    os._exit(0)


if __name__ == "__main__":
    main()
