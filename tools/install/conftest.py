"""Copies of the project outside the checkout, and what is built from them.

LEHR_DIST names the output of `make dist`. Without it, this machine's archive and wheel are built.
"""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DIST = os.environ.get("LEHR_DIST")
EMULATOR = os.environ.get("LEHR_CUDA_EMULATOR")


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    """Runs a command as a new user would: with no settings, and not in the checkout."""
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    clean = {k: v for k, v in os.environ.items() if not k.startswith(("LEHR_", "PYTHON", "GIT_"))}
    config = elsewhere / "config.yaml"
    config.write_text("version: 1\n")
    clean |= {"LEHR_CONFIG": str(config), "GIT_ALLOW_PROTOCOL": "file", "GOWORK": "off"}

    def run(*command, cwd=elsewhere, **environment):
        done = subprocess.run(
            command,
            cwd=cwd,
            env=clean | {name: str(value) for name, value in environment.items()},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, f"{command} failed:\n{done.stdout}{done.stderr}"
        return done.stdout.strip()

    return run


@pytest.fixture(scope="session")
def repository(run, tmp_path_factory):
    """A git repository whose one commit is the working tree."""
    copy = tmp_path_factory.mktemp("repository")
    listing = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listing.split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    run("git", "init", "--initial-branch=main", cwd=copy)
    run("git", "add", "--all", cwd=copy)
    settings = ["user.name=Lehr", "user.email=lehr@example.invalid", "commit.gpgsign=false"]
    run("git", *(word for s in settings for word in ("-c", s)), "commit", "-m", "Copy", cwd=copy)
    return copy


@pytest.fixture(scope="session")
def wheel(run, repository, tmp_path_factory):
    if DIST:
        (path,) = Path(DIST).glob(f"*manylinux*_{platform.machine()}.whl")
        return path
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=repository)
    (path,) = folder.iterdir()
    return path


@pytest.fixture(scope="session")
def archive(run, repository, wheel, tmp_path_factory):
    system, processor = run("go", "env", "GOOS", "GOARCH").split()
    if DIST:
        (path,) = Path(DIST).glob(f"lehr_*_{system}_{processor}.tar.gz")
        return path

    folder = tmp_path_factory.mktemp("archive")
    run(sys.executable, "tools/archive.py", wheel, f"{system}_{processor}", folder, cwd=repository)
    (path,) = folder.iterdir()
    return path


@pytest.fixture(scope="session")
def unpacked(run, archive, tmp_path_factory):
    parent = tmp_path_factory.mktemp("unpacked")
    run("tar", "-xzf", archive, cwd=parent)
    (folder,) = parent.iterdir()
    return folder


@pytest.fixture(scope="session")
def install(run, tmp_path_factory):
    """Installs a wheel beside this Python's packages, and returns the environment that finds it."""

    def install(wheel):
        site = tmp_path_factory.mktemp("site")
        run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, wheel)
        path = [f"{site}/bin", str(Path(sys.executable).parent), os.environ["PATH"]]
        return {"PATH": os.pathsep.join(path), "PYTHONPATH": site}

    return install


@pytest.fixture(scope="session")
def installed(install, wheel):
    return install(wheel)


@pytest.fixture
def gpu():
    """The environment of a machine with a small emulated GPU."""
    if not EMULATOR:
        pytest.skip("needs the emulator: run `make test-install` on Linux")
    return {"LD_LIBRARY_PATH": EMULATOR, "EMULATOR_MULTIPROCESSORS": 4}
