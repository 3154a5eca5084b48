"""Packs the programs of a wheel into an archive, with the manual and the examples.

Usage, from the root of the repository: archive.py WHEEL OS_ARCH FOLDER
"""

import shutil
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

DOCUMENTS = ["LICENSE", "README.md", "docs", "examples"]


def ownerless(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = "root"
    return member


def main(wheel: Path, platform: str, output: Path) -> None:
    name = f"lehr_{wheel.name.split('-')[1]}_{platform}"
    with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(wheel) as source:
        for member in source.infolist():
            if member.filename.startswith("lehr/bin/"):
                Path(source.extract(member, scratch)).chmod(member.external_attr >> 16)
        folder = Path(scratch, "lehr/bin").rename(Path(scratch, name))
        for path in map(Path, DOCUMENTS):
            (shutil.copytree if path.is_dir() else shutil.copy)(path, folder / path)
        if platform.startswith("windows"):
            shutil.make_archive(str(output.absolute() / name), "zip", scratch, name)
        else:
            with tarfile.open(output / f"{name}.tar.gz", "w:gz", compresslevel=6) as tar:
                tar.add(folder, name, filter=ownerless)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
