#!/usr/bin/python3
"""Model evaluations to reach the best known cost of the real curves: our starts against SciPy's least_squares.

    search_benchmark.py BUILD [SUCCESSES]

Both search the same unit box, with the same model and exact Jacobian. A residual vector counts as one evaluation
and so does a Jacobian. A start ends by its own rules, or once it is within 0.1 % of the best known RMS. The figure
is all evaluations over the starts that got there, and each side runs until SUCCESSES have.
SciPy is credited, for each curve, with the best of its set-ups.
"""

import ctypes
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares  # type: ignore[import]
from scipy.stats import qmc  # type: ignore[import]

Array = NDArray[np.float64]

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
BEST_KNOWN_RMS = {"al6061-1": 0.04488, "al6061-2": 0.08803, "steel1018-1": 0.07079, "steel1018-2": 0.1974,
                  "rods-al6061": 0.06246, "copper": 5.724e6}
MAX_STARTS = 4096
# Looser tolerances stall in the valleys, and "dogbox" or x_scale="jac" need several times as many evaluations.
SET_UPS: list[dict[str, Any]] = [{"method": "trf", "ftol": 1e-6}, {"method": "trf", "ftol": 1e-8}]


class Reached(Exception):
    pass


class Model:
    def __init__(self, library: ctypes.CDLL, name: str) -> None:
        rows, columns, weight = ctypes.c_int(), ctypes.c_int(), ctypes.c_double()
        self.library = library
        self.handle = ctypes.c_void_p(
            library.model_open(bytes(DATA / f"{name}.toml"), *map(ctypes.byref, (rows, columns, weight))))
        if not self.handle:
            sys.exit(f"cannot read {name}.toml")
        self.rows, self.columns = rows.value, columns.value
        self.target = self.rows * (1.001 * BEST_KNOWN_RMS[name] * weight.value) ** 2
        self.count = 0

    def evaluate(self, x: Array, jacobian: bool) -> Array:
        """Infinite where there is no solution, which makes SciPy shorten its step."""
        self.count += 1
        output = np.full((self.columns, self.rows) if jacobian else self.rows, np.inf)
        self.library.model_evaluate(self.handle, np.ascontiguousarray(x).ctypes, jacobian, output.ctypes)
        return output.T

    def residuals(self, x: Array) -> Array:
        residuals = self.evaluate(x, False)
        if residuals @ residuals <= self.target:
            raise Reached
        return residuals

    def ours(self, successes: int) -> float:
        total = reached = 0
        for start in range(MAX_STARTS):
            if reached == successes:
                break
            count = ctypes.c_int()
            reached += self.library.model_run_start(self.handle, start, ctypes.c_double(self.target),
                                                    ctypes.byref(count))
            total += count.value
        return total / reached if reached else np.inf

    def scipy(self, successes: int, set_up: dict[str, Any]) -> float:
        self.count = reached = 0
        for start in qmc.Sobol(self.columns, seed=1).random(MAX_STARTS):
            if reached == successes:
                break
            try:
                least_squares(self.residuals, start, lambda x: self.evaluate(x, True), bounds=(0, 1), max_nfev=200,
                              **set_up)
            except Reached:
                reached += 1
            except ValueError:  # The start has no solution.
                pass
        return self.count / reached if reached else np.inf


def main() -> None:
    if not DATA.is_dir():
        print("search benchmark skipped: ../shared/data is absent", file=sys.stderr)
        return
    library = ctypes.CDLL(str(Path(sys.argv[1]).resolve() / "benchmarks" / "libcounted_model.so"))
    library.model_open.restype = ctypes.c_void_p
    library.model_run_start.restype = ctypes.c_bool
    successes = int(sys.argv[2]) if len(sys.argv) > 2 else 16
    for name in BEST_KNOWN_RMS:
        model = Model(library, name)
        ours, theirs = model.ours(successes), min(model.scipy(successes, set_up) for set_up in SET_UPS)
        library.model_close(model.handle)
        print(f"Evaluations to the best known cost of {name}, ours\t{ours:.0f}\t")
        print(f"Evaluations to the best known cost of {name}, ours over SciPy's\t{ours / theirs:.3g}\t<= 1", flush=True)


if __name__ == "__main__":
    main()
