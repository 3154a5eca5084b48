"""Draws time to solution for every solver and instance."""

from pathlib import Path

from .peers import PEERS
from .store import Record

COLOURS = ["#d55e00", "#0072b2", "#009e73", "#cc79a7", "#666666"]


def draw(part: dict[str, Record], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 1.5 + 0.33 * len(part)), layout="constrained")
    axes = figure.subplots()
    for place, (solver, colour) in enumerate(zip(("lehr", *PEERS), COLOURS, strict=True)):
        axes.plot([], [], "o", color=colour, label=solver)
        for row, record in enumerate(part.values()):
            if result := record["solvers"].get(solver):
                axes.plot(
                    result["tts"],
                    row + (place and 0.12 * (place - 2.5)),
                    ">" if result["bounded"] else "o",
                    color=colour,
                    markerfacecolor="none" if result["bounded"] else colour,
                    markersize=8 if solver == "lehr" else 6,
                )
    axes.plot([], [], ">", color="black", markerfacecolor="none", label="lower bound")
    axes.set_xscale("log")
    axes.set_xlabel("seconds to reach the target with 99% probability (less is better)")
    axes.set_yticks(range(len(part)), list(part))
    axes.invert_yaxis()
    axes.grid(color="#e4e4e4")
    figure.legend(loc="outside upper center", ncols=6, frameon=False)
    figure.savefig(path, dpi=110)
