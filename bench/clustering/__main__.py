"""Measures Lehr's clustering beside peers, and writes the tables of docs/benchmarks.md.

Results are stored one by one. A second run measures only what is missing or what a new
build has outdated, and the peers whose times stand beside that build's. A table reaches
the manual if it has all its graphs and methods and five seeds.
"""

import argparse
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path

from harness.report import publish
from harness.session import processor
from harness.store import Record, Results
from sklearn.metrics import adjusted_mutual_info_score, adjusted_rand_score

from . import graphs, methods
from .parts import PARTS, Part, Runs

SEEDS = 5


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("make bench-clustering ARGS=...", description=__doc__)
    add = parser.add_argument
    add("--lehr", type=Path, required=True, help=argparse.SUPPRESS)
    add("--cache", type=Path, required=True, help=argparse.SUPPRESS)
    add("--parts", nargs="+", choices=PARTS, default=list(PARTS), help="measure only these")
    known = list(dict.fromkeys(name for part in PARTS.values() for name in part.graphs))
    add("--graphs", nargs="+", choices=known, default=known, metavar="NAME", help="only these")
    add("--seeds", type=int, default=SEEDS, help=f"run this many seeds (default {SEEDS})")
    add("--fresh", action="store_true", help="measure again what is stored")
    options = parser.parse_args()
    if options.seeds < 1:
        parser.error("--seeds must be at least 1")
    options.data = Path(os.environ.get("LEHR_DATA") or "data")
    wanted = {name for part in options.parts for name in PARTS[part].graphs} & {*options.graphs}
    for name in wanted & graphs.PUBLIC.keys():
        if not (path := options.data / "graphs" / graphs.PUBLIC[name][0]).exists():
            parser.error(f"{path} is missing; set LEHR_DATA to the folder of public data")
    return options


def measure(lehr: Path, method: str, draw: Callable[[], graphs.Graph], seed: int) -> Record:
    """Runs a method, and scores its labels without Lehr's help."""
    graph = draw()
    outcome = methods.run(lehr, method, graph, seed)
    labels = outcome.labels
    if outcome.levels:
        labels = max(outcome.levels, key=partial(adjusted_mutual_info_score, graph.truth))
    record = {"seconds": outcome.seconds, "memory": outcome.memory, "clusters": len(set(labels))}
    record |= {"edges": len(graph.edges), "modularity": graph.modularity(labels)}
    if graph.truth is not None:
        record["ari"] = adjusted_rand_score(graph.truth, labels)
        # This is slow on a large graph, where no table shows it.
        if len(graph.edges) < 200_000:
            record["ami"] = adjusted_mutual_info_score(graph.truth, labels)
    return record


def measure_graph(options: argparse.Namespace, part: Part, name: str) -> Runs:
    """Runs the methods in turn on each seed's graph, so that they meet the same load."""
    results = Results(options.cache, options.fresh)
    build = hashlib.sha256(options.lehr.read_bytes()).hexdigest()
    runs: Runs = {method: [] for method in part.methods}
    for seed in range(1, min(options.seeds, part.seeds or options.seeds) + 1):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "edges.txt")
            draw = cache(partial(graphs.draw, options.lehr, options.data, name, seed, path))
            for method in part.methods:
                key = f"{name}/{method} {seed}"
                conditions: Record = {"machine": machine(), "build": build}
                if part.timed:
                    key, conditions = f"timed/{key}", conditions | {"peers": peers()}
                elif method not in methods.OURS:
                    conditions = {"peers": peers()}
                run = partial(measure, options.lehr, method, draw, seed)
                runs[method].append(results.get(key, conditions, run))
    return runs


def peers() -> str:
    found = [f"{package} {version(package)}" for package in methods.PACKAGES]
    if release := methods.graph_tool_version():
        found.append(f"graph-tool {release}")
    return ", ".join(found)


def machine() -> str:
    name, vector = processor()
    cores = len(os.sched_getaffinity(0))
    return f"{cores} cores of an {name} ({', '.join(vector) or 'no AVX2'})"


def main() -> None:
    options = parse()
    # Lehr runs with its defaults, whatever this user has configured.
    for name in [name for name in os.environ if name.startswith("LEHR_")]:
        del os.environ[name]
    os.environ["XDG_CONFIG_HOME"] = str(options.cache.resolve())

    for title in options.parts:
        part = PARTS[title]
        names = [name for name in part.graphs if name in options.graphs]
        if not names:
            continue
        if "graph-tool" in part.methods and not methods.graph_tool_version():
            print("graph-tool is skipped: install Debian's python3-graph-tool", file=sys.stderr)
            part = replace(part, methods=[name for name in part.methods if name != "graph-tool"])
        section = part.section({name: measure_graph(options, part, name) for name in names})
        print(title, section, "", sep="\n\n", flush=True)
        if part == PARTS[title] and len(names) == len(part.graphs) and options.seeds == SEEDS:
            measured = f"Measured on {machine()}, beside {peers()}."
            publish({"clustering machine": measured, f"clustering {title}": section})


if __name__ == "__main__":
    main()
