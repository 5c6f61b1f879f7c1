#!/usr/bin/env python3
"""Draws the eight result figures of Le, Piao and Tran (arXiv:1806.04304) from the studies in this folder.

    scripts/python.sh experiments/paper/draw_figures.py build/tdtfit docs/figures

Solid lines are tdtfit's default scheme, and dashed lines are the paper's differences at n = 1000.
"""

import argparse
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

Test = dict[str, NDArray[np.float64]]
Schemes = tuple[Test, Test]

COLOURS = ("#000000", "#D55E00", "#56B4E9")  # apart in hue and lightness, for colour-blind readers and for print
STUDIES = Path(__file__).resolve().parent
WIRE_LENGTH = 17.6e-3
FIELD_TWISTS = (0.1, 10, 30, 50)


def simulate(program: Path, study: str, twists: Sequence[float] = ()) -> list[Schemes]:
    """Each test of a study in both schemes, as the datasets that --fields writes."""
    def in_scheme(scheme: str) -> list[Test]:
        with tempfile.TemporaryDirectory() as folder:
            fields, table = Path(folder, "fields.h5"), Path(folder, "twists.csv")
            table.write_text("twist_deg\n" + "".join(f"{twist}\n" for twist in twists))
            command = [str(program), "simulate", f"{STUDIES / study}.toml", "--scheme", scheme, "--fields", str(fields)]
            subprocess.run(command + (["--at", str(table)] if twists else []), check=True, stdout=subprocess.DEVNULL)
            with h5py.File(fields) as file:
                return [{name: item[...] for name, item in test.items() if isinstance(item, h5py.Dataset)}
                        for test in file["tests"].values()]

    return list(zip(in_scheme("graded"), in_scheme("paper")))


@contextmanager
def picture(file: Path, x_label: str, y_label: str) -> Iterator[Axes]:
    figure = Figure(figsize=(4.6, 3.3), layout="constrained")
    axes = figure.subplots()
    yield axes
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[1]:
        axes.legend(frameon=False, ncol=3, loc="lower center", bbox_to_anchor=(0.5, 1), columnspacing=1)
    figure.savefig(file, dpi=100, metadata={"Software": None})


def styles(index: int, label: str | None) -> list[dict[str, object]]:
    """For the two schemes."""
    return [{"color": COLOURS[index], "linewidth": 1.3, "label": label},
            {"color": COLOURS[index], "linewidth": 1.3, "linestyle": (0, (4, 3))}]


def draw_torques(file: Path, tests: Sequence[Schemes], labels: Sequence[str | None]) -> None:
    with picture(file, "Twist (°)", "Torque (N m)") as axes:
        for index, (schemes, label) in enumerate(zip(tests, labels)):
            for test, style in zip(schemes, styles(index, label)):
                axes.plot(np.degrees(test["twist"]), test["torque"], **style)


def draw_field(file: Path, bar: Schemes, twists: Sequence[float], name: str, unit: float, y_label: str) -> None:
    with picture(file, "Radius (mm)", y_label) as axes:
        for index, twist in enumerate(twists):
            for test, style in zip(bar, styles(index, f"{twist}°")):
                axes.plot(test["radius"] * 1e3, test[name][FIELD_TWISTS.index(twist)] / unit, **style)


def draw_size_effect(file: Path, wires: Sequence[Schemes]) -> None:
    with picture(file, "Surface strain ωR", "Torque / R³ (MPa)") as axes:
        for index, schemes in enumerate(wires):
            radius = schemes[0]["radius"][-1]
            for test, style in zip(schemes, styles(index, f"R = {radius * 1e6:.0f} µm")):
                axes.plot(test["twist"] * radius / WIRE_LENGTH, test["torque"] / radius**3 / 1e6, **style)


def main() -> None:
    parser = argparse.ArgumentParser(description="Draw the paper's eight result figures.")
    parser.add_argument("program", type=Path, help="the tdtfit binary")
    parser.add_argument("folder", type=Path, help="where the pictures go")
    arguments = parser.parse_args()
    program, folder = arguments.program.absolute(), arguments.folder
    folder.mkdir(parents=True, exist_ok=True)

    draw_torques(folder / "paper-torque.png", simulate(program, "bar"), [None])
    [bar] = simulate(program, "bar", FIELD_TWISTS)
    large, small = FIELD_TWISTS[1:], FIELD_TWISTS[:1]
    draw_field(folder / "paper-stress.png", bar, large, "tau", 1e6, "Shear stress τ (MPa)")
    draw_field(folder / "paper-distortion.png", bar, large, "beta", 1, "Plastic distortion β")
    draw_field(folder / "paper-density.png", bar, large, "rho", 1e14, "Total density ρ (10¹⁴/m²)")
    draw_field(folder / "paper-excess.png", bar, large, "rho_g", 1e11, r"Excess density $\rho_g$ (10¹¹/m²)")
    draw_field(folder / "paper-excess-early.png", bar, small, "rho_g", 1e8, r"Excess density $\rho_g$ (10⁸/m²)")
    draw_size_effect(folder / "paper-size.png", simulate(program, "wires"))
    draw_torques(folder / "paper-rate.png", simulate(program, "rates"), ["0.25°/s", "2.5°/s", "25°/s"])


if __name__ == "__main__":
    main()
