"""Words a request as cmd/lehr/internal/python reads it, and turns its errors into exceptions."""

import json
import math
import numbers
import operator
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, LehrError, LehrWarning
from ._process import POOL

Array: TypeAlias = NDArray[Any]
Backend: TypeAlias = "str | os.PathLike[str]"
Result = TypeVar("Result")

INT32_MAX = 2**31 - 1


def whole(name: str, value: Any, least: int = -INT32_MAX, most: int = INT32_MAX) -> int | None:
    if value is None:
        return None
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if not least <= number <= most:
        raise InputError(f"{name} is {number}, outside {least}..{most}")
    return number


def real(name: str, value: Any) -> float | None:
    if value is None:
        return None
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not math.isfinite(value):
        raise InputError(f"{name} is {value}; it must be finite")
    return float(value)


def settings(
    backend: "Backend | None",
    options: Mapping[str, object] | None,
    threads: int | None,
    replicas: int | str | None,
    seed: int | None,
    time_limit: float | timedelta | None,
) -> dict[str, Any]:
    """Returns the part of a request that stands for the command's flags."""
    # The process keeps the working directory in which it started.
    if isinstance(backend, os.PathLike) or (backend and Path(backend).name != backend):
        backend = str(Path(backend).absolute())
    if isinstance(time_limit, timedelta):
        time_limit = time_limit.total_seconds()
    seconds = real("time_limit", time_limit)
    if seconds is not None and seconds <= 0:
        raise InputError(f"time_limit is {time_limit}; it must be above 0 seconds")
    flags = {
        "backend": backend,
        "threads": whole("threads", threads, 1),
        "replicas": replicas if isinstance(replicas, str) else whole("replicas", replicas, 1),
        "seed": whole("seed", seed, 0, 2**64 - 1),
        "time-limit": seconds,
    }
    return {
        "settings": {name: str(value) for name, value in flags.items() if value is not None},
        "options": {str(key): _text(value) for key, value in (options or {}).items()},
    }


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def call(
    request: dict[str, Any],
    arrays: Sequence[Array],
    decode: Callable[[Any, dict[str, Any], list[bytearray]], Result],
) -> Result:
    """Returns decode(result, info, arrays) of the reply."""
    parts = [np.ascontiguousarray(array).reshape(-1).view(np.uint8).data for array in arrays]
    head, *data = POOL.exchange([memoryview(json.dumps(request).encode()), *parts])
    reply = json.loads(head)
    for message in reply["warnings"] or ():
        warnings.warn(message, LehrWarning, stacklevel=3)
    if not reply["error"]:
        return decode(reply["result"], reply["info"], data)
    error = (InputError if reply["input"] else LehrError)(reply["error"])
    if reply["result"] is not None:
        error.partial = decode(reply["result"], reply["info"], data)
    raise error
