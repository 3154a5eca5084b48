"""Builds the lehr command into the wheel. GOOS and GOARCH choose another platform."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The command is static, so one Linux wheel suits any C library.
PLATFORMS = {
    "linux/amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}
# As in .goreleaser.yaml.
FLAGS = ["-ldflags=-s -w"]


class Hook(BuildHookInterface[Any]):
    scratch: tempfile.TemporaryDirectory[str] | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not shutil.which("go"):
            raise RuntimeError("building lehr needs Go on PATH; a wheel of lehr does not")
        system, processor = self.go("env", "GOOS", "GOARCH").split()
        name = "lehr.exe" if system == "windows" else "lehr"
        if version == "editable":
            binary = Path(self.root, "python", "lehr", "bin", name)
        else:
            self.scratch = tempfile.TemporaryDirectory()
            binary = Path(self.scratch.name, name)
            build_data["force_include"][str(binary)] = f"lehr/bin/{name}"
            notices = binary.with_name("NOTICES")
            command = [sys.executable, "tools/notices.py", str(notices), "./cmd/lehr"]
            subprocess.check_call(command, cwd=self.root)
            build_data["force_include"][str(notices)] = "lehr/bin/NOTICES"
        self.go("build", *FLAGS, "-o", str(binary), "./cmd/lehr")

        build_data["pure_python"] = False
        if platform := PLATFORMS.get(f"{system}/{processor}"):
            build_data["tag"] = f"py3-none-{platform}"
        else:
            build_data["infer_tag"] = True

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self.scratch:
            self.scratch.cleanup()

    def go(self, *arguments: str) -> str:
        environment = {**os.environ, "CGO_ENABLED": "0"}
        return subprocess.check_output(
            ["go", *arguments], cwd=self.root, env=environment, text=True
        )
