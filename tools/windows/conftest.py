"""Builds Lehr for both systems, and a Wine prefix that lasts for one run of the tests."""

import json
import os
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# Go's runtime needs this function, which Wine 8 has only under its older name.
SHIM = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"
GO_FOR_WINDOWS = {"GOOS": "windows", "GOARCH": "amd64", "CGO_ENABLED": "0"}
# Wine 8 lacks the call by which t.TempDir deletes, so Go is told to use its older one.
OLD_DELETE = """package {}

import _ "unsafe"

//go:linkname oldDelete internal/syscall/windows.TestDeleteatFallback
var oldDelete bool

func init() {{ oldDelete = true }}
"""


class System:
    """Runs one build of lehr in a folder, as a user without settings."""

    def __init__(self, command, folder, env):
        self.command, self.folder = command, folder
        self.env = {k: v for k, v in os.environ.items() if not k.startswith(("LEHR_", "XDG_"))}
        self.env |= env
        self.started = []

    def start(self, *args):
        pipe = subprocess.PIPE
        process = subprocess.Popen(
            [*self.command, *map(str, args)],
            cwd=self.folder,
            env=self.env,
            stdin=pipe,
            stdout=pipe,
            stderr=pipe,
        )
        self.started.append(process)
        return process

    def run(self, *args, stdin=b"", status=0):
        process = self.start(*args)
        out, err = process.communicate(stdin, timeout=600)
        assert process.returncode == status, (out + err).decode()
        return out.decode(), err.decode()


class Windows(System):
    def path(self, path):
        return "C:\\" + "\\".join(path.relative_to(self.drive).parts)

    @property
    def drive(self):
        return Path(self.env["WINEPREFIX"], "drive_c")

    def processes(self, name="lehr"):
        """Returns the Linux identifiers of this prefix's programs whose names start so."""
        mark = f"WINEPREFIX={self.env['WINEPREFIX']}\0".encode()
        found = []
        for entry in Path("/proc").glob("[0-9]*"):
            try:
                named = (entry / "comm").read_text().startswith(name)
                if named and mark in (entry / "environ").read_bytes():
                    found.append(int(entry.name))
            except OSError:
                continue  # It has ended.
        return found

    def leftovers(self):
        deadline = time.monotonic() + 10
        while self.processes() and time.monotonic() < deadline:
            time.sleep(0.05)
        return self.processes()


def build(folder, env, *packages, module=ROOT):
    command = ["go", "build", "-o", f"{folder}/", *packages]
    subprocess.run(command, cwd=module, env=os.environ | env, check=True)


@pytest.fixture(scope="session")
def wine(tmp_path_factory):
    """The environment of a running prefix."""
    prefix = tmp_path_factory.mktemp("wine")
    settings = {
        "WINEPREFIX": str(prefix),
        "WINEDEBUG": "-all",
        # No download of Mono or Gecko, and no entries in the user's menus.
        "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
        "DISPLAY": "",
        "LC_ALL": "C.UTF-8",
    }

    def run(*command, **more):
        # Wine's services would keep a pipe open for as long as they live.
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run(command, env=os.environ | settings, check=True, **quiet, **more)

    run("wineserver", "--persistent=600")
    try:
        run("wine", "wineboot", "--init")
        library = prefix / "drive_c/windows/system32/bcryptprimitives.dll"
        if not library.exists():
            (prefix / "shim.def").write_text(SHIM)
            run("ld", "-m", "i386pep", "--shared", "-e", "0", "-o", library, "shim.def", cwd=prefix)
        yield settings
    finally:
        run("wineserver", "--kill")


@pytest.fixture(scope="session")
def programs(wine):
    folder = Path(wine["WINEPREFIX"], "drive_c/Program Files/Lehr")
    build(folder, GO_FOR_WINDOWS, "./cmd/lehr", "./cmd/lehr-worker", "./cmd/lehr-backend-nats")
    build(folder, GO_FOR_WINDOWS, ".", module=ROOT / "plugins/examples/tabu")
    return folder


@pytest.fixture(scope="session")
def linux_programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("linux")
    build(folder, {}, "./cmd/lehr")
    build(folder, {}, ".", module=ROOT / "plugins/examples/tabu")
    return folder


@pytest.fixture
def linux(linux_programs, tmp_path):
    return System([linux_programs / "lehr"], tmp_path, {"XDG_CONFIG_HOME": str(tmp_path)})


@pytest.fixture
def windows(wine, programs, tmp_path):
    """Fails the test if it leaves a process or a half-written result behind."""
    folder = Path(wine["WINEPREFIX"], "drive_c/My Work", tmp_path.name)
    folder.mkdir(parents=True)
    system = Windows(["wine", programs / "lehr.exe"], folder, wine)
    yield system
    for process in system.started:
        process.kill()
        process.wait()
    left = system.leftovers()
    for pid in left:
        os.kill(pid, 9)
    assert not left
    assert not list(folder.rglob("*.tmp"))


@pytest.fixture
def go_test(wine, tmp_path):
    def run(package, *flags):
        extra, overlay = tmp_path / "extra.go", tmp_path / "overlay.json"
        extra.write_text(OLD_DELETE.format(Path(package).name))
        added = {str(ROOT / package / "wine_test.go"): str(extra)}
        overlay.write_text(json.dumps({"Replace": added}))
        command = ["go", "test", "-exec=wine", "-count=1", "-vet=off", f"-overlay={overlay}"]
        command += ["-ldflags=-checklinkname=0", f"./{package}", *flags]
        subprocess.run(command, cwd=ROOT, env=os.environ | wine | GO_FOR_WINDOWS, check=True)

    return run
