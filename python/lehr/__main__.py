"""Runs the lehr command that this package carries."""

import os
import signal
import sys

from ._binary import BINARY, command_environment


def main() -> None:
    arguments = [str(BINARY), *sys.argv[1:]]
    if sys.platform == "win32":
        import subprocess

        # Windows has no exec. Ctrl-C reaches the command too, which still writes its answer.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(arguments, env=command_environment()))
    else:
        # Python ignores it, and the command would inherit that.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        os.execve(BINARY, arguments, command_environment())


if __name__ == "__main__":
    main()
