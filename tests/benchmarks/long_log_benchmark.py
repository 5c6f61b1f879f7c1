#!/usr/bin/python3
"""Reading a million rows, and fitting them against 400 rows of the same synthetic curve.

    long_log_benchmark.py BUILD

The log is the paper's bar with 0.5 % noise and a jittering angle, in five columns of full precision, as test machines
write them. Times are the processor time of the whole program: the least of three runs.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

REFERENCE = Path(__file__).resolve().parents[1] / "reference"
BAR = ["--material", "copper", "--radius", "6.35mm", "--length", "17.6mm"]


def write_log(program: str, file: Path, rows: int) -> None:
    at = file.with_suffix(".at")
    at.write_text("twist_deg\n" + "\n".join(map(str, 73.35 * np.linspace(0, 1, 2000) ** 3)))
    model = subprocess.check_output([program, "simulate", REFERENCE / "bar.toml", "--at", at], text=True)
    curve = np.loadtxt(model.splitlines(), delimiter=",", skiprows=1, usecols=(2, 3), unpack=True)
    random = np.random.default_rng(1)
    with file.open("w") as log:
        log.write("Time (s),Angle (deg),Torque (N m),Axial force (N),Temperature (°C)\n")
        # In blocks, because a child's peak memory starts at its parent's.
        for first in range(0, rows, 10_000):
            twist = 73.35 * np.arange(first, min(rows, first + 10_000)) / (rows - 1)
            noise = random.normal(size=(4, len(twist)))
            torque = np.interp(twist, curve[0], curve[1]) + 0.005 * curve[1].max() * noise[0]
            columns = [twist / 0.25, twist + 2e-4 * noise[1], torque, noise[2], 25 + 0.1 * noise[3]]
            np.savetxt(log, np.column_stack(columns), fmt="%.12g", delimiter=",")


def measure(*command: str | Path) -> tuple[float, float]:
    """Seconds and megabytes."""
    runs = []
    for _ in range(3):
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"failed: {command}")
        runs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6))
    return min(runs)


def main() -> None:
    program = str(Path(sys.argv[1]) / "tdtfit")
    with tempfile.TemporaryDirectory() as folder:
        logs = {rows: Path(folder, f"{rows}.csv") for rows in (400, 250_000, 1_000_000)}
        for rows, file in logs.items():
            write_log(program, file, rows)
        read = {rows: measure(program, "inspect", file) for rows, file in logs.items()}
        fit = {rows: measure(program, "fit", logs[rows], *BAR, "-o", Path(folder, "run"), "--overwrite")[0]
               for rows in (400, 1_000_000)}
    start = read[400][0]
    seconds, megabytes = read[1_000_000]
    for what, value, target in [
            ("Reading a million rows, s", seconds, "<= 2"),
            ("Reading a million rows, MB", megabytes, "<= 300"),
            ("Time per row, a million against 250,000", (seconds - start) / (read[250_000][0] - start) / 4, "<= 1.25"),
            ("Fit after reading, a million rows against 400", (fit[1_000_000] - seconds + start) / fit[400], "<= 2"),
            ("Fit with reading, a million rows against 400", fit[1_000_000] / fit[400], "")]:
        print(f"{what}\t{value:.4g}\t{target}")


if __name__ == "__main__":
    main()
