"""Where the best fit has no solution or leaves the band, the plausible set predicts, and the run says so."""

import csv
import io

import numpy as np
import pytest

from small_run import result

FIXED = "chi0 = 0.243\nK = 379\nk0 = 4.31e-7\nk1 = 1.79e8\nrho_i = 6e-5\nchi_i = 0.178\n"


def pull(name, kelvin, *lines):
    return "\n".join([f'[[test]]\nname = "{name}"\nsample = "synthetic"\nkind = "uniaxial"\ntemperature = "{kelvin} K"',
                      'program = [{ strain = 0.2, rate = "0.001 1/s" }]', *lines, ""])


def write_study(file, parameters, *tests):
    file.write_text(f'[material]\nname = "copper"\n[search]\nstarts = 4\n[parameters]\n{FIXED}{parameters}\n'
                    + "".join(tests))
    return file


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture(scope="module")
def study(tdtfit, tmp_path_factory):
    """One synthetic curve, which hardly shows T_P. Least squares finds the low one that it was made with, which has no
    solution at 600 K. The prior holds the posterior at twice that."""
    folder = tmp_path_factory.mktemp("predictions")
    for name, kelvin, barrier in (("cold", 298, 14000), ("warm", 420, 28000), ("hot", 600, 28000)):
        truth = write_study(folder / "truth.toml", f"T_P = {barrier}\ns = 0.03\nK_rho = 20", pull(name, kelvin))
        points = rows(tdtfit("simulate", truth, "--points", 30).stdout)
        (folder / f"{name}.csv").write_text("True strain,True stress (Pa)\n" + "".join(
            f"{point['strain']},{point['stress_Pa']}\n" for point in points))
    held_out = "held_out = true"
    return write_study(folder / "study.toml", "T_P = { prior = { median = 28000, factor = 1.1 } }",
                       pull("cold", 298, 'data = "cold.csv"', 'noise = "3 MPa"'),
                       pull("again", 298, held_out), pull("warm", 420, held_out, 'data = "warm.csv"'),
                       pull("hot", 600, held_out, 'data = "hot.csv"'), pull("planned", 600, held_out),
                       pull("molten", 2500, held_out))


@pytest.fixture(scope="module")
def run(tdtfit, study):
    tdtfit("fit", study, "-o", study.parent / "run")
    return study.parent / "run"


def warning_on(run, name):
    return " ".join(warning for warning in result(run)["warnings"] if warning.startswith(f"Test {name} "))


def test_held_out_tests_fall_back_on_the_plausible_set(tdtfit, study, run):
    tests = {test["name"]: test for test in result(run)["tests"]}
    assert {name for name, test in tests.items() if test.get("from_plausible_set")} == {"warm", "hot", "planned"}
    assert "plausible set" in warning_on(run, "warm") and "outside its 95 % band" in warning_on(run, "warm")
    for name in ("hot", "planned"):
        assert "predicted with the plausible set" in warning_on(run, name) and "no solution" in warning_on(run, name)
    assert "cannot be predicted" in warning_on(run, "molten") and not warning_on(run, "again")

    written = [row for row in rows((run / "fit.csv").read_text()) if row["from_plausible_set"] == "true"]
    simulated = rows(tdtfit("simulate", study, "--from", run, "--plausible", "--test", "warm", "--test", "hot").stdout)
    assert [float(row["model"]) for row in written] == pytest.approx([float(row["stress_Pa"]) for row in simulated])
    assert tests["hot"]["rms"] == pytest.approx(tests["hot"]["plausible"]["rms"])
    page = (run / "report.html").read_text()
    assert "planned (held out, plausible set)" in page and page.count("has no solution for this test") == 1


def test_a_missing_prediction_is_never_silent(tdtfit, study, tmp_path):
    tdtfit("fit", study, "-o", tmp_path, "--no-intervals")
    for name in ("hot", "planned", "molten"):
        assert "cannot be predicted" in warning_on(tmp_path, name)
    assert "--draws" in tdtfit("export", tmp_path, "--format", "csv", "--temperature", "600K", code=2).stderr


@pytest.mark.parametrize("temperature, reason", [("420K", "outside the 95 % band"), ("600K", "no curve at 600 K")])
def test_export_falls_back_on_the_plausible_set(tdtfit, run, temperature, reason):
    export = ("export", run, "--temperature", "298K", "--temperature", temperature, "--format")
    table = tdtfit(*export, "csv")
    assert table.stdout == tdtfit(*export, "csv", "--plausible").stdout
    assert {row["from_plausible_set"] for row in rows(table.stdout)} == {"1"}
    for words in (table.stderr, " ".join(tdtfit(*export, "abaqus").stdout.replace("**", "").split())):
        assert "curves of the plausible set" in words and reason in words


def test_the_user_can_insist_on_the_best_fit(tdtfit, run):
    export = ("export", run, "--format", "csv", "--best-fit", "--temperature")
    table = tdtfit(*export, "420K")
    assert {row["from_plausible_set"] for row in rows(table.stdout)} == {"0"} and "the best fit lies" in table.stderr
    assert float(rows(table.stdout)[-1]["stress_Pa"]) < float(rows(table.stdout)[-1]["lower_Pa"])
    assert "leave out --best-fit" in tdtfit(*export, "600K", code=2).stderr
    assert "Give one" in tdtfit(*export, "420K", "--plausible", code=2).stderr


def test_simulate_names_the_plausible_set(tdtfit, study, run):
    simulate = ("simulate", study, "--from", run, "--test")
    assert "--plausible" in tdtfit(*simulate, "hot", code=2).stderr
    assert "--plausible" not in tdtfit(*simulate, "molten", "--plausible", code=2).stderr
    warm = tdtfit(*simulate, "warm", "--band")
    assert "outside the 95 % band" in warm.stderr and "--plausible" in warm.stderr
    last = rows(warm.stdout)[-1]
    assert np.all(np.diff([float(last[name]) for name in ("stress_Pa", "lower_Pa", "upper_Pa")]) > 0)
