"""The exports of tension and compression machines, through `inspect`. The curves written here are synthetic."""

import math

import pytest

from lab_tables import assert_points, old_workbook, points, table
from lab_tables import inspect_fixture  # noqa: F401

UNIAXIAL = '[material]\nname = "aluminium"\n[[test]]\ndata = "curve.csv"\ntemperature = "295 K"\nkind = "uniaxial"\n'
SIZES = 'area = "20 mm^2"\nlength = "50 mm"\nrate = "3 mm/min"\n'
TENSION = [*((s / 69e3, s) for s in range(0, 200, 20)), *((200 / 69e3 + e / 200, 200 + 4 * e) for e in range(20))]
TRUE_TENSION = [(math.log1p(e), 1e6 * s * (1 + e)) for e, s in TENSION]
MACHINES = {
    "two strains": ("Time,Extension,Load,Tensile strain (Extension),Tensile stress,Tensile strain (Strain 1)\n"
                    "(s),(mm),(kN),(mm/mm),(MPa),(%)\n",
                    lambda e, s: f"{1e3 * e},{50 * e + s / 500},{s / 50},{e + s / 25e3},{s},{100 * e}"),
    "German": ("Zugversuch\nTraversenweg;Standardkraft;Standardweg\nmm;N;mm\n",
               lambda e, s: f"{50 * e + s / 500};{20 * s};{50 * e}".replace(".", ",")),
    "force in a unit of stress": ("Elongation in %,Standard force in N/mm²\n", lambda e, s: f"{100 * e},{s}"),
    "strain from the crosshead": ("Crosshead (mm),Strain (mm/mm),Extensometer (mm),Load (N)\n",
                                  lambda e, s: f"{50 * e + s / 500},{e + s / 25e3},{50 * e},{20 * s}"),
    "raw voltages": ("Load (V),Load (kN),Percent elongation\n", lambda e, s: f"{s / 40},{s / 50},{100 * e}"),
    "noise for an extensometer": ("Stroke (mm),Extensometer (mm),Force (N)\n",
                                  lambda e, s: f"{50 * e},{1e-5 * math.sin(s * s)},{20 * s}"),
    "noise in micrometres": ("Stroke (mm),Extensometer (µm),Force (N)\n",
                             lambda e, s: f"{50 * e},{0.1 * math.sin(s * s)},{20 * s}"),
    "flow stress": ("Strain,Flow stress (MPa)\n", lambda e, s: f"{e},{s}"),
    "dead extensometer": ("Stroke (mm),Extensometer (mm),Force (N)\n", lambda e, s: f"{50 * e},0,{20 * s}"),
    "both measures": ("Eng strain,Eng stress (MPa),True strain,True stress (MPa)\n",
                      lambda e, s: f"{e},{s},{math.log1p(e)},{s * (1 + e)}"),
    "measures mixed": ("Strain (true),Nominal stress (MPa)\n", lambda e, s: f"{math.log1p(e)},{s}"),
}


@pytest.mark.parametrize("machine", MACHINES)
def test_each_machine_gives_the_true_curve(inspect, machine):
    header, line = MACHINES[machine]
    keys = SIZES + 'loading = "tension"\nmeasure = "engineering"'
    result = inspect(table(line, header, TENSION), keys, specimen=UNIAXIAL)
    assert_points(result, TRUE_TENSION)
    assert "warning" not in result.stderr


@pytest.mark.parametrize("keys", ["", 'strain = { unit = "1" }', 'strain = { unit = "%" }'])
def test_a_percent_format_in_an_old_workbook_is_read(inspect, keys):
    data = old_workbook([("True strain (%)", "True stress (MPa)"), *TENSION], formats=[(0, "0.0%")])
    assert_points(inspect(data, SIZES + keys, specimen=UNIAXIAL), [(e, 1e6 * s) for e, s in TENSION])


def test_the_direction_is_asked_for(inspect):
    data = table(lambda e, s: f"{e},{s}", "Eng strain,Eng stress (MPa)\n", TENSION)
    assert 'loading = "WHICH"' in inspect(data, SIZES, code=2, specimen=UNIAXIAL).stderr


@pytest.mark.parametrize("header, sign", [("Tensile tester\nEng strain,Eng stress (MPa)\n", 1),
                                          ("Tensile eng strain,Tensile eng stress (MPa)\n", -1)])
def test_a_direction_on_weak_evidence_is_warned_of(inspect, header, sign):
    data = table(lambda e, s: f"{sign * e},{sign * s}", header, TENSION)
    assert "State loading" in inspect(data, SIZES, specimen=UNIAXIAL).stderr


def test_a_crack_in_compression_is_no_neck(inspect):
    rows = [*TENSION[:10], *((0.003 + i / 100, 200 / (1 - i / 100)) for i in range(41))]
    rows += [(rows[-1][0] + i / 100, rows[-1][1] - i * i) for i in range(1, 7)]
    data = table(lambda e, s: f"{e},{s}", "Eng strain,Eng stress (MPa)\n", rows)
    assert 'loading = "WHICH"' in inspect(data, SIZES, code=2, specimen=UNIAXIAL).stderr


def test_columns_that_a_study_scales_itself_stay_true(inspect):
    data = table(lambda e, s: f"{50 * e},{s / 50}", "Extension (mm),Load (kN)\n", TENSION)
    keys = 'strain = { column = 1, unit = "1", scale = 0.02 }\nstress = { column = 2, unit = "MPa", scale = 50 }'
    result = inspect(data, SIZES + keys, specimen=UNIAXIAL)
    assert_points(result, [(e, 1e6 * s) for e, s in TENSION])
    assert "State measure" in result.stderr


def test_no_column_is_offered_that_cannot_be_right(inspect):
    data = table(lambda e, s: f"1,{1e3 * e},{e},{s}", "No,Time,Ch 2,Stress (MPa)\n", TENSION)
    message = inspect(data, SIZES, code=2, specimen=UNIAXIAL).stderr
    assert '"Ch 2"' in message and '"Time"' not in message and '"No"' not in message


def test_the_give_is_taken_off_before_the_conversion(inspect):
    data = table(lambda e, s: f"{50 * e + s / 500},{20 * s}", "Crosshead (mm),Load (N)\n", TENSION)
    keys = SIZES + 'loading = "tension"\ncompliance = "0.1 mm/kN"'
    assert_points(inspect(data, keys, specimen=UNIAXIAL), TRUE_TENSION)


@pytest.mark.parametrize("softness", [10, 15, 40, 100])
@pytest.mark.parametrize("step", [1, 3])
def test_a_slope_far_too_low_is_noticed(inspect, softness, step):
    rows = [(e + (softness - 1) * s / 69e3, s) for e, s in TENSION[::step]]
    data = table(lambda e, s: f"{e},{s}", "True strain,True stress (MPa)\n", rows)
    assert "times Young's modulus" in inspect(data, SIZES, specimen=UNIAXIAL).stderr


@pytest.mark.parametrize("lead_in", [[(0.004, 0), (0, 0)], [(0, 0), (-0.001, -69), (-0.0005, -34.5)]])
def test_a_short_lead_in_is_no_part_of_the_curve(inspect, lead_in):
    data = table(lambda e, s: f"{e},{s}", "True strain,True stress (MPa)\n", lead_in + TENSION)
    assert_points(inspect(data, SIZES, specimen=UNIAXIAL), [(e, 1e6 * s) for e, s in TENSION])


def test_a_load_from_the_grips_can_be_kept(inspect):
    rows = [(-40 / 69e3, -40), (-20 / 69e3, -20), *TENSION]
    data = table(lambda e, s: f"{e + 40 / 69e3},{s}", "True strain,True stress (MPa)\n", rows)
    assert "turn preload on" in inspect(data, SIZES, specimen=UNIAXIAL).stderr
    kept = points(inspect(data, SIZES + "corrections = { preload = true }", specimen=UNIAXIAL))
    assert kept[-1] == pytest.approx((TENSION[-1][0], 1e6 * TENSION[-1][1])) and kept[0][1] >= 0
