"""Print as JSON what networkx and igraph find in each graph of the given folder."""

import json
import sys
import warnings
from pathlib import Path
from typing import Any

import igraph
import networkx as nx


def from_networkx(graph: Any) -> dict[str, Any]:
    """List the attributes, nodes and edges of a networkx graph."""
    place = {node: i for i, node in enumerate(graph)}
    return {
        "graph": graph.graph,
        "nodes": [{**data, "id": node} for node, data in graph.nodes(data=True)],
        "edges": [{**data, "u": place[u], "v": place[v]} for u, v, data in graph.edges(data=True)],
    }


def given(attributes: dict[str, Any]) -> dict[str, Any]:
    """Drop the NaN that igraph has for a missing number."""
    return {name: value for name, value in attributes.items() if str(value) != "nan"}


def from_igraph(graph: Any) -> dict[str, Any]:
    """List the attributes, nodes and edges of an igraph graph."""
    return {
        "graph": {name: graph[name] for name in graph.attributes()},
        "nodes": [given(vertex.attributes()) for vertex in graph.vs],
        "edges": [{**given(e.attributes()), "u": e.source, "v": e.target} for e in graph.es],
    }


# igraph says so when it passes over GML's lists and yEd's markup.
warnings.simplefilter("ignore", RuntimeWarning)
seen = {}
for path in Path(sys.argv[1]).iterdir():
    form = path.suffix[1:]
    seen[f"networkx {path.name}"] = from_networkx(getattr(nx, f"read_{form}")(path))
    if form != "gexf":
        seen[f"igraph {path.name}"] = from_igraph(igraph.Graph.Read(str(path), format=form))
json.dump(seen, sys.stdout)
