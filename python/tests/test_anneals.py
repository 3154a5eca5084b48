"""The arguments that the sampler shares with dwave-samplers' annealer."""

import itertools
import time

import dimod
import lehr
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler

SAMPLER = lehr.LehrSampler(backend="cpu")
DWAVE = SimulatedAnnealingSampler()
DENSE = dimod.generators.ran_r(1, 40, seed=1)
SPARSE = dimod.generators.gnm_random_bqm(200, 500, "SPIN", random_state=1)


def states(found):
    return found.record.sample.tolist()


@pytest.mark.parametrize(
    ("arguments", "betas"),
    [
        ({"beta_schedule": [2, 0, 0.3]}, [2, 0, 0.3]),
        ({"beta_schedule": [np.inf, 0.2], "num_sweeps_per_beta": 2}, [np.inf, np.inf, 0.2, 0.2]),
        ({"beta_range": (0, 0.6), "beta_schedule_type": "linear"}, [0, 0.2, 0.4, 0.6]),
        ({"beta_range": (0.6, 0), "beta_schedule_type": "linear"}, [0.6, 0.4, 0.2, 0]),
        ({"beta_range": (0, 0), "beta_schedule_type": "linear"}, [0, 0, 0]),
        ({"beta_range": (0.8, 0.1)}, [0.8, 0.4, 0.2, 0.1]),
        ({"beta_range": (0.1, 0.8)}, [0.1, 0.2, 0.4, 0.8]),
        ({"beta_range": (0.1, 0.5), "num_sweeps_per_beta": 2}, [0.1, 0.1, 0.5, 0.5]),
        ({"beta_range": (0, 0.3), "num_sweeps_per_beta": 3}, [0.3, 0.3, 0.3]),
    ],
)
def test_every_sweep_has_its_beta(arguments, betas):
    # A lone bit is a chain of two states, whose law is known after any sweeps from any start.
    costs, reads = np.repeat([1.0, 3.0], 100), 100
    bqm = dimod.BQM(dict(enumerate(costs)), {}, 0, "BINARY")
    share = np.zeros(200)
    for beta in betas:
        share = (1 - share) * np.exp(-beta * costs)
    found = SAMPLER.sample(
        bqm, num_reads=reads, num_sweeps=len(betas), initial_states=[0] * 200, seed=1, **arguments
    )
    seen, share = found.record.sample.mean(axis=0).reshape(2, -1).mean(axis=1), share[[0, -1]]
    assert (abs(seen - share) <= 4 * np.sqrt(share * (1 - share) / (100 * reads))).all()


@pytest.mark.parametrize("k_hot", [None, 2])
def test_a_schedule_ends_in_boltzmanns_distribution(k_hot):
    bqm, beta, reads = dimod.generators.gnp_random_bqm(4, 1, "SPIN", random_state=2), 0.7, 4000
    every = dimod.ExactSolver().sample(bqm).record
    energies = every.energy if k_hot is None else every.energy[(every.sample > 0).sum(1) == k_hot]
    schedule = {"beta_schedule": [0, 9, beta], "num_sweeps_per_beta": 40}
    found = SAMPLER.sample(bqm, num_reads=reads, k_hot=k_hot, seed=3, **schedule)
    seen = np.isclose(found.record.energy[:, None], energies).sum(axis=0)

    def chi_squared(beta):
        expected = np.exp(-beta * energies) * reads / np.exp(-beta * energies).sum()
        return ((seen - expected) ** 2 / expected).sum()

    assert chi_squared(beta) < 44 < chi_squared(1.3 * beta)  # p = 1e-4 with 15 degrees


@pytest.mark.parametrize("bqm", [DENSE, SPARSE.binary], ids=["dense", "sparse"])
@pytest.mark.parametrize(
    "arguments",
    [
        {"beta_schedule_type": "linear", "beta_range": (0, 0.4), "num_sweeps": 30},
        {"beta_schedule_type": "custom", "beta_schedule": [0.1, 1, 0.2], "num_sweeps_per_beta": 9},
        {"beta_range": (0.5, 0.1), "num_sweeps": 30},
    ],
)
def test_energies_match_those_of_dwave(bqm, arguments):
    ours, theirs = (s.sample(bqm, num_reads=300, seed=5, **arguments) for s in (SAMPLER, DWAVE))
    assert ours.info["beta_schedule_type"] == theirs.info["beta_schedule_type"]
    ours, theirs = ours.record.energy, theirs.record.energy
    assert abs(ours.mean() - theirs.mean()) < 4 * np.sqrt((ours.var() + theirs.var()) / 300)


@pytest.mark.parametrize(
    "bqm",
    [
        DENSE,
        SPARSE.binary,
        *(dimod.generators.gnp_random_bqm(9, 0.3, v, random_state=1) for v in ("SPIN", "BINARY")),
    ],
)
def test_info_is_that_of_dwave(bqm):
    # The arguments are in dwave-samplers' order.
    ours, theirs = (s.sample(bqm, None, 2, 6, 3, "linear", 7).info for s in (SAMPLER, DWAVE))
    assert ours["beta_range"] == pytest.approx(theirs["beta_range"])
    assert ours["timing"].keys() == theirs["timing"].keys()
    assert SAMPLER.sample(bqm, time_limit=0.05).info.keys() >= theirs.keys()
    assert SAMPLER.sample(dimod.BQM(bqm.vartype)).info.keys() >= theirs.keys()


@pytest.mark.parametrize("peak", [1e-3, 1e-5, 0])
def test_vector_kernels_have_room_for_the_hottest_beta(peak):
    bqm = dimod.generators.ran_r(1, (range(99), list(itertools.pairwise(range(99)))), seed=1)
    arguments = {"num_reads": 32, "beta_schedule": [1, peak, 1], "seed": 1}
    scalar = lehr.LehrSampler("cpu", options={"isa": "scalar"})
    assert states(SAMPLER.sample(bqm, **arguments)) == states(scalar.sample(bqm, **arguments))


def test_timing_adds_up():
    began = time.perf_counter_ns()
    info = SAMPLER.sample(DENSE, num_reads=2).info
    assert sum(info["timing"].values()) <= time.perf_counter_ns() - began
    assert info["timing"]["sampling_ns"] >= 1e9 * info["solver_seconds"] > 0


@pytest.mark.parametrize("k_hot", [None, 3])
def test_initial_states_generator(k_hot):
    bqm, given = DENSE.binary, [[1] * 3 + [0] * 37, [0] * 37 + [1] * 3]

    def starts(generator, reads, seed=1):
        arguments = {"initial_states": given, "initial_states_generator": generator, "seed": seed}
        return states(SAMPLER.sample(bqm, None, reads, 0, k_hot=k_hot, **arguments))

    assert starts("none", 1) == given[:1]
    assert starts("tile", 5) == starts(None, 5) == (given * 3)[:5]
    drawn = starts("random", 50)
    assert drawn[:2] == given
    assert len(set(map(tuple, drawn))) > 45
    assert np.mean(drawn[2:]) == pytest.approx(3 / 40 if k_hot else 0.5, abs=0.05)
    assert starts("random", 50) == drawn != starts("random", 50, seed=2)


@pytest.mark.parametrize("bqm", [DENSE, SPARSE], ids=["dense", "sparse"])
@pytest.mark.parametrize(("reads", "last"), [(10, 4), (250, 1), (250, 150), (250, None)])
@pytest.mark.parametrize("sweeps", [0, 3])
def test_an_interrupt_keeps_the_first_reads(bqm, reads, last, sweeps):
    given = np.random.default_rng(0).integers(2, size=(7, len(bqm)))
    arguments = {"num_reads": reads, "num_sweeps": sweeps, "initial_states": given, "seed": 2}
    calls = itertools.count(1)
    found = SAMPLER.sample(bqm, interrupt_function=lambda: next(calls) == last, **arguments)
    assert states(found) == states(SAMPLER.sample(bqm, **arguments))[:last]
    assert next(calls) == len(found) + 1
    assert found.info["stop"] == ("cancelled" if last else "sweeps")


def test_an_interrupt_saves_the_work():
    with pytest.warns(lehr.LehrWarning, match="ZeroDivisionError") as caught:
        found = SAMPLER.sample(DENSE, num_reads=10**9, interrupt_function=lambda: 1 / 0)
    assert (len(found), found.info["replicas"], caught[0].filename) == (1, 32, __file__)


@pytest.mark.filterwarnings("ignore::lehr.LehrWarning")
def test_a_time_limit_covers_all_batches():
    found = SAMPLER.sample(
        SPARSE, num_reads=10**9, time_limit=0.1, interrupt_function=lambda: False
    )
    assert found.info["stop"] == "time"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"beta_schedule_type": "cubic"}, "give one of"),
        ({"beta_schedule_type": "custom"}, "go only together"),
        ({"beta_schedule_type": "linear", "beta_schedule": [1]}, "go only together"),
        ({"beta_schedule": []}, "one number or more"),
        ({"beta_schedule": [[1, 2]]}, "one number or more"),
        ({"beta_schedule": [1, -1]}, "none below 0"),
        ({"beta_schedule": [np.nan]}, "none below 0"),
        ({"beta_schedule": ["warm"]}, "must list numbers"),
        ({"beta_schedule": [1, 2], "num_sweeps": 3}, "beta_schedule takes 2"),
        ({"beta_schedule": [1, 2], "beta_range": (1, 3)}, "has 1.0 to 2.0"),
        ({"beta_range": (-1, 1), "beta_schedule_type": "linear"}, "neither below 0"),
        ({"beta_range": (1, 0)}, "a linear one can"),
        ({"num_sweeps_per_beta": 0}, "num_sweeps_per_beta is 0"),
        ({"num_sweeps_per_beta": 3}, "1000, no multiple"),
        ({"initial_states_generator": "copy"}, "not none, tile or random"),
        ({"initial_states_generator": "tile"}, "from 0 initial states"),
        ({"initial_states_generator": "none", "initial_states": [1], "num_reads": 2}, "2 reads"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(lehr.InputError, match=message):
        SAMPLER.sample_ising({0: 1}, {}, **arguments)
