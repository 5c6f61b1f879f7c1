"""Jobs on a real SLURM cluster. Its shortest time limit is a minute, so this file mostly waits."""

import contextlib
import json
import os
import re
import signal
from types import SimpleNamespace

import pytest

from slurm_cluster import log_of, wait_for
from small_run import copy_study, faults

pytest_plugins = ["slurm_fixtures"]

FIT = ["--starts", "24", "--no-intervals"]
AWKWARD = "it's \"$HOME\" `id` 100%j #1"
UNDER_WAY = faults("tdtfit fit", freeze="under-way")
AN_HOUR_IN = {"SECONDS": "3600"}  # Bash counts on from this.

# Each moment of start-up at which the job script may get its signal: the launcher, and what is frozen then.
START_UP = {
    "reading-the-run": ("auto", faults("tdtfit status", freeze="loading")),
    "choosing-the-launcher": ("auto", faults("srun --mpi=list", freeze="loading")),
    "srun-loading": ("srun", faults("srun", freeze="loading")),
    "mpirun-loading": ("mpirun", faults("mpirun", freeze="loading")),
    **{f"{launcher}-ranks-{moment}": (launcher, faults("tdtfit fit", freeze=moment))
       for launcher, moment in [("srun", "loading"), ("mpirun", "loading"), ("srun", "connecting"),
                                ("mpirun", "connected"), ("srun", "locked"), ("mpirun", "begun")]},
}


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """Two studies with different results, in a folder whose name would break careless quoting."""
    study = copy_study(tmp_path_factory.mktemp("studies") / f"{AWKWARD}\n")
    other = study.with_name("other $(id).toml")
    other.write_text(study.read_text().replace("450 K", "440 K"))
    return [study, other]


@pytest.fixture(scope="module")
def expected(tdtfit, studies, tmp_path_factory):
    """The result of each study, from a fit that nothing interrupted."""
    runs = [tmp_path_factory.mktemp("uninterrupted") for _ in studies]
    for study, run in zip(studies, runs):
        tdtfit("fit", study, "-o", run, *FIT)
    results = [(run / "result.json").read_bytes() for run in runs]
    assert results[0] != results[1]
    return results


def send(number, processes):
    for process in processes:
        with contextlib.suppress(ProcessLookupError):
            os.kill(process.id, number)


def ranks_of(cluster, job):
    return [each for each in cluster.processes_of(job) if each.words[1:2] == ["fit"] and "tdtfit" in each.words[0]]


def script_of(cluster, job):
    """The first process to run it. The others are its subshells."""
    return [each for each in cluster.processes_of(job) if each.words and each.words[-1].endswith("slurm_script")][:1]


def thaw(cluster, job):
    send(signal.SIGCONT, cluster.processes_of(job))


def assert_requeued_and_done(cluster, job, expected):
    for number, run, result in zip(job.ids, job.runs, expected):
        assert cluster.final_state(number) == "COMPLETED", log_of(job.folder)
        assert int(cluster.field(number, "RestartCnt")) >= 1, log_of(job.folder)
        assert (run / "result.json").read_bytes() == result
    assert not list(job.folder.glob("*.false-starts-*"))


@pytest.fixture(scope="module")
def start(submit, studies, tmp_path_factory):
    """Submits a job of two ranks, or an array of such."""
    top = tmp_path_factory.mktemp("jobs")

    def call(name, *words, count=1, **options):
        number = submit(*studies[:count], "-o", top / name, "--ntasks", 2, *FIT, *words, **options).stdout.strip()
        ids = [f"{number}_{index}" for index in range(count)] if count > 1 else [number]
        return SimpleNamespace(ids=ids, folder=top / name, runs=[top / name / study.stem for study in studies[:count]])

    return call


@pytest.fixture(scope="module")
def under_way(cluster, start):
    """Jobs that have saved some tasks, and are frozen. They wait side by side, each for another end."""
    # A warning that is due from the start comes at the controller's next look. These jobs get it once they are frozen.
    warned = {"sbatch": ["--time=infinite", "--signal=B:USR1@600"], "env": UNDER_WAY}
    # This one has a minute in which to begin, so it has the machine to itself until it has.
    unwarned = start("unwarned", "--time", "1", "--module", "petsc", sbatch=["--signal=B:URG@1"], env=UNDER_WAY)
    cluster.wait_until_frozen(*unwarned.ids)
    jobs = SimpleNamespace(
        unwarned=unwarned,
        array=start(f"{AWKWARD}\n", count=2, **warned),
        mpirun=start(f"back\\slash {AWKWARD}", "--launcher", "mpirun", **warned),
        killed=start("killed", env=UNDER_WAY),
        cancelled=start("cancelled", env=UNDER_WAY),
    )
    for job in vars(jobs).values():
        for number in job.ids:
            cluster.wait_until_frozen(number)
    for number in jobs.array.ids + jobs.mpirun.ids:
        cluster.run("scontrol", "update", f"JobId={number}", "TimeLimit=10")
    return jobs


@pytest.fixture(scope="module")
def signalled_early(cluster, start, under_way):
    """A job for each moment of start-up, which has had its signal. They start while `under_way` waits."""
    jobs = {"loading-modules": start("loading-modules", "--module", "signal", env=AN_HOUR_IN),
            "straight-to-loading-ranks": start("straight-loading", env=faults("tdtfit fit", freeze="loading")),
            "straight-to-begun-ranks": start("straight-begun", env=faults("tdtfit fit", freeze="begun"))}
    jobs |= {name: start(name, "--launcher", launcher, env=env) for name, (launcher, env) in START_UP.items()}

    for name, job in list(jobs.items())[1:]:
        [number] = job.ids
        cluster.wait_until_frozen(number)
        if name == "straight-to-loading-ranks":
            wait_for(lambda: sum(rank.frozen for rank in ranks_of(cluster, number)) == 2, "both ranks")
        send(signal.SIGUSR1, (ranks_of if name.startswith("straight") else script_of)(cluster, number))
        # The script acts on a signal when its present command has ended, or else at once.
        if name.startswith(("straight", "reading", "choosing")):
            thaw(cluster, number)
    # It reads the run again before it requeues.
    [number] = jobs["reading-the-run"].ids
    wait_for(lambda: thaw(cluster, number) or cluster.field(number, "RestartCnt") != "0", "the requeue")
    return jobs


@pytest.mark.parametrize("name", ["loading-modules", "straight-to-loading-ranks", "straight-to-begun-ranks", *START_UP])
def test_a_signal_during_start_up_requeues_the_job(cluster, signalled_early, expected, name):
    assert_requeued_and_done(cluster, signalled_early[name], expected)
    said = "cut short before a task had finished" if name.startswith("straight") else "a signal before the fit began"
    assert said in log_of(signalled_early[name].folder)


def test_a_job_that_is_always_cut_short_gives_up_in_the_end(cluster, start):
    job = start("never-starts", "--module", "signal", sbatch=["--hold"])
    job.runs[0].with_suffix(f".false-starts-{job.ids[0]}").write_text("an earlier one\n" * 10)
    cluster.run("scontrol", "release", *job.ids)
    assert cluster.final_state(*job.ids) == "FAILED"
    assert "too many allocations in a row" in log_of(job.folder)


@pytest.mark.parametrize("name, words", [("stopped-by-itself", ["--max-time", "0.001s"]),
                                         ("warned-at-its-end", ["--time", "4", "--module", "signal"])])
def test_a_job_that_had_its_time_without_progress_gives_up(cluster, start, name, words):
    job = start(name, *words, env=AN_HOUR_IN)
    assert cluster.final_state(*job.ids) == "FAILED"
    assert cluster.field(*job.ids, "RestartCnt") == "0"
    assert "no progress" in log_of(job.folder)


def test_a_cancelled_job_stays_cancelled(cluster, tdtfit, under_way):
    job = under_way.cancelled
    cluster.run("scancel", *job.ids)
    assert cluster.final_state(*job.ids) == "CANCELLED"
    assert cluster.field(*job.ids, "RestartCnt") == "0"
    assert json.loads(tdtfit("status", *job.runs, "--json").stdout)["state"] == "stopped"


@pytest.fixture(scope="module")
def interrupted(cluster, under_way):
    jobs = under_way
    send(signal.SIGKILL, ranks_of(cluster, *jobs.killed.ids))
    for job in (jobs.array, jobs.mpirun):
        wait_for(lambda: log_of(job.folder).count("got a signal") >= len(job.ids), "SLURM's warning")
        for number in job.ids:
            wait_for(lambda: all(rank.has_signal for rank in ranks_of(cluster, number) if rank.frozen), "the signal")
            cluster.run("scontrol", "update", f"JobId={number}", "TimeLimit=infinite")
            thaw(cluster, number)
    wait_for(lambda: re.fullmatch(r"0:0[0-8]|INVALID", cluster.field(*jobs.unwarned.ids, "TimeLeft")), "the time limit")
    thaw(cluster, *jobs.unwarned.ids)
    return jobs


@pytest.mark.parametrize("name, cause", [
    ("array", "SIGUSR1"), ("mpirun", "SIGUSR1"), ("unwarned", "ahead of SLURM's time limit"), ("killed", "Killed")])
def test_an_interrupted_job_requeues_and_gets_the_same_result(cluster, interrupted, expected, name, cause):
    job = getattr(interrupted, name)
    assert_requeued_and_done(cluster, job, expected)
    for run in job.runs:
        assert re.search(r"on 2 rank.*with [1-9]\d* saved tasks", (run / "run.log").read_text(), re.DOTALL)
    assert cause in log_of(job.folder)


def test_a_job_that_extends_a_run_keeps_its_result_to_the_end(cluster, tdtfit, submit, studies, expected, tmp_path):
    run = tmp_path / studies[0].stem
    tdtfit("fit", studies[0], "-o", run, "--starts", 2, "--no-intervals")
    before = (run / "result.json").read_bytes()
    number = submit(studies[0], "-o", tmp_path, "--ntasks", 2, *FIT, env=UNDER_WAY).stdout.strip()
    cluster.wait_until_frozen(number)
    assert (run / "checkpoint.extension.h5").exists() and (run / "result.json").read_bytes() == before
    send(signal.SIGKILL, ranks_of(cluster, number))
    assert_requeued_and_done(cluster, SimpleNamespace(ids=[number], folder=tmp_path, runs=[run]), expected)


def test_modules_are_loaded_in_the_job(under_way):
    assert "module load petsc" in log_of(under_way.unwarned.folder)


def test_options_reach_slurm_from_submit_and_from_the_script_alone(cluster, submit, studies, tmp_path):
    comment = f"back\\slash {AWKWARD}"
    options = ["--hold", "-A", "metals", "--partition=other", "--comment", comment]
    first = submit(studies[0], "-o", tmp_path, "--ntasks", 3, "--time", "90min", sbatch=options).stdout.strip()
    second = cluster.run("sbatch", tmp_path / "study.sbatch").stdout.strip()
    for job in (first, second):
        fields = [cluster.field(job, name) for name in ("Account", "Partition", "Comment", "NumTasks", "TimeLimit")]
        assert fields == ["metals", "other", comment, "3", "1:30:00"]
    cluster.run("scancel", first, second)


def test_a_job_may_have_no_time_limit(cluster, submit, studies, tmp_path):
    job = submit(studies[0], "-o", tmp_path, "--time", "infinite", sbatch=["--hold"]).stdout.strip()
    assert cluster.field(job, "TimeLimit") == "UNLIMITED"
    cluster.run("scancel", job)


def test_an_earlier_script_is_kept(cluster, submit, studies, tmp_path):
    (tmp_path / "study.sbatch").write_text("edited by hand")
    cluster.run("scancel", submit(studies[0], "-o", tmp_path, sbatch=["--hold"]).stdout.strip())
    assert (tmp_path / "study.sbatch").read_text() == "edited by hand"
    assert (tmp_path / "study-2.sbatch").exists()


def test_a_refused_job_leaves_nothing(submit, studies, tmp_path):
    assert "partition" in submit(studies[0], "-o", tmp_path / "a/b", sbatch=["--partition=none"], code=1).stderr
    assert not any(tmp_path.iterdir())
