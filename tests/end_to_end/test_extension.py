"""A finished result stays whole until a better one is finished."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import pytest

from small_run import FIXTURES, STUDY, contents, frozen_at, result, status, stop_under_way

EXTENSION = "checkpoint.extension.h5"
STORED = FIXTURES.parent / "version-0.2"
FIT = ("fit", STUDY, "--starts", 2, "--draws", 200)
AT_ONCE = ("--max-time", "1ms")


def results(run):
    """All but the log, the lock and the checkpoint before the newest."""
    return {file.name: file.read_bytes() for file in run.iterdir()
            if file.name not in ("run.log", "run.lock", "checkpoint.previous.h5")}


def assert_untouched(run, before):
    assert {name: content for name, content in results(run).items() if name != EXTENSION} == before


@pytest.fixture(scope="module")
def finished(tdtfit, tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    tdtfit(*FIT, "-o", folder)
    return folder


@pytest.fixture
def run(finished, tmp_path):
    return Path(shutil.copytree(finished, tmp_path / "run"))


@pytest.mark.parametrize("option, old", [("--draws", 200), ("--starts", 2)])
def test_a_stopped_extension_changes_nothing_and_the_old_number_gives_it_up(tdtfit, finished, run, option, old):
    stop_under_way(tdtfit, "resume", run, option, 200_000)
    assert_untouched(run, results(finished))
    assert tdtfit("export", run, "--format", "csv").stdout == tdtfit("export", finished, "--format", "csv").stdout
    shown = status(tdtfit, run)
    assert shown["state"] == "stopped" and shown["extension"][option[2:]] == 200_000
    assert shown["parameters"] == status(tdtfit, finished)["parameters"]
    assert "--discard-extension" in tdtfit("status", run).stdout

    assert "already has" in tdtfit("resume", run, option, old - 1, code=2).stderr
    assert "left as it is" in tdtfit(*FIT, "-o", run).stderr and status(tdtfit, run) == shown
    assert "given up" in tdtfit("resume", run, option, old).stderr
    assert results(run) == results(finished) and status(tdtfit, run) == status(tdtfit, finished)


def test_an_extension_can_be_resumed_and_cut_down(tdtfit, finished, run, tmp_path):
    stop_under_way(tdtfit, "fit", STUDY, "-o", run, "--starts", 4, "--draws", 200_000)
    assert_untouched(run, results(finished))
    tdtfit("resume", run, "--draws", 400, *AT_ONCE, code=75)
    assert status(tdtfit, run)["extension"] == {"starts": 4, "draws": 400}
    tdtfit("resume", run)
    tdtfit("fit", STUDY, "-o", tmp_path / "outset", "--starts", 4, "--draws", 400)
    assert results(run) | {"checkpoint.h5": 0} == results(tmp_path / "outset") | {"checkpoint.h5": 0}


def test_added_intervals_can_be_given_up(tdtfit, tmp_path):
    tdtfit(*FIT, "-o", tmp_path, "--no-intervals", *AT_ONCE, code=75)
    assert "no finished result" in tdtfit("resume", tmp_path, "--discard-extension", code=2).stderr
    tdtfit("resume", tmp_path)
    before = results(tmp_path)
    stop_under_way(tdtfit, "resume", tmp_path, "--intervals")
    assert_untouched(tmp_path, before)
    tdtfit("resume", tmp_path, "--discard-extension")
    assert results(tmp_path) == before


@pytest.mark.parametrize("words, draws", [([], 400), (["--discard-extension"], 200)])
def test_a_kill_among_the_new_files_is_mended_either_way(tdtfit, finished, run, words, draws):
    with frozen_at("publishing", tdtfit, "resume", run, "--draws", 400):
        pass
    assert result(run) == result(finished) and status(tdtfit, run)["state"] == "stopped"
    tdtfit("resume", run, *words)
    assert result(run)["sampling"]["draws"] == draws == len((run / "posterior.csv").read_text().splitlines()) - 1
    assert set(contents(run)) == set(contents(finished))


def test_a_run_of_another_revision_stays_until_the_end_and_is_then_kept(tdtfit, run):
    with h5py.File(run / "checkpoint.h5", "r+") as file:
        file.attrs["revision"] = 0
    before = results(run)
    stop_under_way(tdtfit, "resume", run, "--starts", 3)
    assert_untouched(run, before)
    tdtfit("resume", run)
    assert result(run)["starts"] == 3 and results(run)["checkpoint.revision-0.h5"] == before["checkpoint.h5"]


def test_a_damaged_extension_costs_only_itself(tdtfit, finished, run):
    tdtfit("resume", run, "--starts", 3, *AT_ONCE, code=75)
    os.truncate(run / EXTENSION, 1000)
    assert "damaged" in tdtfit("status", run).stderr and "damaged" in tdtfit("resume", run).stderr
    assert results(run) == results(finished)


def test_the_extension_of_another_fit_is_not_taken_up(tdtfit, run):
    tdtfit("resume", run, "--starts", 3, *AT_ONCE, code=75)
    shutil.copy(STORED / "second/checkpoint.h5", run)
    assert status(tdtfit, run)["extension"] is None
    assert "already finished" in tdtfit("resume", run).stderr and EXTENSION not in results(run)


def test_overwriting_leaves_nothing_of_the_run_or_its_extension(tdtfit, run):
    tdtfit("resume", run, "--starts", 3, *AT_ONCE, code=75)
    tdtfit(*FIT, "-o", run, "--overwrite", "--no-intervals")
    assert set(results(run)) == {"checkpoint.h5", "result.json", "fit.csv", "report.html"}


def test_an_unfinished_run_takes_fewer_draws_and_keeps_no_stale_ones(tdtfit, tmp_path):
    """As version 0.2 left a run whose extension was stopped."""
    tdtfit("fit", STUDY, "-o", tmp_path, "--starts", 2, "--draws", 200_000, *AT_ONCE, code=75)
    (tmp_path / "posterior.csv").write_text("of an earlier result")
    tdtfit("resume", tmp_path, *AT_ONCE, code=75)
    assert not (tmp_path / "posterior.csv").exists()
    tdtfit("resume", tmp_path, "--draws", 200)
    assert result(tmp_path)["sampling"]["draws"] == 200


def test_a_finished_comparison_stays_while_its_folder_is_used_again(tdtfit, finished, tmp_path):
    folder = shutil.copytree(STORED / "comparison", tmp_path / "comparison")
    before = results(folder)
    tdtfit("validate", finished, "-o", folder, code=2)
    assert results(folder) == before
    other = ("compare", STORED / "second", finished, "-o", folder)
    stop_under_way(tdtfit, *other)
    assert_untouched(folder, before)
    saved = status(tdtfit, folder)
    assert saved["state"] == "stopped" and saved["tasks_done"] > 0
    tdtfit(*other, *AT_ONCE, code=75)
    assert status(tdtfit, folder)["tasks_done"] >= saved["tasks_done"]
    tdtfit(*other)
    assert json.loads((folder / "comparison.json").read_text())["runs"][0] == "second"
    assert status(tdtfit, folder)["state"] == "finished" and EXTENSION not in results(folder)


def test_random_kills_leave_the_old_result_or_the_new(tdtfit, source):
    words = ["--jobs", "extend", "--starts", "4", "--draws", "200", "--kills", "3"]
    output = subprocess.run([sys.executable, source / "scripts/kill_study.py", tdtfit.path, *words],
                            capture_output=True, text=True)
    assert output.returncode == 0 and "runs that ended with the same files" in output.stdout, output.stderr
