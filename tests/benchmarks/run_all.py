"""Runs every benchmark, and prints one table of figures against their targets. scripts/benchmark.sh calls it.

A benchmark is a program BUILD/benchmarks/NAME_benchmark, or a script NAME_benchmark.py beside this one, that prints
lines of `what<TAB>value<TAB>target`. Those that are measured in IDA solves, or need a launcher, are here.
"""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from stages import REAL_DATA, SOURCE

HERE = Path(__file__).resolve().parent
DEMO = SOURCE / "experiments/demo.toml"
LONG_SEARCH_SECONDS = 20


class Figure(NamedTuple):
    what: str
    value: float
    target: str = ""

    def missed(self) -> bool:
        if not self.target:
            return False
        relation, limit = self.target.split()
        bound = float(limit)
        return not {">=": self.value >= bound, "<=": self.value <= bound, "<": self.value < bound}[relation]

    def row(self) -> str:
        value = f"{self.value:.0f}" if 1000 <= self.value < 1e9 else f"{self.value:.3g}"
        verdict = "" if not self.target else "MISSED" if self.missed() else "met"
        return f"| {self.what:<78} | {value:>8} | {self.target:<9} | {verdict:<6} |"


def figures_of(*command: Path | str) -> Iterator[Figure]:
    for line in subprocess.check_output(command, text=True).splitlines():
        what, value, *target = line.split("\t")
        yield Figure(what, float(value), *target)


def octave(ida: float) -> Iterator[Figure]:
    command = ["octave-cli", "--no-init-file", "--no-history", f"{HERE}/octave_peer.m",
               f"{SOURCE}/tests/reference/bar.csv"]
    # Set-ups that are too loose fail, and say so.
    seconds, error = map(float, subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    yield Figure("Octave ode15i: error / peak", error, "<= 2e-5")
    yield Figure("Octave ode15i: time in IDA solves", seconds / ida)


def fit(build: Path, ranks: int, *options: str, study: Path = DEMO, simd: str = "") -> tuple[float, float]:
    """The wall time of a whole fit, launcher included, and the most memory in MB that a process took."""
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", str(ranks)]
    # One machine needs no network, and Open MPI would spend 0.2 s looking for one.
    environment = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader", **os.environ}
    if simd:
        environment["TDTFIT_SIMD"] = simd
    with tempfile.TemporaryDirectory() as folder:
        command = [*launcher, f"{build}/tdtfit", "fit", str(study), "-o", f"{folder}/run", *options]
        start = time.perf_counter()
        process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, command)
    return seconds, usage.ru_maxrss * 1024 / 1e6


def demo(build: Path, ida: float) -> Iterator[Figure]:
    seconds, memory = zip(*(fit(build, 2) for _ in range(3)))
    yield Figure("The demo's whole fit on two ranks: seconds", min(seconds))
    yield Figure("The demo's whole fit on two ranks: time in IDA solves", min(seconds) / ida, "<= 10")
    yield Figure("The demo: memory of the largest rank, MB", max(memory), "< 100")


def whole_fits(build: Path, ida: float) -> Iterator[Figure]:
    """With AVX2 alone, as many clusters have. The real studies are left out where they are absent."""
    rod = REAL_DATA / "al6061-1.toml"
    for study, options, target in ((rod, (), 15), (REAL_DATA / "steel1018-2.toml", (), 15),
                                   (REAL_DATA / "copper.toml", (), 15), (SOURCE / "experiments/campaign.toml", (), 40),
                                   (rod, ("--no-intervals",), 4)):
        if not study.exists():
            continue
        one, two = (min(fit(build, ranks, *options, study=study, simd="avx2")[0] for _ in range(2)) for ranks in (1, 2))
        yield Figure(f"{' '.join([study.stem, *options])} on two ranks with AVX2: time in IDA solves", two / ida,
                     f"<= {target}")
        if not options:
            yield Figure(f"{study.stem}: times quicker on two ranks than on one", one / two, ">= 1.8")


def many_samples(build: Path) -> Iterator[Figure]:
    """Synthetic bars that each have their own initial state."""
    sys.path.insert(0, str(SOURCE / "experiments"))
    from synthetic import BAR, PAPER_COPPER, add_noise, simulate, write_study

    def whole_fit(count: int) -> tuple[float, float]:
        curves = [simulate(build / "tdtfit", [replace(BAR, name=f"bar-{i}", points=60)],
                           {**PAPER_COPPER, "rho_i": 1e-5 * 100 ** (i / count)})[0] for i in range(count)]
        settings = "\n[parameters]\nrho_i = { per_sample = true }\nchi_i = { per_sample = true }\n"
        with tempfile.TemporaryDirectory() as folder:
            return fit(build, 2, study=write_study(Path(folder), "samples", add_noise(curves, 1), settings),
                       simd="avx2")

    (few, _), (many, memory) = whole_fit(5), whole_fit(50)
    yield Figure("A whole fit with intervals: time for 50 samples over 5", many / few, "<= 15")
    yield Figure("50 samples: memory of the largest rank, MB", memory, "<= 200")


def scaling(build: Path) -> Iterator[Figure]:
    def search(ranks: int, starts: int) -> float:
        return fit(build, ranks, "--starts", str(starts), "--no-intervals")[0]

    starts = max(256, round(LONG_SEARCH_SECONDS * 128 / search(1, 128)))
    one, two = search(1, starts), search(2, starts)
    yield Figure("A long search: milliseconds for one start", 1000 * one / starts)
    yield Figure(f"A long search ({starts} starts): times quicker on two ranks than on one", one / two, ">= 1.85")


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark.sh", description="Measure speed and memory.")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help="only these benchmarks, besides `solver`, which gives the unit")
    arguments = parser.parse_args()
    build = arguments.build.resolve()
    figures: list[Figure] = []

    def ida() -> float:
        return next(figure.value for figure in figures if figure.what == "IDA: seconds")

    benchmarks: dict[str, Callable[[], Iterator[Figure]]] = {
        "solver": partial(figures_of, build / "benchmarks/solver_benchmark"),
        "octave": lambda: octave(ida()),
        "demo": lambda: demo(build, ida()),
        "fits": lambda: whole_fits(build, ida()),
        "many": partial(many_samples, build),
        "scaling": partial(scaling, build),
    }
    for program in sorted(build.glob("benchmarks/*_benchmark")):
        benchmarks.setdefault(program.name.removesuffix("_benchmark"), partial(figures_of, program))
    for script in sorted(HERE.glob("*_benchmark.py")):
        benchmarks[script.stem.removesuffix("_benchmark")] = partial(figures_of, sys.executable, script, build)
    if unknown := set(arguments.names) - set(benchmarks):
        parser.error(f"there is no benchmark {', '.join(sorted(unknown))}; choose from {', '.join(benchmarks)}")

    print(f"{processor()}, {len(os.sched_getaffinity(0))} cores, load {os.getloadavg()[0]:.1f} at the start\n")
    print(f"| {'What':<78} | {'Measured':>8} | {'Target':<9} | {'':<6} |\n|{'-' * 80}|{'-' * 9}:|{'-' * 11}|{'-' * 8}|")
    failed = []
    for name, measure in benchmarks.items():
        if arguments.names and name not in ["solver", *arguments.names]:
            continue
        try:
            for figure in measure():
                figures.append(figure)
                print(figure.row(), flush=True)
        except (OSError, subprocess.CalledProcessError) as error:
            print(f"error: the benchmark '{name}' did not run: {error}", file=sys.stderr)
            failed.append(name)
            if name == "solver":
                break
    targets = [figure for figure in figures if figure.target]
    print(f"\n{sum(not figure.missed() for figure in targets)} of {len(targets)} targets met.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
