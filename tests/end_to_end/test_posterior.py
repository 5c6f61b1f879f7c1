"""The posterior as users meet it: in the summary, in result.json and posterior.csv, and on real curves."""

import csv
import math
import shutil
import statistics

import h5py
import pytest

from small_run import STUDY, copy_study, edit, result

# The 0.2 % proof stress and the true stress at a strain of 0.02 in MPa, read from the curves of Aakash and others.
LOTS = {"B1": (245, 258.8), "B2": (240, 253.9), "B3": (240, 253.6),
        "C1": (280, 296.1), "C2": (267, 284.5), "C3": (265, 283.7)}


def by_name(run):
    return {row["name"]: row for row in result(run)["parameters"]}


def words(output):
    return " ".join(output.stdout.split())


@pytest.fixture(scope="module")
def small(tdtfit, tmp_path_factory):
    run = tmp_path_factory.mktemp("small")
    return run, tdtfit("fit", STUDY, "-o", run, "--starts", 2)


def test_the_summary_leads_with_the_grade_and_the_plausible_set(small):
    text = words(small[1])
    assert text.startswith("A good fit")
    assert text.index("plausible parameter set") < text.index("Set by") < text.index("The data alone")
    assert result(small[0])["quality"] == "good"


def test_posterior_csv_has_the_draws_behind_the_intervals(small):
    with (small[0] / "posterior.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == [".chain", ".iteration", ".draw", "s", "K_rho"]
    assert [rows[-1][key] for key in (".chain", ".iteration", ".draw")] == ["8", "250", "2000"]
    found = result(small[0])
    assert found["sampling"]["converged"] and found["sampling"]["draws"] == len(rows)
    row = by_name(small[0])["K_rho"]
    draws = [float(one["K_rho"]) for one in rows]
    assert row["posterior"]["median"] == pytest.approx(statistics.median(draws), rel=1e-6)
    assert sum(row["posterior"]["lower"] < draw < row["posterior"]["upper"] for draw in draws) == 1900
    assert row["posterior"]["lower"] < row["plausible"] < row["posterior"]["upper"]


def test_too_few_draws_are_not_called_converged(tdtfit, tmp_path):
    output = tdtfit("fit", STUDY, "-o", tmp_path, "--starts", 2, "--draws", 100)
    assert "has not converged" in words(output) and not result(tmp_path)["sampling"]["converged"]


def test_a_run_as_the_prior_gives_what_a_short_curve_cannot_show(tdtfit, small, tmp_path):
    study = copy_study(tmp_path / "study")
    text = study.read_text()
    study.write_text(text[:text.rindex("[[test]]")] + 'range = "3 deg"\n')
    edit(study, "rho_i = 6e-5", "rho_i = { min = 1e-6, max = 1e-2 }")
    widths = []
    for name, prior in (("alone", ""), ("carried", f'[prior]\nfrom = "{small[0]}"\n')):
        edit(study, "[[test]]", prior + "[[test]]")
        output = tdtfit("fit", study, "-o", tmp_path / name, "--starts", 2, "--draws", 400)
        posterior = by_name(tmp_path / name)["rho_i"]["posterior"]
        assert posterior["lower"] < 6e-5 < posterior["upper"]
        widths.append(math.log(posterior["upper"] / posterior["lower"]))
    assert widths[1] < 0.3 * widths[0]
    assert "the earlier run" in words(output).lower()


def test_a_poor_fit_leads_with_its_cause_and_quotes_no_interval(tdtfit, source, tmp_path):
    options = (source / "tests/fixtures/faults/cyclic.csv", "--kind", "uniaxial", "--material", "aluminium",
               "--rate", "0.001/s", "--measure", "true", "--starts", 1)
    for name, extra in (("with", ("--draws", 100)), ("without", ("--no-intervals",))):
        text = words(tdtfit("fit", *options, "-o", tmp_path / name, *extra))
        assert text.startswith("A poor fit") and "Bauschinger" in text[:400]
        assert "Plausible" not in text and "at least" not in text and "Flow stress" not in text
        assert result(tmp_path / name)["quality"] == "poor"


@pytest.mark.parametrize("lot", ["B", "C"])
def test_each_specimen_of_a_real_lot_gets_its_measured_stresses(tdtfit, shared, tmp_path, lot):
    tdtfit("fit", shared / f"data/lots/{lot}.toml", "-o", tmp_path, "--starts", 2)
    derived = {(row["test"], row["name"], row.get("strain")): row for row in result(tmp_path)["derived"]}
    for name in (f"{lot}{i}" for i in (1, 2, 3)):
        proof, flow = (1e6 * stress for stress in LOTS[name])
        assert derived[name, "proof_stress", None]["value"] == pytest.approx(proof, rel=0.03)
        row = derived[name, "flow_stress", 0.02]
        assert 0.96 * row["value"] < row["lower"] < flow < row["upper"] < 1.04 * row["value"]
    assert result(tmp_path)["free_parameters"] == 7


def test_a_real_rod_converges_and_has_its_flow_stresses(tdtfit, shared, tmp_path):
    tdtfit("fit", shared / "data/steel1018-2.toml", "-o", tmp_path, "--starts", 4)
    found = result(tmp_path)
    assert found["sampling"]["converged"]
    stresses = [row for row in found["derived"] if row.get("strain", 0) >= 0.1]
    assert len(stresses) == 4
    assert all(0.92 * row["value"] < row["lower"] < row["upper"] < 1.08 * row["value"] for row in stresses)


def test_a_run_of_format_2_opens_whole(tdtfit, source, small, tmp_path):
    fixture = source / "tests/fixtures/format-2"
    shutil.copy(fixture / "finished.h5", tmp_path / "checkpoint.h5")
    with h5py.File(tmp_path / "checkpoint.h5") as new, h5py.File(small[0] / "checkpoint.h5") as plain:
        assert (new.attrs["format"], plain.attrs["format"]) == (2, 1)
    # A fit refuses the folder if any setting that it reads there differs from the study's.
    text = words(tdtfit("fit", fixture / "study.toml", "-o", tmp_path))
    assert "tau_a and adiabatic heating" in text and "stated scatter of 1.5 %" in text
    assert by_name(tmp_path)["K_rho"]["prior"] == {"median": 50, "factor": 2}
    assert len((tmp_path / "posterior.csv").read_text().splitlines()) == 1 + result(tmp_path)["sampling"]["draws"]
