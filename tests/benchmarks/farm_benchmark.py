#!/usr/bin/python3
"""The task farm's dispatch rate, and what checkpoints cost in a run with 10,000 starts.

    farm_benchmark.py BUILD

The study is the small one of the tests. Its starts are cheap, so checkpoints weigh more than in a real fit.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

STUDY = Path(__file__).resolve().parents[1] / "fixtures" / "format-1" / "study.toml"
TWO_RANKS = ["mpirun", "--oversubscribe", "-np", "2"]


def main() -> None:
    build = Path(sys.argv[1])
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    subprocess.run([*TWO_RANKS, build / "benchmarks" / "dispatch_rate"], check=True)
    with tempfile.TemporaryDirectory() as run:
        words = [*TWO_RANKS, str(build / "tdtfit"), "fit", str(STUDY), "-o", run, "--starts", "10000", "--quiet"]
        _, status, usage = os.wait4(subprocess.Popen(words, stdout=subprocess.DEVNULL).pid, 0)
        times = re.search(r"finished in (\S+) s, of which checkpoints took (\S+) s", Path(run, "run.log").read_text())
    if status != 0 or times is None:
        sys.exit("the fit failed")
    print(f"Checkpoints' share of a run with 10,000 starts, %\t{100 * float(times[2]) / float(times[1]):.3g}\t<= 2")
    print(f"Memory of the largest rank with 10,000 starts, MB\t{usage.ru_maxrss * 1024 / 1e6:.3g}\t<= 200")


if __name__ == "__main__":
    main()
