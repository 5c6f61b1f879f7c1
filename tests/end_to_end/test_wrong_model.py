"""Campaigns that the model cannot describe: synthetic ones made with terms and fitted without, and a real one."""

import csv
import json
import math
import random
import statistics

import pytest

from small_run import result

TRUTH = ("T_P = 28911\ns = 0.0156\nchi0 = 0.243\nK_rho = 49.2\nK = 379\nk0 = 4.31e-7\nk1 = 1.79e8\nrho_i = 6e-5\n"
         "chi_i = 0.178\ntau_a = 1.5e-3\nmu_slope = 0.5\n")
FIXED = "chi0 = 0.243\nchi_i = 0.178\nrho_i = 6e-5\n"  # Fewer variables make the eight refits quick.
CONDITIONS = [(temperature, rate) for temperature in (200, 400, 600, 800) for rate in (0.001, 1000)]
REPLICATES = 2
SCATTER = 0.015


def study_of(parameters, rows):
    text = f'[material]\nname = "copper"\n[search]\nstarts = 4\ndraws = 400\n[parameters]\n{parameters}'
    for name, (temperature, rate), data in rows:
        text += (f'[[test]]\nname = "{name}"\nkind = "uniaxial"\ntemperature = "{temperature} K"\n'
                 f'rate = "{rate} 1/s"\n{data}')
    return text


@pytest.fixture(scope="module")
def campaign(tdtfit, tmp_path_factory):
    """The folder of the run, and each condition's true stress at a strain of 0.2."""
    folder = tmp_path_factory.mktemp("wrong")
    (folder / "truth.toml").write_text(study_of(TRUTH, [(i, one, "") for i, one in enumerate(CONDITIONS)]))
    (folder / "strains.csv").write_text("strain\n" + "".join(f"{0.02 * i:.2f}\n" for i in range(1, 31)))
    rows = list(csv.DictReader(tdtfit("simulate", folder / "truth.toml", "--at", folder / "strains.csv")
                               .stdout.splitlines()))
    chance = random.Random(1)
    tests, truths = [], {}
    for i, condition in enumerate(CONDITIONS):
        curve = [(float(row["strain"]), float(row["stress_Pa"])) for row in rows[30 * i:30 * (i + 1)]]
        truths[condition] = curve[9][1]
        for replicate in range(REPLICATES):
            name, strength = f"{i}-{replicate}", chance.gauss(1, SCATTER)
            (folder / f"{name}.csv").write_text("true strain,true stress (Pa)\n" + "".join(
                f"{strain},{strength * stress + chance.gauss(0, 0.003 * curve[-1][1])}\n" for strain, stress in curve))
            tests.append((name, condition, f'data = "{name}.csv"\n'))
    (folder / "study.toml").write_text(study_of(FIXED, tests))
    summary = tdtfit("fit", folder / "study.toml", "-o", folder / "run").stdout
    return folder / "run", truths, " ".join(summary.split())


def test_the_plausible_set_reproduces_the_curves_and_leads_the_summary(campaign):
    fit = result(campaign[0])["plausible_fit"]
    assert fit["best_relative_rms"] > 1.5 * SCATTER, "the model is to be wrong"
    assert fit["relative_rms"] < 1.3 * fit["best_relative_rms"]
    assert f"plausible set is {100 * fit['relative_rms']:.2g} %" in campaign[2][:100]


def test_misfit_is_not_taken_for_scatter(campaign):
    found = result(campaign[0])
    assert found["specimens"]["lower"] < SCATTER < found["specimens"]["upper"] < found["misfit"]
    assert len({test["condition"] for test in found["tests"]}) == len(CONDITIONS)


def test_the_exported_band_holds_the_true_curves(tdtfit, campaign):
    run, truths, _ = campaign
    table = tdtfit("export", run, "--format", "csv", "--rate", "0.001/s", "--rate", "1000/s").stdout
    rows = [[float(cell) for cell in row[:6]] for row in csv.reader(table.splitlines()) if row and row[0][0].isdigit()]
    held = 0
    for (temperature, rate), truth in truths.items():
        curve = [row for row in rows if row[:2] == [temperature, rate]]
        *_, lower, upper = min(curve, key=lambda row: abs(row[2] + truth / 144e9 - 0.2))
        held += lower < truth < upper
    assert held >= len(truths) - 1


def test_a_condition_that_is_left_out_is_predicted_within_its_band(tdtfit, campaign, tmp_path):
    tdtfit("validate", campaign[0], "-o", tmp_path)
    answer = json.loads((tmp_path / "validation.json").read_text())
    [run] = answer["runs"]
    assert answer["by"] == "condition" and len({test["group"] for test in run["tests"]}) == len(CONDITIONS)
    assert run["plausible_rms"] < 1.1 * run["rms"]
    assert run["coverage"] >= 0.85 and run["half_width"] < 3 * run["plausible_rms"]


def test_a_real_campaign_with_replicates_shows_their_scatter(tdtfit, shared, tmp_path):
    tdtfit("fit", shared / "data/gleeble/study.toml", "-o", tmp_path, "--starts", 4, "--draws", 100)
    found = result(tmp_path)
    assert found["plausible_fit"]["relative_rms"] < 1.3 * found["plausible_fit"]["best_relative_rms"]
    with (shared / "data/gleeble/readings.csv").open() as file:
        readings = {row["file"][:-4]: math.log(float(row["stress_at_0.2_MPa"])) for row in csv.DictReader(file)}
    groups = {}
    for test in found["tests"]:
        groups.setdefault(test["condition"], []).append(readings[test["name"]])
    assert len(groups) == 10
    squares = sum(len(group) * statistics.pvariance(group) for group in groups.values())
    pooled = math.sqrt(squares / (len(readings) - len(groups)))
    assert 0.6 * pooled < found["specimens"]["lower"] < pooled < found["specimens"]["upper"] < 1.6 * pooled
