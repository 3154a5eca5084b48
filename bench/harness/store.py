"""Keeps the peers' settings, and each result so that a run can resume."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

VERSION = 1
Record = dict[str, Any]


def read(path: Path) -> Record:
    """Returns what `write` stored, or nothing if the file is missing."""
    if not path.exists():
        return {}
    record: Record = json.loads(path.read_text())
    if (version := record.pop("version")) != VERSION:
        raise SystemExit(f"{path} has version {version}, but this harness reads {VERSION}")
    return record


def write(path: Path, record: Record) -> None:
    """Stores a record with one line for each key, whole or not at all."""
    items = {"version": VERSION, **record}.items()
    lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in items)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    partial.write_text(f"{{\n{lines}\n}}\n")
    partial.replace(path)


@dataclass(frozen=True)
class Results:
    """A folder of results. Each is valid only under the conditions that it was made in."""

    folder: Path
    fresh: bool = False

    def get(self, name: str, conditions: Record, measure: Callable[[], Record] | None) -> Record:
        """Returns the stored result, or else measures it; without `measure`, nothing."""
        path = self.folder / f"{name}.json"
        stored = read(path)
        if stored.get("conditions") == conditions:
            again = self.fresh or stored["result"].get("disturbed")
            if not (again and measure):
                return dict(stored["result"])
        if measure is None:
            return {}
        result = measure()
        write(path, {"conditions": conditions, "result": result})
        return result
