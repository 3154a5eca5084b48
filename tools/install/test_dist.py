"""What `make dist` built for other machines, which cannot be run here."""

import hashlib
import os
import re
import tarfile
import zipfile
from pathlib import Path

import pytest

DIST = Path(os.environ.get("LEHR_DIST", ""))
PLATFORMS = os.environ.get("LEHR_DIST_PLATFORMS", "").split()
MACHINES = {"linux/amd64": ("x86_64", "X86-64"), "linux/arm64": ("aarch64", "AArch64")}
LINUX = [names for platform, names in MACHINES.items() if platform in PLATFORMS]

pytestmark = pytest.mark.skipif(not PLATFORMS, reason="`make dist` runs these")


def test_every_archive_and_wheel_has_its_checksum():
    listed = [line.split() for line in (DIST / "checksums.txt").read_text().splitlines()]
    files = [file for file in DIST.iterdir() if file.name != "checksums.txt"]
    assert len(files) == 2 * len(PLATFORMS) + len(LINUX)
    sums = [[hashlib.sha256(file.read_bytes()).hexdigest(), file.name] for file in files]
    assert sorted(listed) == sorted(sums)


@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_programs_of_an_archive(platform):
    (path,) = DIST.glob(f"lehr_*_{platform.replace('/', '_')}.*")
    programs = ["lehr", "lehr-backend-nats", "lehr-worker"]
    if platform in MACHINES:
        programs.append("lehr-backend-cuda")
    if platform.startswith("windows"):
        programs = [f"{name}.exe" for name in programs]
        with zipfile.ZipFile(path) as files:
            found = [name for name in files.namelist() if name.endswith(".exe")]
    else:
        with tarfile.open(path) as files:
            found = [member.name for member in files if member.isfile() and member.mode & 0o111]
    assert sorted(name.partition("/")[2] for name in found) == sorted(programs)


@pytest.mark.parametrize(("machine", "elf_name"), LINUX)
def test_a_manylinux_wheel_needs_only_an_old_glibc(run, machine, elf_name, tmp_path):
    (wheel,) = DIST.glob(f"*manylinux2014_{machine}.whl")
    with zipfile.ZipFile(wheel) as files:
        plugin = files.extract("lehr/bin/lehr-backend-cuda", tmp_path)
    elf = run("readelf", "--file-header", "--dynamic", "--version-info", plugin, LC_ALL="C")
    assert elf_name in elf
    assert max(int(minor) for minor in re.findall(r"GLIBC_2\.(\d+)", elf)) <= 17
    needed = re.findall(r"\(NEEDED\).*\[(\w+)", elf)
    assert {"libc"} <= set(needed) <= {"libc", "libdl", "libpthread", "libresolv", "ld"}


@pytest.mark.skipif("linux/amd64" not in PLATFORMS, reason="it was not built")
def test_the_musl_wheel_says_why_it_has_no_cuda(run, tmp_path):
    (wheel,) = DIST.glob("*musllinux_1_1_x86_64.whl")
    with zipfile.ZipFile(wheel) as files:
        files.extractall(tmp_path)
    lehr = tmp_path / "lehr/bin/lehr"
    lehr.chmod(0o755)
    assert "driver needs glibc" in run(lehr, "backends", "--backend=cuda", PATH="")
