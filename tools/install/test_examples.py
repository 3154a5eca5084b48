"""The examples of the README and of the Python manual run, with Lehr from the wheel.

Every `sh` and `python` block runs, in order, in a copy of the checkout. The Python blocks of a
page share their names. `<!-- not run: REASON -->` on the line before a block leaves it out.
"""

import re
import shutil
import sys

import pytest

BLOCK = re.compile(
    r"^(?P<skip> *<!-- not run: [^\n]+ -->\n+)?"
    r"(?P<indent> *)```(?P<language>\w*)\n(?P<code>.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)

# Runs the blocks from its argument, and names the page's own lines in a traceback.
RUNNER = """
import ast, subprocess, sys
names = {"__name__": "__main__"}
for language, line, code in ast.literal_eval(sys.argv[2]):
    if language == "python":
        exec(compile("\\n" * line + code, sys.argv[1], "exec"), names)
    elif subprocess.call(["bash", "-eu", "-o", "pipefail", "-c", code]):
        sys.exit(f"{sys.argv[1]}:{line}: this block failed")
"""


def blocks(text):
    return [
        (
            found["language"],
            text.count("\n", 0, found.start("code")),
            re.sub(f"(?m)^{found['indent']}", "", found["code"]),
        )
        for found in BLOCK.finditer(text)
        if found["language"] in ("sh", "bash", "python") and not found["skip"]
    ]


@pytest.fixture(scope="module")
def run_page(run, installed):
    def run_page(page, cwd):
        examples = blocks((cwd / page).read_text())
        assert examples, f"{page} has no examples"
        command = [sys.executable, "-c", RUNNER, page, repr(examples)]
        return run(*command, cwd=cwd, **installed)

    return run_page


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_examples(run_page, repository, page, tmp_path):
    run_page(page, shutil.copytree(repository, tmp_path / "lehr"))


@pytest.mark.parametrize("bad", ["```sh\nlehr solve absent\ntrue\n```", "```python\nx.y\n```"])
def test_a_bad_example_fails(run_page, bad, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"<!-- not run: wrong -->\n{bad}\n```python\nx = 6\n```\n" * 2)
    with page.open("a") as more:
        more.write("```text\nfalse\n```\n```python\nprint(x * 7)\n```\n")
    assert run_page(page.name, tmp_path) == "42"
    with page.open("a") as more:
        more.write(bad)
    with pytest.raises(AssertionError, match=r"page\.md:\d+: this block failed|AttributeError"):
        run_page(page.name, tmp_path)
