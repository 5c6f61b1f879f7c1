"""Fixtures for the tests that run the program as a user does. TDTFIT_BUILD names the build folder."""

import os
import subprocess
import sysconfig
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TDTFIT_BUILD", SOURCE / "build"))
ALL_SKIPPED = 77
HAS_PYTHON_MODULE = (BUILD / f"python/tdtfit/_core{sysconfig.get_config_var('EXT_SUFFIX')}").exists()

# Open MPI's consent to run as root and on more ranks than cores. Unpinned ranks let tests run side by side, and
# shared memory is all the network that they need.
MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
}


class Program:
    """The program, alone or under mpirun. Keywords that are not named here go to subprocess.Popen."""

    def __init__(self, path):
        self.path = path

    def command(self, *words, ranks=None):
        launcher = ["mpirun", "-np", str(ranks)] if ranks else []
        return [*launcher, str(self.path), *map(str, words)]

    def start(self, *words, ranks=None, env=None, **options):
        """Starts it in the background. `env` adds to the environment."""
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        environment = {**os.environ, **(MPI_SETTINGS if ranks else {}), **(env or {})}
        return subprocess.Popen(self.command(*words, ranks=ranks), env=environment, text=True, **options)

    def __call__(self, *words, code=0, timeout=600, **options):
        """Runs it to its end, and checks the exit code unless `code` is None."""
        with self.start(*words, **options) as process:
            try:
                stdout, stderr = process.communicate(timeout=timeout)
            except subprocess.TimeoutExpired:
                process.kill()
                raise
        assert code is None or process.returncode == code, f"exit code {process.returncode}\n{stdout}\n{stderr}"
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


@pytest.fixture(scope="session")
def tdtfit():
    return Program(BUILD / "tdtfit")


@pytest.fixture(scope="session")
def source():
    return SOURCE


@pytest.fixture(scope="session")
def build():
    return BUILD


@pytest.fixture(scope="session")
def shared():
    folder = SOURCE.parent / "shared"
    if not folder.is_dir():
        pytest.skip("there is no folder 'shared' with measurements beside the checkout")
    return folder


def pytest_sessionfinish(session, exitstatus):
    """Lets CTest tell a file that was skipped from one that passed."""
    outcomes = session.config.pluginmanager.get_plugin("terminalreporter").stats
    if exitstatus == 0 and "skipped" in outcomes and "passed" not in outcomes:
        session.exitstatus = ALL_SKIPPED
