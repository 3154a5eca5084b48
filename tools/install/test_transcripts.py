"""The manual's `console` blocks show what their commands really print, with Lehr from the wheel.

A line that starts with `$ ` is a command, and the lines below it are its stdout and stderr. The
commands of a page run in order, in a folder that holds only `examples/`.
"""

import re
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```console\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
# The device, how much of it sat idle, and the times are all that may differ between machines.
VARYING = re.compile(
    r"(?<=^cpu \()[^)]+|(?<=^scip \()[^)]+|^.* sat idle;.*\n|\b[\d.]+ m?s\b", re.MULTILINE
)
PAGES = [
    str(page.relative_to(ROOT))
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if BLOCK.search(page.read_text())
]


def steady(text):
    """A table's columns are as wide as its times, so padding varies too."""
    return re.sub("  +", "  ", VARYING.sub("", text))


@pytest.fixture
def replay(run, installed, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")

    def replay(text):
        commands = COMMAND.findall("".join(BLOCK.findall(text)))
        assert commands
        for command, shown in commands:
            shell = ["bash", "-eu", "-o", "pipefail", "-c", f"exec 2>&1; {command}"]
            printed = run(*shell, cwd=tmp_path, **installed)
            assert steady(printed) == steady(shown.strip()), command

    return replay


@pytest.mark.parametrize("page", PAGES)
def test_transcripts(replay, page):
    replay((ROOT / page).read_text())


def test_the_first_pages_have_transcripts():
    assert {"README.md", "docs/tutorial.md"} <= set(PAGES)


def test_only_the_device_and_the_times_may_differ(replay):
    page = "```console\n$ echo 'cpu (arm64) ran 12 sweeps in 3.5 ms' >&2\n{}\n```"
    replay(page.format("cpu (amd64) ran 12 sweeps in 0.20 s"))
    with pytest.raises(AssertionError, match="echo"):
        replay(page.format("cpu (arm64) ran 13 sweeps in 3.5 ms"))
