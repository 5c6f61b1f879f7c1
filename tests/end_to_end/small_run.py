"""A small synthetic study, and ways to watch its runs."""

import contextlib
import json
import os
import shutil
import signal
import time
from pathlib import Path

from conftest import BUILD

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures" / "format-1"
STUDY = FIXTURES / "study.toml"

# The seconds after which a wait counts as a hang. No test may need a step to be quick.
PATIENCE = 600

# After a rank has ended with a code other than 0, mpirun would sleep for two seconds.
NO_GRACE = {"OMPI_MCA_odls_base_sigkill_timeout": "0"}


def faults(program="tdtfit", **settings):
    """The environment that gives a program the faults of tests/support/faults.cpp."""
    return {"LD_PRELOAD": str(BUILD / "tests/libfaults.so"), "FAULT_PROGRAM": program,
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
            **{f"FAULT_{name.upper()}": str(value) for name, value in settings.items()}}


def is_frozen(process):
    return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] == "T"


def copy_study(folder):
    shutil.copytree(FIXTURES, folder, ignore=shutil.ignore_patterns("*.h5"))
    return folder / STUDY.name


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new, 1))


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def result(run):
    return json.loads((run / "result.json").read_text())


def status(tdtfit, run):
    return json.loads(tdtfit("status", run, "--json").stdout)


def wait_until(condition, process):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.002)


@contextlib.contextmanager
def frozen_at(moment, tdtfit, *words, **settings):
    """The program, held still at a moment that faults.cpp names. It is killed at the end, unless it has ended."""
    with tdtfit.start(*words, env=faults(freeze=moment, **settings)) as process:
        try:
            wait_until(lambda: is_frozen(process.pid), process)
            yield process
        finally:
            process.kill()


def stop_under_way(tdtfit, *words):
    """Leaves a run that has saved some tasks and not others, however fast the machine is."""
    with frozen_at("under-way", tdtfit, *words) as process:
        process.send_signal(signal.SIGUSR1)
        process.send_signal(signal.SIGCONT)
        stderr = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 75, stderr


@contextlib.contextmanager
def endless_fit(tdtfit, run, *words, ready="run.log", **options):
    """A fit that runs until it is stopped, from when the file `ready` exists. result.json means saved tasks."""
    with tdtfit.start("fit", STUDY, "-o", run, "--starts", 100_000, *words, **options) as process:
        try:
            wait_until(lambda: ready is None or (run / ready).exists(), process)
            yield process
        finally:
            process.terminate()
