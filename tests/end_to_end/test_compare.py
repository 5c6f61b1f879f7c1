"""What `compare` says about samples. test_reports.py has its page, its stopping and its bad input."""

import json
import shutil
from dataclasses import replace

import pytest
from synthetic import BAR, add_noise, simulate, write_study


def compare(tdtfit, folder, *words):
    text = " ".join(tdtfit("compare", *words, "-o", folder).stdout.split())
    return text, json.loads((folder / "comparison.json").read_text())


def test_the_scatter_decides_and_is_named(tdtfit, source, tmp_path):
    """Two bars 3 % apart, with two parameters free. One of the runs was stored in format 1."""
    fixtures = source / "tests/fixtures/format-1"
    old, new = tmp_path / "old", tmp_path / "new"
    old.mkdir()
    shutil.copy(fixtures / "finished.h5", old / "checkpoint.h5")
    [curve] = simulate(tdtfit.path, [replace(BAR, points=40)])
    stronger = replace(curve, torques=[1.03 * torque for torque in curve.torques])
    study = (fixtures / "study.toml").read_text()
    parameters = study[study.index("[parameters]"):study.index("[[test]]")]
    tdtfit("fit", write_study(tmp_path, "new", add_noise([stronger], 1), parameters), "-o", new, "--starts", 2)

    text, answer = compare(tdtfit, tmp_path / "out", old, new)
    assert not answer["pairs"][0]["different"] and "could hide" in text and "default of 2 %" in text
    assert text.index("flow stress") < text.index("No difference")
    [strength] = [quantity for quantity in answer["quantities"] if quantity["name"] == "s"]
    assert all(value["posterior"]["lower"] < value["posterior"]["upper"] for value in strength["values"])

    text, answer = compare(tdtfit, tmp_path / "out", old, new, "--scatter", "0%")
    assert answer["pairs"][0]["different"] and "as tested" in text
    assert [scatter["basis"] for scatter in answer["scatters"]] == ["stated", "stated"]
    assert (old / "checkpoint.h5").read_bytes() == (fixtures / "finished.h5").read_bytes()
    assert "--scatter" in tdtfit("compare", old, new, "-o", tmp_path / "out", "--scatter", "2", code=2).stderr


def test_two_real_lots_differ_by_what_was_measured(tdtfit, shared, tmp_path):
    for lot in "BC":
        tdtfit("fit", shared / f"data/lots/{lot}.toml", "-o", tmp_path / lot, "--starts", 4)
    text, answer = compare(tdtfit, tmp_path / "out", tmp_path / "B", tmp_path / "C")
    assert answer["pairs"][0]["different"] and "estimated from them" in text
    [difference] = next(quantity["differences"] for quantity in answer["quantities"] if quantity["strain"] == 0.02)
    assert (difference["a_specimens"], difference["b_specimens"], difference["finding"]) == (3, 3, "different")
    assert difference["relative"]["ratio"] == pytest.approx(1.128, abs=0.02)
    assert 1.05 < difference["relative"]["lower"] < 1.128 < difference["relative"]["upper"] < 1.2
