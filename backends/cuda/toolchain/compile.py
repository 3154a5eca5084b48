"""Compile CUDA C++ to PTX with NVRTC: compile.py LIBNVRTC SOURCE OUTPUT."""

import ctypes
import sys
from pathlib import Path

# Before Volta, bar.warp.sync is defined only for converged threads. NVRTC takes a
# generic lambda for host code unless the default is the device.
OPTIONS = ["--gpu-architecture=compute_70", "--std=c++17", "-default-device"]


def compile_ptx(library: Path, source: Path) -> bytes:
    """Return the PTX, or exit with the compiler's messages if it has any."""
    # NVRTC opens its built-ins by name, which finds them only if they are loaded.
    for builtins in library.parent.glob("libnvrtc-builtins.so.*"):
        ctypes.CDLL(str(builtins))
    nvrtc = ctypes.CDLL(str(library))
    program = ctypes.c_void_p()

    def fetch(what: str) -> bytes:
        size = ctypes.c_size_t()
        getattr(nvrtc, f"nvrtcGet{what}Size")(program, ctypes.byref(size))
        text = ctypes.create_string_buffer(size.value)
        getattr(nvrtc, f"nvrtcGet{what}")(program, text)
        return text.value

    options = [option.encode() for option in [*OPTIONS, f"--include-path={source.parent}"]]
    status = nvrtc.nvrtcCreateProgram(
        ctypes.byref(program), source.read_bytes(), source.name.encode(), 0, None, None
    ) or nvrtc.nvrtcCompileProgram(
        program, len(options), (ctypes.c_char_p * len(options))(*options)
    )
    if (log := fetch("ProgramLog").decode()) or status:
        sys.exit(log or f"NVRTC failed with status {status}")
    return fetch("PTX")


if __name__ == "__main__":
    library, source, output = map(Path, sys.argv[1:])
    output.write_bytes(compile_ptx(library, source))
