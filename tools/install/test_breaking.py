"""The check of the protocol against its baseline tells a break from an addition."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PROTO = Path(__file__).parents[2] / "plugins/proto"


@pytest.mark.parametrize(
    ("old", "new", "breaks"),
    [
        ("message DescribeRequest {", "message DescribeRequest { bool more = 99;", False),
        ("bool cancel =", "string cancel =", True),
        ("rpc Describe(", "rpc Explain(", True),
    ],
)
def test_breaking(old, new, breaks, tmp_path):
    module = shutil.copytree(PROTO, tmp_path / "proto")
    file = module / "lehr/backend/v1/backend.proto"
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))
    buf = Path(sys.executable).with_name("buf")
    done = subprocess.run([buf, "breaking", "--against", "baseline.binpb"], cwd=module)
    # buf's status for findings, as opposed to failures.
    assert done.returncode == (100 if breaks else 0)
