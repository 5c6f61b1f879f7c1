"""Stopping, resuming, `status`, the lock, and checkpoints that are damaged, old or new."""

import errno
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py
import pytest

from small_run import (FIXTURES, NO_GRACE, PATIENCE, STUDY, contents, copy_study, edit, endless_fit, faults, frozen_at,
                       result, status, wait_until)


@pytest.fixture(scope="module")
def whole(tdtfit, tmp_path_factory):
    run = tmp_path_factory.mktemp("whole")
    tdtfit("fit", STUDY, "-o", run)
    return run


@pytest.fixture
def run(whole, tmp_path):
    """A finished run to tamper with."""
    return Path(shutil.copytree(whole, tmp_path / "run"))


def assert_same_result(run, whole):
    assert (run / "result.json").read_bytes() == (whole / "result.json").read_bytes()


def assert_stops(process):
    stderr = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 75 and stderr.count("tdtfit resume ") == 1, stderr


def test_a_live_run_can_be_read_but_not_shared_and_its_lock_dies_with_it(tdtfit, tmp_path):
    with endless_fit(tdtfit, tmp_path, ready="result.json") as process:
        live = status(tdtfit, tmp_path)
        assert (live["state"], live["stage"], live["complete"]) == ("running", "search", False)
        assert live["tasks_done"] > 0 and live["seconds_left"] > 0 and live["cost"] < 1
        assert f"process {process.pid}" in tdtfit("fit", STUDY, "-o", tmp_path, "--overwrite", code=2).stderr
        process.kill()
    assert status(tdtfit, tmp_path)["state"] == "stopped"
    assert "partial" in tdtfit("status", tmp_path).stdout
    assert not result(tmp_path)["complete"] and result(tmp_path)["tests"][0]["rms"] < 0.2

    saved = status(tdtfit, tmp_path)["tasks_done"]
    assert f"with {saved} saved tasks" in tdtfit("resume", tmp_path, "--max-time", "1ms", code=75).stderr
    assert {"fit.csv", "report.html"} <= set(contents(tmp_path))


@pytest.mark.parametrize("number, solver", [(signal.SIGUSR1, "fast"), (signal.SIGTERM, "bdf"),
                                            (signal.SIGINT, "arkimex")])
def test_signals_save_and_stop(tdtfit, tmp_path, number, solver):
    with endless_fit(tdtfit, tmp_path, "--solver", solver) as process:
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.2)
        process.send_signal(number)
        assert_stops(process)
    assert not result(tmp_path)["complete"]
    assert f"stopped on {number.name}" in (tmp_path / "run.log").read_text()


def test_a_signal_to_any_rank_stops_all(tdtfit, tmp_path):
    with endless_fit(tdtfit, tmp_path, ranks=2, env=NO_GRACE) as process:
        ranks = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        [second] = [rank for rank in ranks if b"OMPI_COMM_WORLD_RANK=1" in Path(f"/proc/{rank}/environ").read_bytes()]
        os.kill(int(second), signal.SIGTERM)
        assert_stops(process)


@pytest.mark.parametrize("moment", ["connecting", "connected", "locked", "begun"])
def test_a_signal_during_the_start_leaves_a_run_to_resume(tdtfit, tmp_path, moment):
    with frozen_at(moment, tdtfit, "fit", STUDY, "-o", tmp_path) as process:
        process.send_signal(signal.SIGUSR1)
        process.send_signal(signal.SIGCONT)
        assert_stops(process)
    assert status(tdtfit, tmp_path)["state"] == "stopped"


@pytest.mark.parametrize("error", [errno.EEXIST, errno.EBUSY, errno.EPERM])
def test_a_killed_run_resumes_where_rename_never_replaces_a_folder(tdtfit, tmp_path, error):
    with frozen_at("begun", tdtfit, "fit", STUDY, "-o", tmp_path, "--starts", 1, "--no-intervals", rename=error):
        pass
    assert (tmp_path / "run.lock").exists()
    with frozen_at("locked", tdtfit, "resume", tmp_path, rename=error):
        [holder] = (tmp_path / "run.lock").iterdir()
    shutil.rmtree(holder)  # As a job leaves the lock that is killed while it gives it up.
    tdtfit("resume", tmp_path, env=faults(rename=error))
    assert result(tmp_path)["complete"] and not list(tmp_path.glob("*run.lock*"))


def test_a_job_on_a_node_whose_clock_is_wrong_keeps_its_lock(tdtfit, tmp_path):
    with endless_fit(tdtfit, tmp_path, env=faults(clock=-7200)) as process:
        [owner] = tmp_path.glob("run.lock/*/owner")
        edit(owner, owner.read_text().splitlines()[1], "another machine")
        wait_until(lambda: owner.stat().st_mtime < time.time() - 3600, process)
        assert "in use" in tdtfit("resume", tmp_path, code=2).stderr


def test_the_printed_command_resumes(tdtfit, whole, tmp_path):
    name = "it's a $HOME \"run\""
    output = tdtfit("fit", STUDY, "-o", name, "--max-time", "1ms", cwd=tmp_path, code=75)
    subprocess.run(output.stderr.splitlines()[-1], shell=True, cwd=tmp_path, check=True)
    assert_same_result(tmp_path / name, whole)
    assert (tmp_path / name / "run.log").read_text().count("fitting 'study'") == 2


def test_the_checkpoint_alone_restores_a_finished_run(tdtfit, whole, tmp_path):
    shutil.copy(whole / "checkpoint.h5", tmp_path)
    tdtfit("resume", tmp_path / "checkpoint.h5")
    for name in ("result.json", "fit.csv", "report.html", "checkpoint.h5"):
        assert (tmp_path / name).read_bytes() == (whole / name).read_bytes()


def test_an_extended_run_equals_one_that_was_long_from_the_start(tdtfit, whole, tmp_path):
    tdtfit("fit", STUDY, "-o", tmp_path, "--starts", 3, "--no-intervals")
    assert not result(tmp_path)["assessed"]
    assert "search: 3 of 8 tasks" in tdtfit("resume", tmp_path, "--starts", 8, "--intervals", ranks=2).stderr
    assert_same_result(tmp_path, whole)
    assert "already has 8" in tdtfit("resume", tmp_path, "--starts", 4, code=2).stderr


def test_a_changed_study_is_refused_but_a_moved_one_is_not(tdtfit, run, tmp_path):
    study = copy_study(tmp_path / "moved")
    edit(study, 'radius = "6.35 mm"', 'diameter = "1.27 cm"  # measured again')
    assert "already finished" in tdtfit("fit", study, "-o", run).stderr

    before = contents(run)
    edit(study, "450 K", "460 K")
    edit(study.with_name("bar.csv"), "73.35,31", "73.35,32")
    complaint = tdtfit("fit", study, "-o", run, "--solver", "bdf", code=2).stderr
    for difference in ("solver was fast", "'hot': temperature was 450 K, and is now 460 K", "'bar': data point 30"):
        assert difference in complaint
    assert contents(run) == before


def test_a_damaged_checkpoint_falls_back_to_the_one_before(tdtfit, run, whole):
    with h5py.File(run / "checkpoint.h5") as file:
        place = file["stages/1/output"].id.get_offset()
    image = bytearray((run / "checkpoint.h5").read_bytes())
    image[place] ^= 1
    (run / "checkpoint.h5").write_bytes(image)
    (run / "result.json").unlink()
    assert re.search("warning: .*damaged", tdtfit("resume", run).stderr)
    assert_same_result(run, whole)

    for name in ("checkpoint.h5", "checkpoint.previous.h5"):
        os.truncate(run / name, 1000)
    assert "damaged" in tdtfit("resume", run, code=2).stderr


def test_a_newer_format_is_refused_by_name(tdtfit, run):
    with h5py.File(run / "checkpoint.h5", "r+") as file:
        file.attrs["format"] = 7
    before = contents(run)
    for words in (["resume", run], ["status", run], ["fit", STUDY, "-o", run]):
        assert "format 7" in tdtfit(*words, code=2).stderr
    assert contents(run) == before


def test_tasks_of_another_revision_are_not_mixed_in(tdtfit, run):
    with h5py.File(run / "checkpoint.h5", "r+") as file:
        file.attrs["revision"] = 0
    complaint = tdtfit("resume", run, "--starts", 9).stderr
    assert "run again" in complaint and "search: 0 of 9 tasks" in complaint


def test_a_full_disk_leaves_the_last_good_checkpoint(tdtfit, whole, tmp_path):
    private_disk = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    mount = "mount -t tmpfs -o size=2m none disk"
    (tmp_path / "disk").mkdir()
    if not shutil.which("unshare") or subprocess.run([*private_disk, mount], cwd=tmp_path).returncode != 0:
        pytest.skip("a private tmpfs cannot be mounted here")
    script = f"""{mount} && cp -r "$1" disk/run
        head -c 16384 /dev/zero >disk/spare; cat /dev/zero >disk/filler; rm disk/spare
        "$0" resume disk/run --starts 9 2>complaint; echo $? >code; cp -r disk/run after"""
    subprocess.run([*private_disk, script, tdtfit.path, whole], cwd=tmp_path, check=True)
    assert (tmp_path / "code").read_text() == "1\n"
    complaint = (tmp_path / "complaint").read_text()
    assert re.fullmatch(r"error: cannot write \S*checkpoint.extension.h5 .*disk.* full.*\n", complaint)
    assert contents(tmp_path / "after") == contents(whole)


def test_what_is_no_run_is_refused(tdtfit, tmp_path):
    for command in ("resume", "status"):
        assert "not a run" in tdtfit(command, tmp_path / "absent", code=2).stderr
    assert "folder of its own" in tdtfit("resume", FIXTURES / "stopped.h5", code=2).stderr
    assert not contents(tmp_path)


@pytest.mark.parametrize("name, state", [("finished.h5", "finished"), ("stopped.h5", "stopped")])
def test_checkpoints_of_format_1_stay_usable(tdtfit, whole, tmp_path, name, state):
    shutil.copy(FIXTURES / name, tmp_path / "checkpoint.h5")
    saved = status(tdtfit, tmp_path)
    assert saved["state"] == state and saved["tasks_done"] > 0
    assert saved["cost"] == pytest.approx(result(whole)["cost"], rel=1e-2)
    tdtfit("resume", tmp_path)
    assert result(tmp_path)["complete"]
    assert result(tmp_path)["cost"] == pytest.approx(saved["cost"], rel=1e-2)


def test_random_kills_lose_nothing(tdtfit, source):
    words = [source / "scripts" / "kill_study.py", tdtfit.path, "--jobs", "search", "--starts", "24", "--kills", "3"]
    output = subprocess.run([sys.executable, *words], capture_output=True, text=True)
    assert output.returncode == 0, output.stderr
    assert all(f"1 kills of {victim}" in output.stdout for victim in ("one rank", "rank 0", "all"))
