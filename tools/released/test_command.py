"""The commands keep their flags, environment variables and JSON fields."""

import json
import re

# A value of each type, ordered so that the first which a flag takes tells its type.
VALUES = ["text", "1s", "1.5", "1,2", str(2**64 - 1), "7", "false"]
FLAG = re.compile(r"^  (?:(-\w), |    )(--[\w-]+)( \S)?", re.MULTILINE)

# Between them these print every field that a sound backend can cause.
RESULTS = [
    "version",
    "backends",
    "backends --backend ./missing",
    "cluster karate.gml --truth club --time-limit 50ms --threads 1 --replicas 8 --option isa=auto",
    "cluster karate.gml -k 2 --method kmedoids --alpha 2 --welsch --sweeps 20",
    "cluster karate.gml -k 2 --method qp --refine --sweeps 20",
    "cluster karate.gml --method modularity --resolution 1 --sweeps 20",
    "score karate.gml club --truth club",
    "solve problems/petersen.txt --samples 2 --target 12",
    "solve problems/karate-kmedoids.json --sweeps 20 --schedule anneal --ladders 2",
    "compare karate.gml -k 2 --sweeps 20 --seeds 1 --backend cpu --backend cpu",
    "conformance --cases describe|ppm/.*G1$ --backend cpu --backend cpu",
    "generate ppm -k 2 --size 5",
]


def usage(tree, command):
    """Returns a command's subcommands, and each flag's shorthand and whether it needs a value."""
    text = tree.command(f"{command} --help").stdout
    listed = text.partition("Available Commands:\n")[2].partition("\n\n")[0]
    flags = {name: (short, bool(value)) for short, name, value in FLAG.findall(text)}
    assert "--help" in flags
    return [line.split()[0] for line in listed.splitlines()], flags


def takes(tree, command, flag, value):
    return tree.command(f"{command} {flag}={value} --help", check=False).returncode == 0


def lost_flags(old, new, command):
    (subcommands, flags), (new_subcommands, new_flags) = usage(old, command), usage(new, command)
    for flag, (short, needs_value) in flags.items():
        new_short, still_needs_value = new_flags.get(flag, ("", None))
        if short not in {"", new_short} or needs_value != still_needs_value:
            yield f"{command} {flag} is gone, or its shorthand or its need of a value changed"
        elif needs_value:
            value = next(value for value in VALUES if takes(old, command, flag, value))
            if not takes(new, command, flag, value):
                yield f"{command} {flag} no longer takes {value}"
    for name in subcommands:
        if name in new_subcommands:
            yield from lost_flags(old, new, f"{command} {name}")
        else:
            yield f"{command} {name} is gone"


def test_commands_and_flags(old, new):
    programs = {path.name for path in (old.path / "cmd").iterdir()}
    assert programs <= {path.name for path in (new.path / "cmd").iterdir()}
    # `lehr worker` runs lehr-worker, and the other programs are plugins.
    assert list(lost_flags(old, new, "lehr")) == []


def shape(value, path):
    """Yields the path and the type of each field. Go writes 1.0 as 1, so numbers are one type."""
    yield path, "float" if type(value) is int else type(value).__name__
    if isinstance(value, dict):
        for key, item in value.items():
            yield from shape(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from shape(item, f"{path}[]")


def in_sources(tree, pattern, skip):
    """Returns what the pattern finds in the files that ship, less those whose paths match skip."""
    found = set()
    for path in [*tree.path.glob("[!.]*/**/*.go"), *tree.path.glob("*.go")]:
        name = path.relative_to(tree.path).as_posix()
        if not re.search(rf"^(bench|tools)/|_test\.go$|\.pb\.go$|{skip}", name):
            found |= set(re.findall(pattern, path.read_text()))
    assert found
    return found


def test_json_fields_and_their_types(old, new):
    def fields(tree):
        results = {line: tree.json(line, cwd=old.fixtures, check=False) for line in RESULTS}
        return {field for line, result in results.items() for field in shape(result, line + ": ")}

    promised = {field for field in fields(old) if field[1] != "NoneType"}
    assert sorted(promised - fields(new)) == []


def test_json_fields_that_only_a_failure_prints(old, new):
    # The Python bridge and the pool talk only to their own release.
    tag, private = r'json:"(\w+)', r"python|internal/(cluster|pool)/"
    assert in_sources(old, tag, private) - in_sources(new, tag, private) == set()


def test_environment_variables(old, new):
    """Those that are made from a configuration key are in each release's config_test.go."""
    name, helpers = r'"((?:LEHR|XDG)_[A-Z_]+)"', r"test/"
    assert in_sources(old, name, helpers) - in_sources(new, name, helpers) == set()


def test_a_changed_field_is_found():
    def fields(text):
        return set(shape(json.loads(text), ""))

    before = fields('{"a": [{"b": 1}]}')
    assert not before - fields('{"a": [{"b": 1.5, "c": 2}]}')
    assert before - fields('{"a": [{"b": "1"}]}') == {(".a[].b", "float")}
    assert before - fields('{"a": [{}], "b": 1}') == {(".a[].b", "float")}


def test_a_changed_flag_is_found(new, tmp_path):
    program = tmp_path / "bin/lehr"
    program.parent.mkdir()
    program.write_text(f"""#!/bin/sh
case "$2" in --resolution=*.*) exit 2; esac
'{new.path}/bin/lehr' "$@" | sed 's/-k, --clusters/    --clusters/; /--welsch/d'
""")
    program.chmod(0o755)
    lost = lost_flags(new, type(new)(tmp_path), "lehr cluster")
    assert {text.split()[2] for text in lost} == {"--clusters", "--welsch", "--resolution"}
