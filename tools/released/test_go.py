"""No public Go package has changed in a way that could break a program."""

import os
import shutil

import pytest

MODULE = "github.com/lehr-solver/lehr"


def incompatible(tree, before, after, scratch):
    apidiff = os.environ["LEHR_APIDIFF"]
    tree.run(apidiff, "-m", "-w", scratch / "before", MODULE, cwd=before)
    # It leaves out internal packages, and its status is 0 whatever it finds.
    return tree.run(apidiff, "-m", "-incompatible", scratch / "before", MODULE, cwd=after).stdout


def library(old):
    """Returns a copy of the release without its programs, and with any moves.patch applied."""
    # Go's build cache needs the same path each time.
    copy = old.path.with_suffix(".library")
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(old.path, copy, ignore=shutil.ignore_patterns("bin", "bench", "cmd"))
    for patch in old.fixtures.glob("moves.patch"):
        # Within the checkout's repository, git would take the patch's paths from its root.
        old.run("git", "init", cwd=copy)
        old.run("git", "apply", patch, cwd=copy)
    return copy


def test_nothing_is_incompatible(old, new, tmp_path):
    found = incompatible(new, library(old), new.path, tmp_path)
    assert not found, found


@pytest.mark.parametrize(
    ("alias", "methods", "finding"),
    [
        ("Backend", "Solve()", None),
        ("Backend", "Solve(int)", "Backend.Solve: changed"),
        ("Backend", "Solve(); Close()", "Backend.Close: added"),
        ("Solver", "Solve()", "Backend: removed"),
    ],
)
def test_a_change_to_a_moved_type_is_found(new, alias, methods, finding, tmp_path):
    for side, name, body in ("old", "Backend", "Solve()"), ("new", alias, methods):
        for file, text in {
            "go.mod": f"module {MODULE}",
            "p/p.go": f'package p; import "{MODULE}/q"; type {name} = q.Backend',
            "q/q.go": f"package q; type Backend interface{{ {body} }}",
        }.items():
            (tmp_path / side / file).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / side / file).write_text(text)
    found = incompatible(new, tmp_path / "old", tmp_path / "new", tmp_path)
    assert finding in found if finding else not found
