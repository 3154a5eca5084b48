"""Write reference.json: Lehr's measures, as networkx and scikit-learn give them."""

import itertools
import json
import random
import statistics
from pathlib import Path

import networkx as nx
import sklearn
from sklearn import metrics


def groups(labels: list[int]) -> list[set[int]]:
    """Return the clusters in order of first appearance."""
    return [{v for v, x in enumerate(labels) if x == c} for c in dict.fromkeys(labels)]


def quality(name: str, g: "nx.Graph[int]", labels: list[int]) -> dict[str, object]:
    """Measure one clustering of a graph."""
    parts = groups(labels)
    inside = [nx.density(g.subgraph(c)) for c in parts]
    between = [
        nx.cut_size(g, a, b) / (len(a) * len(b)) for a, b in itertools.combinations(parts, 2)
    ]
    weighted = nx.is_weighted(g)
    return {
        "Name": name,
        "From": [u for u, _ in g.edges],
        "To": [v for _, v in g.edges],
        "Weights": [g.edges[e]["weight"] for e in g.edges] if weighted else None,
        "Labels": labels,
        "Jaccard": []
        if weighted
        else [s for *_, s in nx.jaccard_coefficient(g, [(0, v) for v in range(1, len(g))])],
        "Want": {
            "Clusters": len(parts),
            "Singletons": sum(len(c) == 1 for c in parts),
            "Density": nx.density(g),
            "IntraDensity": statistics.mean(inside),
            "InterDensity": statistics.mean(between or [0]),
            "Modularity": nx.community.modularity(g, parts),
            "Sizes": [len(c) for c in parts],
            "Densities": inside,
        },
    }


def agreement(n: int, k: int, true_k: int, noise: int) -> dict[str, object]:
    """Compare two clusterings that the Go test builds by the same rule."""
    truth = [v * v * true_k // (n * n) for v in range(n)]
    labels = [(v * 7919 % 10007 if v * 31 % 100 < noise else truth[v]) % k for v in range(n)]
    true_parts = groups(truth)
    best = [max(len(a & b) / len(a | b) for b in true_parts) for a in groups(labels)]
    return {
        "N": n,
        "K": k,
        "TrueK": true_k,
        "Noise": noise,
        "Want": {
            "ARI": metrics.adjusted_rand_score(truth, labels),
            "AMI": metrics.adjusted_mutual_info_score(truth, labels),
            "BestMatch": statistics.mean(best),
            "ExactMatches": best.count(1),
        },
    }


def main() -> None:
    """Write one case a line."""
    rng = random.Random(1)
    karate = nx.karate_club_graph()  # Zachary 1977
    clubs = [int(karate.nodes[v]["club"] == "Officer") for v in karate]
    sparse = nx.gnp_random_graph(40, 0.06, seed=1)
    qualities = [
        quality("karate, weighted", karate, clubs),
        quality("karate", nx.Graph(list(karate.edges)), clubs),
        quality("random labels", sparse, [rng.randrange(-5, 12) for _ in sparse]),
        quality("one cluster", nx.petersen_graph(), [4] * 10),
        quality("singletons", nx.petersen_graph(), list(range(10))),
        quality("ring of cliques", nx.ring_of_cliques(5, 4), [v // 4 for v in range(20)]),
    ]
    agreements = [
        agreement(*case)
        for case in [
            (1, 1, 1, 0),
            (3, 2, 2, 100),
            (10, 1, 3, 0),
            (10, 3, 1, 100),
            (12, 10007, 3, 100),
            (50, 4, 4, 0),
            (50, 6, 7, 5),
            (200, 2, 2, 100),
            (1000, 30, 12, 40),
            (20000, 3, 2, 30),
            (5000, 700, 500, 10),
        ]
    ]
    source = f"networkx {nx.__version__}, scikit-learn {sklearn.__version__}"
    lists = [",\n".join(map(json.dumps, cases)) for cases in (qualities, agreements)]
    Path(__file__).with_suffix(".json").write_text(
        f'{{"Source": "{source}",\n"Quality": [\n{lists[0]}],\n"Agreement": [\n{lists[1]}]}}\n'
    )


if __name__ == "__main__":
    main()
