"""Each kind of file that is easily misread gives its right curve. Those in tests/fixtures/faults are synthetic."""

import csv
import io
import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

FAULTS = Path(__file__).resolve().parents[1] / "fixtures" / "faults"
ALUMINIUM = ("--material", "aluminium")
RATE = ("--rate", "0.001/s")
TRUE_STRESS = {0.02: 222, 0.05: 252, 0.1: 282, 0.2: 309}
BAR = ("--material", "copper", "--radius", "6.35mm", "--length", "17.6mm")


class Curve:
    """What `inspect --csv` prints, with stresses in MPa."""

    def __init__(self, result):
        header, *rows = csv.reader(io.StringIO(result.stdout))
        self.segments, self.load, self.response = np.array([row[1:] for row in rows], dtype=float).T
        self.response /= 1e6 if header[3] == "stress_Pa" else 1
        self.said = result.stderr
        self.warnings = [line for line in result.stderr.splitlines() if "warning" in line]

    def at(self, load):
        return np.interp(load, self.load, self.response, right=math.nan)

    def assert_true_stress(self, up_to):
        for strain, stress in TRUE_STRESS.items():
            assert strain > up_to or self.at(strain) == pytest.approx(stress, abs=1), self.said


@pytest.fixture
def read(tdtfit):
    return lambda file, *options: Curve(tdtfit("inspect", FAULTS / file, "--csv", *options))


@pytest.fixture
def question(tdtfit):
    return lambda file, *options: tdtfit("inspect", FAULTS / file, *options, code=2).stderr


def test_engineering_tension_stops_at_the_neck(read):
    (warning,) = read("engineering-neck.csv", *ALUMINIUM).warnings
    assert "neck" in warning and "measure" in warning
    curve = read("engineering-neck.csv", *ALUMINIUM, "--measure", "engineering")
    curve.assert_true_stress(0.1)
    _, strain, stress = np.loadtxt(FAULTS / "engineering-neck.csv", delimiter=",", skiprows=1).T
    assert curve.load[-1] == pytest.approx(math.log1p(strain[stress.argmax()])) and not curve.warnings


def test_engineering_compression(read):
    (warning,) = read("engineering-compression.csv", *ALUMINIUM).warnings
    assert "measure" in warning and "neck" not in warning
    read("engineering-compression.csv", *ALUMINIUM, "--measure", "engineering").assert_true_stress(0.2)


def test_load_and_extension_need_the_size(read, question):
    asked = question("load-extension.csv")
    assert "--diameter" in asked and "--length" in asked and "-column" not in asked and "-unit" not in asked
    read("load-extension.csv", *ALUMINIUM, "--diameter", "5mm", "--length", "25mm").assert_true_stress(0.1)


def test_a_plastic_strain_gets_its_elastic_part(read):
    curve = read("plastic-strain.csv", *ALUMINIUM, *RATE)
    curve.assert_true_stress(0.2)
    assert curve.load[0] == pytest.approx(200 / (3 * 26e3)) and not curve.warnings


def test_a_plastic_strain_under_a_bare_heading_is_asked_about(read, tmp_path):
    (tmp_path / "flow.csv").write_text((FAULTS / "plastic-strain.csv").read_text().replace("Plastic", "True"))
    assert "plastic = true" in read(tmp_path / "flow.csv", *ALUMINIUM).warnings[0]
    read(tmp_path / "flow.csv", "--strain-plastic", *ALUMINIUM).assert_true_stress(0.2)


def test_the_stroke_is_found_between_heating_and_cooling(read):
    curve = read("hot-compression.csv", *ALUMINIUM, "--measure", "true")
    assert "lines 13 to 47" in curve.said and len(curve.load) == 35
    assert (curve.response[4], curve.response[-1], curve.load[-1]) == pytest.approx((60, 90, 0.8), rel=0.005)
    assert float(re.search(r"rate: (\S+) 1/s to 0.80\d+\.$", curve.said, re.M)[1]) == pytest.approx(1, rel=0.01)


def test_rows_keep_the_header(read):
    assert read("hot-compression.csv", "--rows", "30:47").response[-1] == pytest.approx(90, rel=1e-4)


def test_a_preload_shifts_the_strain(read):
    curve = read("preload.csv", *ALUMINIUM)
    curve.assert_true_stress(0.1)
    assert (curve.load[0], curve.response[0]) == pytest.approx((25 / 69e3, 25), rel=1e-3)
    assert read("preload.csv", *ALUMINIUM, "--no-correction", "preload").response[0] == pytest.approx(0, abs=1e-3)


def test_noise_is_no_pause(read):
    curve = read("false-pause.csv", *ALUMINIUM)
    assert (curve.load[0], curve.response[0]) == (0, 0) and curve.response.max() == pytest.approx(201, abs=0.5)
    assert "offset" not in curve.said and "preload" not in curve.said


def test_spring_back_is_no_reversal(read):
    curve = read("spring-back.csv", *ALUMINIUM)
    assert "fracture after 0.104" in curve.said and set(curve.segments) == {1}
    assert (curve.load[-1], curve.response[-1]) == (0.104114, 283.857)


def test_the_program_has_the_plastic_rate(read):
    curve = read("crosshead-rate.csv", *ALUMINIUM)
    assert curve.at(0.1) == pytest.approx(282, abs=1) and set(curve.segments) == {1} and not curve.warnings
    assert float(re.search(r"rate: (\S+) 1/s", curve.said)[1]) == pytest.approx(9e-4, rel=0.06)


def test_a_soft_rig_is_noticed_and_taken_out(read):
    curve = read("soft-rig.csv", *ALUMINIUM)
    curve.assert_true_stress(0.2)
    assert "soft, at 0.0998 times Young's modulus" in curve.said
    (warning,) = curve.warnings  # A strain that is ten times too large would look the same.
    assert "check the size and the units" in warning
    (warning,) = read("soft-rig.csv", *ALUMINIUM, "--no-correction", "slack").warnings
    assert "0.0998 times Young's modulus" in warning and "compliance" in warning
    read("soft-rig.csv", *ALUMINIUM, "--compliance", "auto").assert_true_stress(0.2)


def test_a_correct_youngs_modulus_draws_no_warning(read):
    assert not read("young-modulus.csv", "--material", "steel").warnings


def test_true_columns_are_found_by_their_symbols(read):
    curve = read("column-names.csv", *ALUMINIUM)
    curve.assert_true_stress(0.1)
    assert "from column 4" in curve.said and "from column 7" in curve.said and not curve.warnings


def test_missing_units_are_asked_for_and_never_presumed(read, question):
    asked = question("no-units.csv")
    assert '--stress-unit "UNIT"' in asked and '--time-unit "UNIT"' in asked
    curve = read("no-units.csv", "--stress-unit", "ksi")
    assert curve.response.max() == pytest.approx(317, abs=0.5) and "--time-unit" in curve.warnings[0]


def test_one_run_of_empty_cells_gives_one_warning(read):
    (warning,) = read("extensometer-off.csv", *ALUMINIUM).warnings
    assert "Lines 30 to 55" in warning


def test_cycles_keep_their_reversals(read):
    curve = read("cyclic.csv", *ALUMINIUM, *RATE)
    assert set(curve.segments) == {1, 2, 3} and len(curve.load) == 51 and not curve.warnings


@pytest.mark.parametrize("how, factor", [("elastic", math.pi / 2), ("uniform", 2 * math.pi / 3)])
def test_a_shear_stress_needs_its_derivation(read, question, how, factor):
    size = ("--radius", "3mm", "--length", "50mm")
    asked = question("shear-stress.csv", *size)
    assert "--shear-stress" in asked and "--torque-column" not in asked
    curve = read("shear-stress.csv", *size, "--shear-stress", how)
    assert (curve.load[-1], curve.response[-1]) == pytest.approx((math.degrees(0.5 * 50 / 3), factor * 27e-3 * 182.515))


@pytest.mark.parametrize("bore", [0, 2])
def test_a_surface_stress_is_integrated_over_the_section(read, bore):
    curve = read("shear-stress.csv", *ALUMINIUM, "--radius", "3mm", "--inner-radius", f"{bore}mm", "--length", "50mm",
                 "--shear-stress", "surface")
    _, strain, stress = np.loadtxt(FAULTS / "shear-stress.csv", delimiter=",", skiprows=1).T
    radii = np.linspace(bore, 3, 4001)
    stresses = np.interp(np.outer(strain, radii / 3), strain, stress)
    torques = 2e-3 * math.pi * (stresses[:, 1:] + stresses[:, :-1]) / 2 @ np.diff(radii**3 / 3)
    assert curve.response == pytest.approx(torques, rel=1e-4) and not curve.warnings


@pytest.mark.parametrize("heading", ["Kraft in kN", "Load in lbs", "Load (in lbs)", "F in N"])
def test_a_force_needs_the_lever(tmp_path, question, heading):
    (tmp_path / "force.csv").write_text((FAULTS / "force-in-kN.csv").read_text().replace("Kraft in kN", heading))
    assert "lever" in question(tmp_path / "force.csv", "--torque-column", "2")


def test_elapsed_time_in_a_workbook_is_no_number_of_days(read):
    assert "rate: 0.25 deg/s" in read("elapsed-time.xlsx", *BAR).said


def test_a_workbook_with_a_button_opens(read):
    curve = read("button.xlsx", *BAR)
    assert (len(curve.load), curve.response[-1]) == (28, 31.363)


def test_a_fit_needs_no_kind(tdtfit, tmp_path):
    tdtfit("fit", FAULTS / "load-extension.csv", *ALUMINIUM, "--diameter", "5mm", "--length", "25mm", "--starts", "2",
           "--no-intervals", "-o", tmp_path / "run")
    assert json.loads((tmp_path / "run" / "result.json").read_text())["tests"][0]["rms"] < 3e6


@pytest.mark.parametrize("name, options, strain, stress", [
    ("load-extension", ("--material", "steel", "--width", "12.38mm", "--thickness", "6.24mm"), 0.015, 597),
    ("gleeble", (*ALUMINIUM, "--measure", "true"), 0.2, 163),
    ("compression", (*ALUMINIUM, "--stress-unit", "ksi", "--time-unit", "s"), 0.1, 361),
    ("steel-true", ("--material", "steel", "--stress-unit", "MPa"), 0.1, 506)])
def test_the_real_exports(read, shared, name, options, strain, stress):
    curve = read(shared / "data" / "uniaxial" / f"{name}.csv", *options)
    assert curve.at(strain) == pytest.approx(stress, rel=0.01) and "corrections.offset" not in curve.said
    if name == "load-extension":
        assert curve.load[-1] == pytest.approx(0.019, abs=0.001)
    if name == "gleeble":
        lines = re.search(r"lines (\d+) to (\d+)", curve.said).groups()
        assert tuple(map(int, lines)) == pytest.approx((1776, 2235), abs=6)
    if name == "steel-true":
        assert "slope" not in curve.said


@pytest.mark.parametrize("name, proof, stress", [("B1", 245, 258.8), ("B2", 240, 253.9), ("B3", 240, 253.6),
                                                 ("C1", 280, 296.1), ("C2", 267, 284.5), ("C3", 265, 283.7)])
def test_the_real_lots(read, shared, name, proof, stress):
    curve = read(shared / "data" / "lots" / f"{name}.csv", *ALUMINIUM, "--measure", "engineering")
    assert curve.at(0.02) == pytest.approx(stress, rel=0.005) and "corrections.neck" in curve.said
    elastic = (curve.response > 50) & (curve.response < 170)
    plastic = curve.load - np.polyval(np.polyfit(curve.response[elastic], curve.load[elastic], 1), curve.response)
    assert np.interp(0.002, plastic, curve.response / np.exp(curve.load)) == pytest.approx(proof, rel=0.01)
