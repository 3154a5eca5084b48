"""Copies of the project outside the checkout, and what is built from them.

LEHR_DIST names the output of `make dist`. Without it, this machine's archive and wheel are built.
"""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
DIST = os.environ.get("LEHR_DIST")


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
        system = "macosx" if sys.platform == "darwin" else sys.platform
        (path,) = Path(DIST).glob(f"*{system}*_{platform.machine()}.whl")
        return path
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=repository)
    (path,) = folder.iterdir()
    return path


@pytest.fixture(scope="session")
def archive(run, repository, tmp_path_factory):
    system, processor = run("go", "env", "GOOS", "GOARCH").split()
    if DIST:
        (path,) = Path(DIST).glob(f"lehr_*_{system}_{processor}.tar.gz")
        return path

    # goreleaser takes many minutes to compile, so its configuration is followed here, for lehr.
    config = yaml.safe_load((repository / ".goreleaser.yaml").read_text())
    (build, *others), (contents,) = config["builds"], config["archives"]
    assert system in build["goos"]
    assert processor in build["goarch"]
    assert all((repository / other["main"]).is_dir() for other in others)
    folder = tmp_path_factory.mktemp("archive")
    flags = ["-ldflags=" + " ".join(build["ldflags"]), "-o", folder / "lehr"]
    environment = dict(setting.split("=") for setting in build["env"])
    run("go", "build", *flags, build["main"], cwd=repository, **environment)
    run(sys.executable, "tools/notices.py", ".cache/dist/NOTICES", build["main"], cwd=repository)
    with tarfile.open(folder / "lehr.tar.gz", "w:gz", compresslevel=1) as tar:
        tar.add(folder / "lehr", "lehr/lehr")
        for entry in contents["files"]:
            files = list(repository.glob(entry["src"]))
            assert files, f"no file matches {entry['src']}"
            for file in files:
                name = file.name if entry.get("strip_parent") else file.relative_to(repository)
                tar.add(file, f"lehr/{name}")
    return folder / "lehr.tar.gz"
