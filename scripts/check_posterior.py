#!/usr/bin/env python3
"""Checks the default posterior of each study against outside tools. docs/validation.md has the figures.

    scripts/setup.sh validation
    scripts/python.sh scripts/check_posterior.py convergence STUDY...     # R's `posterior`, and a second seed
    scripts/python.sh scripts/check_posterior.py emcee STUDY...           # a long run of emcee on the same density
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

DIAGNOSE = """
draws <- posterior::as_draws_df(read.csv(commandArgs(TRUE)[1], check.names = FALSE))
found <- posterior::summarise_draws(draws, "rhat", "ess_bulk", "ess_tail")
cat(max(found$rhat), min(found$ess_bulk), min(found$ess_tail))
"""
# Two samplers agree if their medians and limits are within this share of the 95 % interval's width.
AGREEMENT = 0.2


def fit(build: Path, study: Path, run: Path, seed: int) -> dict[str, Any]:
    subprocess.run([build / "tdtfit", "fit", study, "-o", run, "--seed", str(seed), "--quiet"],
                   check=True, capture_output=True)
    result: dict[str, Any] = json.loads((run / "result.json").read_text())
    return result


def convergence(build: Path, study: Path, folder: Path) -> bool:
    first, second = (fit(build, study, folder / str(seed), seed) for seed in (1, 2))
    output = subprocess.check_output(["Rscript", "-e", DIAGNOSE, folder / "1/posterior.csv"], text=True)
    r_hat, bulk, tail = map(float, output.split())
    pairs = [(a["posterior"], b["posterior"]) for a, b in zip(first["parameters"], second["parameters"])
             if "posterior" in a]
    shift = max(abs(math.log(a["median"] / b["median"])) / math.log(a["upper"] / a["lower"]) for a, b in pairs)
    own = first["sampling"]
    print(f"{study}: R-hat {r_hat:.4f} (ours {own['r_hat']:.4f}), effective draws {bulk:.0f} in the bulk and "
          f"{tail:.0f} in the tails (ours {own['effective']:.0f}); two seeds' medians within {shift:.2f} of the width")
    return r_hat < 1.05 and min(bulk, tail) >= 400 and shift < AGREEMENT and second["sampling"]["converged"]


class Ensemble(NamedTuple):
    draws: NDArray[np.float64]
    """The logarithms of the parameters, a column for each."""
    start: NDArray[np.float64]
    """The run's own draws of those."""
    memory: float
    """The longest autocorrelation time, in steps."""
    rate: float
    """Effective draws for each second of processor time."""


def run_emcee(build: Path, run: Path, steps: int, move: str) -> Ensemble:
    """On the density of a finished run, with one of `emcee.moves`."""
    sys.path.insert(0, str(build / "python"))
    import emcee
    import tdtfit

    density = tdtfit.Posterior(run)
    ours = np.asarray(density.draws)
    free = sum("posterior" in row for row in json.loads((run / "result.json").read_text())["parameters"])
    walkers = 4 * ours.shape[1]
    np.random.seed(1)
    sampler = emcee.EnsembleSampler(walkers, ours.shape[1], density.log_density, moves=getattr(emcee.moves, move)())
    start = time.process_time()
    sampler.run_mcmc(ours[np.random.choice(len(ours), walkers, replace=False)], steps)
    seconds = time.process_time() - start
    # The first third is dropped, so that the walkers have forgotten our draws.
    chain = sampler.get_chain(discard=steps // 3)[:, :, :free]
    memory = emcee.autocorr.integrated_time(chain, tol=0).max()
    return Ensemble(chain.reshape(-1, free), ours[:, :free], memory, steps * walkers / memory / seconds)


def against_emcee(build: Path, study: Path, folder: Path, steps: int) -> bool:
    fit(build, study, folder, 1)
    ensemble = run_emcee(build, folder, steps, "DEMove")
    theirs, own = (np.quantile(draws, [0.025, 0.5, 0.975], axis=0) for draws in (ensemble.draws, ensemble.start))
    gaps = np.abs(theirs - own) / (theirs[2] - theirs[0])
    print(f"{study}: medians within {gaps[1].max():.2f} and limits within {gaps.max():.2f} of the width; emcee ran "
          f"{steps / ensemble.memory:.0f} autocorrelation times")
    return bool(gaps.max() < AGREEMENT)


def main() -> int:
    parser = argparse.ArgumentParser(description="Check posteriors against R's `posterior` package or emcee.")
    parser.add_argument("check", choices=["convergence", "emcee"])
    parser.add_argument("studies", type=Path, nargs="+")
    parser.add_argument("--build", type=Path, default=Path(__file__).resolve().parents[1] / "build")
    parser.add_argument("--steps", type=int, default=12000, help="of each of emcee's walkers")
    arguments = parser.parse_args()
    passed = True
    for study in arguments.studies:
        with tempfile.TemporaryDirectory() as folder:
            if arguments.check == "convergence":
                passed &= convergence(arguments.build, study, Path(folder))
            else:
                passed &= against_emcee(arguments.build, study, Path(folder), arguments.steps)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
