"""An instance with the files that the solvers read, which are written once and kept."""

import json
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from .instances import INSTANCES, Instance
from .models import Problem


@dataclass(frozen=True)
class Case:
    name: str
    data: Path
    cache: Path

    @property
    def instance(self) -> Instance:
        return INSTANCES[self.name]

    @cached_property
    def problem(self) -> Problem:
        return self.instance.read(self.data)

    def reached(self, value: float | None, target: float) -> bool:
        return value is not None and self.problem.sign * (value - target) <= 0

    def given(self) -> Path:
        """Returns the file that Lehr gets."""
        return self.data / self.instance.file if self.instance.native else self.lp()

    def lp(self) -> Path:
        return self._file("lp", lambda: "\n".join([*self.problem.model.lp(), ""]).encode())

    def qubo(self) -> Path:
        """Returns a pickle of dimod's penalty QUBO."""
        return self._file("pickle", lambda: pickle.dumps(self.problem.model.penalty_qubo()))

    def qubo_json(self) -> Path:
        def content() -> bytes:
            return json.dumps(pickle.loads(self.qubo().read_bytes()).to_serializable()).encode()

        return self._file("json", content)

    def _file(self, suffix: str, content: Callable[[], bytes]) -> Path:
        path = self.cache / "models" / f"{self.name}.{suffix}"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            partial = path.with_name(f"{path.name}.partial")
            partial.write_bytes(content())
            partial.replace(path)
        return path
