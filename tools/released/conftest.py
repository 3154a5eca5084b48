"""The checkout and each earlier release, as `make test-released` has built them."""

import json
import os
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Tree:
    """Lehr's sources, with its commands in bin/."""

    path: Path

    def run(self, *args, cwd=None, env=None, check=True):
        done = subprocess.run(
            args,
            cwd=cwd or self.path,
            env=env,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0 or not check, f"{args} failed:\n{done.stdout}{done.stderr}"
        return done

    def command(self, line, **options):
        """Runs a program of bin/ with none of the user's settings."""
        program, *args = shlex.split(line)
        return self.run(self.path / "bin" / program, *args, env={}, **options)

    def json(self, line, **options):
        done = self.command(f"lehr {line} --json", **options)
        assert done.stdout, done.stderr
        return json.loads(done.stdout)

    @property
    def version(self):
        return self.json("version")["version"]

    @property
    def fixtures(self):
        folder = HERE / "testdata" / self.version
        assert folder.is_dir(), f"{folder} is missing: run `make released-fixtures`"
        return folder


def pytest_generate_tests(metafunc):
    if "old" in metafunc.fixturenames:
        paths = [Path(path) for path in os.environ.get("LEHR_RELEASES", "").split()]
        assert paths, "run these tests with `make test-released`"
        metafunc.parametrize(
            "old", [Tree(path) for path in paths], ids=[path.name for path in paths]
        )


@pytest.fixture(scope="session")
def new():
    return Tree(HERE.parents[1])
