"""Where the lehr command is."""

import os
from pathlib import Path

BINARY = Path(__file__).absolute().parent / "bin" / ("lehr.exe" if os.name == "nt" else "lehr")
