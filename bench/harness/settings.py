"""Keeps bench/settings.json: for each raced instance, its target and the peers' counts."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path

from . import store
from .instances import Instance
from .search import Search, undecided
from .store import Record

log = logging.getLogger(__name__)

PATH = Path(__file__).parents[1] / "settings.json"
# The seconds of one run of a peer on one core, at a budget of 1.
HORIZON = 10.0


def keep(name: str, entry: Record) -> None:
    store.write(PATH, {**store.read(PATH), name: entry})


def forget(names: Sequence[str]) -> None:
    store.write(PATH, {name: e for name, e in store.read(PATH).items() if name not in names})


def complete(names: Sequence[str], load: Callable[[str], Instance], budget: float) -> None:
    """Finds what the entries lack. Every step is stored, so an interrupted search resumes."""
    for name in names:
        if "horizon" not in (entry := store.read(PATH).get(name, {})):
            search = Search(load(name))
            if not entry:
                log.info("choosing the peers' settings on %s", name)
                keep(name, entry := search.tune())
            log.info("finding the target of %s", name)
            keep(name, entry := search.aim(entry, HORIZON * budget))
            log.info("%s: %s", name, entry)
    for name in names:
        if undecided(entry := store.read(PATH)[name]):
            log.info("counting the peers' hits on %s", name)
            for _ in Search(load(name)).count(entry):
                keep(name, entry)
