#!/usr/bin/env python3
"""Draws what each parameter and term does to a curve, for docs/model.md. All curves are synthetic.

    scripts/python.sh experiments/paper/draw_parameters.py build/tdtfit docs/figures/parameters.png
"""

import argparse
import io
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

COPPER = dict(T_P=28911, s=0.0156, chi0=0.243, K_rho=49.2, K=379, k0=4.31e-7, k1=1.79e8, rho_i=6e-5, chi_i=0.178)
MATERIAL = '''[material]
shear_modulus = "48 GPa"
burgers_vector = "0.255 nm"
density = "8960 kg/m^3"
specific_heat = "385 J/(kg K)"
'''
COLOURS = ("#56B4E9", "#000000", "#D55E00")  # lower, as in the paper, higher


def uniaxial(temperature: int = 298, rate: float = 1e-3, adiabatic: bool = False) -> str:
    return (f'kind = "uniaxial"\ntemperature = "{temperature} K"\nadiabatic = {str(adiabatic).lower()}\n'
            f'program = [{{ strain = 1.5, rate = "{rate} 1/s" }}]\n')


WIRE = '''radius = "25 um"
length = "1 mm"
temperature = "298 K"
program = [{ twist = "900 deg", rate = "2 deg/s" }]
'''


@dataclass
class Panel:
    parameter: str
    values: tuple[float | None, ...]  # None leaves a term off
    test: str = uniaxial()
    note: str = ""


PANELS = (Panel("T_P", (20000, 28911, 45000)), Panel("s", (0.01, 0.0156, 0.02)), Panel("chi0", (0.22, 0.243, 0.27)),
          Panel("K_rho", (20, 49.2, 150)), Panel("K", (60, 379, 2000)), Panel("rho_i", (1e-6, 6e-5, 2e-3)),
          Panel("chi_i", (0.12, 0.178, 0.24)), Panel("k1", (2e7, 1.79e8, 6e8), WIRE, ", 25 µm wire"),
          Panel("k0", (2e-8, 4.31e-7, 1e-5), WIRE, ", 25 µm wire"), Panel("tau_a", (None, 1e-3)),
          Panel("mu_slope", (None, 0.6), uniaxial(600), ", at 600 K"))


def simulate(program: Path, parameters: dict[str, float], test: str) -> NDArray[np.float64]:
    """The loads and the responses."""
    values = "".join(f"{name} = {value}\n" for name, value in parameters.items())
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "study.toml")
        study.write_text(f'{MATERIAL}[parameters]\n{values}[[test]]\nname = "curve"\n{test}')
        table = subprocess.run([program, "simulate", study], check=True, stdout=subprocess.PIPE, text=True).stdout
    return np.loadtxt(io.StringIO(table), delimiter=",", skiprows=1, usecols=(-2, -1), unpack=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()

    figure = Figure(figsize=(10, 7), layout="constrained")
    grid = figure.subplots(3, 4).flatten()
    for axes, panel in zip(grid, PANELS):
        wire = panel.test == WIRE
        for value, colour in zip(panel.values, COLOURS[-len(panel.values):]):
            parameters = COPPER | ({} if value is None else {panel.parameter: value})
            load, response = simulate(arguments.program, parameters, panel.test)
            axes.plot(load, response * (1e6 if wire else 1e-6), color=colour, label=f"{value:g}" if value else "off")
        axes.set(title=panel.parameter + panel.note, xlabel="Twist (°)" if wire else "True strain",
                 ylabel="Torque (µN m)" if wire else "True stress (MPa)")
    for adiabatic, colour in zip((False, True), COLOURS[1:]):
        load, response = simulate(arguments.program, COPPER, uniaxial(rate=2000, adiabatic=adiabatic))
        grid[-1].plot(load, response * 1e-6, color=colour, label="on" if adiabatic else "off")
    grid[-1].set(title="adiabatic, at 2000/s", xlabel="True strain", ylabel="True stress (MPa)")

    for axes in grid:
        axes.set(xlim=(0, None), ylim=(0, None))
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, loc="best", fontsize="small")
    figure.savefig(arguments.picture, dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    main()
