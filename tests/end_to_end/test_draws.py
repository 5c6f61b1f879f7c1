"""A run's posterior: extending it, and carrying it over as a prior."""

import json
import shutil

import h5py
import numpy as np
import pytest

from small_run import FIXTURES, STUDY, contents, copy_study, edit, result, status


@pytest.fixture(scope="module")
def run(tdtfit, tmp_path_factory):
    folder = tmp_path_factory.mktemp("draws") / "run"
    tdtfit("fit", STUDY, "-o", folder, "--scatter", "1%")
    return folder


def test_more_draws_give_the_fit_that_had_them_from_the_outset(tdtfit, run, tmp_path):
    extended = shutil.copytree(run, tmp_path / "extended")
    tdtfit("resume", extended, "--draws", 2400)
    tdtfit("fit", STUDY, "-o", tmp_path / "outset", "--scatter", "0.01", "--draws", 2400)
    assert result(extended)["sampling"]["draws"] == 2400 and result(extended)["specimens"]["scatter"] == 0.01
    for name in ("result.json", "posterior.csv"):
        assert contents(extended)[name] == contents(tmp_path / "outset")[name]

    assert "already has 2400 draws" in tdtfit("resume", extended, "--draws", 100, code=2).stderr
    assert "keeps its 2400 draws" in tdtfit("fit", STUDY, "-o", extended, "--scatter", "1%").stderr
    assert "scatter was 1 %, and is now estimated" in tdtfit("fit", STUDY, "-o", extended, code=2).stderr
    assert result(extended) == result(tmp_path / "outset")


@pytest.mark.parametrize("name", ["finished.h5", "stopped.h5"])
def test_a_run_of_format_1_continues_with_its_study_and_gains_draws(tdtfit, tmp_path, name):
    shutil.copy(FIXTURES / name, tmp_path / "checkpoint.h5")
    with h5py.File(tmp_path / "checkpoint.h5") as file:
        starts = file["study"].attrs["starts"]
    tdtfit("fit", STUDY, "-o", tmp_path, "--starts", starts)
    assert (result(tmp_path).get("sampling") is None) == (name == "finished.h5")
    before = result(tmp_path)
    tdtfit("resume", tmp_path, "--draws", 2000)
    assert result(tmp_path)["sampling"]["draws"] == 2000
    if name == "finished.h5":
        assert status(tdtfit, tmp_path / "checkpoint.revision-1.h5")["cost"] == before["cost"]


def study_with_prior(folder, run):
    """The hot bar alone."""
    study = copy_study(folder)
    edit(study, 'rate = "0.25 deg/s"\n', 'rate = "0.25 deg/s"\nheld_out = true\n')
    edit(study, "held_out = true\n\n[search]", f"[prior]\nfrom = {json.dumps(str(run))}\n[search]")
    return study


def test_a_prior_is_the_mean_and_covariance_of_a_runs_draws(tdtfit, run, tmp_path):
    study = study_with_prior(tmp_path / "study", shutil.copytree(run, tmp_path / "first"))
    fit = ("fit", study, "-o", tmp_path / "second", "--no-intervals")
    assert "counts twice" not in tdtfit(*fit).stderr
    draws = np.genfromtxt(run / "posterior.csv", delimiter=",", names=True)
    logarithms = np.log([draws["s"], draws["K_rho"]])
    with h5py.File(tmp_path / "second/checkpoint.h5") as file:
        prior = file["study/prior"]
        assert prior["mean"][:] == pytest.approx(logarithms.mean(axis=1), rel=1e-6)
        assert prior["covariance"][:].ravel() == pytest.approx(np.cov(logarithms).ravel(), rel=1e-4)

    tdtfit("resume", tmp_path / "first", "--draws", 2400)
    assert "which is the prior, has changed" in tdtfit(*fit, code=2).stderr
    edit(study, "held_out = true\n", "")
    assert "counts twice" in tdtfit(*fit, "--overwrite").stderr


def test_a_run_without_a_sound_posterior_is_no_prior(tdtfit, tmp_path):
    study = study_with_prior(tmp_path / "study", tmp_path / "first")

    def refusal():
        message = tdtfit("fit", study, "-o", tmp_path / "second", code=2).stderr
        assert "[prior] from" in message and not (tmp_path / "second").exists()
        return message

    assert "first" in refusal()
    tdtfit("fit", STUDY, "-o", tmp_path / "first", "--no-intervals")
    assert "no draws" in refusal()
    tdtfit("resume", tmp_path / "first", "--draws", 100)
    assert "not converged" in refusal()
