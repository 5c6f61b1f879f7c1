"""`fit` from its input to its run folder."""

import contextlib
import os
import pty
import re

import pytest

from small_run import FIXTURES, NO_GRACE, STUDY, contents, copy_study, edit, result

QUICK = ("--starts", 2, "--no-intervals")


@pytest.fixture(scope="module")
def whole(tdtfit, tmp_path_factory):
    run = tmp_path_factory.mktemp("whole")
    return run, tdtfit("fit", STUDY, "-o", run)


def test_a_fit_finds_the_truth_and_writes_its_folder(whole):
    run, output = whole
    assert {"checkpoint.h5", "result.json", "fit.csv", "report.html", "run.log"} <= set(contents(run))
    found = result(run)
    assert found["complete"] and found["confirmation"]["nodes"] == 1000
    parameters = {entry["name"]: entry for entry in found["parameters"]}
    assert parameters["K_rho"]["lower"] < 49.2 < parameters["K_rho"]["upper"]
    assert "K_rho" in output.stdout and "info:" not in output.stdout and "\r" not in output.stderr


@pytest.mark.parametrize("ranks", [2, 5])
def test_the_result_is_the_same_on_any_number_of_ranks(tdtfit, whole, tmp_path, ranks):
    output = tdtfit("fit", STUDY, "-o", tmp_path, ranks=ranks)
    assert f"on {ranks} ranks" in (tmp_path / "run.log").read_text()
    assert output.stdout == whole[1].stdout
    for name in ("result.json", "fit.csv"):
        assert (tmp_path / name).read_bytes() == (whole[0] / name).read_bytes()


def test_bad_input_is_reported_once_and_nothing_is_written(tdtfit, tmp_path):
    study = copy_study(tmp_path / "study")
    edit(study, "radius", "raduis")
    output = tdtfit("fit", study, "-o", tmp_path / "run", ranks=3, env=NO_GRACE, code=2)
    assert output.stderr.count("error:") == 1 and "study.toml:21" in output.stderr
    assert not (tmp_path / "run").exists()


def test_a_bare_curve_needs_no_study(tdtfit, tmp_path):
    tdtfit("fit", FIXTURES / "bar.csv", "--radius", "6.35mm", "--length", "17.6mm", "--rate", "0.25deg/s",
           "--material", "copper", "-o", tmp_path, *QUICK)
    assert result(tmp_path)["tests"][0]["rms"] < 0.2


def test_a_fit_that_petsc_cannot_confirm_says_so(tdtfit, tmp_path):
    output = tdtfit("fit", STUDY, "-o", tmp_path, *QUICK, "-ts_max_steps", 2)
    assert result(tmp_path)["confirmation"] is None
    assert "not confirmed" in " ".join(output.stdout.split())


def test_other_files_are_never_lost(tdtfit, whole, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "fit.csv").write_text("mine too")
    before = contents(tmp_path)
    assert "--overwrite" in tdtfit("fit", STUDY, "-o", tmp_path, code=2).stderr
    tdtfit("fit", STUDY, "-o", tmp_path / "notes.txt", "--overwrite", code=2)
    tdtfit("fit", tmp_path / "absent.toml", "-o", tmp_path, "--overwrite", code=2)
    assert contents(tmp_path) == before

    (tmp_path / "checkpoint.h5").write_bytes((whole[0] / "checkpoint.h5").read_bytes())
    tdtfit("fit", STUDY, "-o", tmp_path, "--overwrite", "--seed", 2, *QUICK)
    assert result(tmp_path)["starts"] == 2
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_processes_that_all_believe_they_are_rank_zero_are_refused(tdtfit, tmp_path):
    """What srun gives its tasks when it starts them without PMIx."""
    step = {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "0"}
    assert "--mpi=pmix" in tdtfit("fit", STUDY, "-o", tmp_path / "run", env=step, code=2).stderr
    tdtfit("fit", STUDY, "-o", tmp_path / "run", env={**step, "SLURM_PROCID": "1"}, code=None)
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_terminal_shows_a_progress_bar(tdtfit, tmp_path, ranks):
    screen, terminal = pty.openpty()
    with tdtfit.start("fit", STUDY, "-o", tmp_path, *QUICK, ranks=ranks, stderr=terminal, env={"TERM": "xterm"}):
        os.close(terminal)
        shown = b""
        with open(screen, "rb", buffering=0) as stream, contextlib.suppress(OSError):
            while piece := stream.read(4096):
                shown += piece
    assert re.search(rb"\r.*\[[#-]{20}\] search: \d of 2 tasks", shown)
    assert "#" not in (tmp_path / "run.log").read_text()


def test_the_manuals_h5py_lines_read_a_checkpoint(whole, source, tmp_path, monkeypatch):
    [lines] = re.findall(r"```python\n(.*?)```", (source / "docs" / "runs.md").read_text(), re.DOTALL)
    (tmp_path / "runs").mkdir()
    (tmp_path / "runs" / "first").symlink_to(whole[0])
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(lines, names)
    assert names["result"] == result(whole[0])
    assert (names["name"], names["unit"]) == ("bar", "N m")
    assert names["torque"][-1] == float((FIXTURES / "bar.csv").read_text().split(",")[-1])
    assert sorted(names["costs"])[0] == pytest.approx(names["result"]["cost"], rel=1e-2)
