"""Lab files as they come, through `inspect`. The curves written here are synthetic."""

import io
import math
import struct
import zipfile

import pytest

from lab_tables import CLEAN, HEADER, RATE, ROWS, assert_points, old_workbook, points, table, workbook
from lab_tables import inspect_fixture  # noqa: F401


def repacked(book, change):
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(stream := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "worksheets/" in name else old.read(name))
    return stream.getvalue()


R, L = 2.38e-3, 0.18
TITLES = ("Angle (deg)", "Torque (N m)")
FORMS = {
    "windows-1252": table(lambda a, t: f"{t * 1e6:.0f};{a}", "Drehmoment in µN·m;Winkel / °\n").encode("cp1252"),
    "heading of two lines": table(lambda a, t: f"{a},{t}", '"Angle\n(deg)","Torque\n(N m)"\n'),
    "heading in a comment": table(lambda a, t: f"{a:8} {t:10}", "# rig 2\n# twist_deg torque_Nm\n"),
    "names of several words": table(lambda a, t: f"{a} {t}", "Twist angle [deg] Measured torque [N m]\n"),
    "full-width characters": CLEAN.translate({ord(c): ord(c) + 0xFEE0 for c in "()0123"}),
    "dashes under the units": table(lambda a, t: f"{a},{t}", HEADER + "-,-\n"),
    "text in another column": table(lambda a, t: f"{a or 'n/a'},{a},{t}", "Gauge," + HEADER),
    "units in the cells": table(lambda a, t: f"{a}°,{t} Nm", "Angle,Torque\n"),
    "tabs as padding": table(lambda a, t: f"{a}\t{chr(9) * (a < 100)}{t}", "Angle (deg)\tTorque (Nm)\n"),
    "table in the preamble": "Max angle (deg),Max torque (N m)\n2430,6.2\n\n" + CLEAN,
    "labelled footer": table(lambda a, t: f",{a},{t}", "," + HEADER) + "Mean,900,4.1\nMax,2430,6.2\n",
    "set point beside the angle": table(lambda a, t: f"{a + 1},{a},{t}", "Angle command (deg)," + HEADER),
    "normalised": table(lambda a, t: f"{100 * math.radians(a) * R / L},{t / R**3 / 1e6}", "ωR (%),T/R³ (MPa)\n"),
    "twist per length": table(lambda a, t: f"{math.radians(a) / L},{t}", "Twist (rad/m),Torque (N m)\n"),
    "last row first": table(lambda a, t: f"{a},{t}", rows=ROWS[::-1]),
    "rows swapped": table(lambda a, t: f"{a},{t}", rows=[*ROWS[:17], ROWS[18], ROWS[17], *ROWS[19:]]),
    "row repeated": table(lambda a, t: f"{a},{t}", rows=[*ROWS[:9], *ROWS[8:]]),
    "workbook": workbook([["Notes"]], [["Test 7"], [], [None, *TITLES], *[(None, *row) for row in ROWS]]),
    "old workbook": old_workbook([["Notes"]], [["Prüfung 7"], [], ["Winkel (°)", "Moment (N·m)"], *ROWS]),
    "workbook padded for percent": workbook([TITLES, *ROWS], formats=[("A", "0.00_%"), ("B", '[Red][<0]0.0" s"')]),
    "torque in inch pounds": table(lambda a, t: f"{a},{t / 0.1129848290276167}", "Angle (in deg),Torque in lbs\n"),
    "workbook of text": workbook([TITLES, *[(str(a), str(t).replace(".", ",")) for a, t in ROWS]]),
    "workbook in percent": workbook([("Shear strain (%)", TITLES[1]), *[(math.radians(a) * R / L, t) for a, t in ROWS]],
                                    formats=[("A", "0.0%")]),
    "workbook with formulas": repacked(workbook([TITLES, *ROWS]),
                                       lambda xml: xml.replace(b'"n"><v>', b'"n"><f>1</f><v>')),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_points(inspect, form):
    result = inspect(FORMS[form])
    assert_points(result)
    assert ("warning" in result.stderr) == (form == "table in the preamble")


SIDE_BY_SIDE = workbook([(*TITLES, None, *TITLES), *[(a, 2 * t, None, a, t) for a, t in ROWS], (9000, 1)])
AMBIGUOUS = {
    "number": (table(lambda a, t: f"{a};{t:.3f}".replace(".", ","), "Angle (deg);Torque (Nm)\n", ROWS[3:]), '"1,463"'),
    "unit": (table(lambda a, t: f"{a},{t}", "Angle,Torque (N m)\n"), "deg, rad or rev"),
    "column": (table(lambda a, t: f"{a},{a / 2},{t}", "Angle A (deg),Angle B (deg),Torque (Nm)\n"), '"Angle B"'),
    "sheet": (workbook([TITLES, *ROWS], [TITLES, *ROWS[:9]]), '"Run 2"'),
    "second test": (CLEAN + "\n" + CLEAN, "curve.csv:33:"),
    "no header": (table(lambda a, t: f"{a},{t}", "Angle,Torque (Nm)\n").replace("Angle", "X"), 'column 1 "X"'),
}


@pytest.mark.parametrize("case", AMBIGUOUS)
def test_an_ambiguity_stops_with_the_line_that_settles_it(inspect, case):
    data, candidate = AMBIGUOUS[case]
    message = inspect(data, code=2).stderr
    assert candidate in message and "study.toml:4" in message
    line = message.splitlines()[-1].replace("UNIT", "deg").replace("NUMBER", "1")
    assert_points(inspect(data, RATE + line), ROWS[3:] if case == "number" else ROWS)


@pytest.mark.parametrize("heading, factor", [("2T/(πR³)", 2 / math.pi), ("T/D^3", 1 / 8), ("2T/R^3", 2), ("τ", 0.5)])
def test_another_normalised_torque_needs_a_scale(inspect, heading, factor):
    data = table(lambda a, t: f"{a},{factor * t / R**3 / 1e6}", f"Angle (deg),{heading} (MPa)\n")
    assert "scale = FACTOR" in inspect(data, RATE + "torque = { column = 2 }", code=2).stderr
    assert_points(inspect(data, RATE + f"torque = {{ column = 2, scale = {1 / factor} }}"))


@pytest.mark.parametrize("heading", ["Equivalent strain", "Plastic strain", "Vergleichsdehnung"])
def test_another_strain_needs_a_scale(inspect, heading):
    data = table(lambda a, t: f"{math.radians(a) * R / L / 3**0.5},{t}", f"{heading},Torque (N m)\n")
    assert "scale = FACTOR" in inspect(data, code=2).stderr
    assert_points(inspect(data, RATE + f"twist = {{ scale = {3**0.5} }}"))


@pytest.mark.parametrize("number_format", ["h:mm AM/PM", "h:mm:ss AM/PM", "[s]", "[h]:mm:ss", "mm:ss.0"])
def test_a_time_in_a_workbook_gives_the_rate(inspect, number_format):
    data = workbook([("Time (s)", *TITLES), *[(a / 864e3, a, t) for a, t in ROWS]], formats=[("A", number_format)])
    assert "10 deg/s to 2430 deg" in inspect(data, "").stderr


@pytest.mark.parametrize("text", ["Gauge length (mm),Diameter (mm)", "\nSpecimen", "Max angle (rad),Max torque (N mm)"])
def test_numbers_in_a_footer_are_no_data(inspect, text):
    result = inspect(CLEAN + text + "\n2600,6.3\n")
    assert_points(result)
    assert "footer" in result.stderr


@pytest.mark.parametrize("text", ["Angle (deg),Torque (N cm)", "rad,N m", "# Angle (deg),Torque (N cm)",
                                  "Torque (N m),Angle (deg)"])
def test_a_second_header_that_differs_is_refused(inspect, text):
    data = table(lambda a, t: f"{a},{t}", rows=ROWS[:15]) + table(lambda a, t: f"{a},{t}", text + "\n", ROWS[15:])
    message = inspect(data, code=2).stderr
    assert "curve.csv:17: a second header" in message and "rows = [2, 16]" in message


@pytest.mark.parametrize("text", ["\nPage 2\n" + HEADER, "n/a,n/a\n", "Operator check\n"])
def test_a_repeated_header_or_a_remark_loses_no_row(inspect, text):
    data = table(lambda a, t: f"{a},{t}", rows=ROWS[:-2]) + table(lambda a, t: f"{a},{t}", text, ROWS[-2:])
    assert_points(inspect(data))


def test_unwrapping_can_be_turned_off(inspect):
    rows = [(a, round(5 * math.tanh(a / 40) + a / 2000, 3)) for a in range(0, 800, 4)]
    data = table(lambda a, t: f"{(a + 180) % 360 - 180},{t}", rows=rows)
    assert_points(inspect(data), rows)
    assert "too far for jitter" in inspect(data, RATE + "corrections = { wraps = false }").stderr


def test_tables_side_by_side(inspect):
    assert "column 4" in inspect(SIDE_BY_SIDE, code=2).stderr
    assert_points(inspect(SIDE_BY_SIDE, RATE + "twist = { column = 4 }\ntorque = { column = 5 }"))


def test_a_sheet_of_many_blocks_loses_no_row(tdtfit, tmp_path):
    rows = [(i / 8, round(math.sqrt(i), 4)) for i in range(4000)]
    (tmp_path / "long.xlsx").write_bytes(workbook([TITLES, *rows]))
    assert_points(tdtfit("inspect", tmp_path / "long.xlsx", "--raw"), rows)


def test_a_file_without_a_header_needs_only_its_units(inspect):
    keys = 'twist = { unit = "deg" }\ntorque = { unit = "N m" }'
    assert_points(inspect(table(lambda a, t: f"{a} {t}", ""), RATE + keys))


def lying_about_its_size(size):
    book = bytearray(workbook([TITLES, *ROWS]))
    struct.pack_into("<I", book, book.rindex(b"xl/worksheets/sheet1.xml") - 22, size)
    return bytes(book)


REFUSED = {
    "empty": ("", "curve.csv:1: no table"),
    "binary": (bytes(range(256)), "not a text file"),
    "cut old workbook": (b"\xd0\xcf\x11\xe0", ".xls"),
    "cut workbook": (workbook([TITLES, *ROWS])[:900], "not a sound .xlsx"),
    "huge workbook": (lying_about_its_size(2_000_000_000), "limit of 1000 MB"),
    "workbook larger than it claims": (lying_about_its_size(100), "not a sound .xlsx"),
    "formulas without values": (workbook([TITLES, *[(a, "=A1") for a, _ in ROWS]]), "Formulas need their values"),
    "decimal comma between commas": (CLEAN.replace(".", ","), "curve.csv:2: this row has 3 cells"),
    "two decimal marks": (CLEAN.replace(",", ";").replace("0.5;", "0,5;").replace("0.991", "0,991"), "curve.csv:4:"),
    "force": (CLEAN.replace("Torque (N m)", "Force (kgf)"), "scale ="),
    "two units": (table(lambda a, t: f"{a},{t}", HEADER + "rad,N m\n"), '"deg or rad"'),
    "unknown unit": (CLEAN.replace("N m", "V"), '"V"'),
    "power of ten": (CLEAN.replace("Torque", "Torque x10^-3"), "power of ten"),
    "constant torque": (table(lambda a, t: f"{a},1"), "never changes"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_cannot_be_read_is_refused(inspect, case):
    data, cause = REFUSED[case]
    result = inspect(data, code=2)
    assert cause in result.stderr and not result.stdout


def test_an_old_workbook_with_a_false_string_length_does_not_crash(inspect):
    book = bytearray(old_workbook([TITLES, *ROWS]))
    struct.pack_into("<H", book, book.index(TITLES[0].encode()) - 3, 0xFFFF)
    assert "curve.csv" in inspect(bytes(book), code=2).stderr


def test_a_file_beyond_the_limit_is_refused_unread(tdtfit, tmp_path):
    with open(tmp_path / "huge.csv", "wb") as sparse:
        sparse.truncate(1_000_000_001)
    assert "limit of 1000 MB" in tdtfit("inspect", tmp_path / "huge.csv", code=2).stderr


def test_corrections_are_reported_and_can_be_turned_off(inspect):
    rows = [*ROWS[:20], (ROWS[20][0], 55.5), *ROWS[21:], (2500, 0.1), (2600, 0)]
    data = table(lambda a, t: f"{a},{-t}", rows=rows)
    result = inspect(data)
    assert_points(result, ROWS[:20] + ROWS[21:])
    assert all(f"corrections.{name}" in result.stderr for name in ("spikes", "sign", "fracture"))
    assert len(points(inspect(data, RATE + "corrections = { fracture = false }"))) == len(rows) - 1
    assert_points(inspect(data, RATE + "corrections = false"), [(a, -t) for a, t in rows])


@pytest.mark.parametrize("name", ["demo", "campaign"])
def test_the_synthetic_examples_draw_no_remark(tdtfit, source, name):
    assert not tdtfit("inspect", source / "experiments" / f"{name}.toml", "--csv").stderr


def test_radians_taken_for_degrees_are_warned_of(inspect):
    assert "elastic slope" in inspect(CLEAN.replace("deg", "rad")).stderr


def test_range_limits_the_twist(inspect):
    assert_points(inspect(CLEAN, RATE + 'range = ["8 deg", "1.25 rev"]'), [row for row in ROWS if 8 <= row[0] <= 450])


def test_data_must_follow_a_stated_program(inspect):
    program = 'program = [{ twist = "1000 deg", rate = "1 deg/s" }, { twist = "0 deg", rate = "1 deg/s" }]'
    assert "beyond the program's reversal" in inspect(CLEAN, program, code=2).stderr
    assert "no time column" in inspect(CLEAN, "", code=2).stderr


def test_the_time_of_day_gives_the_rate_across_midnight(inspect):
    def line(twist, torque):
        second = (86340 + twist / 10) % 86400
        return f"{second // 3600:02.0f}:{second // 60 % 60:02.0f}:{second % 60:04.1f},{twist},{torque}"
    assert "10 deg/s to 2430 deg" in inspect(table(line, "Time," + HEADER), "").stderr


@pytest.mark.parametrize("name, count", [("al6061-1", 58), ("al6061-2", 69), ("steel1018-1", 50), ("steel1018-2", 46),
                                         ("rods-al6061", 67), ("copper", 1688)])
def test_the_real_curves_are_left_as_they_are(tdtfit, shared, name, count):
    study = shared / "data" / f"{name}.toml"
    result = tdtfit("inspect", study, "--csv")
    assert len(points(result)) == count
    assert all("State measure" in line for line in result.stderr.splitlines())
    assert result.stderr.count("\n") == (6 if name == "copper" else 0)
    assert result.stdout == tdtfit("inspect", study, "--raw").stdout


@pytest.mark.parametrize("name, rows, twist, torque, rate", [("export-partner.csv", 1143, 3.807, 45.25, "(2 deg/min)"),
                                                             ("export-mts.txt", 13349, 1.057, 2.34, "(0.49 deg/min)")])
def test_the_real_exports_need_no_hints(tdtfit, shared, name, rows, twist, torque, rate):
    raw = points(tdtfit("inspect", shared / "data" / name, "--raw"))
    peak = max(raw, key=lambda point: point[1])
    assert (len(raw), round(abs(peak[0] - raw[0][0]), 3), round(peak[1], 2)) == (rows, twist, torque)
    result = tdtfit("inspect", shared / "data" / name, "--csv")
    assert rate in result.stderr and points(result)[-1][0] == pytest.approx(twist, rel=0.01)
