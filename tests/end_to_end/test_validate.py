"""`validate`, and the advice on the optional terms, on a synthetic campaign whose truth has an athermal stress."""

import csv
import json
import random

import pytest

from small_run import result, stop_under_way

FIXED = "chi0 = 0.243\nK = 379\nk0 = 4.31e-7\nk1 = 1.79e8\nrho_i = 6e-5\nchi_i = 0.178\nT_P = 28911\n"
TRUTH = "s = 0.0156\nK_rho = 49.2\ntau_a = 2e-3\n"
CONDITIONS = {"cold": (200, 1), "room": (298, 0.001), "warm": (400, 0.001), "=quick <b>": (298, 1000)}


def study_text(parameters, with_data=True):
    text = f'[material]\nname = "copper"\n[search]\nstarts = 2\ndraws = 100\n[parameters]\n{FIXED}{parameters}'
    for number, (name, (temperature, rate)) in enumerate(CONDITIONS.items()):
        text += (f'[[test]]\nname = "{name}"\nkind = "uniaxial"\n'
                 f'temperature = "{temperature} K"\nrate = "{rate} 1/s"\n')
        text += f'data = "{number}.csv"\n' if with_data else ""
    return text


@pytest.fixture(scope="module")
def runs(tdtfit, tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    (folder / "truth.toml").write_text(study_text(TRUTH, with_data=False))
    (folder / "strains.csv").write_text("strain\n" + "".join(f"{0.02 * i:.2f}\n" for i in range(1, 26)))
    rows = list(csv.DictReader(tdtfit("simulate", folder / "truth.toml", "--at", folder / "strains.csv")
                               .stdout.splitlines()))
    noise = random.Random(1)
    for number in range(len(CONDITIONS)):
        strength = noise.gauss(1, 0.01)
        lines = [f"{row['strain']},{strength * float(row['stress_Pa']) / 1e6 + noise.gauss(0, 2)}\n"
                 for row in rows[25 * number:25 * (number + 1)]]
        (folder / f"{number}.csv").write_text("true strain,true stress (MPa)\n" + "".join(lines))
    for name, parameters in (("paper", ""), ("terms", "tau_a = {}\n")):
        (folder / f"{name}.toml").write_text(study_text(parameters))
        tdtfit("fit", folder / f"{name}.toml", "-o", folder / name)
    return folder / "paper", folder / "terms"


@pytest.fixture(scope="module")
def validation(tdtfit, runs):
    folder = runs[0].parent / "validation"
    return folder, tdtfit("validate", *runs, "-o", folder)


def test_a_fit_advises_the_missing_term_and_adiabatic_heating(runs):
    paper, terms = (" ".join(result(run)["warnings"]) for run in runs)
    assert "`tau_a = {}`" in paper and "point to a term" not in terms
    heated = next(warning for warning in result(runs[1])["warnings"] if "adiabatic" in warning)
    assert "quick" in heated and "cold" not in heated
    assert "not the paper" in (runs[1] / "report.html").read_text()
    assert "not the paper" not in (runs[0] / "report.html").read_text()


def test_the_true_model_ranks_first_and_its_bands_hold(validation):
    best, other = json.loads((validation[0] / "validation.json").read_text())["runs"]
    assert (best["name"], other["name"]) == ("terms", "paper") and other["standing"] in ("worse", "doubtful")
    assert best["fitted_rms"] < best["rms"] < 0.5 * other["rms"]
    # A curve lies inside its band or outside it as a whole, and one in four may be outside by chance.
    assert best["coverage"] >= 0.75 and best["half_width"] < 3 * best["rms"]
    assert [test["name"] for test in best["tests"]] == list(CONDITIONS)
    assert best["rms"] ** 2 == pytest.approx(sum(test["rms"] ** 2 for test in best["tests"]) / 4)
    assert validation[1].stdout.startswith("terms predicts")
    assert "=quick &lt;b&gt;" in (validation[0] / "validation.html").read_text()


def test_it_stops_and_continues_on_other_ranks_to_the_same_bytes(tdtfit, runs, validation, tmp_path):
    stop_under_way(tdtfit, "validate", *runs, "-o", tmp_path)
    assert not (tmp_path / "validation.json").exists()
    tdtfit("validate", *runs, "-o", tmp_path, ranks=3)
    for name in ("validation.json", "validation.html"):
        assert (tmp_path / name).read_bytes() == (validation[0] / name).read_bytes()


def test_a_difference_that_is_too_small_is_called_so(tdtfit, runs, tmp_path):
    output = tdtfit("validate", runs[1], runs[1], "-o", tmp_path)
    assert "too small to mean anything" in " ".join(output.stdout.split())


def test_runs_that_cannot_be_validated_are_refused(tdtfit, source, runs, tmp_path):
    other = tmp_path / "other"
    renamed = runs[0].parent / "renamed.toml"
    renamed.write_text(study_text("").replace('"cold"', '"chilly"'))
    tdtfit("fit", renamed, "-o", other, "--no-intervals")
    assert "same tests" in tdtfit("validate", runs[0], other, "-o", tmp_path / "a", code=2).stderr
    tdtfit("fit", source / "experiments/demo.toml", "-o", tmp_path / "one", "--starts", 1, "--no-intervals")
    assert "two or more" in tdtfit("validate", tmp_path / "one", "-o", tmp_path / "b", code=2).stderr
