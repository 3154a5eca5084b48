"""What a release wrote or accepted opens, and reads as it did then."""

import json
import re
import shutil

import pytest


def misread(tree, folder):
    """Repeats the readings that store.py kept, and lists the values that differ."""
    found = []
    for line in (folder / "readings.jsonl").read_text().splitlines():
        reading = json.loads(line)
        got = dict(leaves(tree.json(reading["command"], cwd=folder)))
        found += [
            f"{reading['command']}: {path} is {got.get(path)!r}, and was {want!r}"
            for path, want in leaves(reading["result"])
            if got.get(path) != (pytest.approx(want, rel=1e-12) if type(want) is float else want)
        ]
    return found


def leaves(value, path=""):
    if not isinstance(value, dict | list):
        yield path, value
        return
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield from leaves(item, f"{path}.{key}")


def test_results_and_problems_read_as_they_did(old, new):
    assert misread(new, old.fixtures) == []


def test_a_lost_label_or_term_is_found(old, new, tmp_path):
    folder = shutil.copytree(old.fixtures, tmp_path / "copy")
    damage = {
        "results/karate.csv": ("\n33,1", "\n33,0"),
        "problems/petersen.txt": ("1 2 1", "1 2 2"),
    }
    for name, change in damage.items():
        (folder / name).write_text((folder / name).read_text().replace(*change))
    found = "\n".join(misread(new, folder))
    assert [name for name in damage if name not in found] == []


def test_configs_load_whole(old, new):
    for tree in old, new:
        tree.run("go", "test", "-count=1", old.fixtures / "config_test.go")


def test_every_syntax_has_every_documented_key(old):
    manual = (old.path / "docs/configuration.md").read_text()
    tables = re.findall(r"^\| Key \|.*?\n\n", manual, re.MULTILINE | re.DOTALL)
    keys = set(re.findall(r"^\| `(.+?)`", "".join(tables), re.MULTILINE))
    assert {"time-limit", "sha256"} <= keys
    for syntax in "yaml", "toml", "json":
        config = (old.fixtures / f"configs/config.{syntax}").read_text()
        assert keys - set(re.findall(r"[\w-]+", config)) == set()
