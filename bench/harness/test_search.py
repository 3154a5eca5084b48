"""Follows the search and the timing on a made-up peer, whose odds and speed are known."""

import numpy as np
import pytest

from . import measure, search, settings, store, tts
from .instances import Instance, Spec
from .peers import Call, Peer, Setting

SETUP, STEP = 0.01, 1e-4


class Dice(Peer):
    """A read's value is normal, about a mean that grows with its length and its shape."""

    handicap = 0

    def shapes(self):
        return [{"skill": skill} for skill in (0, 9, 3, 6)]

    def prepare(self, setting, reads, seed, target):
        raise NotImplementedError

    def mean(self, setting):
        return setting.shape["skill"] + 3 * np.log(setting.length) - self.handicap

    def call(self, setting, reads, seed, clock=None, target=None):
        seconds = SETUP + STEP * setting.length * reads
        values = np.random.default_rng(seed).normal(self.mean(setting), size=reads)
        return Call(seconds, seconds, values.tolist())


class Hopeless(Dice):
    handicap = 100


INSTANCE = Instance("dice", Spec("", "maxcut"), None, 1, None, None, None)


@pytest.fixture
def chosen(tmp_path, monkeypatch):
    monkeypatch.setattr(search, "PEERS", {"hopeless": Hopeless, "dice": Dice})
    monkeypatch.setattr(settings, "PATH", tmp_path / "settings.json")
    settings.complete(["dice"], lambda _: INSTANCE, 1)
    return store.read(settings.PATH)["dice"]


def test_the_leader_sets_the_target_in_full_runs_of_its_best_shape(chosen):
    setting, tally = search.restore(chosen["peers"]["dice"])
    assert setting.shape == {"skill": 9}
    assert setting.length == pytest.approx(settings.HORIZON / STEP, rel=0.01)
    assert chosen["target"] == pytest.approx(Dice(INSTANCE).mean(setting), abs=1)
    assert tally.tries == search.RUNS and tally.hits == search.RUNS // 2


def test_a_peer_without_a_hit_is_followed_until_its_bound_is_behind(chosen):
    lead, rival = (search.restore(chosen["peers"][name])[1] for name in ("dice", "hopeless"))
    assert rival.hits == 0 and rival.tries <= search.RIVAL_RUNS
    assert rival.bound(2) > lead.tts(2)


def test_a_lucky_slow_peer_gets_little_time_beside_an_untried_quick_one(monkeypatch):
    monkeypatch.setattr(search, "PEERS", {"slow": Dice, "quick": Dice})
    peers = {
        name: search.record(Setting({"skill": 9}, n), tts.Tally(SETUP, STEP * n, 1, hits, 1))
        for name, n, hits in (("slow", 10_000, 1), ("quick", 100, 0))
    }
    list(search.Search(INSTANCE).count({"target": 0, "horizon": 10, "peers": peers}))
    assert peers["slow"]["tries"] == 1 and peers["quick"]["hits"] >= search.HITS


def test_complete_settings_are_not_searched_again(chosen):
    settings.complete(["dice"], lambda _: pytest.fail("the instance was loaded"), 1)


@pytest.mark.parametrize("length", [10, 2000, 100_000])
def test_timing_finds_a_read_whatever_the_stored_time(length):
    stored = tts.Tally(1, 3 * STEP * length, 1, 5, 10)
    timed = measure.reads(Dice(INSTANCE), Setting({"skill": 0}, length), stored, 0, 1)
    assert (timed["setup"], timed["read"]) == pytest.approx((SETUP, STEP * length), rel=0.02)
