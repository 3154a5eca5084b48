"""Writes the licences of all that is linked into some commands, which must travel with them.

Usage, from the root of the repository: notices.py FILE PACKAGE...
"""

import os
import subprocess
import sys
from pathlib import Path

TEMPLATE = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}"


def go(*arguments: str, **environment: str) -> str:
    return subprocess.check_output(
        ["go", *arguments], env={**os.environ, **environment}, encoding="utf-8"
    )


def main(output: Path, commands: list[str]) -> None:
    folders = {"The Go standard library": Path(go("env", "GOROOT").strip())}
    for system in ("linux", "darwin", "windows"):
        platform = {"GOOS": system, "GOARCH": "amd64", "CGO_ENABLED": "1"}
        listing = go("list", "-deps", "-tags=cuda", "-f", TEMPLATE, *commands, **platform)
        for line in listing.splitlines():
            module, folder = line.split("\t")
            folders[module] = Path(folder)

    sections = ["Lehr includes these Go modules. `go mod download` gets their source."]
    for module, root in sorted(folders.items()):
        names = ("LICENSE", "LICENCE", "COPYING", "NOTICE")
        files = sorted(
            f for f in root.iterdir() if f.name.upper().startswith(names) and f.is_file()
        )
        # Some systems package Go without its licence, which is also that of golang.org/x.
        if not files and "/" in module:
            sys.exit(f"{module} has no licence file")
        sections += [f"==== {module}", *(f.read_text("utf-8", "replace").strip() for f in files)]
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text("\n\n".join(sections) + "\n", "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
