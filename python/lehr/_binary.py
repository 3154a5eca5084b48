"""Where the lehr command is. It finds the worker and the plugins beside itself."""

import os
import sys
from pathlib import Path

PACKAGE = Path(__file__).absolute().parent
BINARY = PACKAGE / "bin" / ("lehr.exe" if os.name == "nt" else "lehr")


def command_environment() -> dict[str, str]:
    """Tells the command how this Python serves the backend scip, whatever is on PATH."""
    # The working directory is left out, where any file could pass for a module.
    path = [folder for folder in sys.path if folder not in ("", str(Path().absolute()))]
    path.append(str(PACKAGE.parent))
    code = f"import sys; sys.path[:] = {path!a}; from lehr._scip import main; main()"
    return {**os.environ, "LEHR_SCIP_COMMAND": "\n".join([sys.executable, "-c", code])}
