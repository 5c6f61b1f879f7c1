"""Ranks on a real SLURM cluster: across two nodes, in interactive shells, and with each plugin and MPI."""

import re
import shlex
import shutil
import sys

import pytest

from conftest import HAS_PYTHON_MODULE
from slurm_cluster import log_of
from small_run import STUDY, edit, faults

pytest_plugins = ["slurm_fixtures"]

FIT = ["--starts", "24", "--no-intervals"]
QUICK = ["--starts", "1", "--no-intervals"]
REFUSAL = "each believes that it is rank 0"


@pytest.fixture(scope="module")
def simulate(tdtfit, source):
    return [tdtfit.path, "simulate", source / "tests/reference/uniaxial.toml", "--solver", "bdf"]


@pytest.fixture(scope="module")
def mpich_probe(build):
    probe = build / "tests/parallel/mpich_probe"
    if not probe.exists():
        pytest.skip("the parallel layer was not built against MPICH")
    return probe


@pytest.fixture(scope="module")
def whole(tdtfit, tmp_path_factory):
    run = tmp_path_factory.mktemp("whole")
    tdtfit("fit", STUDY, "-o", run, *FIT)
    return run


def line(*words):
    return shlex.join(map(str, words))


@pytest.mark.parametrize("plugin", ["none", "pmi2", "pmix"])
def test_commands_run_in_an_interactive_shell(cluster, tdtfit, simulate, tmp_path, plugin):
    fit = line(tdtfit.path, "fit", STUDY, *QUICK, "-o")
    script = tmp_path / "typed.sh"
    script.write_text(f"""cd {line(tmp_path)} && {fit} alone && curve=$({line(*simulate)}) && [[ $curve ]] &&
        mpirun -np 2 {fit} mpirun && srun --overlap --mpi=pmix -n 3 {fit} srun""")
    code, screen = cluster.in_interactive_shell(["-n4", f"--mpi={plugin}"], line("source", script))
    assert code == 0, screen
    for name, ranks in [("alone", 1), ("mpirun", 2), ("srun", 3)]:
        assert f"on {ranks} rank" in (tmp_path / name / "run.log").read_text()


@pytest.mark.parametrize("wrapper", [[], ["bash", "-c", '"$@"; exit', "wrapper"]], ids=["direct", "wrapped"])
def test_ranks_that_have_a_terminal_are_not_taken_for_a_shell(cluster, tdtfit, tmp_path, wrapper):
    srun = ["srun", "-n2", "--mpi=pmix", "--pty", *wrapper, tdtfit.path, "fit", STUDY, *QUICK, "-o", tmp_path]
    cluster.run("script", "--quiet", "--return", "--command", line(*srun), "/dev/null")
    assert "on 2 ranks" in (tmp_path / "run.log").read_text()


def test_one_task_runs_where_the_default_is_pmi2(cluster, tdtfit, simulate, tmp_path):
    site = {"SLURM_MPI_TYPE": "pmi2"}
    cluster.run("srun", "-n1", tdtfit.path, "fit", STUDY, *QUICK, "-o", tmp_path, env=site)
    assert cluster.run("srun", "-n2", *simulate, env=site).stdout == cluster.run(*simulate).stdout


@pytest.mark.skipif(not HAS_PYTHON_MODULE, reason="the Python module is not built for this Python")
def test_python_fits_on_one_task_of_a_step(cluster, build):
    script = f"""import os, tdtfit
if os.environ["SLURM_PROCID"] == "1":
    print(tdtfit.fit({str(STUDY)!r}, starts=1, intervals=False).complete)"""
    srun = ["srun", "-n2", "--mpi=pmix", sys.executable, "-c", script]
    assert cluster.run(*srun, env={"PYTHONPATH": str(build / "python")}).stdout == "True\n"


@pytest.mark.parametrize("launch", ["srun -n3 --mpi=none", "srun -n3 --mpi=pmi2", "salloc -n3 mpiexec.mpich -n 3"])
def test_a_wrong_launch_is_refused_once_in_our_words(cluster, tdtfit, tmp_path, launch):
    if "mpich" in launch and not shutil.which("mpiexec.mpich"):
        pytest.skip("MPICH is not installed")
    stderr = cluster.run(*launch.split(), tdtfit.path, "fit", STUDY, "-o", tmp_path / "run", code=2).stderr
    assert stderr.count(REFUSAL) == 1 and "--mpi=pmix" in stderr and "MPI_Init" not in stderr
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("plugin, site, state", [
    ("default", "pmix", "COMPLETED"), ("default", "pmi2", "FAILED"), ("pmix_v4", "pmi2", "COMPLETED")])
def test_a_job_takes_the_plugin_that_is_named(cluster, submit, tmp_path, plugin, site, state):
    job = submit(STUDY, "-o", tmp_path, "--ntasks", 2, *QUICK, "--mpi", plugin, env={"SLURM_MPI_TYPE": site})
    assert cluster.final_state(job.stdout.strip()) == state
    assert (REFUSAL if state == "FAILED" else ": done") in log_of(tmp_path)


def test_the_job_script_connects_the_ranks_of_mpich(cluster, source, mpich_probe, tmp_path):
    script = shutil.copy(source / "jobs/fit.sbatch", tmp_path / "fit.sbatch")
    edit(script, "tdtfit=tdtfit", f"tdtfit={line(mpich_probe)}")
    job = cluster.run("sbatch", "--parsable", "--ntasks=2", "--output=job.log", script, cwd=tmp_path).stdout.strip()
    assert cluster.final_state(job) == "COMPLETED", log_of(tmp_path)
    assert sorted(re.findall(r"rank \d of \d", log_of(tmp_path))) == ["rank 0 of 2", "rank 1 of 2"]


def test_mpich_is_not_advised_to_use_pmix(cluster, mpich_probe):
    stderr = cluster.run("srun", "-n2", "--mpi=pmix", mpich_probe, "fit", code=2).stderr
    assert stderr.count(REFUSAL) == 1 and "--mpi=pmi2" in stderr and "pmix" not in stderr


def test_mpich_runs_in_an_interactive_shell(cluster, mpich_probe):
    script = f"{line(mpich_probe)} fit && SLURM_OVERLAP=1 mpiexec.mpich -n 2 {line(mpich_probe)} fit"
    code, screen = cluster.in_interactive_shell(["-n4", "--mpi=pmi2"], script)
    assert code == 0, screen
    assert sorted(re.findall(r"rank \d of \d", screen)) == ["rank 0 of 1", "rank 0 of 2", "rank 1 of 2"]


@pytest.mark.parametrize("victim, survivor", [("node1", "node2"), ("node2", "node1")])
def test_a_fit_on_two_nodes_survives_the_death_of_either(cluster, tdtfit, submit, whole, tmp_path, victim, survivor):
    """The first node has the job script and rank 0, which holds the lock."""
    job = submit(STUDY, "-o", tmp_path, "--ntasks", 2, *FIT, sbatch=["--nodes=1-2"],
                 env=faults("tdtfit fit", freeze="under-way")).stdout.strip()
    cluster.wait_until_frozen(job)
    ranks = [each for each in cluster.processes_of(job) if each.words[:2] == [str(tdtfit.path), "fit"]]
    assert sorted(rank.environment["SLURMD_NODENAME"] for rank in ranks) == ["node1", "node2"]

    cluster.crash(victim)
    assert cluster.final_state(job) == "COMPLETED", log_of(tmp_path)
    assert int(cluster.field(job, "RestartCnt")) >= 1 and cluster.field(job, "NodeList") == survivor
    log = (tmp_path / "study/run.log").read_text()
    assert re.search(rf"on node1.*on {survivor}.*with [1-9]\d* saved tasks", log, re.DOTALL)
    assert (tmp_path / "study/result.json").read_bytes() == (whole / "result.json").read_bytes()
    cluster.boot(victim)
