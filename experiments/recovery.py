#!/usr/bin/env python3
"""How well fits of synthetic data recover the truth, over noise seeds. It prints the tables in the docs.

    experiments/recovery.py build/tdtfit campaign    # the errors of the campaign's parameters
"""

import argparse
import json
import math
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from synthetic import CAMPAIGN, PAPER_COPPER, Curve, add_noise, simulate, write_study


def fit(program: Path, folder: Path, name: str, curves: list[Curve], *options: str) -> Any:
    run = folder / f"{name}-run"
    subprocess.run([program, "fit", write_study(folder, name, curves), "-o", run, "-q", "--overwrite", *options],
                   check=True, stdout=subprocess.DEVNULL)
    return json.loads((run / "result.json").read_text())


def campaign(program: Path, folder: Path, seed: int) -> dict[str, str]:
    clean = simulate(program, CAMPAIGN)
    noisy = add_noise(clean, seed)
    result = fit(program, folder, "campaign", noisy, "--no-intervals")
    # The tests have equally many points, so their weights are the first one's peak over their own.
    cost_of_truth = sum((max(noisy[0].torques) / max(data.torques) * math.dist(data.torques, truth.torques)) ** 2
                        for data, truth in zip(noisy, clean))
    errors = {row["name"]: f"{100 * (row['value'] / PAPER_COPPER[row['name']] - 1):+.2f} %"
              for row in result["parameters"]}
    return {"Cost over the truth's": f"{result['cost'] / cost_of_truth:.4f}", **errors}


def main() -> None:
    studies = {"campaign": campaign}
    parser = argparse.ArgumentParser(description="Fit synthetic data over noise seeds, and print a Markdown table.")
    parser.add_argument("program", type=Path, help="the tdtfit binary")
    parser.add_argument("study", choices=studies)
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    seeds = range(1, arguments.seeds + 1)
    with tempfile.TemporaryDirectory() as folder:
        columns = [studies[arguments.study](arguments.program.absolute(), Path(folder), seed) for seed in seeds]
    print("| Noise seed | " + " | ".join(map(str, seeds)) + " |\n" + "|---" * (len(seeds) + 1) + "|")
    for name in columns[0]:
        print(f"| {name} | " + " | ".join(column[name] for column in columns) + " |")


if __name__ == "__main__":
    main()
