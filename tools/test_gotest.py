"""gotest.py, on the output of real Go tests."""

import subprocess

import gotest
import pytest

SKIP = 't.Run("a/b", func(t *testing.T) { t.Skip() })'
PASS = 't.Run("c", func(t *testing.T) { t.Log("chatter") })'


@pytest.mark.parametrize(
    ("body", "status", "says"),
    [
        (f"{SKIP}; {PASS}", 0, "ok  \tp"),
        (f"{SKIP}; t.Skip()", 0, "ok  \tp"),
        (SKIP, 1, "TestX skips all of its subtests"),
        (f'{PASS}; t.Run("d", func(t *testing.T) {{ {SKIP} }})', 1, "TestX/d skips all"),
        (f'{PASS}; t.Error("wrong")', 1, "wrong"),
        ('panic("lost")', 1, "panic: lost"),
        ("missing()", 1, "undefined: missing"),
    ],
)
def test_status_and_output(body, status, says, tmp_path, capsys):
    (tmp_path / "go.mod").write_text("module p")
    source = f'package p; import "testing"; func TestX(t *testing.T) {{ {body} }}'
    (tmp_path / "p_test.go").write_text(source)
    command = ["go", "test", "-json", "-vet=off"]
    events = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert gotest.main(events.splitlines()) == status
    printed = capsys.readouterr().out
    assert says in printed
    assert "chatter" not in printed
