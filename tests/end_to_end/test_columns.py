"""The right columns are read, or asked for so that the offered answer is right. All files are synthetic.

Steel has true stresses of 529 and 631 MPa at true strains of 0.05 and 0.1.
"""

import math
import re
import shlex

import pytest

from test_faults import BAR, FAULTS, Curve

STEEL = ("--material", "steel", "--rate", "1e-3/s")
SHEET = ("--material", "steel", "--area", "6mm2", "--length", "25mm", "--loading", "tension")


@pytest.fixture
def read(tdtfit):
    return lambda file, *options: Curve(tdtfit("inspect", FAULTS / file, "--csv", *options))


@pytest.fixture
def offer(tdtfit):
    """The options that a question offers, with these words for its blanks, and the question."""
    def ask(file, *options, blanks=()):
        message = tdtfit("inspect", FAULTS / file, *options, code=2).stderr
        words = iter(blanks)
        offered = shlex.split(re.search(r"Pass (.*), or in a study", message)[1])
        return [*options, *(next(words) if word.isupper() else word for word in offered)], message
    return ask


def assert_steel(curve):
    assert (curve.at(0.05), curve.at(0.1)) == pytest.approx((529, 631), abs=1), curve.said


def test_six_tests_in_one_table(tdtfit, offer):
    options, message = offer("many-conditions.csv", "--material", "steel", "--rate", "1/s", "--temperature", "850C")
    assert "6 tests" in message and "split_by" in message
    rows = [line.rsplit(",", 3) for line in tdtfit("inspect", FAULTS / "many-conditions.csv", "--csv",
                                                   *options).stdout.splitlines()]
    stresses = {float(strain): float(stress) for name, _, strain, stress in rows if "1 1/s, 850 C" in name
                and "0.1 " not in name and "0.01 " not in name}
    assert (stresses[0.2], stresses[0.6]) == (34.8e6, 34.8e6)


@pytest.mark.parametrize("file", ["crosshead-hinted.csv", "crosshead-chosen.TRA"])
def test_the_extensometer_is_chosen(read, file):
    curve = read(file, *SHEET)
    assert_steel(curve)
    assert not curve.warnings


def export(path, headings, crosshead_unit=1, strain_unit=1):
    """The rows of that test under other headings: the force, the crosshead and the extensometer."""
    rows = [[float(cell) for cell in line.split(",")]
            for line in (FAULTS / "crosshead-hinted.csv").read_text().splitlines()[2:]]
    path.write_text(headings + "\n" + "".join(f"{row[1]};{row[2] * crosshead_unit:.6g};{row[3] * strain_unit:.6g}\n"
                                              for row in rows))
    return path


@pytest.mark.parametrize("headings, crosshead_unit, strain_unit", [
    ("Fuerza (N);Desplazamiento (mm);Extensómetro (mm)", 1, 1),
    ("Fuerza estándar (N);Recorrido de la cruceta (mm);Carrera estándar (mm)", 1, 1),
    ("Charge (N);Déplacement (mm);Déformation de traction (Déformation 1) (%)", 1, 4),
    ("Kraft;Kolbenweg;Dehnungsaufnehmer\nN;mm;µm", 1, 1000),
    ("Force;Stroke;Ext.1\nN;mm;mm", 1, 1),
    ("Axial Force;Axial Displacement;Axial Strain\nN;mm;mm/mm", 1, 0.04)])
def test_known_headings_need_no_question(read, tmp_path, headings, crosshead_unit, strain_unit):
    assert_steel(read(export(tmp_path / "a.csv", headings, crosshead_unit, strain_unit), *SHEET, "--rate", "1e-3/s"))


@pytest.mark.parametrize("headings, crosshead_unit, strain_unit", [
    ("Force (N);Crosshead (mm);Channel 2 (mm)", 1, 1),
    ("Force (N);Position (mm);AI 3 (%)", 1, 4),
    ("Force (N);Stroke (mm);L-Gauge (mm)", 1, 1),
    ("Load (N);Extension (mm);Laser (mm)", 1, 1),
    ("Kraft (N);Weg 1 (mm);Weg 2 (mm)", 1, 1),
    ("Standardkraft (N);Nominelle Dehnung (%);Dehnung (%)", 2.5, 4),
    ("Load (N);Strain A (%);Strain B (%)", 2.5, 4),
    ("Standard force (N);Nominal strain (%);Standard travel (mm)", 2.5, 1)])
def test_a_question_offers_the_extensometer(read, offer, tmp_path, headings, crosshead_unit, strain_unit):
    file = export(tmp_path / "a.csv", headings, crosshead_unit, strain_unit)
    assert_steel(read(file, *offer(file, *SHEET, "--rate", "1e-3/s", "--measure", "engineering")[0]))


def test_the_spanish_word_for_stress_names_no_direction(tdtfit, tmp_path):
    rows = "".join(f"{i / 50};{200 * math.tanh(i) + 9 * i}\n" for i in range(20))
    (tmp_path / "a.csv").write_text("Deformación nominal;Tensión nominal (MPa)\n" + rows)
    assert "--loading" in tdtfit("inspect", tmp_path / "a.csv", *STEEL, code=2).stderr


def test_error_cells_are_left_out(read):
    curve = read("error-cells.xls", *BAR)
    (warning,) = curve.warnings
    assert len(curve.load) == 194 and "#N/A" in warning


@pytest.mark.parametrize("file", ["unit-format.xls", "time-format.xls"])
def test_a_unit_in_a_format_makes_no_date(read, file):
    curve = read(file, *BAR)
    assert len(curve.load) == 200 and "rate: 0.25 deg/s" in curve.said and not curve.warnings


def test_a_sheet_with_a_chart(read):
    curve = read("chart.xls", "--material", "steel")
    assert (len(curve.load), curve.load[-1], curve.response[-1]) == pytest.approx((61, 0.1349, 672.8), rel=3e-4)


def test_a_strain_rate_asks_for_the_kind_with_the_rest(read, offer):
    options, message = offer("rate-without-kind.txt", *STEEL, blanks=["MPa", "1"])
    assert "--kind" in message
    assert_steel(read("rate-without-kind.txt", *options))


@pytest.mark.parametrize("headings, blanks", [(",Change in length (mm)", ["N"]), ("", ["N"])])
def test_a_force_before_the_extension(read, offer, tmp_path, headings, blanks):
    file = tmp_path / "a.csv"
    file.write_text((FAULTS / "force-first.csv").read_text().replace(",Change in length (mm)", headings))
    options, _ = offer(file, *STEEL, "--area", "0.2mm2", "--length", "50mm", "--loading", "tension", blanks=blanks)
    assert_steel(read(file, *options, *([] if headings else ["--strain-unit", "mm"])))


def test_a_french_deformation_is_a_strain(read):
    curve = read("french-strain.csv", *STEEL)
    assert_steel(curve)
    assert 'from column 3' in curve.said and 'from column 4' in curve.said and not curve.warnings


def test_units_are_found_by_their_alignment(read):
    curve = read("aligned-units.asc", "--material", "aluminium", "--temperature", "520C")
    assert curve.at(0.2) == pytest.approx(33, abs=0.05) and "rate: 1 1/s" in curve.said
    assert curve.load[-1] > 0.68


def test_rates_as_headings(read, offer):
    options, message = offer("rates-as-headings.csv", "--material", "steel", "--kind", "uniaxial", blanks=["3", "MPa"])
    curve = read("rates-as-headings.csv", *options, "--measure", "true")
    assert 'column 3 "0.01"' in message and curve.at(0.2) == pytest.approx(42.9, abs=0.05)
    assert "left out" not in curve.said


@pytest.mark.parametrize("comments", ["A\t293 K\tB\t573 K", "Lot A\tat 20 °C\tLot B\tat 300 °C"])
def test_comments_under_the_units_are_no_headings(read, offer, tmp_path, comments):
    file = tmp_path / "a.txt"
    file.write_text((FAULTS / "three-row-header.txt").read_text().replace("A\t293 K\tB\t573 K", comments))
    options, _ = offer(file, *STEEL, "--strain-column", "3", "--measure", "true")
    curve = read(file, *options)
    assert options[-2:] == ["--stress-column", "4"]
    assert curve.at(0.1) == pytest.approx(505, abs=1) and not curve.warnings


def test_a_nominal_deformation_without_a_unit_is_asked_about(tdtfit, tmp_path):
    rows = "".join(f"{0.02 * i},{200 + 5 * i}\n" for i in range(21))
    (tmp_path / "a.csv").write_text("Nominal deformation,Nominal stress (MPa)\n" + rows)
    assert "--length" in tdtfit("inspect", tmp_path / "a.csv", "--loading", "tension", code=2).stderr
