"""Whatever is made from a run carries the doubts of that run."""

import csv
import io
import json
import shutil

import pytest

from small_run import FIXTURES, STUDY, copy_study, edit, result, status

NOT_CONVERGED = "The sampler has not converged"
ABOUT_DATA = "true or engineering"


def two_tests(folder):
    study = copy_study(folder)
    edit(study, "held_out = true", "")
    return study


@pytest.fixture(scope="module")
def short(tdtfit, tmp_path_factory):
    """A good fit with too few draws."""
    study = two_tests(tmp_path_factory.mktemp("doubts") / "study")
    tdtfit("fit", study, "-o", study.parent / "short", "--draws", 100, "--starts", 2)
    return study.parent / "short"


@pytest.fixture(scope="module")
def unsure(tdtfit, tmp_path_factory):
    """A sound fit of two synthetic curves, whose headings leave a question open."""
    study = copy_study(tmp_path_factory.mktemp("doubts") / "study")
    text = study.read_text().partition("[[test]]")[0]
    pull = ('[[test]]\nname = "{}"\nkind = "uniaxial"\ntemperature = "298 K"\n'
            'program = [{{ strain = 0.2, rate = "0.001 1/s" }}]\n')
    study.write_text(text.replace("K_rho = { min = 10, max = 300 }", "K_rho = 49") + pull.format("truth"))
    points = list(csv.DictReader(io.StringIO(tdtfit("simulate", study, "--points", 30).stdout)))
    for name, strength in (("one", 1), ("two", 1.01)):
        (study.parent / f"{name}.csv").write_text("Strain,Stress (Pa)\n" + "".join(
            f"{point['strain']},{strength * float(point['stress_Pa'])}\n" for point in points))
        text += pull.format(name) + f'data = "{name}.csv"\nnoise = "2 MPa"\n'
    study.write_text(text)
    tdtfit("fit", study, "-o", study.parent / "unsure", "--starts", 2)
    return study.parent / "unsure"


def causes(document):
    return [doubt["cause"] for doubt in document["doubts"]]


def statuses(rows):
    return {row["status"] for row in rows} - {"fixed"}


def comments(card):
    return " ".join(" ".join(line[2:] for line in card.splitlines() if line.startswith("**")).split())


def test_a_poor_fit_determines_nothing(tdtfit, tmp_path):
    study = copy_study(tmp_path / "study")
    (study.parent / "study.toml").write_text(STUDY.read_text().partition("[[test]]")[0] + (
        f'[[test]]\nkind = "uniaxial"\nrate = "0.001 1/s"\ntemperature = "298 K"\n'
        f'data = "{FIXTURES.parent}/faults/cyclic.csv"\n'))
    run = tmp_path / "run"
    tdtfit("fit", study, "-o", run, "--starts", 2)
    found = result(run)
    assert causes(found)[0] == "poor-fit" and found["assessed"] and found["derived"]
    assert statuses(found["derived"] + found["parameters"] + status(tdtfit, run)["parameters"]) == {"undetermined"}
    assert "determines nothing" in found["conclusion"] and found["determined_combinations"] == 0
    assert "A poor fit" in comments(tdtfit("export", run, "--format", "abaqus").stdout)
    advice = json.loads(tdtfit("suggest", run, "--json").stdout)
    assert not any(row["promised"] for one in advice["suggestions"] for row in one["parameters"])


def test_an_unconverged_posterior_determines_and_promises_nothing(tdtfit, short):
    found = result(short)
    assert causes(found) == ["not-converged"] and statuses(found["derived"]) == {"undetermined"}
    assert "stress" not in found["conclusion"] and statuses(found["parameters"]) == {"determined"}

    advice = json.loads(tdtfit("suggest", short, "--json").stdout)
    forecasts = [row for one in advice["suggestions"] for row in one["parameters"]]
    assert causes(advice) == ["not-converged"] and forecasts and not any(row["promised"] for row in forecasts)
    assert "only a guess" in " ".join(tdtfit("suggest", short).stdout.split())


def test_a_warning_about_several_tests_is_one_doubt(unsure):
    [doubt] = result(unsure)["doubts"]
    assert (doubt["cause"], doubt["tests"]) == ("data", ["one", "two"]) and ABOUT_DATA in doubt["text"]
    assert "determined" in statuses(result(unsure)["derived"])


@pytest.mark.parametrize("name, words", [("short", NOT_CONVERGED), ("unsure", ABOUT_DATA)])
def test_predictions_and_validations_carry_the_doubts(tdtfit, request, tmp_path, name, words):
    run = request.getfixturevalue(name)
    card, table = (tdtfit("export", run, "--format", form) for form in ("abaqus", "csv"))
    assert comments(card.stdout).count(words) == 1
    assert {row["doubtful"] for row in csv.DictReader(io.StringIO(table.stdout))} == {"1"}
    for done in (card, table, tdtfit("simulate", run.parent / "study.toml", "--from", run, "--band"),
                 tdtfit("validate", run, "-o", tmp_path)):
        assert done.stderr.count(words) == 1
    validation = json.loads((tmp_path / "validation.json").read_text())
    assert validation["runs"][0]["doubts"] == result(run)["doubts"] and words in validation["warnings"][0]
    assert words in (tmp_path / "validation.html").read_text()


def test_a_comparison_carries_the_doubts_of_each_run(tdtfit, short, unsure, tmp_path):
    tdtfit("compare", short, unsure, "-o", tmp_path)
    comparison = json.loads((tmp_path / "comparison.json").read_text())
    assert [(doubt["run"], doubt["cause"]) for doubt in comparison["doubts"]] == [("short", "not-converged"),
                                                                                  ("unsure", "data")]
    assert all(words in (tmp_path / "comparison.html").read_text() for words in (NOT_CONVERGED, ABOUT_DATA))


def test_a_prior_carries_the_doubts_of_its_run(tdtfit, unsure, tmp_path):
    study = copy_study(tmp_path / "study")
    edit(study, "[search]", f"[prior]\nfrom = {json.dumps(str(unsure))}\n[search]")
    tdtfit("fit", study, "-o", tmp_path / "run", "--no-intervals", "--starts", 2)
    [doubt] = result(tmp_path / "run")["doubts"]
    assert "gives the prior" in doubt["text"] and ABOUT_DATA in doubt["text"]


def test_an_unfinished_run_of_the_first_version_says_so(tdtfit):
    card = tdtfit("export", FIXTURES / "stopped.h5", "--format", "abaqus")
    assert "unfinished" in card.stderr and "unfinished" in comments(card.stdout)


@pytest.mark.parametrize("name, cause, words", [("second", "not-converged", NOT_CONVERGED),
                                                ("poor", "poor-fit", "A poor fit")])
def test_the_doubts_of_a_stored_run_are_found(tdtfit, tmp_path, name, cause, words):
    run = shutil.copytree(FIXTURES.parent / "version-0.2" / name, tmp_path / name)
    stored = result(run)
    assert "determined" in statuses(stored["derived"]) and "doubts" not in stored
    assert words in comments(tdtfit("export", run, "--format", "abaqus").stdout)
    tdtfit("resume", run)
    found = result(run)
    assert causes(found)[0] == cause and statuses(found["derived"]) == {"undetermined"}
    assert [row["value"] for row in found["derived"]] == [row["value"] for row in stored["derived"]]
