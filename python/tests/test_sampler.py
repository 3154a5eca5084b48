import itertools
import pickle
import subprocess
import unittest
from datetime import timedelta
from pathlib import Path

import dimod
import dimod.testing
import lehr
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from lehr._binary import BINARY, command_environment

SAMPLER = lehr.LehrSampler(backend="cpu")


@dimod.testing.load_sampler_bqm_tests(lehr.LehrSampler)
class TestByDimod(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(SAMPLER)


def model(n, vartype="SPIN", seed=0):
    """Returns a dense model with real biases, and labels that cannot be sorted."""
    random = np.random.default_rng(seed)
    labels = [[k, f"v{k}", (k, None), frozenset([k])][k % 4] for k in range(n)]
    linear = {v: random.normal() for v in labels}
    quadratic = {pair: random.normal() for pair in itertools.combinations(labels, 2)}
    return dimod.BQM(linear, quadratic, 2.5, vartype)


def exact(bqm):
    return dimod.ExactSolver().sample(bqm)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("seed", range(3))
def test_search_finds_the_optimum(vartype, seed):
    bqm = model(11, vartype, seed)
    found = SAMPLER.sample(bqm, seed=seed)
    assert (len(found), found.vartype, found.info["stop"]) == (1, bqm.vartype, "converged")
    assert found.first.sample == exact(bqm).first.sample
    dimod.testing.assert_sampleset_energies(found, bqm)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("k", [0, 3, 10])
def test_k_hot(vartype, k):
    bqm = model(10, vartype)
    every = exact(bqm).record
    lowest = every.energy[(every.sample == 1).sum(axis=1) == k].min()
    assert SAMPLER.sample(bqm, k_hot=k, seed=1).first.energy == pytest.approx(lowest)
    reads = SAMPLER.sample(bqm, k_hot=k, num_reads=5, num_sweeps=10).record.sample
    assert (reads == 1).sum(axis=1).tolist() == [k] * 5


@pytest.mark.parametrize("reads", [1, 7, 33, 100])
def test_num_reads(reads):
    bqm = model(9)
    found = SAMPLER.sample(bqm, num_reads=np.int64(reads), num_sweeps=20, beta_range=[0.1, 4])
    assert found.record.num_occurrences.tolist() == [1] * reads
    assert found.info["sweeps"] == 20
    assert found.info["beta_range"] == pytest.approx([0.1, 4], rel=0.01)
    dimod.testing.assert_sampleset_energies(found, bqm)
    assert len(SAMPLER.sample(dimod.BQM("SPIN"), num_reads=reads)) == reads


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_reads_are_independent_draws_at_the_last_beta(vartype):
    bqm, beta, reads = model(4, vartype), 0.6, 4000
    found = SAMPLER.sample(bqm, num_reads=reads, num_sweeps=60, beta_range=(beta, beta), seed=3)
    energies = np.sort(exact(bqm).record.energy)
    expected = np.exp(-beta * energies) * reads / np.exp(-beta * energies).sum()
    seen = np.isclose(found.record.energy[:, None], energies).sum(axis=0)
    assert ((seen - expected) ** 2 / expected).sum() < 44  # χ² with 15 degrees, p = 1e-4
    for lag in (1, 2, 16, 32):
        energy = found.record.energy
        assert abs(np.corrcoef(energy[lag:], energy[:-lag])[0, 1]) < 4 / reads**0.5


def test_anneals_match_those_of_dwave():
    bqm = dimod.generators.ran_r(1, 60, seed=1)
    arguments = {"num_reads": 300, "num_sweeps": 30, "beta_range": (0.05, 0.3), "seed": 5}
    ours = SAMPLER.sample(bqm, **arguments).record.energy
    theirs = SimulatedAnnealingSampler().sample(bqm, **arguments).record.energy
    assert abs(ours.mean() - theirs.mean()) < 4 * np.sqrt((ours.var() + theirs.var()) / 300)


def test_seed():
    def reads(seed, sampler=SAMPLER):
        found = sampler.sample(model(40), num_reads=4, num_sweeps=2, seed=seed)
        return found.record.sample.tolist(), found.info["seed"]

    assert reads(2**64 - 1)[1] == 2**64 - 1
    assert reads(1)[0] == reads(1)[0] != reads(2)[0]
    other = lehr.LehrSampler(threads=1, options={"isa": "scalar"})
    assert reads(1, pickle.loads(pickle.dumps(other))) == reads(1)
    samples, seed = reads(None)
    assert reads(None)[0] != samples == reads(seed)[0]


def test_no_sweeps_give_the_starting_states():
    bqm = dimod.BQM(dict.fromkeys(range(100), 5.0), {}, 0, "SPIN")
    assert abs(SAMPLER.sample(bqm, num_reads=100, num_sweeps=0, seed=1).record.sample.mean()) < 0.05
    states = np.eye(2, 100, dtype=int)
    found = SAMPLER.sample(bqm, num_reads=3, num_sweeps=0, initial_states=states)
    assert (found.record.sample == 2 * states[[0, 1, 0]] - 1).all()


def test_initial_states():
    # Each of the two ground states is kept by a cold anneal, whatever the order of the labels.
    bqm = dimod.BQM({}, {(v, v + 1): 1 for v in range(19)}, 0, "SPIN")
    bits = [[v % 2 for v in range(20)], [1 - v % 2 for v in range(20)]]
    states = (bits, list(reversed(range(20))))
    found = SAMPLER.sample(bqm, initial_states=states, beta_range=(50, 50), num_sweeps=3)
    assert found.record.sample[:, 19].tolist() == [-1, 1]
    assert found.record.energy.tolist() == [-19, -19]

    bqm = model(12)
    best = exact(bqm).truncate(1)
    with pytest.warns(lehr.LehrWarning, match="as short as it can be"):
        found = SAMPLER.sample(bqm, initial_states=best, time_limit=1e-9)
    assert found.first.sample == best.first.sample


def test_time_limit_and_target():
    bqm = model(12)
    found = SAMPLER.sample(bqm, time_limit=timedelta(milliseconds=200), plain=True)
    assert found.info["stop"] == "time"
    assert found.info["seconds"] > 0.1
    lowest = exact(bqm).first.energy
    for plain, missed in (True, "time"), (False, "converged"):
        assert SAMPLER.sample(bqm, target=lowest + 1e-6, plain=plain).info["stop"] == "target"
        found = SAMPLER.sample(bqm, target=lowest - 1e-3, time_limit=0.05, plain=plain)
        assert found.info["stop"] == missed
    with pytest.warns(lehr.LehrWarning, match="before they had cooled") as caught:
        assert len(SAMPLER.sample(bqm, num_reads=3, num_sweeps=10**12, time_limit=0.1)) == 3
    assert caught[0].filename == __file__


def test_composites():
    bqm = dimod.generators.gnp_random_bqm(8, 0.5, "SPIN", random_state=1)
    lowest = pytest.approx(exact(bqm).first.energy)
    structured = dimod.StructureComposite(SAMPLER, list(bqm.variables), list(bqm.quadratic))
    tracked = dimod.TrackingComposite(dimod.TruncateComposite(structured, 3))
    found = tracked.sample(bqm, num_reads=20, seed=1)
    assert (len(found), found.first.energy) == (3, lowest)

    polynomial = {(0, 1, 2): -1.0, (1, 2, 3): 2.0, (0,): 0.5}
    found = dimod.HigherOrderComposite(SAMPLER).sample_hubo(polynomial, penalty_strength=10, seed=1)
    assert found.first.energy == -0.5


def test_a_model_larger_than_a_pipe():
    n = 30_000
    linear = np.random.default_rng(1).choice([-3.0, 3.0], n)
    chain = (np.arange(n - 1), np.arange(1, n), np.ones(n - 1))
    bqm = dimod.BQM.from_numpy_vectors(linear, chain, 0, "SPIN")
    found = SAMPLER.sample(bqm, num_reads=3, num_sweeps=5, beta_range=(50, 50))
    assert (found.record.sample == -np.sign(linear)).all()


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"num_reads": 0}, lehr.InputError, "num_reads is 0"),
        ({"num_reads": 1.5}, TypeError, "num_reads must be an integer"),
        ({"num_sweeps": -1}, lehr.InputError, "num_sweeps is -1"),
        ({"seed": -1}, lehr.InputError, "seed is -1"),
        ({"beta_range": (0, 1)}, lehr.InputError, "beta_range"),
        ({"beta_range": (1, 2, 3)}, lehr.InputError, "beta_range"),
        ({"time_limit": 0}, lehr.InputError, "time_limit is 0"),
        ({"time_limit": "1s"}, TypeError, "time_limit must be a number"),
        ({"target": np.nan}, lehr.InputError, "target is nan"),
        ({"target": 0, "num_reads": 2}, lehr.InputError, "target does not go with"),
        ({"k_hot": 3}, lehr.InputError, "3"),
        ({"initial_states": {"a": 1}}, lehr.InputError, "'b' is in only one"),
        ({"initial_states": {"a": 0, "b": -1}}, lehr.InputError, "only 0 and 1"),
        ({"initial_states": {"a": 1, "b": 1}, "k_hot": 1}, lehr.InputError, "initial state 0"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        SAMPLER.sample_qubo({("a", "b"): 1}, **arguments)


def test_bad_models():
    with pytest.raises(ValueError, match=r"the bias of \('.', '.'\) is inf"):
        SAMPLER.sample_ising({}, {("a", "b"): np.inf})
    with pytest.raises(TypeError, match="not dict"):
        SAMPLER.sample({})
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning):
        SAMPLER.sample_ising({0: 1}, {}, randomize_order=True)


@pytest.mark.parametrize(
    ("arguments", "flags"),
    [
        ({"backend": "cpus"}, ["--backend", "cpus"]),
        ({"options": {"isa": "mmx"}}, ["--option", "isa=mmx"]),
    ],
)
def test_errors_are_the_commands(arguments, flags):
    problem = Path(__file__).parents[2] / "examples/petersen.txt"
    command = [BINARY, "solve", problem, "-q", *flags]
    done = subprocess.run(command, capture_output=True, text=True, env=command_environment())
    with pytest.raises(lehr.InputError) as caught:
        lehr.LehrSampler(**arguments).sample(model(2))
    assert (done.returncode, done.stderr) == (2, f"lehr: {caught.value}\n")


def test_configuration(monkeypatch, tmp_path):
    config = tmp_path / "config.yaml"
    config.write_text("seed: 41\nbackend: slow\nbackends: {slow: {plugin: cpu}}\n")
    monkeypatch.setenv("LEHR_CONFIG", str(config))
    info = lehr.LehrSampler().sample(model(2)).info
    assert (info["seed"], info["backend"]) == (41, "slow")
    config.write_text("backend: absent\nfallback: [cpu]\n")
    with pytest.warns(lehr.LehrWarning, match="^falling back to backend cpu"):
        assert lehr.LehrSampler().sample(model(2)).info["backend"] == "cpu"
    monkeypatch.setenv("LEHR_SEED", "42")
    assert SAMPLER.sample(model(2)).info["seed"] == 42
    assert SAMPLER.sample(model(2), seed=43).info["seed"] == 43


def test_replicas():
    bqm = model(70)
    usual = SAMPLER.sample(bqm, time_limit=0.01).info
    sampler = lehr.LehrSampler("cpu", threads=8, replicas="auto")
    filled = sampler.sample(bqm, time_limit=0.01).info
    assert (usual["fill"], filled["fill"]) == (0, 8)
    assert filled["replicas"] > usual["replicas"]
    assert len(sampler.sample(bqm, num_reads=3, num_sweeps=5)) == 3
    assert lehr.LehrSampler("cpu", replicas=6).sample(bqm).info["replicas"] == 6
    with pytest.raises(lehr.InputError, match="auto or auto:N"):
        lehr.LehrSampler(replicas="many").sample(bqm)


def test_a_sampler_pickled_without_replicas():
    sampler = lehr.LehrSampler()
    del sampler._replicas
    assert len(pickle.loads(pickle.dumps(sampler)).sample(model(2))) == 1


def test_a_tree_is_solved_outright():
    bqm = dimod.BQM("SPIN")
    weights = np.random.default_rng(0).normal(size=2000)
    for v, weight in enumerate(weights, 1):
        bqm.add_quadratic(v // 2, v, weight)
    found = SAMPLER.sample(bqm, time_limit=3600)
    assert found.first.energy == pytest.approx(-np.abs(weights).sum())
    assert found.info["replicas"] == 0
