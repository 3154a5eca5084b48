"""Print as JSON what networkx and igraph find in graph.* in the given folder."""

import json
import sys
from pathlib import Path
from typing import Any

import igraph
import networkx as nx


def from_networkx(graph: Any) -> dict[str, Any]:
    """List the nodes and edges of a networkx graph."""
    place = {node: i for i, node in enumerate(graph)}
    return {
        "nodes": [{**data, "id": node} for node, data in graph.nodes(data=True)],
        "edges": [
            {"u": place[u], "v": place[v], "weight": weight}
            for u, v, weight in graph.edges(data="weight")
        ],
    }


def from_igraph(graph: Any) -> dict[str, Any]:
    """List the nodes and edges of an igraph graph."""
    return {
        "nodes": [vertex.attributes() for vertex in graph.vs],
        "edges": [{"u": e.source, "v": e.target, "weight": e["weight"]} for e in graph.es],
    }


stem = Path(sys.argv[1]) / "graph"
json.dump(
    {
        "networkx graphml": from_networkx(nx.read_graphml(f"{stem}.graphml")),
        "networkx gexf": from_networkx(nx.read_gexf(f"{stem}.gexf")),
        "networkx gml": from_networkx(nx.read_gml(f"{stem}.gml")),
        "igraph graphml": from_igraph(igraph.Graph.Read_GraphML(f"{stem}.graphml")),
        "igraph gml": from_igraph(igraph.Graph.Read_GML(f"{stem}.gml")),
    },
    sys.stdout,
)
