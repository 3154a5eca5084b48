"""What can go wrong."""

from typing import Any


class LehrError(Exception):
    """Lehr failed. The message is the command's."""

    partial: Any = None
    """The best verified result from before a backend failed, if there is one."""


class InputError(LehrError, ValueError):
    """The model, graph, arguments or configuration are wrong, or too large for memory."""


class LehrWarning(UserWarning):
    """What the command would warn of, such as falling back to another backend."""
