"""Each row of a record gets a phase, and what is kept is checked. The files in tests/fixtures/faults are synthetic."""

import csv
import json
import math
import re

import numpy as np
import pytest

from test_faults import ALUMINIUM, FAULTS, Curve

STEEL = ("--material", "steel")
HOT = (*ALUMINIUM, "--temperature", "520C", "--loading", "compression")
ENGINEERING = ("--measure", "engineering", "--loading", "tension")
HEADER = "Time (s),True strain,True stress (MPa)"
ELASTIC = [(s / 69e3, s) for s in range(0, 200, 10)]
FLOW = [*ELASTIC, *((200 / 69e3 + i / 1000, 300 - 100 * math.exp(-i / 50)) for i in range(200))]


@pytest.fixture
def read(tdtfit):
    return lambda file, *options: Curve(tdtfit("inspect", FAULTS / file, "--csv", *options))


@pytest.fixture
def phases(tdtfit):
    def run(file, *options):
        (test,) = json.loads(tdtfit("inspect", FAULTS / file, "--json", *options).stdout)["tests"]
        return [(each["phase"], each["first_line"], each["last_line"], each["kept"]) for each in test["phases"]]
    return run


@pytest.fixture
def written(tmp_path):
    def write(rows, header=HEADER):
        (tmp_path / "test.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
        return tmp_path / "test.csv"
    return write


def rates(curve):
    return [float(rate) for rate in re.findall(r"(\S+) 1/s to", curve.said)]


def proof_stress(curve):
    """By the 0.2 % offset from the slope between the first two points."""
    slope = (curve.response[1] - curve.response[0]) / (curve.load[1] - curve.load[0])
    return np.interp(0.002, curve.load - curve.response / slope, curve.response)


def test_a_strain_that_is_too_large_is_warned_of_first(read):
    curve = read("strain-too-large.csv", *STEEL, *ENGINEERING)
    assert curve.said.startswith("warning") and len(curve.warnings) == 3
    assert int(re.search(r"E/(\d+)", curve.said)[1]) == pytest.approx(140, rel=0.1)
    assert int(re.search(r"neck is at a strain of (\d+) %", curve.said)[1]) == pytest.approx(500, rel=0.05)
    assert "3495 MPa, which is impossible" in curve.said and '"auto"' not in curve.said


def test_its_force_and_stroke_give_the_steel(read):
    options = (*STEEL, *ENGINEERING, "--area", "18mm2", "--length", "25mm", "--force-column", "2",
               "--extension-column", "3")
    curve = read("strain-too-large.csv", *options)
    # This stroke's give is not linear, so only a short line shows it, and the user is left to decide.
    assert curve.at(0.1) == pytest.approx(608, rel=0.005) and 'compliance = "auto"' in curve.warnings[0]
    assert read("strain-too-large.csv", *options, "--compliance", "auto").at(0.1) == pytest.approx(631, rel=0.015)


@pytest.mark.parametrize("thermocouple", [True, False])
def test_a_quench_under_the_ram_is_left_out(read, written, thermocouple):
    rows = np.loadtxt(FAULTS / "quench-after-stroke.csv", delimiter=",", skiprows=1)
    curve = read("quench-after-stroke.csv" if thermocouple else written(rows[:, [0, 2, 3]]), *HOT)
    assert int(re.search(r"lines 2 to (\d+)", curve.said)[1]) <= 156 and not curve.warnings
    assert (curve.load[-1], curve.response[-1], *rates(curve)) == pytest.approx((0.70, 33, 1), rel=0.015)


def test_a_quench_that_is_kept_is_warned_of(read):
    curve = read("quench-after-stroke.csv", *HOT, "--rows", "2:245", "--no-correction", "stroke")
    assert "The temperature falls from 793 K to 536 K" in curve.warnings[0]


def test_cycles_have_no_neck(read):
    curve = read("cyclic-false-neck.csv", *STEEL)
    top = curve.response.argmax()
    assert (curve.load[top], curve.response[top]) == pytest.approx((0.06, 577.5), rel=0.002)
    assert "corrections.neck" not in curve.said and curve.response[-1] == -427.5


def test_a_soft_start_is_no_hardening(read):
    curve = read("soft-start-proof.csv", *HOT)
    assert proof_stress(curve) == pytest.approx(27, abs=0.5) and "The start is soft" in curve.said
    assert not curve.warnings and rates(curve) == [1]


@pytest.mark.parametrize("option", [("--compliance", "0 1/GPa"), ("--no-correction", "all")])
def test_a_study_that_speaks_of_the_rig_keeps_its_rows(read, option):
    _, strain, stress = np.loadtxt(FAULTS / "soft-start-proof.csv", delimiter=",", skiprows=1).T
    curve = read("soft-start-proof.csv", *HOT, *option)
    assert curve.load == pytest.approx(strain) and curve.response == pytest.approx(stress)


def test_a_soft_start_leaves_a_card_that_yields_near_the_proof_stress(tdtfit, tmp_path):
    tdtfit("fit", FAULTS / "soft-start-proof.csv", *HOT, "--starts", "8", "--no-intervals", "-o", tmp_path / "run")
    card = tdtfit("export", tmp_path / "run", "--format", "abaqus").stdout
    assert float(re.search(r"^\*PLASTIC.*\n(\S+),", card, re.M)[1]) == pytest.approx(27e6, rel=0.15)


@pytest.mark.parametrize("loading, strain_factor, stress_factor, doubted", [
    ("tension", 5, 1, True), ("tension", 1, 0.145, True), ("compression", 9, 1, True), ("tension", 3, 1, False),
    ("compression", 5, 1, False)])
def test_a_soft_start_that_may_be_a_wrong_unit_is_warned_of(read, written, loading, strain_factor, stress_factor,
                                                            doubted):
    rows = [(1e3 * e, strain_factor * e, stress_factor * s) for e, s in FLOW[:100]]
    curve = read(written(rows), *ALUMINIUM, "--loading", loading)
    assert "The start is soft" in curve.said and ("check the size and the units" in curve.said) == doubted


def annealed(first, gain, scale, step):
    """Voce hardening of aluminium from a low yield stress, in steps too long to show the elastic part."""
    plastic = np.linspace(0, 0.6, 60001)
    stress = first + gain * (1 - np.exp(-plastic / scale))
    return [(1e3 * e, e, np.interp(e, [0, *(plastic + stress / 70e3)], [0, *stress])) for e in np.arange(0, 0.5, step)]


def test_a_soft_start_that_may_be_hardening_is_warned_of(read, written):
    rows = annealed(4, 30, 0.01, 0.0015)
    assert "slack = false" in read(written(rows), *ALUMINIUM).warnings[0]
    assert read(written(rows), *ALUMINIUM, "--no-correction", "slack").at(0.003) == pytest.approx(rows[2][2])


def test_a_short_bent_rise_is_not_blamed_on_the_rig(read, written):
    curve = read(written(annealed(4.7, 117, 0.04, 0.001)), *ALUMINIUM)
    assert "annealed metal" in curve.warnings[0] and '"auto"' not in curve.said and "is soft" not in curve.said


def test_a_coarse_soft_start_is_warned_of(read, written):
    rest = [(i / 100, 0, 0) for i in range(-20, 1)]
    file = written([*rest, *((i / 100, i / 100, 110 - 20 * math.exp(-i / 5)) for i in range(1, 60))])
    assert "too coarsely" in read(file, *ALUMINIUM).warnings[0]
    assert not read(file, *ALUMINIUM, "--compliance", "0 1/GPa").warnings


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize("lowest", [0, 90])
def test_a_reloading_is_no_quench(read, written, timed, lowest):
    turn, top = FLOW[169]
    down = [(turn - (top - s) / 69e3, s) for s in np.linspace(top, lowest, 20)]
    strain, stress = np.array([*FLOW[:169], *down, *down[-2::-1], *FLOW[170:190]]).T
    time = 1e3 * np.cumsum(np.abs(np.diff(strain, prepend=0)))
    file = written(zip(time, strain, stress)) if timed else written(zip(strain, stress), HEADER.partition(",")[2])
    curve = read(file, *ALUMINIUM, "--rate", "0.001/s")
    assert (curve.load[-1], curve.response[-1]) == pytest.approx(FLOW[189]) and curve.segments[-1] == 3


def test_a_stated_compliance_keeps_the_rows_of_a_gauge_that_sticks(read, written):
    file = written([(1e3 * e, max(e / 10, e - 4e-4), s) for e, s in FLOW])
    assert "lags" in read(file, *ALUMINIUM).said
    assert len(read(file, *ALUMINIUM, "--compliance", "0 1/GPa").load) == len(FLOW)


@pytest.mark.parametrize("bump", [1, 1.3])
def test_a_neck_after_which_the_force_rises_is_warned_of(read, written, bump):
    rows = [(e, s * (bump if 45 <= i < 53 else 1) * (1 - 10 * max(0, e - 0.15) ** 2)) for i, (e, s) in enumerate(FLOW)]
    curve = read(written(rows, "Strain,Stress (MPa)"), *ALUMINIUM, *ENGINEERING, "--rate", "0.001/s")
    assert "corrections.neck" in curve.said and ("The force rises again" in curve.said) == (bump > 1)


def test_every_row_has_a_phase(tdtfit, phases):
    assert phases("hot-compression.csv", *ALUMINIUM) == [
        ("lead-in", 2, 12, False), ("elastic", 13, 17, True), ("plastic", 18, 47, True), ("hold", 48, 48, False),
        ("afterwards", 49, 55, False)]
    assert phases("soft-start-proof.csv", *HOT)[0] == ("seating", 2, 5, False)
    assert [each[0] for each in phases("spring-back.csv", *ALUMINIUM)] == ["elastic", "plastic", "failure"]
    assert "neck" in [each[0] for each in phases("engineering-neck.csv", *ALUMINIUM, *ENGINEERING)]
    assert [each[0] for each in phases("cyclic.csv", *ALUMINIUM)].count("unloading") == 2
    assert phases("hot-compression.csv", *ALUMINIUM, "--no-correction", "stroke")[0] == ("lead-in", 2, 12, True)
    assert "lead-in     lines 2 to 12, left out" in tdtfit("inspect", FAULTS / "hot-compression.csv").stdout


@pytest.mark.parametrize("growth", [0, 1])
def test_a_creep_test_is_named(read, written, growth):
    strains = [(t, 1e-3 + 0.02 * (1 - math.exp(-t / 2e3)) + 1e-6 * t) for t in range(100, 100_000, 200)]
    rows = [*((i, i * 1e-4, 6.9 * i) for i in range(11)), *((t, e, 69 * math.exp(growth * e)) for t, e in strains)]
    assert "creep test" in read(written(rows), *ALUMINIUM).warnings[0]


def test_a_loss_of_most_of_the_record_is_warned_of(read, written):
    rows = [(i, min(strain, 0.0015), stress) for i, (strain, stress) in enumerate(FLOW)]  # The gauge hits its stop.
    assert "Most of the record is left out" in read(written(rows), *ALUMINIUM).warnings[0]


@pytest.mark.parametrize("factor", [1e-6, 1e3])
def test_a_stress_that_no_metal_has_is_warned_of(read, written, factor):
    curve = read(written([(1e3 * e, e, factor * s) for e, s in FLOW]))
    assert "impossible" in curve.warnings[0]


@pytest.mark.parametrize("name, strain, stress, neck", [("strain-dip", 0.01, 206, 0.013),
                                                        ("strain-dip-wide", 0.05, 347, 0.08)])
def test_a_real_dip_does_not_turn_the_test_round(read, shared, name, strain, stress, neck):
    curve = read(shared / "data" / "uniaxial" / f"{name}.csv", *ALUMINIUM, *ENGINEERING)
    assert curve.at(strain) == pytest.approx(stress, rel=0.005) and curve.load[-1] == pytest.approx(neck, rel=0.06)
    assert "corrections.sign" not in curve.said and curve.load[0] >= 0


def test_a_real_load_of_the_other_sign_is_a_lead_in(read, shared):
    curve = read(shared / "data" / "uniaxial" / "steel-cyclic.csv", *STEEL, "--stress-unit", "MPa")
    assert curve.response[0] >= 0 and curve.response[2] == pytest.approx(369.5, abs=0.1)


def test_a_real_archive_is_read_without_a_key_for_any_file(read, shared):
    folder = shared / "data" / "gleeble"
    _, *readings = csv.reader((folder / "readings.csv").read_text().splitlines())
    assert len(readings) == 27
    for name, temperature, rate, *stresses in readings:
        options = (*ALUMINIUM, "--measure", "true", "--loading", "compression", "--temperature", f"{temperature}C")
        curve = read(folder / name, *options)
        logged = curve.load + float(re.search(r"compliance of (\S+) 1/GPa", curve.said)[1]) * curve.response / 1e3
        assert np.interp([0.2, 0.5], logged, curve.response) == pytest.approx(np.array(stresses, float), rel=0.02), name
        assert rates(curve) == pytest.approx([float(rate)], rel=0.02) and not curve.warnings, name
        assert 0.55 < proof_stress(curve) / curve.at(0.2) < 1.05, name
        assert "from the elastic slope" in read(folder / name, *options, "--compliance", "auto").said
