"""Keeps what a release writes, and what it reads from each file, in testdata/VERSION.

The argument is the release's built checkout. Files already in problems/ are read too.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

GRAPH_FORMATS = ["graphml", "gexf", "gml"]
# These vary with the machine, the clock or the walk.
UNSTABLE = {
    *("version", "backend_version", "device", "seconds", "solver_seconds", "best_seconds"),
    *("schedule", "replicas", "ladders", "assignment"),
}


def main(release: Path) -> None:
    def lehr(command: str, cwd: Path = release) -> dict[str, Any]:
        args = [str(release / "bin/lehr"), *command.split(), "--quiet"]
        done = subprocess.run(args, cwd=cwd, env={}, stdout=subprocess.PIPE, check=True)
        return json.loads(done.stdout) if "--json" in args else {}

    folder = Path(__file__).parent / "testdata" / lehr("version --json")["version"]
    for name in ["results", "problems"]:
        (folder / name).mkdir(parents=True, exist_ok=True)
    shutil.copy(release / "examples/karate.gml", folder)
    shutil.copy(release / "examples/petersen.txt", folder / "problems")

    reads = []
    cluster = "cluster karate.gml -k 2 --sweeps 100"
    for extension in ["json", "csv", "csv.gz", "tsv", *GRAPH_FORMATS]:
        file = f"results/karate.{extension}"
        lehr(f"{cluster} -o {file}", folder)
        labelled = f"{file} cluster" if extension in GRAPH_FORMATS else f"karate.gml {file}"
        reads.append(f"score {labelled} --truth club")
    generate = "generate ppm -k 2 --size 5 --truth results/ppm-truth.csv"
    for extension in ["txt", "csv", "tsv", "json", *GRAPH_FORMATS]:
        file = f"results/ppm.{extension}"
        lehr(f"{generate} -o {file}", folder)
        labels = "results/ppm-truth.csv" if extension in ["txt", "csv", "tsv"] else "cluster"
        reads.append(f"score {file} {labels} --truth results/ppm-truth.csv")
    for method in ["planted", "modularity", "kmedoids", "qp"]:
        lehr(f"{cluster} --method {method} --export problems/karate-{method}.json", folder)
    # Each is small enough that any walk finds its optimum in this budget.
    for problem in sorted((folder / "problems").iterdir()):
        reads.append(f"solve problems/{problem.name} --sweeps 1000")

    with (folder / "readings.jsonl").open("w") as readings:
        for command in reads:
            result = lehr(f"{command} --json", folder)
            stable = {key: value for key, value in result.items() if key not in UNSTABLE}
            print(json.dumps({"command": command, "result": stable}), file=readings)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
