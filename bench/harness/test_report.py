import pytest

from . import report, settings, store
from .__main__ import PARTS
from .instances import RACED
from .peers import PEERS


def race(target, **solvers):
    results = {
        name.replace("_", "-"): {"tts": abs(t), "bounded": t < 0, "seconds": [abs(t) / 4]}
        for name, t in solvers.items()
    }
    return {"target": target, "solvers": results, "partial": False}


def test_race_marks_bounds_losses_and_lowered_targets():
    text = report.race(
        {
            "G1": race(11624, lehr=0.01, dwave_sa=0.08, openjij=-2),
            "G14": race(3061, lehr=-4, dwave_sa=3, openjij=2),
        }
    )
    assert "| Gset G1 | 11624 | 10 ms | 80 ms | > 2.0 s | - | - | **8.0** |" in text
    assert "| Gset G14 | 3061 † | > 4.0 s | 3.0 s | 2.0 s | - | - | **< 0.50** |" in text
    assert "taking bounds as values: **2.0**" in text
    assert text.endswith("best peer: Gset G14.")


def test_uneven_instances_and_the_earlier_release_stay_out_of_the_mean():
    text = report.race(
        {
            "dense-2000": race(1, lehr=1, openjij=20, **{"0.1.0": 4}),
            "image-100": race(2.5, lehr=1, dwave_sa=500),
        }
    )
    assert "ratios: **20**" in text and "ratios: **500**" in text
    assert "| image-100 | -2.5 † |" in text
    assert "| dense-2000 | 1.0 s | 250 ms | 4.0 s | 1.0 s | **4.0** |" in text


def test_records_give_shortfalls_in_percent():
    runs = {"target": 2000, "values": [2000, 1999, 1990, 2001, 1998], "seconds": [1, 9, 9, 2, 9]}
    assert "| Gset G42 | 2000 | 5 | 2 | 0.050% | 0.50% | 9.0 s |" in report.records({"G42": runs})


def test_quality_sets_the_target_beside_the_best_known_value():
    def runs(target, *values):
        hits = sum(value >= target for value in values)
        return {"target": target, "passed": hits, "seconds": [0.1, 0.3], "values": values}

    text = report.quality(
        {
            "G32": runs(1409, 1410, 1406),
            "be100.1": runs(19412, 19412, 19412),
            "gka1f": runs(61194, 61194, 61194),
        }
    )
    assert "| Gset G32 | 1410 | 1409 | 30 s | 2 | 1 | 3 | 200 ms | 300 ms |" in text
    assert "(2 problems) | each its own | the best known | 1 s | 4 | 4 | 0 |" in text


def test_publishing_replaces_only_its_sections(tmp_path, monkeypatch):
    page = "<!-- begin a -->\n{}\n<!-- end a -->\n<!-- begin b a -->\nkept\n<!-- end b a -->\n"
    monkeypatch.setattr(report, "MANUAL", tmp_path / "page.md")
    report.MANUAL.write_text(page.format("old"))
    report.publish({"a": "new"})
    assert report.MANUAL.read_text() == page.format("new")


def test_the_manual_has_a_place_for_every_section():
    page = report.MANUAL.read_text()
    for section in ["machine", *(s for _, writers in PARTS.values() for s in writers)]:
        once = report.splice(page, section, r"\1 first")
        assert report.splice(once, section, "second") == report.splice(page, section, "second")
    with pytest.raises(SystemExit):
        report.splice(page, "absent", "text")


def test_settings_name_every_raced_instance_and_peer():
    entries = store.read(settings.PATH)
    assert set(entries) == set(RACED)
    assert all(set(chosen["peers"]) == set(PEERS) for chosen in entries.values())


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
