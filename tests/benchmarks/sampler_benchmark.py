"""Effective draws a second, against emcee on the same density and one core, with AVX2.

Our time includes the warm-up, and our count is the least of any parameter in the bulk or the tails. emcee starts from
our draws, is not charged for a warm-up, and is judged by the bulk alone. Its run is too short to show all of its
memory, which also favours it.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

from stages import REAL_DATA, SOURCE, timed_fit

sys.path.insert(0, str(SOURCE / "scripts"))
from check_posterior import run_emcee  # noqa: E402

SEEDS = range(1, 6)
STEPS = 8000


def own_rate(build: Path, study: Path, folder: Path) -> float:
    effective = seconds = 0.0
    for seed in SEEDS:
        run = folder / str(seed)
        stages = timed_fit(build, study, run, "--seed", str(seed))
        seconds += sum(stage.seconds for stage in stages if stage.name.startswith(("warm-up/", "sample/")))
        effective += json.loads((run / "result.json").read_text())["sampling"]["effective"]
    return effective / seconds


def main() -> None:
    build = Path(sys.argv[1])
    os.environ["TDTFIT_SIMD"] = "avx2"
    for study in (SOURCE / "experiments/demo.toml", REAL_DATA / "steel1018-2.toml"):
        if not study.exists():
            continue
        with tempfile.TemporaryDirectory() as folder:
            ours = own_rate(build, study, Path(folder))
            print(f"{study.stem}: effective draws a second\t{ours}\t")
            for move in ("StretchMove", "DEMove"):
                theirs = run_emcee(build, Path(folder, str(SEEDS[0])), STEPS, move)
                print(f"{study.stem}: the same over emcee's, with its {move}\t{ours / theirs.rate}\t>= 10")


if __name__ == "__main__":
    main()
