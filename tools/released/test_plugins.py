"""Hosts and plugins of different releases work together."""

import json

import pytest

# Only a plugin of the host's own release is held to the host's bits.
SAME_WALK = "lockstep/reference/"


@pytest.fixture(params=["old plugin", "old host"])
def pair(request, old, new, tmp_path):
    """A host, the other side, and flags that make the host use the other's cpu plugin."""
    host, plugin = (new, old) if request.param == "old plugin" else (old, new)
    profile = {"path": str(plugin.path / "bin/lehr"), "args": ["serve-backend", "cpu"]}
    config = tmp_path / "config.json"
    config.write_text(json.dumps({"backends": {"other": profile}}))
    return host, plugin, f"--config {config} --backend other"


def test_the_plugin_conforms(pair, old):
    host, plugin, flags = pair
    (report,) = host.json(f"conformance {flags} --time-scale 5", check=False)["backends"]
    assert report["version"] == plugin.version
    (own,) = old.json("conformance --time-scale 5")["backends"]
    old_cases = {case["name"] for case in own["cases"]}
    for case in report["cases"]:
        if case["name"].startswith(SAME_WALK) and host.version != plugin.version:
            # The suite of 0.1.0 compares the bits of any two releases.
            assert case["status"] == "skipped" or host.version == "0.1.0", case
        elif case["name"] in old_cases:
            assert case["status"] == "passed", case
        else:
            # An old plugin cannot declare what came after it.
            assert case["status"] != "failed", case


def test_the_host_solves_and_clusters_on_the_plugin(pair, old):
    host, plugin, flags = pair
    cut = host.json(f"solve problems/petersen.txt {flags}", cwd=old.fixtures)
    assert (cut["backend_version"], cut["objective"]) == (plugin.version, 12)
    clustering = host.json(f"cluster karate.gml -k 2 {flags}", cwd=old.fixtures)
    assert sorted(clustering["sizes"]) == [16, 18]


def test_compare_holds_only_one_release_to_the_same_bits(pair, old):
    host, plugin, flags = pair
    line = f"compare problems/petersen.txt --sweeps 100 --seeds 1 --backend cpu {flags}"
    (seed,) = host.json(line, cwd=old.fixtures)["seeds"]
    assert seed["agree"]
    assert seed["lockstep"] == (host.version == plugin.version)
