"""`suggest` on the synthetic demo."""

import json
import math
import shutil

import pytest


@pytest.fixture(scope="module")
def run(tdtfit, source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("suggest") / "run"
    tdtfit("fit", source / "experiments/demo.toml", "-o", folder)
    return folder


def test_suggestions_are_ranked_and_keep_to_the_limits(tdtfit, run):
    limits = ["--min-radius", "2mm", "--min-temperature", "20degC", "--max-rate", "1deg/s", "--max-twist", "200deg"]
    suggestions = json.loads(tdtfit("suggest", run, "--json", *limits).stdout)["suggestions"]
    gains = [suggestion["gain"] for suggestion in suggestions]
    assert len(gains) > 2 and gains == sorted(gains, reverse=True)
    for suggestion in suggestions:
        assert suggestion["radius"] >= 2e-3 and suggestion["temperature"] >= 293.15
        assert math.degrees(suggestion["rate"]) < 1.000001 and math.degrees(suggestion["twist"]) < 200.0001


def test_the_printed_block_is_a_valid_test(tdtfit, source, run, tmp_path):
    text = tdtfit("suggest", run).stdout
    assert "replicate" in text
    block = text[text.index("[[test]]"):].split("\n\n")[0]
    shutil.copytree(source / "experiments/demo", tmp_path / "demo")
    shutil.copy(tmp_path / "demo/synthetic-bar.csv", tmp_path / "test-2.csv")
    (tmp_path / "study.toml").write_text((source / "experiments/demo.toml").read_text() + block)
    assert "test-2" in tdtfit("inspect", tmp_path / "study.toml", "--csv").stdout


def test_the_block_keeps_a_tests_own_constants(tdtfit, source, tmp_path):
    """The study has no [material], so the block loads only if it has them all."""
    shutil.copy(source / "experiments/demo/synthetic-bar.csv", tmp_path / "test-2.csv")
    study = tmp_path / "study.toml"
    study.write_text('[[test]]\nname = "bar"\ndata = "test-2.csv"\nradius = "6.35 mm"\nlength = "17.6 mm"\n'
                     'temperature = "298 K"\nrate = "0.25 deg/s"\n'
                     'shear_modulus = "48 GPa"\nburgers_vector = "0.3 nm"\n[search]\ndraws = 200\n')
    tdtfit("fit", study, "-o", tmp_path / "run", "--starts", 2, "--no-intervals")
    block = json.loads(tdtfit("suggest", tmp_path / "run", "--json").stdout)["suggestions"][0]["test"]
    assert 'burgers_vector = "0.3 nm"' in block
    study.write_text(study.read_text() + block)
    assert "test-2" in tdtfit("inspect", study, "--csv").stdout


@pytest.mark.parametrize("words, message", [
    (["--min-temperature", "400K", "--max-temperature", "300K"], "above --max-temperature"),
    (["--max-rate", "5 mm"], "--max-rate"),
    (["--max-strain", "0"], "above zero"),
    (["--like", "nobody"], "synthetic-bar"),
    (["--min-temperature", "9000K"], "no solution"),
])
def test_bad_limits_are_refused(tdtfit, run, words, message):
    assert message in tdtfit("suggest", run, *words, code=2).stderr
