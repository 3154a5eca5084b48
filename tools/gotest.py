"""Prints the output of `go test -json` as `go test` would.

It fails if a test passed with all of its subtests skipped, which looks like coverage and is none.
"""

import json
import sys
from collections import defaultdict
from collections.abc import Iterable


def hollow(results: dict[str, str]) -> list[str]:
    """Returns the tests of one package that passed although every subtest was skipped."""
    below = defaultdict(set)
    for test, action in results.items():
        # A subtest's own name may hold slashes, so each prefix could be its parent.
        parts = test.split("/")
        for end in range(1, len(parts)):
            below["/".join(parts[:end])].add(action)
    return [
        test for test, action in results.items() if action == "pass" and below[test] == {"skip"}
    ]


def main(lines: Iterable[str]) -> int:
    results: dict[str, dict[str, str]] = defaultdict(dict)
    output: dict[str, list[tuple[str, str]]] = defaultdict(list)
    status = 0
    for event in map(json.loads, lines):
        action, package, test = event["Action"], event.get("Package", ""), event.get("Test", "")
        if action == "build-output":
            print(event["Output"], end="")
        elif action == "output":
            output[package].append((test, event["Output"]))
        elif action in {"pass", "fail", "skip"} and test:
            results[package][test] = action
        elif action in {"pass", "fail", "skip"}:
            for name, text in output.pop(package, []):
                quiet = results[package].get(name) in {"pass", "skip"}
                if not quiet and text != "PASS\n" and not text.startswith("=== "):
                    print(text, end="", flush=True)
            status |= action == "fail"
            for name in hollow(results[package]):
                print(f"FAIL\t{package}: {name} skips all of its subtests, so it must skip too")
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main(sys.stdin))
