"""tdtfit export, against simulate and against CalculiX."""

import csv
import io
import re
import shutil
import subprocess

import numpy as np
import pytest

from small_run import STUDY, copy_study, edit

SHEAR_MODULUS = 48e9

# One brick of unit size, held on three faces and pulled on a fourth to a true strain of 0.2.
DECK = """\
*NODE, NSET=ALL
1, 0, 0, 0
2, 1, 0, 0
3, 1, 1, 0
4, 0, 1, 0
5, 0, 0, 1
6, 1, 0, 1
7, 1, 1, 1
8, 0, 1, 1
*ELEMENT, TYPE=C3D8, ELSET=BRICK
1, 1, 2, 3, 4, 5, 6, 7, 8
*NSET, NSET=LEFT
1, 4, 5, 8
*NSET, NSET=FRONT
1, 2, 5, 6
*NSET, NSET=BOTTOM
1, 2, 3, 4
*NSET, NSET=TOP
5, 6, 7, 8
*INCLUDE, INPUT=card.inp
*SOLID SECTION, ELSET=BRICK, MATERIAL={name}
*INITIAL CONDITIONS, TYPE=TEMPERATURE
ALL, {temperature}
*BOUNDARY
LEFT, 1, 1
FRONT, 2, 2
BOTTOM, 3, 3
*STEP, NLGEOM, INC=1000
*STATIC
0.002, 1, 1e-6, 0.01
*BOUNDARY
TOP, 3, 3, 0.2214
*TEMPERATURE
ALL, {temperature}
*EL PRINT, ELSET=BRICK
S
*END STEP
"""


@pytest.fixture(scope="module")
def run(tdtfit, tmp_path_factory):
    """Of a bar twisted at 298 K, at an equivalent rate of 0.0009 per second."""
    folder = tmp_path_factory.mktemp("export") / "run"
    tdtfit("fit", STUDY, "-o", folder)
    return folder


def columns(text):
    rows = list(csv.DictReader(io.StringIO(text)))
    return {name: np.array([float(row[name] or "nan") for row in rows]) for name in rows[0] if name != "test"}


def pulled(tdtfit, run, folder, temperature, rate, strains, *words):
    """What simulate gives for a uniaxial test of the run's material."""
    (folder / "pull.toml").write_text(f'[material]\nname = "copper"\n[[test]]\nname = "pull"\nkind = "uniaxial"\n'
                                      f'temperature = "{temperature} K"\nrate = "{rate} 1/s"\n')
    np.savetxt(folder / "at.csv", strains, header="strain", comments="")
    return columns(tdtfit("simulate", folder / "pull.toml", "--from", run, "--at", folder / "at.csv", *words).stdout)


def calculix(card, temperature, folder):
    """The true strain and the true stress of each increment."""
    if shutil.which("ccx") is None:
        pytest.skip("CalculiX is not installed")
    (folder / "card.inp").write_text(card)
    (folder / "pull.inp").write_text(DECK.format(name=re.search(r"NAME=(.*)", card)[1], temperature=temperature))
    done = subprocess.run(["ccx", "pull"], cwd=folder, capture_output=True, text=True)
    assert "Job finished" in done.stdout and not re.search(r"\*(ERROR|WARNING)", done.stdout), done.stdout
    increments = re.findall(r"and time +(\S+)\n\n +1 +1 +\S+ +\S+ +(\S+)", (folder / "pull.dat").read_text())
    time, stress = np.array(increments, dtype=float).T
    return np.log1p(0.2214 * time), stress


@pytest.mark.parametrize("temperature, unit, size", [(298, "Pa", 1), (600, "MPa", 1e6)])
def test_calculix_pulls_an_element_along_the_uniaxial_curve(tdtfit, run, tmp_path, temperature, unit, size):
    card = tdtfit("export", run, "--format", "abaqus", "--temperature", "600K", "--temperature", "298K", "--rate",
                  "0.01/s", "--stress-unit", unit, "--name", "Cu, \"1\"\n*STEP ü").stdout
    strain, stress = calculix(card, temperature, tmp_path)
    assert len(strain) > 50 and strain[0] < 0.001 and strain[-1] > 0.199
    expected = pulled(tdtfit, run, tmp_path, temperature, 0.01, strain)["stress_Pa"]
    assert np.max(np.abs(stress * size / expected - 1)) < 0.01


def test_a_cards_strains_add_up_to_those_of_the_curve_whatever_its_modulus(tdtfit, run, tmp_path):
    card = tdtfit("export", run, "--format", "abaqus", "--rate", "0.01/s", "--poisson", "0").stdout
    (modulus, _, _), *rows = [map(float, line.split(",")) for line in card.splitlines() if not line.startswith("*")]
    stress, plastic, _ = np.array([list(row) for row in rows[1:]]).T
    curve = pulled(tdtfit, run, tmp_path, 298, 0.01, plastic + stress / modulus)
    assert modulus == pytest.approx(2 * SHEAR_MODULUS) and stress == pytest.approx(curve["stress_Pa"], rel=2e-4)


@pytest.mark.parametrize("words", [[], ["--plausible"]])
def test_the_table_is_the_uniaxial_curve_against_plastic_strain(tdtfit, run, tmp_path, words):
    exported = tdtfit("export", run, "--format", "csv", *words)
    table = columns(exported.stdout)
    assert "no history" in exported.stderr and "extrapolates" not in exported.stderr and not table["extrapolated"].any()
    assert set(table["temperature_K"]) == {298} and set(table["strain_rate_per_s"]) == {0.000909}
    plastic, stress = table["plastic_strain"], table["stress_Pa"]
    assert plastic[0] == 0 and np.all(np.diff(plastic) > 0) and 0.25 < plastic[-1] < 0.27

    curve = pulled(tdtfit, run, tmp_path, 298, 0.000909, (plastic + stress / (3 * SHEAR_MODULUS))[1:], "--band", *words)
    assert stress[1:] == pytest.approx(curve["stress_Pa"], rel=2e-4)
    assert np.all((table["lower_Pa"] < stress) & (stress < table["upper_Pa"]))
    for end in ("lower_Pa", "upper_Pa"):
        assert table[end][1:] == pytest.approx(curve[end], rel=2e-3)


def test_it_says_where_it_goes_beyond_the_data(tdtfit, run):
    words = ["--temperature", "25C", "--temperature", "450K", "--rate", "0.001/s", "--rate", "10/s", "--max-strain", 1]
    exported = tdtfit("export", run, "--format", "csv", *words)
    for place in ("at 450 K", "rate of 10 1/s", "from a plastic strain of 0.26"):  # The test at 450 K is held out.
        assert place in exported.stderr
    table = columns(exported.stdout)
    tested = (table["temperature_K"] < 300) & (table["strain_rate_per_s"] < 1)
    assert not table["extrapolated"][tested & (table["plastic_strain"] < 0.27)].any()
    assert table["extrapolated"][~tested | (table["plastic_strain"] > 0.3)].all()

    card = tdtfit("export", run, "--format", "abaqus", *words).stdout
    assert [line for line in card.splitlines() if re.match(r"\*\w", line)] == [
        "*MATERIAL, NAME=study", "*ELASTIC", "*PLASTIC, RATE=0.", "*PLASTIC, RATE=1.000000e-03",
        "*PLASTIC, RATE=1.000000e+01"]
    comments = " ".join(card.replace("**", "").split())
    assert "no history" in comments and "at 450 K" in comments and "only Abaqus" in comments


def test_samples_are_told_apart_and_their_names_stay_text(tdtfit, tmp_path):
    study = copy_study(tmp_path / "study")
    name = "9, *ELASTIC\u2028é" + "x" * 200
    edit(study, 'sample = "synthetic"', f'sample = "{name}"')
    edit(study, "held_out = true", "")
    edit(study, "rho_i = 6e-5", "rho_i = { per_sample = true }")
    tdtfit("fit", study, "-o", tmp_path / "run", "--no-intervals")
    export = ("export", tmp_path / "run", "--format")
    assert "--sample" in tdtfit(*export, "abaqus", code=2).stderr
    card = tdtfit(*export, "abaqus", "--sample", name).stdout
    assert card.isascii() and max(map(len, card.splitlines())) <= 132
    keywords = [line for line in card.splitlines() if re.match(r"\*\w", line)]
    assert re.fullmatch(r"\*MATERIAL, NAME=[A-Za-z]\w{1,79}", keywords[0]) and keywords[1:] == ["*ELASTIC", "*PLASTIC"]

    own, other = (tdtfit(*export, "csv", "--sample", sample) for sample in (name, "synthetic"))
    assert own.stdout != other.stdout and "no band" in own.stderr and np.isnan(columns(own.stdout)["lower_Pa"]).all()
    assert "--draws" in tdtfit(*export, "csv", "--sample", name, "--plausible", code=2).stderr


@pytest.mark.parametrize("words, message", [
    ([], "--format"),
    (["--format", "csv", "--temperature", "0K"], "above zero"),
    (["--format", "csv", "--rate", "3 mm"], "--rate"),
    (["--format", "csv", "--temperature", "9000K"], "no curve at 9000 K"),
    (["--format", "csv", "--max-strain", "50"], "--max-strain"),
    (["--format", "csv", "--sample", "nobody"], "synthetic"),
    (["--format", "abaqus", "--poisson", "0.5"], "--poisson"),
])
def test_bad_options_are_refused(tdtfit, run, words, message):
    refused = tdtfit("export", run, *words, code=2)
    assert message in refused.stderr and refused.stdout == ""
