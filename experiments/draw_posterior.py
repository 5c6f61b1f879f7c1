#!/usr/bin/env python3
"""Draws the picture in docs/uncertainty.md from a fit of the synthetic demo.

    experiments/draw_posterior.py build/tdtfit docs/figures/posterior.png
"""

import argparse
import json
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from synthetic import BAR, PAPER_COPPER, simulate

BLUE, RED, INK = "#0072b2", "#d55e00", "#30363d"


def main() -> None:
    parser = argparse.ArgumentParser(description="Draw the demo's posterior.")
    parser.add_argument("program", type=Path, help="the tdtfit binary")
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    here = Path(__file__).parent
    with tempfile.TemporaryDirectory() as run:
        subprocess.run([arguments.program, "fit", here / "demo.toml", "-o", run], check=True, capture_output=True)
        draws: Any = np.genfromtxt(Path(run, "posterior.csv"), delimiter=",", names=True)
        rows = {row["name"]: row for row in json.loads(Path(run, "result.json").read_text())["parameters"]}

    figure, (pair, curves, *marginals) = plt.subplots(1, 4, figsize=(12, 3.1), layout="constrained")
    pair.loglog(draws["s"], draws["K_rho"], ".", color=BLUE, markersize=2, label="draws")
    pair.plot(rows["s"]["value"], rows["K_rho"]["value"], "x", color=INK, label="least squares")
    pair.plot(PAPER_COPPER["s"], PAPER_COPPER["K_rho"], "o", color=RED, label="truth")
    pair.set(xlabel="s", ylabel="K_rho", title="Very different parameters", xticks=[0.01, 0.03, 0.1])
    pair.set_xticklabels(["0.01", "0.03", "0.1"])
    pair.minorticks_off()
    pair.legend()

    bar = replace(BAR, points=40)
    for draw in draws[::80]:
        [curve] = simulate(arguments.program, [bar], {name: float(draw[name]) for name in PAPER_COPPER})
        curves.plot(bar.twists(), curve.torques, color=BLUE, linewidth=0.5)
    curves.plot(*np.loadtxt(here / "demo/synthetic-bar.csv", delimiter=",", skiprows=2).T, ".", color=INK, markersize=2)
    curves.set(xlabel="Twist (°)", ylabel="Torque (N m)", title="give one curve, within the scatter")

    for axes, name, title in zip(marginals, ("rho_i", "k0"), ("Set by data and priors", "Set by the prior")):
        row = rows[name]
        places = np.linspace(np.log10(row["min"]), np.log10(row["max"]), 60)
        mean, deviation = np.log10(row["prior"]["median"]), np.log10(row["prior"]["factor"]) / 1.96
        prior = np.exp(-0.5 * ((places - mean) / deviation) ** 2) / (deviation * np.sqrt(2 * np.pi))
        axes.hist(np.log10(draws[name]), places, density=True, color=BLUE, label="posterior")
        axes.plot(places, prior, "--", color=INK, label="prior")
        axes.axvline(np.log10(PAPER_COPPER[name]), color=RED, label="truth")
        axes.set(xlabel=f"log₁₀ {name}", yticks=[], title=title)
    marginals[0].legend()
    figure.savefig(arguments.picture, dpi=90)


if __name__ == "__main__":
    main()
