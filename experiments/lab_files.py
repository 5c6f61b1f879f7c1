#!/usr/bin/env python3
"""Synthetic curves, dressed as the exports of two test machines, for docs/walkthrough.md.

    experiments/lab_files.py build/tdtfit experiments/lab
"""

import argparse
import random
from dataclasses import replace
from pathlib import Path

from synthetic import BAR, PAPER_COPPER, Curve, add_noise, simulate

POUND_INCH = 0.112984829  # N m
SCATTER = 0.02  # The standard deviation of the strength of a further specimen.


def german_export(curve: Curve) -> str:
    """With a time column, an angle that does not start at zero, and a fracture."""
    twists = [0, *curve.specimen.twists()]
    torques = [0, *curve.torques]
    for remaining in (0.4, 0.02, 0.01):
        twists.append(twists[-1] + 0.1)
        torques.append(remaining * curve.torques[-1])
    rows = [f"{twist / BAR.rate_deg_s:.3f};{twist + 12.5:.4f};{torque:.3f}" for twist, torque in zip(twists, torques)]
    head = ["Synthetic data, not a measurement", "Probe;annealed", "", "Zeit;Drehwinkel;Drehmoment", "s;°;Nm"]
    return "\n".join(head + [row.replace(".", ",") for row in rows]) + "\n"


def american_export(curve: Curve) -> str:
    rows = [f"{torque / POUND_INCH:.2f}\t{twist:.4f}" for twist, torque in zip(curve.specimen.twists(), curve.torques)]
    return "\n".join(["# Synthetic data, not a measurement", "Torque (lbf in)\tAngle (deg)", *rows]) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description="Remake the synthetic lab files.")
    parser.add_argument("program", type=Path, help="the tdtfit binary")
    parser.add_argument("folder", type=Path, help="where the files go")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    drawn_copper = {**PAPER_COPPER, "rho_i": 4 * PAPER_COPPER["rho_i"]}
    clean = [simulate(arguments.program.absolute(), [BAR], truth)[0] for truth in (PAPER_COPPER, drawn_copper)]
    annealed, drawn = add_noise(clean, seed=1)
    (arguments.folder / "annealed.csv").write_text(german_export(annealed), encoding="utf-8")
    (arguments.folder / "drawn.txt").write_text(american_export(drawn), encoding="utf-8")
    for number in (2, 3):
        strength = random.Random(number).gauss(1, SCATTER)
        [replicate] = add_noise([replace(clean[0], torques=[strength * torque for torque in clean[0].torques])], number)
        (arguments.folder / f"annealed-{number}.csv").write_text(german_export(replicate), encoding="utf-8")


if __name__ == "__main__":
    main()
