"""Builds Lehr's programs into the wheel. GOOS and GOARCH choose another platform.

A Linux wheel is for this machine, and holds the cuda plugin if that can be built. LEHR_LIBC makes
one for others: `glibc` must hold the plugin, which needs zig on PATH, and `musl` does not hold it.
"""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

STATIC = ["./cmd/lehr", "./cmd/lehr-backend-nats", "./cmd/lehr-worker"]
CUDA = "./cmd/lehr-backend-cuda"
# host/discover.go shows this to whoever asks for the backend, since pip hides a build's output.
CUDA_NOTE = "why-no-cuda.txt"
# Unlike the release that mk/cuda.mk takes, this one has a wheel for arm64 too.
CUDA_HEADER = "nvidia-cuda-runtime-cu12==12.4.127"

LIBC = os.environ.get("LEHR_LIBC", "")
LINUX_TAGS = {"": "linux", "glibc": "manylinux2014", "musl": "musllinux_1_1"}
# That of manylinux2014.
OLDEST_GLIBC = "2.17"
MACHINES = {"amd64": "x86_64", "arm64": "aarch64"}
PLATFORMS = {
    **{f"linux/{go}": f"{LINUX_TAGS[LIBC]}_{machine}" for go, machine in MACHINES.items()},
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def cuda_include() -> Path | None:
    """Finds cuda.h in NVIDIA's toolkit, or else in its wheel."""
    homes = [Path(os.environ.get("CUDA_HOME", "/usr/local/cuda"))]
    homes += [Path(folder, "nvidia/cuda_runtime") for folder in sys.path]
    return next((home / "include" for home in homes if (home / "include/cuda.h").is_file()), None)


def suits_cuda() -> bool:
    return (LIBC or platform.libc_ver()[0]) == "glibc" and platform.machine() in MACHINES.values()


class Hook(BuildHookInterface[Any]):
    def dependencies(self) -> list[str]:
        # pyproject.toml cannot ask for it, since no marker tells glibc from musl.
        return [CUDA_HEADER] if suits_cuda() and not cuda_include() else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not shutil.which("go"):
            raise RuntimeError("building lehr needs Go on PATH; a wheel of lehr does not")
        system, processor = self.run("go", "env", "GOOS", "GOARCH").split()
        self.scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            folder = Path(self.root, "python", "lehr", "bin")
        else:
            folder = Path(self.scratch.name, "bin")
            build_data["force_include"][str(folder)] = "lehr/bin"

        build = ["go", "build", "-ldflags=-s -w", "-o", f"{folder}{os.sep}"]
        if system == "linux":
            # Then cgo changes little, and the plugin shares its compiled packages with the rest.
            build.append("-tags=cuda,netgo,osusergo")
        self.run(*build, *STATIC, CGO_ENABLED="0")
        programs = list(STATIC)
        if system == "linux":
            reason = self.build_cuda(build, processor)
            if not reason:
                programs.append(CUDA)
            elif LIBC == "glibc":
                raise RuntimeError(f"cannot build the cuda plugin: {reason}")
            else:
                self.app.display_warning(f"leaving out the cuda plugin: {reason}")
                (folder / CUDA_NOTE).write_text(reason, "utf-8")
        self.run(sys.executable, "tools/notices.py", str(folder / "NOTICES"), *programs)

        build_data["pure_python"] = False
        if tag := PLATFORMS.get(f"{system}/{processor}"):
            build_data["tag"] = f"py3-none-{tag}"
        else:
            build_data["infer_tag"] = True

    def build_cuda(self, build: list[str], processor: str) -> str:
        """Builds the plugin, or returns why it cannot and what the user can do."""
        if not suits_cuda():
            return "NVIDIA's driver needs glibc on amd64 or arm64, so use such a Linux, not musl"
        again = "and install lehr again, or install its manylinux wheel"
        include = cuda_include()
        if not include:
            return f"the build found no cuda.h; set CUDA_HOME to NVIDIA's toolkit {again}"
        toolchain = Path(self.root, "backends/cuda/toolchain")
        settings = {"CC": os.environ.get("CC") or "gcc", "AR": os.environ.get("AR") or "ar"}
        if LIBC:
            settings = {
                "CC": f"zig-cc {MACHINES[processor]}-linux-gnu.{OLDEST_GLIBC}",
                "AR": "zig ar",
                "PATH": f"{toolchain}{os.pathsep}{os.environ['PATH']}",
            }
        for tool in ("bash", settings["CC"].split()[0], settings["AR"].split()[0]):
            if not shutil.which(tool, path=settings.get("PATH")):
                return f"the build found no {tool}; install it {again}"
        try:
            script = [str(toolchain / "build"), str(include), self.scratch.name]
            self.run("bash", *script, *build, CUDA, **settings)
        except subprocess.CalledProcessError:
            return f"it did not compile; mend what `pip install -v` shows {again}"
        return ""

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()

    def run(self, *command: str, **settings: str) -> str:
        environment = {**os.environ, **settings}
        return subprocess.check_output(command, cwd=self.root, env=environment, text=True)
