"""The Python module under a launcher, in the children of multiprocessing, and as the interpreter exits."""

import os
import subprocess
import sys

import pytest

from conftest import BUILD, HAS_PYTHON_MODULE, MPI_SETTINGS, SOURCE
from small_run import PATIENCE, STUDY, status

pytestmark = pytest.mark.skipif(not HAS_PYTHON_MODULE, reason="the Python module is not built for this Python")

PRELUDE = f"""
import atexit, multiprocessing, os, sys, threading, time
LAST = []  # These run after the module's own exit handler.
atexit.register(lambda: [action() for action in LAST])
import tdtfit
STUDY = {str(STUDY)!r}
BAR = {str(SOURCE / "tests/reference/bar.toml")!r}
RANK = int(os.environ.get("OMPI_COMM_WORLD_RANK", 0))

def fit(name):
    result = tdtfit.fit(STUDY, intervals=False)
    with open(name + ".json", "w") as file:
        file.write(result.json)

def fit_in_child(method, name):
    child = multiprocessing.get_context(method).Process(target=fit, args=[name])
    child.start()
    child.join()
    assert child.exitcode == 0

def in_background(work):
    def guarded():
        try:
            work()
        except Exception as error:  # The main thread may be waiting for this one.
            print(error, file=sys.stderr, flush=True)
            os._exit(1)
    threading.Thread(target=guarded, daemon=True).start()

def start_endless_fit():
    in_background(lambda: tdtfit.fit(STUDY, "run", starts=100_000))
    while not os.path.exists("run/result.json"):
        time.sleep(0.01)

if __name__ == "__main__":
"""


def run(folder, script, ranks=None, code=0):
    (folder / "script.py").write_text(PRELUDE + script)
    launcher = ["mpirun", "-n", str(ranks)] if ranks else []
    environment = {**os.environ, **(MPI_SETTINGS if ranks else {}), "PYTHONPATH": str(BUILD / "python")}
    done = subprocess.run([*launcher, sys.executable, "script.py"], cwd=folder, env=environment, text=True,
                          stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE)
    assert (done.returncode, done.stderr) == (code, "")
    return done.stdout


def fits_in(folder):
    return {file.stem: file.read_text() for file in folder.glob("*.json")}


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    run(folder, "    fit('plain')")
    assert '"bdf"' in fits_in(folder)["plain"], "PETSc, which needs MPI, must take part"
    return fits_in(folder)["plain"]


@pytest.mark.parametrize("fitting", [[0], [1], [0, 1]], ids=str)
def test_any_ranks_of_a_launch_can_fit(tmp_path, expected, fitting):
    run(tmp_path, f"""
    if RANK in {fitting}:
        fit(str(RANK))
""", ranks=2)
    assert fits_in(tmp_path) == {str(rank): expected for rank in fitting}


@pytest.mark.parametrize("ranks", [1, 2])
def test_children_fit_under_a_launcher_before_and_after_their_parent(tmp_path, expected, ranks):
    run(tmp_path, f"""
    if RANK == {ranks - 1}:
        for method in ("fork", "spawn"):
            fit_in_child(method, method + "-before")
        fit("parent")
        for method in ("fork", "spawn"):
            fit_in_child(method, method + "-after")
""", ranks=ranks)
    assert list(fits_in(tmp_path).values()) == [expected] * 5


def test_a_forked_child_can_exit_as_a_program_does(tmp_path, expected):
    run(tmp_path, """
    fit("before")
    if os.fork() == 0:
        fit("child")
        sys.exit()
    assert os.wait()[1] == 0
    fit("after")
""")
    assert list(fits_in(tmp_path).values()) == [expected] * 3


def test_a_child_that_is_forked_during_a_fit_can_fit(tmp_path, expected):
    run(tmp_path, """
    start_endless_fit()
    fit_in_child("fork", "child")
""")
    assert fits_in(tmp_path) == {"child": expected}


def test_exit_saves_the_fit_of_a_daemon_thread_and_keeps_its_code(tdtfit, tmp_path):
    run(tmp_path, """
    start_endless_fit()
    in_background(lambda: fit("waiting"))
    sys.exit(3)
""", code=3)
    saved = status(tdtfit, tmp_path / "run")
    assert saved["state"] == "stopped" and saved["tasks_done"] > 0
    assert "stopped on request" in (tmp_path / "run/run.log").read_text()


def test_exit_ends_a_thread_that_keeps_calling_and_later_handlers_can_still_fit(tmp_path, expected):
    run(tmp_path, """
    busy = threading.Event()
    def simulate_for_ever():
        while True:
            tdtfit.simulate(BAR, solver="bdf")
            busy.set()
    in_background(simulate_for_ever)
    busy.wait()
    LAST.append(lambda: fit("at-exit"))
""")
    assert fits_in(tmp_path) == {"at-exit": expected}
