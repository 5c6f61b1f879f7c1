#!/usr/bin/env python3
"""Kills long commands at random, again and again, and checks that nothing is lost.

    scripts/python.sh scripts/kill_study.py build/tdtfit --kills 1000 --jobs search sampler extend compare validate

Each launch is on another number of ranks. SIGKILL goes to one rank, to rank 0 or to all: during the start, at a random
moment of the work, or just as a checkpoint is being drafted. After each kill the run must be readable and must still
hold every task that was saved before. Each run that gets to its end must give the files of one that was never killed.
While a finished run is being extended, each of its results must be the old one or the new one, and giving the extension
up must leave the old ones.

Moments are measured in processor time, so the load of the machine does not move them. To make a checkpoint fall due
without computing for half a second, a job is held still for that long.
"""

import argparse
import contextlib
import itertools
import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import h5py

SMALL_STUDY = Path(__file__).resolve().parents[1] / "tests/fixtures/format-1/study.toml"
JOBS = ("search", "sampler", "extend", "compare", "validate")
RANKS = (1, 2, 3, 5)
RANK_WEIGHTS = (6, 6, 3, 1)  # Starting a rank is most of what a kill costs.
VICTIMS = ("one rank", "rank 0", "all")
PATIENCE = 600
CHECKPOINT_GAP = 0.55  # Just over the shortest time between two checkpoints.
EXTENSION = "checkpoint.extension.h5"
SLICES = 12  # The work of a launch is up to this fraction of a whole run.

Task = tuple[str, int, bytes]


class Broken(Exception):
    pass


def require(condition: bool, complaint: str) -> None:
    if not condition:
        raise Broken(complaint)


def saved_tasks(run: Path) -> set[Task]:
    """Read with h5py, and so independently of the program."""
    tasks: set[Task] = set()
    newest = run / (EXTENSION if (run / EXTENSION).exists() else "checkpoint.h5")
    if not newest.exists():
        return tasks
    with open(newest, "rb") as stream, h5py.File(stream) as file:
        for stage in file["stages"].values():
            name, values, start = stage["name"][()].decode(), stage["output"][()], 0
            for task, size in enumerate(stage["output_size"][()]):
                if size >= 0:
                    tasks.add((name, task, values[start:start + size].tobytes()))
                    start += size
    return tasks


def stored_result(run: Path) -> bytes:
    with open(run / "checkpoint.h5", "rb") as stream, h5py.File(stream) as file:
        return bytes(file["result/json"][()])


def results_in(run: Path) -> dict[str, bytes]:
    """All but the log and the two checkpoints, which hold times. A lock that was left behind is an empty entry."""
    return {entry.name: entry.read_bytes() if entry.is_file() else b"" for entry in run.iterdir()
            if entry.name not in ("run.log", "checkpoint.h5", "checkpoint.previous.h5")}


def log_of(run: Path) -> str:
    return (run / "run.log").read_text() if (run / "run.log").exists() else ""


def drafts_in(run: Path, pattern: str = "checkpoint*.h5") -> set[Path]:
    with contextlib.suppress(OSError):
        return set(run.glob(f"run.lock/*/{pattern}"))
    return set()


def send(number: int, processes: Iterable[int]) -> None:
    for process in processes:
        with contextlib.suppress(ProcessLookupError):
            os.kill(process, number)


def has_ended(process: int) -> bool:
    with contextlib.suppress(OSError):
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    return True


class Launch:
    """One start of the program, under mpirun if it has several ranks."""

    def __init__(self, command: list[str], count: int, scratch: Path) -> None:
        launcher = ["mpirun", "--oversubscribe", "--bind-to", "none", "-np", str(count)] if count > 1 else []
        # What killed ranks leave behind goes into the scratch folder. mpirun would wait two seconds after each kill.
        environment = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", **os.environ,
                       "TMPDIR": str(scratch), "OMPI_MCA_btl_vader_backing_directory": str(scratch),
                       "OMPI_MCA_odls_base_sigkill_timeout": "0"}
        self.output = scratch / "output.txt"
        with open(self.output, "wb") as output:
            self.process = subprocess.Popen([*launcher, *command], env=environment, stdin=subprocess.DEVNULL,
                                            stdout=output, stderr=output)
        self.ranks = {} if launcher else {0: self.process.pid}
        self.wait_until(lambda: self.find_ranks() == count)

    def find_ranks(self) -> int:
        for children in Path(f"/proc/{self.process.pid}/task").glob("*/children"):
            with contextlib.suppress(OSError):
                for child in children.read_text().split():
                    if rank := re.search(rb"OMPI_COMM_WORLD_RANK=(\d+)", Path(f"/proc/{child}/environ").read_bytes()):
                        self.ranks[int(rank[1])] = int(child)
        return len(self.ranks)

    def processor_seconds(self) -> float:
        total = 0
        for rank in self.ranks.values():
            with contextlib.suppress(OSError):
                total += int(Path(f"/proc/{rank}/schedstat").read_text().split()[0])
        return total / 1e9

    def wait_until(self, condition: Callable[[], bool], pause: float = 0.015) -> None:
        """Or until the launch has ended."""
        deadline = time.monotonic() + PATIENCE
        while self.process.poll() is None and not condition():
            require(time.monotonic() < deadline, "the program hangs")
            time.sleep(pause)

    def let_work(self, seconds: float, unless: Callable[[], bool] = lambda: False, pause: float = 0.005) -> None:
        goal = self.processor_seconds() + seconds
        self.wait_until(lambda: unless() or self.processor_seconds() >= goal, pause)

    def hold_still(self, seconds: float) -> None:
        if self.process.poll() is None:
            send(signal.SIGSTOP, self.ranks.values())
            time.sleep(seconds)
            send(signal.SIGCONT, self.ranks.values())

    def finish(self) -> None:
        code = self.process.wait(PATIENCE)
        require(code == 0, f"exit code {code}: {self.output.read_text()}")

    def kill(self, ranks: Iterable[int]) -> bool:
        """False if the program had finished before."""
        if self.process.poll() is None:
            send(signal.SIGKILL, [self.ranks[rank] for rank in ranks])
        deadline = time.monotonic() + PATIENCE
        while not all(map(has_ended, self.ranks.values())):
            require(time.monotonic() < deadline, "the other ranks did not end")
            time.sleep(0.01)
        # Open MPI's mpirun may itself crash or hang when a rank is killed while it connects.
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(30)
        self.process.kill()
        code = self.process.wait()
        mpirun_crashed = code < 0 and len(self.ranks) > 1
        require(code in (0, -signal.SIGKILL, 128 + signal.SIGKILL) or mpirun_crashed,
                f"exit code {code}: {self.output.read_text()}")
        return code != 0


class KillStudy:
    """The kills of one command, whose words lack only `-o RUN`. Each run begins as a copy of `finished`, if given."""

    def __init__(self, program: Path, words: list[str], scratch: Path, seed: str, finished: Path | None) -> None:
        self.program, self.words, self.scratch, self.finished = program, words, scratch, finished
        # An extension drops those that were built on fewer starts or draws.
        self.old_tasks = saved_tasks(finished) if finished else set()
        self.random = random.Random(seed)
        self.counts: Counter[str] = Counter()
        self.ranks = 1
        self.whole = self.new_run("whole")
        before = os.times()
        launch = self.launch(self.whole)
        launch.wait_until(lambda: bool(log_of(self.whole)))
        self.start_seconds = launch.processor_seconds()
        launch.finish()
        whole_seconds = sum(os.times()[2:4]) - sum(before[2:4])
        self.shortest_slice = self.slice = max(whole_seconds - self.start_seconds, 0.01) / SLICES

    def new_run(self, name: str) -> Path:
        if self.finished:
            shutil.copytree(self.finished, self.scratch / name, ignore=shutil.ignore_patterns("run.log"))
        return self.scratch / name

    def launch(self, run: Path) -> Launch:
        resume = self.words[0] == "fit" and (run / "checkpoint.h5").exists() and self.random.random() < 0.5
        # Until an extension has been saved, resume must be told its numbers.
        numbers = self.words[2:] if self.finished and not (run / EXTENSION).exists() else []
        words = ["resume", str(run), *numbers] if resume else [*self.words, "-o", str(run)]
        return Launch([str(self.program), *words], self.ranks, self.scratch)

    def wait_for_moment(self, launch: Launch, run: Path, earlier_log: str) -> None:
        chance = self.random.random()
        if chance < 0.1:
            launch.let_work(self.random.uniform(0, self.start_seconds * self.ranks))
            return
        launch.wait_until(lambda: log_of(run) != earlier_log, pause=0.005)
        if self.finished and chance > 0.65:
            # If this launch gets to the end, it is killed as it replaces the results.
            launch.let_work(2 * self.slice, unless=lambda: bool(drafts_in(run, "result.json")), pause=0.0002)
            return
        launch.let_work(self.random.uniform(0, self.slice))
        if chance < 0.3:
            return
        launch.hold_still(CHECKPOINT_GAP)
        if chance < 0.55:
            launch.let_work(self.slice, unless=lambda: bool(drafts_in(run)), pause=0.0002)
        else:
            launch.let_work(self.random.uniform(0, self.slice))

    def launch_and_kill(self, run: Path, earlier: set[Task]) -> set[Task] | None:
        """The saved tasks, or None if the run finished before the kill."""
        victim = VICTIMS[self.kills() % len(VICTIMS)]
        previous = self.ranks
        while self.ranks == previous or (self.ranks == 1 and victim == "one rank"):
            [self.ranks] = self.random.choices(RANKS, RANK_WEIGHTS)
        earlier_log, earlier_drafts = log_of(run), drafts_in(run)
        launch = self.launch(run)
        self.wait_for_moment(launch, run, earlier_log)
        chosen = {"one rank": [self.random.randrange(1, max(self.ranks, 2))], "rank 0": [0], "all": list(launch.ranks)}
        killed = launch.kill(chosen[victim])
        tasks = self.check_readable(run, earlier)
        if self.finished:
            self.check_still_finished(run, self.finished)
        if not killed:
            return None
        stages = re.findall(r"info: ([\w-]+)\S*: \d+ of \d+ tasks", log_of(run)[len(earlier_log):])
        self.counts.update([f"kills of {victim}", f"of all kills, in {stages[-1] if stages else 'the start'}"])
        self.counts["of all kills, during a save"] += bool(drafts_in(run) - earlier_drafts)
        self.counts["of all kills, while the results were written"] += bool(drafts_in(run, "*.html"))
        # A task may be longer than a slice.
        self.slice = self.shortest_slice if tasks - earlier else 1.5 * self.slice
        return tasks

    def check_readable(self, run: Path, earlier: set[Task]) -> set[Task]:
        tasks = saved_tasks(run)
        require(earlier - self.old_tasks <= tasks, "a saved task was lost")
        for file in run.glob("*.json"):
            json.loads(file.read_text())
        if (run / "checkpoint.h5").exists():
            status = subprocess.run([self.program, "status", "--json", run], capture_output=True, text=True)
            require(status.returncode == 0 and not status.stderr, f"the run is unreadable: {status.stderr}")
            require(json.loads(status.stdout)["tasks_done"] == len(tasks), "status and h5py disagree")
        return tasks

    def check_still_finished(self, run: Path, finished: Path) -> None:
        old, new = results_in(finished), results_in(self.whole)
        for name in old:
            require((run / name).exists() and (run / name).read_bytes() in (old[name], new[name]),
                    f"{name} is neither the old one nor the new one")
        require(stored_result(run) in (old["result.json"], new["result.json"]), "the checkpoint has neither result")
        if (run / EXTENSION).exists() and self.random.random() < 0.25:
            copy = Path(shutil.copytree(run, self.scratch / "given-up"))
            Launch([str(self.program), "resume", str(copy), "--discard-extension"], 1, self.scratch).finish()
            require(results_in(copy) == old, "giving up the extension did not leave the old results")
            shutil.rmtree(copy)
            self.counts["extensions that were given up in a copy"] += 1

    def kills(self) -> int:
        return sum(self.counts[f"kills of {victim}"] for victim in VICTIMS)

    def go(self, kills: int) -> Counter[str]:
        expected = results_in(self.whole)
        for number in itertools.count():
            run = self.new_run(f"run-{number}")
            tasks: set[Task] | None = set()
            while tasks is not None and self.kills() < kills:
                tasks = self.launch_and_kill(run, tasks)
            if tasks is not None:
                self.launch(run).finish()
            found = results_in(run)
            different = sorted(name for name in found | expected if found.get(name) != expected.get(name))
            require(not different, f"{run} differs in {different}")
            require(saved_tasks(run) == saved_tasks(self.whole), "the tasks differ")
            self.counts["runs that ended with the same files"] += 1
            if self.kills() == kills:
                break
        return self.counts


def small_studies(folder: Path) -> list[Path]:
    """Two synthetic studies with two fitted tests each, of which the second is 5 % stronger."""
    studies = []
    for name, strength in (("first", 1.0), ("second", 1.05)):
        shutil.copytree(SMALL_STUDY.parent, folder / name, ignore=shutil.ignore_patterns("*.h5"))
        for table in (folder / name).glob("*.csv"):
            table.write_text(re.sub(r"(?m)(?<=\d,)[\d.]+$", lambda torque: f"{strength * float(torque[0]):.7g}",
                                    table.read_text()))
        studies.append(folder / name / SMALL_STUDY.name)
        studies[-1].write_text(SMALL_STUDY.read_text().replace("held_out = true", "") + "draws = 1000\n")
    return studies


def command_of(job: str, arguments: argparse.Namespace, scratch: Path) -> list[str]:
    """Makes the runs that it reads."""
    studies = [str(study) for study in arguments.studies or small_studies(scratch)]
    few_starts = ["--starts", "2", *(["--draws", arguments.draws] if arguments.draws else [])]
    if job == "search":
        return ["fit", studies[0], "--starts", arguments.starts, "--no-intervals"]
    if job == "sampler":
        return ["fit", studies[0], *few_starts]
    if job == "extend":
        Launch([str(arguments.program), "fit", studies[0], *few_starts, "-o", str(scratch / "finished")], 1,
               scratch).finish()
        draws = json.loads((scratch / "finished/result.json").read_text())["sampling"]["draws"]
        return ["fit", studies[0], "--starts", arguments.starts, "--draws", str(2 * draws)]
    runs = {str(scratch / f"input-{i}"): study for i, study in enumerate(studies if job == "compare" else studies[:1])}
    for run, study in runs.items():
        Launch([str(arguments.program), "fit", study, *few_starts, "-o", run], 1, scratch).finish()
    return [job, *runs]


def study_job(job: str, kills: int, arguments: argparse.Namespace) -> Counter[str]:
    scratch = Path(tempfile.mkdtemp(prefix=f"kills-{job}-"))
    try:
        words = command_of(job, arguments, scratch)
        finished = scratch / "finished" if job == "extend" else None
        counts = KillStudy(arguments.program, words, scratch, f"{job} {arguments.seed}", finished).go(kills)
    except Broken as error:
        raise Broken(f"{job}: {error}\nIts files are kept in {scratch}.") from None
    shutil.rmtree(scratch)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", type=lambda text: Path(text).absolute(), help="the tdtfit binary")
    parser.add_argument("studies", nargs="*", type=Path, help="compare needs two (default: small synthetic ones)")
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=JOBS[:2],
                        help="search: a fit without intervals; sampler: a whole fit from two starts (default: both); "
                             "extend: that fit, finished, and then given more starts and twice the draws")
    parser.add_argument("--starts", default="64", help="of the search, and of the extension")
    parser.add_argument("--draws", help="of each posterior (default: the study's)")
    parser.add_argument("--kills", type=int, default=200, help="in all, shared evenly among the jobs")
    parser.add_argument("--seed", type=int, default=1, help="of the kills")
    arguments = parser.parse_args()
    if "compare" in arguments.jobs and len(arguments.studies) == 1:
        parser.error("compare needs two studies")

    # The jobs run side by side, since each is held still for much of the time.
    count = len(arguments.jobs)
    with ProcessPoolExecutor(count) as pool:
        outcomes = {job: pool.submit(study_job, job, len(range(index, arguments.kills, count)), arguments)
                    for index, job in enumerate(arguments.jobs)}
    failures = [str(outcome.exception()) for outcome in outcomes.values() if outcome.exception()]
    for job, outcome in outcomes.items():
        if not outcome.exception():
            print(job, *(f"{number:5} {what}" for what, number in sorted(outcome.result().items())), sep="\n")
    if failures:
        sys.exit("\n".join(failures))


if __name__ == "__main__":
    main()
