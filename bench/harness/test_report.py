import pytest

from . import report, store
from .__main__ import MANUAL, PARTS
from .instances import RACED
from .peers import PEERS
from .session import SETTINGS


def race(target, **solvers):
    results = {
        name.replace("_", "-"): {"tts": abs(seconds), "bounded": seconds < 0}
        for name, seconds in solvers.items()
    }
    return {"target": target, "solvers": results}


def test_race_marks_bounds_losses_and_lowered_targets():
    text = report.race(
        {
            "G1": race(11624, lehr=0.01, dwave_sa=0.08, openjij=-2),
            "G14": race(3061, lehr=-4, dwave_sa=3, openjij=2),
        }
    )
    assert "| G1 | 11624 | 10 ms | 80 ms | > 2.0 s | - | - | **8.0** |" in text
    assert "| G14 | 3061 † | > 4.0 s | 3.0 s | 2.0 s | - | - | **< 0.50** |" in text
    assert "taking bounds as values: **2.0**" in text
    assert text.endswith("best peer: G14.")


def test_the_manual_has_a_place_for_every_section():
    page = MANUAL.read_text()
    for section in ["machine", *(s for _, writers in PARTS.values() for s in writers)]:
        once = report.splice(page, section, r"\1 first")
        assert report.splice(once, section, "second") == report.splice(page, section, "second")
    with pytest.raises(SystemExit):
        report.splice(page, "absent", "text")


def test_settings_name_raced_instances_and_every_peer():
    settings = store.read(SETTINGS)
    assert settings and set(settings) <= set(RACED)
    assert all(set(chosen["peers"]) == set(PEERS) for chosen in settings.values())


def test_a_disturbed_result_is_flagged_and_measured_again(tmp_path):
    results = store.Results(tmp_path)
    assert "idle machine" in report.caution([results.get("a", {}, lambda: {"disturbed": True})])
    assert report.caution([results.get("a", {}, lambda: {"disturbed": False})]) == ""


def test_results_are_measured_again_only_when_conditions_change(tmp_path):
    results = store.Results(tmp_path)
    assert results.get("a", {"build": 1}, lambda: {"n": 1}) == {"n": 1}
    assert results.get("a", {"build": 1}, lambda: {"n": 2}) == {"n": 1}
    assert results.get("a", {"build": 2}, None) == {}
    assert results.get("a", {"build": 2}, lambda: {"n": 3}) == {"n": 3}
    assert store.Results(tmp_path, fresh=True).get("a", {"build": 2}, lambda: {"n": 4}) == {"n": 4}


def test_a_newer_version_is_refused(tmp_path):
    (tmp_path / "a.json").write_text('{"version": 2}')
    with pytest.raises(SystemExit, match="version 2"):
        store.read(tmp_path / "a.json")
