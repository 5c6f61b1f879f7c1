"""[table], [defaults] and split_by give the tests of a study that is written out in full. The curves are synthetic."""

import csv
import io
import math

import pytest

from lab_tables import old_workbook, workbook

MATERIAL = '[material]\nname = "aluminium"\ndensity = "2700 kg/m^3"\nspecific_heat = "900 J/(kg K)"\n'
DEFAULTS = '[defaults]\nkind = "uniaxial"\nmeasure = "true"\n'
TABLE = '[table]\nfile = "tests.csv"\n'
HEADINGS = ("data", "temper", "temperature (°C)", "rate (1/s)", "adiabatic")
TESTS = [("a.csv", "T6", 300, 0.001, False), ("b ü.csv", "O", 350.5, 1.125, False), ("c.csv", "T6", 400, 2500, True)]
STRAINS = [i / 50 for i in range(12)]


def stress(strain, celsius, rate):
    return round((500 - celsius) * rate**0.02 * math.tanh(30 * strain), 2)


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def study(tdtfit, tmp_path):
    """Inspects a study. Each file logs its own temperature, so one that is misread draws a warning."""
    for name, _, celsius, rate, _ in TESTS:
        rows = [(strain, stress(strain, celsius, rate), celsius) for strain in STRAINS]
        (tmp_path / name).write_text(text([("Strain", "Stress (MPa)", "TC1 (C)"), *rows]))

    def run(keys, table=text([HEADINGS, *TESTS]), code=0):
        (tmp_path / "tests.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
        (tmp_path / "study.toml").write_text(MATERIAL + keys)
        result = tdtfit("inspect", "study.toml", cwd=tmp_path, code=code)
        return result.stderr if code else result.stdout
    return run


def in_full(tests):
    return "".join(f'[[test]]\nkind = "uniaxial"\nmeasure = "true"\ndata = "{name}"\ntemperature = "{celsius} C"\n'
                   f'rate = "{rate} 1/s"\nadiabatic = {str(heats).lower()}\n'
                   for name, _, celsius, rate, heats in tests)


GERMAN = [[str(cell).replace(".", ",") if isinstance(cell, float) else {True: "WAHR", False: "FALSCH"}.get(cell, cell)
           for cell in row] for row in TESTS]
FORMS = {
    "plain": text([HEADINGS, *TESTS]),
    "German": text([["Versuche vom 1.2.2024"], [], HEADINGS, *GERMAN, [""] * 5], ";").encode("cp1252"),
    "UTF-16 with tabs": text([[heading.upper() for heading in HEADINGS], *TESTS], "\t").encode("utf-16"),
    "row of units": text([("Data", "Temper", "Temperature", "Rate", "Adiabatic"), ("", "-", "°C", "s^-1", ""), *TESTS]),
    "units in cells": text([("data", "temperature", "rate"), *[(a, f"{c} °C", f"{d}/s") for a, _, c, d, _ in TESTS]]),
    "comments and a footer": text([HEADINGS, TESTS[0], ["# d.csv", *TESTS[0][1:]], *TESTS[1:], [], ["End of list"]]),
    "workbook": workbook([("Strain", "Stress"), (1, 2)], [["Campaign"], [], HEADINGS, *TESTS]),
    "old workbook": old_workbook([HEADINGS, *TESTS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_a_table_gives_the_study_in_full(study, form):
    shown = study(DEFAULTS + TABLE, FORMS[form])
    assert shown == study(in_full(TESTS)) and "The temperature" not in shown


@pytest.mark.parametrize("select, rows", [('temper = "t6"', [0, 2]), ("temperature = 350.5", [1]),
                                          ('temperature = ["573.15 K", "400 C"], adiabatic = false', [0])])
def test_rows_are_selected_by_labels_and_by_values(study, select, rows):
    assert study(DEFAULTS + TABLE + f"select = {{ {select} }}") == study(in_full(TESTS[i] for i in rows))


def test_headings_are_renamed_and_set_aside(study):
    table = text([("File name", "length", "T [°C]", "rate (1/s)", "adiabatic"), *TESTS])
    columns = 'columns = { data = "File name", temperature = "T", length = false }'
    assert study(DEFAULTS + TABLE + columns, table) == study(in_full(TESTS))


def test_a_test_stands_beside_a_table_and_displaces_defaults(study):
    defaults = DEFAULTS + 'rate = "1/s"\ndiameter = "5 mm"\nrange = 0.1\n'
    other = '[[test]]\nname = "bar"\nkind = "torsion"\nradius = "1 mm"\nlength = "9 mm"\ntemperature = "300 K"\n' \
            'program = [{ twist = "9 deg", rate = "2 deg/s" }]\n'
    shown = study(defaults + TABLE + other, text([HEADINGS[:4], TESTS[0][:4], (*TESTS[2][:3], "")]))
    assert [line.split(" at ")[1] for line in shown.splitlines() if "Program" in line] == [
        "0.001 1/s", "1 1/s", "2 deg/s"]


def test_files_may_lie_beside_their_table(study, tmp_path):
    (tmp_path / "lab").mkdir()
    (tmp_path / "a.csv").rename(tmp_path / "lab" / "a.csv")
    (tmp_path / "lab" / "list.csv").write_text(text([HEADINGS, TESTS[0]]))
    assert "lab/a.csv" in study(DEFAULTS + '[table]\nfile = "lab\\list.csv"')


BAD_TABLES = [
    ("350.5", "hot", "", "tests.csv:3: temperature"),
    ("350.5", "", "", "tests.csv:3: temperature is missing"),
    ("350.5", "350,5", "", "tests.csv:3: this row has 6 cells"),
    ("c.csv", "d.csv", "", "tests.csv:4: data names"),
    ("c.csv", "a.csv", "", 'tests.csv:4: test has the name "a"'),
    ("True", "maybe", "", "tests.csv:4: adiabatic"),
    (" (°C)", "", "", "tests.csv:2: temperature: \"300\" has no unit"),
    ("temper,", "Rate,", "", "tests.csv:1: two columns give rate"),
    ("data", "file", "", 'columns = { data = "HEADING" }'),
    ("", "", 'select = { temper = "T4" }', 'study.toml:10: temper selects no row of tests.csv. The rows have: "T6"'),
    ("", "", 'select = { alloy = "T4" }', 'needs one heading "alloy"'),
    ("", "", 'columns = { rate = "Speed" }', 'needs one heading "Speed"'),
]


@pytest.mark.parametrize("old, new, keys, message", BAD_TABLES)
def test_an_error_names_its_row(study, old, new, keys, message):
    assert message in study(DEFAULTS + TABLE + keys, FORMS["plain"].replace(old, new), code=2)


@pytest.mark.parametrize("old, new, key", [
    ("temperature (°C)", "temperatrue (°C)", "temperature"), ("temperature (°C)", "T (°C)", "temperature"),
    ("rate (1/s)", "Strain rate (1/s)", "rate"), ("adiabatic", "adiabtic", "adiabatic")])
def test_a_heading_that_nearly_is_a_key_is_asked_about(study, old, new, key):
    keys = DEFAULTS + 'temperature = "300 K"\nrate = "1/s"\n' + TABLE
    table = FORMS["plain"].replace(old, new)
    advice = f'columns = {{ {key} = "{new}" }}'
    assert advice in study(keys, table, code=2)
    assert study(keys + advice, table) == study(in_full(TESTS))
    assert study(keys + f"columns = {{ {key} = false }}", table) == study(keys, table.replace(new, "remark"))


def test_a_date_is_no_misspelt_rate(study):
    table = text([("data", "date", "temperature (°C)"), ("a.csv", "May", 300)])
    assert study(DEFAULTS + 'rate = "0.001 1/s"\n' + TABLE, table) == study(in_full(TESTS[:1]))


def test_a_short_row_with_a_numbered_name_is_no_comment(study):
    table = text([("name", *HEADINGS), ("#1", *TESTS[0][:4]), ("#2", *TESTS[2])])
    assert 'Test "#1"' in study(DEFAULTS + TABLE, table)


def test_names_in_another_code_page_are_refused(study):
    table = text([("name", *HEADINGS), ("Образец", *TESTS[0])]).encode("cp1251")
    assert "Save the table as UTF-8" in study(DEFAULTS + TABLE, table, code=2)


@pytest.mark.parametrize("rate", ["2.500", "2.500 1/s"])
def test_a_number_that_may_be_thousands_is_asked_about(study, rate):
    table = text([HEADINGS[:4], (*TESTS[2][:3], rate)], ";")
    assert f'tests.csv:2: rate = "{rate}" is ambiguous' in study(DEFAULTS + TABLE, table, code=2)
    assert "at 2.5e+03 1/s" in study(DEFAULTS + TABLE + 'decimal = ","', table)


def curves(shown):
    return [line for line in shown.splitlines() if "As fitted" in line or "Program" in line or "|" in line]


@pytest.mark.parametrize("by_strain", [False, True])
def test_one_file_is_split_into_its_tests(study, by_strain):
    rows = [(name, strain, stress(strain, celsius, rate), celsius, rate)
            for name, _, celsius, rate, _ in TESTS for strain in STRAINS]
    table = text([("Specimen", "Strain", "Stress (MPa)", "Temperature (°C)", "Rate (1/s)"),
                  *sorted(rows, key=lambda row: by_strain and row[1])])
    test = DEFAULTS + '[[test]]\ndata = "tests.csv"\n'
    stated = test + 'temperature = "300 K"\nrate = "1/s"\n'
    asked = study(stated, table, code=2)
    assert "holds 3 tests" in asked and "split_by = [4, 5]" in asked
    shown = study(test + 'split_by = ["Temperature", "Rate"]', table)
    assert curves(shown) == curves(study(in_full(TESTS)))
    assert 'Test "tests 350.5 °C, 1.125 1/s"' in shown and "The temperature" not in shown
    assert 'Test "tests c.csv"' in study(stated + 'split_by = "Specimen"', table)
    assert "leaves only" in study(stated + 'split_by = ["Stress"]', table, code=2)


@pytest.mark.parametrize("heading, gives", [("Deformation temperature", True), ("Austenitizing temperature", False)])
def test_only_the_temperature_of_the_test_displaces_a_stated_one(study, heading, gives):
    rows = [(strain, stress(strain, celsius, 1), celsius) for celsius in (300, 400) for strain in STRAINS]
    test = '[[test]]\ndata = "tests.csv"\ntemperature = "300 K"\nrate = "1/s"\nsplit_by = 3'
    shown = study(DEFAULTS + test, text([("Strain", "Stress (MPa)", f"{heading} (°C)"), *rows]))
    assert ("That gives its temperature" in shown) == gives


def test_a_temperature_that_flickers_splits_nothing(study):
    rows = [(i / 500, stress(i / 500, 300, 1) + 4 * math.sin(i * i), 300 + i % 2) for i in range(200)]
    table = text([("Strain", "Stress (MPa)", "Temperature (°C)"), *rows])
    assert "200 rows" in study(DEFAULTS + '[[test]]\ndata = "tests.csv"\ntemperature = "300 C"\nrate = "1/s"', table)


@pytest.mark.parametrize("file, count", [("gleeble/study.toml", 27), ("campaigns/ti64-chen/terms.toml", 30)])
def test_the_published_campaigns_load_as_they_stand(tdtfit, shared, tmp_path, file, count):
    path = shared / "data" / file
    written = path.read_text()
    defaults = written[written.index("[defaults]") + len("[defaults]"):written.index("[table]")]
    full = written[:written.index("[defaults]")]
    rows = list(csv.DictReader(io.StringIO((path.parent / "tests.csv").read_text())))
    for row in rows:
        full += f'[[test]]{defaults}data = "{path.parent / row["data"]}"\n'
        if "adiabatic" in row:
            full += f'temperature = "{row["temperature (K)"]} K"\nrate = "{row["rate (1/s)"]} 1/s"\n'
        else:
            full += f'temperature = "{row["temperature (°C)"]} °C"\n'
    (tmp_path / "full.toml").write_text(full)
    assert len(rows) == count and tdtfit("inspect", path).stdout == tdtfit("inspect", tmp_path / "full.toml").stdout
