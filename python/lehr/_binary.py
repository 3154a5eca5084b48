"""Where the lehr command is. It finds the worker and the plugins beside itself."""

import os
import sys
from pathlib import Path

PACKAGE = Path(__file__).absolute().parent
BINARY = PACKAGE / "bin" / ("lehr.exe" if os.name == "nt" else "lehr")


def command_environment() -> dict[str, str]:
    """Tells the command how this Python serves the backend scip, whatever is on PATH."""
    path = [folder for folder in sys.path if isinstance(folder, str) and not _is_working(folder)]
    path.append(str(PACKAGE.parent))
    code = f"import sys; sys.path[:] = {path!a}; from lehr._scip import main; main()"
    return {**os.environ, "LEHR_SCIP_COMMAND": "\n".join([sys.executable or "", "-c", code])}


def _is_working(folder: str) -> bool:
    """Any file in the working directory could pass for a module."""
    try:
        return Path(folder).samefile(".")
    except OSError:
        return False
