#!/usr/bin/env python3
"""Synthetic studies: curves that the model makes from known parameters, with seeded noise.

    experiments/synthetic.py build/tdtfit experiments      # remakes the demo and the campaign

As a module, for replicates:

    clean = simulate(program, [BAR])
    study = write_study(folder, "replicate", add_noise(clean, seed, correlation=0.8))
"""

import argparse
import csv
import math
import random
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

PAPER_COPPER = {"T_P": 28911.0, "s": 0.0156, "chi0": 0.243, "K_rho": 49.2, "K": 379.0,
                "k0": 4.31e-7, "k1": 1.79e8, "rho_i": 6e-5, "chi_i": 0.178}
MATERIAL = '[material]\nshear_modulus = "48 GPa"\nburgers_vector = "0.255 nm"\n'


@dataclass(frozen=True)
class Specimen:
    """A torsion test. The defaults are the paper's bar."""

    name: str
    radius_mm: float = 6.35
    length_mm: float = 17.6
    temperature_K: float = 298
    rate_deg_s: float = 0.25
    twist_deg: float = 73.35
    points: int = 200

    def twists(self) -> list[float]:
        """Spaced as squares, so that the yield region has its share."""
        return [float(f"{self.twist_deg * (i / self.points) ** 2:.7g}") for i in range(1, self.points + 1)]

    def block(self) -> str:
        return (f'\n[[test]]\nname = "{self.name}"\nradius = "{self.radius_mm:g} mm"\n'
                f'length = "{self.length_mm:g} mm"\ntemperature = "{self.temperature_K:g} K"\n'
                f'rate = "{self.rate_deg_s:g} deg/s"\n')


@dataclass(frozen=True)
class Curve:
    specimen: Specimen
    torques: Sequence[float]


def wire(radius_um: int) -> Specimen:
    """One of the paper's wires: a surface strain of 0.4, at 0.001 a second."""
    degrees_per_strain = math.degrees(BAR.length_mm * 1000 / radius_um)
    return Specimen(f"wire-{radius_um}um", radius_mm=radius_um / 1000,
                    rate_deg_s=1e-3 * degrees_per_strain, twist_deg=0.4 * degrees_per_strain)


BAR = Specimen("synthetic-bar")
CAMPAIGN = [Specimen(f"bar-{temperature}K-{pace}", temperature_K=temperature, rate_deg_s=rate, twist_deg=300)
            for temperature in (200, 298, 450) for pace, rate in (("slow", 0.25), ("fast", 25))
            ] + [wire(radius) for radius in (25, 50, 100)]


def simulate(program: Path | str, specimens: Sequence[Specimen],
             truth: Mapping[str, float] = PAPER_COPPER) -> list[Curve]:
    """The curves without noise, from the tdtfit binary `program`."""
    parameters = "\n[parameters]\n" + "".join(f"{name} = {value!r}\n" for name, value in truth.items())
    curves = []
    with tempfile.TemporaryDirectory() as folder:
        study, table = Path(folder, "truth.toml"), Path(folder, "twists.csv")
        for specimen in specimens:
            study.write_text(MATERIAL + parameters + specimen.block())
            table.write_text("twist_deg\n" + "".join(f"{twist}\n" for twist in specimen.twists()))
            output = subprocess.check_output([program, "simulate", study, "--at", table], text=True)
            curves.append(Curve(specimen, [float(row["torque_Nm"]) for row in csv.DictReader(output.splitlines())]))
    return curves


def add_noise(curves: Sequence[Curve], seed: int, level: float = 0.005, correlation: float = 0) -> list[Curve]:
    """Stationary AR(1) noise, whose standard deviation is `level` times each curve's peak."""
    generator = random.Random(seed)
    noisy = []
    for curve in curves:
        deviation = level * max(abs(torque) for torque in curve.torques)
        error = generator.gauss(0, deviation)
        torques = []
        for torque in curve.torques:
            torques.append(torque + error)
            error = correlation * error + math.sqrt(1 - correlation**2) * generator.gauss(0, deviation)
        noisy.append(replace(curve, torques=torques))
    return noisy


def write_study(folder: Path, name: str, curves: Sequence[Curve], settings: str = "", title: str = "") -> Path:
    """Writes NAME.toml, with its data in the folder NAME. `settings` is TOML, such as a [parameters] table."""
    (folder / name).mkdir(parents=True, exist_ok=True)
    text = "".join(f"# {line}".rstrip() + "\n" for line in (title or "Synthetic data.").splitlines())
    text += "\n" + MATERIAL + settings
    for curve in curves:
        data = f"{name}/{curve.specimen.name}.csv"
        rows = "".join(f"{twist:.7g},{torque:.7g}\n" for twist, torque in zip(curve.specimen.twists(), curve.torques))
        (folder / data).write_text("# Synthetic data, not a measurement.\ntwist (deg),torque (N m)\n" + rows)
        text += curve.specimen.block() + f'data = "{data}"\n'
    study = folder / f"{name}.toml"
    study.write_text(text)
    return study


def main() -> None:
    parser = argparse.ArgumentParser(description="Remake the synthetic demo and campaign.")
    parser.add_argument("program", type=Path, help="the tdtfit binary")
    parser.add_argument("folder", type=Path, help="where the studies go")
    parser.add_argument("--seed", type=int, default=1, help="of the noise")
    arguments = parser.parse_args()
    for name, specimens, subject in (
            ("demo", [BAR], "the paper's copper bar"),
            ("campaign", CAMPAIGN, "the paper's bar at three temperatures and two rates, and three wires")):
        title = (f"Synthetic data: {subject}.\n"
                 "synthetic.py made it from the paper's parameters, and added noise of 0.5 % of each peak torque.\n"
                 "All nine parameters are fitted within their default bounds.\n"
                 "The truth is off the centre of the default priors: T_P, s, K_rho and K lie 0.4 to 1.2 standard "
                 "deviations from it.\n\n"
                 f"    tdtfit fit experiments/{name}.toml -o runs/{name}")
        curves = add_noise(simulate(arguments.program.absolute(), specimens), arguments.seed)
        print(write_study(arguments.folder, name, curves, title=title))


if __name__ == "__main__":
    main()
