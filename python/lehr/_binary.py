"""Where the lehr command is. It finds the worker and the plugins beside itself."""

import os
from pathlib import Path

BINARY = Path(__file__).absolute().parent / "bin" / ("lehr.exe" if os.name == "nt" else "lehr")
