#!/usr/bin/env python3
"""Kills a fit at random, again and again, and checks that nothing is lost.

    scripts/python.sh scripts/kill_study.py build/tdtfit experiments/demo.toml --kills 200

Each launch is on another number of ranks. SIGKILL goes to one rank, to rank 0 or to all, either at a random moment or
just as a checkpoint is being drafted. After each kill the run must be readable and must still hold every task that was
saved before. Each run that gets to its end must give the result.json of a run that was never killed.
"""

import argparse
import contextlib
import itertools
import json
import os
import random
import signal
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

import h5py

RANKS = (1, 2, 3, 5)
VICTIMS = ("one rank", "rank 0", "all")
PATIENCE = 600

Task = tuple[str, int, bytes]


class Broken(Exception):
    pass


def require(condition: bool, complaint: str) -> None:
    if not condition:
        raise Broken(complaint)


def saved_tasks(run: Path) -> set[Task]:
    """Read with h5py, and so independently of the program."""
    tasks: set[Task] = set()
    if not (run / "checkpoint.h5").exists():
        return tasks
    with open(run / "checkpoint.h5", "rb") as stream, h5py.File(stream) as file:
        for stage in file["stages"].values():
            name, values, start = stage["name"][()].decode(), stage["output"][()], 0
            for task, size in enumerate(stage["output_size"][()]):
                if size >= 0:
                    tasks.add((name, task, values[start:start + size].tobytes()))
                    start += size
    return tasks


def ranks_of(launcher: int) -> dict[int, int]:
    """The process of each rank that mpirun has started."""
    ranks = {}
    for children in Path(f"/proc/{launcher}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            for child in children.read_text().split():
                for setting in Path(f"/proc/{child}/environ").read_bytes().split(b"\0"):
                    if setting.startswith(b"OMPI_COMM_WORLD_RANK="):
                        ranks[int(setting.partition(b"=")[2])] = int(child)
    return ranks


def is_drafting(run: Path) -> bool:
    with contextlib.suppress(OSError):
        return any(run.glob("run.lock/*/checkpoint.h5"))
    return False


class KillStudy:
    def __init__(self, program: Path, fit_words: list[str], scratch: Path, seed: int) -> None:
        self.program, self.fit_words, self.scratch = program, fit_words, scratch
        self.random = random.Random(seed)
        self.ranks = 1
        self.counts: Counter[str] = Counter()
        began = time.monotonic()
        require(self.launch(scratch / "whole").wait(PATIENCE) == 0, "the fit fails by itself")
        self.duration = time.monotonic() - began

    def launch(self, run: Path) -> "subprocess.Popen[bytes]":
        resume = (run / "checkpoint.h5").exists() and self.random.random() < 0.5
        words = ["resume", str(run)] if resume else ["fit", *self.fit_words, "-o", str(run)]
        # What killed ranks leave behind goes into the scratch folder.
        environment = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", **os.environ,
                       "TMPDIR": str(self.scratch), "OMPI_MCA_btl_vader_backing_directory": str(self.scratch)}
        command = ["mpirun", "--oversubscribe", "--bind-to", "none", "-np", str(self.ranks), str(self.program), *words]
        with open(self.scratch / "output.txt", "wb") as output:
            return subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output)

    def wait_for_moment(self, job: "subprocess.Popen[bytes]", run: Path) -> None:
        moment = time.monotonic() + self.random.uniform(0, 0.7 * self.duration)
        aimed = self.random.random() < 0.3
        while job.poll() is None and (time.monotonic() < moment or len(ranks_of(job.pid)) < self.ranks):
            time.sleep(0.005)
        while job.poll() is None and aimed and not is_drafting(run):
            time.sleep(0.0002)

    def kill(self, job: "subprocess.Popen[bytes]", victim: str) -> None:
        ranks = ranks_of(job.pid)
        chosen = {"one rank": [self.random.randrange(1, max(self.ranks, 2))], "rank 0": [0], "all": list(ranks)}
        for process in [ranks[rank] for rank in chosen[victim] if rank in ranks]:
            with contextlib.suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)

    def launch_and_kill(self, run: Path) -> bool:
        """Says if the run finished before the kill."""
        victim = VICTIMS[self.kills() % len(VICTIMS)]
        fewest = 2 if victim == "one rank" else 1
        self.ranks = self.random.choice([count for count in RANKS if count != self.ranks and count >= fewest])
        earlier = saved_tasks(run)
        job = self.launch(run)
        self.wait_for_moment(job, run)
        self.kill(job, victim)
        code = job.wait(PATIENCE)
        # A rank that is killed while it connects can take mpirun with it, by SIGPIPE.
        expected = (0, 128 + signal.SIGKILL, -signal.SIGPIPE)
        require(code in expected, f"exit code {code}: {(self.scratch / 'output.txt').read_text()}")
        if code != 0:
            self.counts[f"kills of {victim}"] += 1
            self.counts["of all kills, during a save"] += is_drafting(run)
        self.check_readable(run, earlier)
        return code == 0

    def check_readable(self, run: Path, earlier: set[Task]) -> None:
        tasks = saved_tasks(run)
        require(earlier <= tasks, "a saved task was lost")
        if (run / "result.json").exists():
            json.loads((run / "result.json").read_text())
        if (run / "checkpoint.h5").exists():
            status = subprocess.run([self.program, "status", "--json", run], capture_output=True, text=True)
            require(status.returncode == 0 and not status.stderr, f"the run is unreadable: {status.stderr}")
            require(json.loads(status.stdout)["tasks_done"] == len(tasks), "status and h5py disagree")

    def kills(self) -> int:
        return sum(self.counts[f"kills of {victim}"] for victim in VICTIMS)

    def go(self, kills: int) -> None:
        for number in itertools.count():
            run = self.scratch / f"run-{number}"
            while self.kills() < kills and not self.launch_and_kill(run):
                pass
            if self.kills() == kills:
                require(self.launch(run).wait(PATIENCE) == 0, "the last resume failed")
            for name in ("result.json", "fit.csv"):
                require((run / name).read_bytes() == (self.scratch / "whole" / name).read_bytes(), f"{name} differs")
            require(saved_tasks(run) == saved_tasks(self.scratch / "whole"), "the tasks differ")
            self.counts["runs that ended with the same result"] += 1
            if self.kills() == kills:
                return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", type=Path, help="the tdtfit binary")
    parser.add_argument("study")
    parser.add_argument("--starts", default="64")
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1, help="of the kills")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        study = KillStudy(arguments.program.absolute(), [arguments.study, "--starts", arguments.starts], Path(scratch),
                          arguments.seed)
        study.go(arguments.kills)
    for what, count in sorted(study.counts.items()):
        print(f"{count:5} {what}")


if __name__ == "__main__":
    main()
