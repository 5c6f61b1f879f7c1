"""A small synthetic study, and ways to watch its runs."""

import contextlib
import json
import shutil
import time
from pathlib import Path

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures" / "format-1"
STUDY = FIXTURES / "study.toml"

# After a rank has ended with a code other than 0, mpirun would sleep for two seconds.
NO_GRACE = {"OMPI_MCA_odls_base_sigkill_timeout": "0"}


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
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.002)


@contextlib.contextmanager
def endless_fit(tdtfit, run, *words, ready="run.log", **options):
    """A fit that runs until it is stopped, from when the file `ready` exists. result.json means saved tasks."""
    with tdtfit.start("fit", STUDY, "-o", run, "--starts", 100_000, *words, **options) as process:
        try:
            wait_until(lambda: ready is None or (run / ready).exists(), process)
            yield process
        finally:
            process.terminate()
