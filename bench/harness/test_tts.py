import math

import numpy as np
import pytest
from scipy.stats import binomtest

from . import tts


def reads_of(values, seconds=1.0, setup=0.0, batch=1):
    reads = tts.Reads(setup, batch)
    reads.add(setup + seconds * len(values), values)
    return reads


def test_tts_pays_setup_once_and_shares_reads_among_cores():
    reads = reads_of([1] * 9 + [0], setup=5)
    assert reads.tally(1).tts(cores=1) == pytest.approx(5 + 2)  # 0.1² is 1%
    assert reads.tally(1).tts(cores=2) == pytest.approx(5 + 1)


def test_no_number_of_cores_beats_one_read_or_batch():
    assert reads_of([1] * 8).tally(1).tts(cores=64) == 1
    assert reads_of([1] * 8, batch=8).tally(1).tts(cores=64) == 8


def test_no_hit_gives_only_a_bound():
    reads = reads_of([0] * 100)
    assert reads.tally(1).tts(cores=1) == math.inf
    assert reads.tally(1).bound(cores=1) == pytest.approx(100 * math.log(0.01) / math.log(0.05))


def test_tallies_add_up_as_their_reads_do():
    first, second = reads_of([1, 0, 0], seconds=1), reads_of([1], seconds=5)
    assert first.tally(1) + second.tally(1) == reads_of([1, 0, 0, 1], seconds=2).tally(1)


@pytest.mark.parametrize("hits", [0, 1, 7, 19, 20])
def test_highest_rate_is_scipys_exact_interval(hits):
    want = binomtest(hits, 20, alternative="less").proportion_ci(0.95).high
    assert tts.highest_rate(hits, 20) == pytest.approx(want)


def test_reach_is_the_median_of_simulated_runs():
    values = np.random.default_rng(1).normal(size=(4000, 10))
    reach = reads_of(values.ravel().tolist()).reach(10)
    assert reach == pytest.approx(np.median(values.max(axis=1)), abs=0.02)


@pytest.mark.parametrize("limit", [1.5, 3, math.inf])
def test_until_target_finds_the_percentile_of_censored_runs(limit):
    times = 0.01 + np.random.default_rng(1).exponential(2, size=(2000, 20))
    estimates = [tts.until_target(np.minimum(t, limit), t <= limit) for t in times]
    ratio = np.median(estimates) / np.percentile(times, 99)
    assert 0.95 < ratio < 1.15


def test_until_target_is_never_below_a_run():
    assert tts.until_target([1] * 19 + [50], [True] * 20) == 50
    assert tts.until_target([1, 1], [False, False]) == math.inf
