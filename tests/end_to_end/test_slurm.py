"""Jobs on a real SLURM cluster. Its shortest time limit is a minute, so this file mostly waits."""

import contextlib
import json
import os
import re
import shutil
import signal
from types import SimpleNamespace

import pytest

import slurm_cluster
from conftest import MPI_SETTINGS
from slurm_cluster import wait_for

FIT = ["--starts", "100", "--no-intervals"]
AWKWARD = "it's \"$HOME\" `id` 100%j #1"

# Stands where a site's `module` does.
MODULE = '() { echo "module $*"; }'


@pytest.fixture(scope="module")
def cluster():
    try:
        with slurm_cluster.started({**MPI_SETTINGS, "BASH_FUNC_module%%": MODULE}) as running:
            yield running
    except slurm_cluster.Unavailable as reason:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(reason))


@pytest.fixture(scope="module")
def studies(source, tmp_path_factory):
    """Two studies with different results, in a folder whose name would break careless quoting."""
    folder = tmp_path_factory.mktemp("studies") / f"{AWKWARD}\n"
    shutil.copytree(source / "experiments", folder)
    other = folder / "other $(id).toml"
    other.write_text(re.sub(r"(?m)^temperature = .*", 'temperature = "320 K"', (folder / "demo.toml").read_text()))
    return [folder / "demo.toml", other]


@pytest.fixture(scope="module")
def submit(cluster, tdtfit):
    def call(*words, sbatch=(), **options):
        return cluster.run(tdtfit.path, "submit", *words, "--", "--parsable", *sbatch, **options)

    return call


def log_of(folder):
    return "".join(log.read_text() for log in sorted(folder.glob("*.log")))


def signal_ranks(cluster, tdtfit, run, number):
    for process, words in cluster.processes():
        if words[:2] == [str(tdtfit.path), "fit"] and str(run) in words:
            with contextlib.suppress(ProcessLookupError):
                os.kill(process, number)


def freeze_under_way(cluster, tdtfit, runs):
    """Holds each fit still once it has saved a task, so that it outlasts its allocation without using the processor."""
    running = list(runs)

    def all_frozen():
        begun = [run for run in running if (run / "checkpoint.h5").exists()]
        for run in begun:
            signal_ranks(cluster, tdtfit, run, signal.SIGSTOP)
        for run in begun:
            status = json.loads(tdtfit("status", run, "--json").stdout)
            assert not status["complete"], "the fit is too short for this test"
            if status["tasks_done"] > 0:
                running.remove(run)
        for run in set(begun) & set(running):
            signal_ranks(cluster, tdtfit, run, signal.SIGCONT)
        return not running

    wait_for(all_frozen, "the first saved tasks", pause=0.1)


@pytest.fixture(scope="module")
def interrupted(cluster, tdtfit, submit, studies, tmp_path_factory):
    """Jobs that each meet another end to their first allocation. They run side by side, to share the wait."""
    top = tmp_path_factory.mktemp("jobs")

    def job(folder, chosen, *words, sbatch=()):
        number = submit(*chosen, "-o", top / folder, "--ntasks", 2, *FIT, *words, sbatch=sbatch).stdout.strip()
        ids = [f"{number}_{index}" for index in range(len(chosen))] if len(chosen) > 1 else [number]
        return SimpleNamespace(ids=ids, folder=top / folder, runs=[top / folder / study.stem for study in chosen])

    # A warning that is due from the start comes at the controller's next look.
    warned = ["--time=10", "--signal=B:USR1@600"]
    jobs = SimpleNamespace(
        array=job(f"{AWKWARD}\n", studies, sbatch=warned),
        mpirun=job(f"back\\slash {AWKWARD}", studies[:1], "--launcher", "mpirun", sbatch=warned),
        unwarned=job("unwarned", studies[:1], "--time", "1", "--module", "petsc", sbatch=["--signal=B:URG@1"]),
        killed=job("killed", studies[:1]),
        cancelled=job("cancelled", studies[:1]),
    )
    freeze_under_way(cluster, tdtfit, [run for each in vars(jobs).values() for run in each.runs])

    cluster.run("scancel", *jobs.cancelled.ids)
    signal_ranks(cluster, tdtfit, jobs.killed.runs[0], signal.SIGKILL)
    jobs.expected = []
    for index, study in enumerate(studies):
        tdtfit("fit", study, "-o", top / f"uninterrupted-{index}", *FIT)
        jobs.expected.append((top / f"uninterrupted-{index}/result.json").read_bytes())

    for each in (jobs.array, jobs.mpirun):
        wait_for(lambda: log_of(each.folder).count("got a signal") >= len(each.runs), "SLURM's warning")
        for run in each.runs:
            signal_ranks(cluster, tdtfit, run, signal.SIGCONT)
    wait_for(lambda: re.fullmatch(r"0:0[0-8]|INVALID", cluster.field(*jobs.unwarned.ids, "TimeLeft")), "the time limit")
    signal_ranks(cluster, tdtfit, jobs.unwarned.runs[0], signal.SIGCONT)
    return jobs


@pytest.mark.parametrize("name, cause", [
    ("array", "SIGUSR1"), ("mpirun", "SIGUSR1"), ("unwarned", "ahead of SLURM's time limit"), ("killed", "Killed")])
def test_an_interrupted_job_requeues_and_gets_the_same_result(cluster, interrupted, name, cause):
    job = getattr(interrupted, name)
    assert interrupted.expected[0] != interrupted.expected[1]
    for number, run, expected in zip(job.ids, job.runs, interrupted.expected):
        assert cluster.final_state(number) == "COMPLETED", log_of(job.folder)
        assert int(cluster.field(number, "RestartCnt")) >= 1
        assert (run / "result.json").read_bytes() == expected
        assert re.search(r"on 2 rank.*with \d+ saved tasks", (run / "run.log").read_text(), re.DOTALL)
    assert cause in log_of(job.folder)


def test_modules_are_loaded_in_the_job(interrupted):
    assert "module load petsc" in log_of(interrupted.unwarned.folder)


def test_a_cancelled_job_stays_cancelled(cluster, tdtfit, interrupted):
    job = interrupted.cancelled
    assert cluster.final_state(*job.ids) == "CANCELLED"
    assert cluster.field(*job.ids, "RestartCnt") == "0"
    assert json.loads(tdtfit("status", *job.runs, "--json").stdout)["state"] == "stopped"


def test_a_job_without_progress_gives_up(cluster, submit, studies, tmp_path):
    job = submit(studies[0], "-o", tmp_path, "--max-time", "0.001s").stdout.strip()
    assert cluster.final_state(job) == "FAILED"
    assert cluster.field(job, "RestartCnt") == "0"
    assert "no progress" in log_of(tmp_path)


def test_options_reach_slurm_from_submit_and_from_the_script_alone(cluster, submit, studies, tmp_path):
    comment = f"back\\slash {AWKWARD}"
    options = ["--hold", "-A", "metals", "--partition=other", "--comment", comment]
    first = submit(studies[0], "-o", tmp_path, "--ntasks", 3, "--time", "90min", sbatch=options).stdout.strip()
    second = cluster.run("sbatch", tmp_path / "demo.sbatch").stdout.strip()
    for job in (first, second):
        fields = [cluster.field(job, name) for name in ("Account", "Partition", "Comment", "NumTasks", "TimeLimit")]
        assert fields == ["metals", "other", comment, "3", "1:30:00"]
    cluster.run("scancel", first, second)


def test_an_earlier_script_is_kept(cluster, submit, studies, tmp_path):
    (tmp_path / "demo.sbatch").write_text("edited by hand")
    cluster.run("scancel", submit(studies[0], "-o", tmp_path, sbatch=["--hold"]).stdout.strip())
    assert (tmp_path / "demo.sbatch").read_text() == "edited by hand"
    assert (tmp_path / "demo-2.sbatch").exists()


def test_a_refused_job_leaves_nothing(submit, studies, tmp_path):
    assert "partition" in submit(studies[0], "-o", tmp_path / "a/b", sbatch=["--partition=none"], code=1).stderr
    assert not any(tmp_path.iterdir())


def test_ranks_that_srun_did_not_connect_are_refused_once(cluster, tdtfit, studies, tmp_path):
    fit = [tdtfit.path, "fit", studies[0], "-o", tmp_path / "run"]
    done = cluster.run("srun", "--mpi=none", "--ntasks=3", *fit, code=2)
    assert done.stderr.count("each believes that it is rank 0") == 1
    assert not any(tmp_path.iterdir())
