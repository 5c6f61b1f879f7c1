"""Old and new workbooks give what a text file would. All are synthetic."""

import io
import random
import struct

import openpyxl
import openpyxl.chart
import pytest

from lab_tables import ROWS, assert_points, old_workbook, workbook
from lab_tables import inspect_fixture  # noqa: F401

TITLES = ("Angle (deg)", "Torque (N m)")


def record(kind, fields=b""):
    return struct.pack("<HH", kind, len(fields)) + fields


def short_compound_file(name, stream):
    """A stream under 4096 bytes lies in sectors of 64. After the header: links, directory, short links, the stream."""
    def links(chains):
        return b"".join(struct.pack("<i", link) for link in chains).ljust(512, b"\xff")

    def entry(text, kind, child, start, size):
        return struct.pack("<64sHBBiii36xiQ", text.encode("utf-16-le"), 2 * len(text) + 2, kind, 1, -1, -1, child,
                           start, size)

    padded = stream + bytes(-len(stream) % 512)
    header = bytes.fromhex("D0CF11E0A1B11AE1") + struct.pack("<16x5H6x10i", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, 2, 1,
                                                             -2, 0, 0)
    directory = entry("Root Entry", 5, 1, 3, len(padded)) + entry(name, 2, -1, 0, len(stream))
    return (header.ljust(512, b"\xff") + links([-3, -2, -2, *range(4, 3 + len(padded) // 512), -2])
            + directory.ljust(512, b"\0") + links([*range(1, len(padded) // 64), -2]) + padded)


def excel_95(rows):
    """Its torques are the stored values of formulas."""
    def start(kind):
        return record(0x809, struct.pack("<4H", 0x500, kind, 0, 0))

    def book(offset):
        sheet = record(0x85, struct.pack("<I3B", offset, 0, 0, 1) + b"A")
        return start(5) + sheet + record(0xA)

    cells = [record(0x204, struct.pack("<4H", 0, column, 0, len(text)) + text.encode("cp1252"))
             for column, text in enumerate(("Winkel (°)", "Moment (N·m)"))]
    for line, (angle, torque) in enumerate(rows, 1):
        value = struct.pack("<BxBxxxH", 2, 7, 0xFFFF) if torque is None else struct.pack("<d", torque)
        cells += [record(0x203, struct.pack("<3Hd", line, 0, 0, angle)),
                  record(0x6, struct.pack("<3H", line, 1, 0) + value + bytes(8))]
    return short_compound_file("Book", book(len(book(0))) + start(0x10) + b"".join(cells) + record(0xA))


@pytest.mark.parametrize("code", ['0.00" N m"', r"0.0\ \s", "[Red]0.0;[Magenta]-0.0", "0.00 sec", '0.0"%"', "0.0 mm"])
def test_a_unit_in_a_number_format_leaves_the_number(inspect, code):
    assert_points(inspect(old_workbook([TITLES, *ROWS], formats=[(0, code), (1, code)])))
    assert_points(inspect(workbook([TITLES, *ROWS], formats=[("A", code), ("B", code)])))


def test_a_time_in_an_old_workbook_keeps_its_fractions(inspect):
    rows = [("Time", *TITLES), *[(a / 864e5, a, t) for a, t in ROWS]]
    assert "1000 deg/s to 2430 deg" in inspect(old_workbook(rows, formats=[(0, "mm:ss.000")]), "").stderr


@pytest.mark.parametrize("scale", [(), ("--strain-scale", "0.01")])
def test_a_cell_in_percent_is_converted_once(tdtfit, tmp_path, scale):
    rows = [("Strain", "Stress (MPa)"), *[(i / 100, 200 + 5 * i) for i in range(21)]]
    (tmp_path / "a.xlsx").write_bytes(workbook(rows, formats=[("A", "0.00%")]))
    result = tdtfit("inspect", tmp_path / "a.xlsx", "--measure", "true", "--rate", "1/s", "--strain-unit", "1", *scale)
    assert "strain 0 to 0.2," in result.stdout


def test_the_scale_that_an_old_workbook_once_needed_still_gives_its_strain(tdtfit, tmp_path):
    rows = [("Strain", "Stress (MPa)"), *[(i / 100, 200 + 5 * i) for i in range(21)]]
    (tmp_path / "a.xls").write_bytes(old_workbook(rows, formats=[(0, "0.00%")]))
    result = tdtfit("inspect", tmp_path / "a.xls", "--measure", "true", "--rate", "1/s", "--strain-unit", "%",
                    "--strain-scale", "100")
    assert "strain 0 to 0.2," in result.stdout


def test_an_error_cell_is_no_number(inspect):
    rows = [*ROWS[:5], (ROWS[5][0], "#DIV/0!"), *ROWS[6:]]
    for data in (old_workbook([TITLES, *ROWS], change=lambda sheet: sheet.row(6).set_cell_error(1, "#DIV/0!")),
                 excel_95([(a, None if isinstance(t, str) else t) for a, t in rows]), workbook([TITLES, *rows])):
        result = inspect(data)
        assert_points(result, ROWS[:5] + ROWS[6:])
        assert 'Line 7 is left out: "#DIV/0!" in column 2' in result.stderr


def test_charts_in_a_new_workbook_are_passed_over(inspect):
    book = openpyxl.load_workbook(io.BytesIO(workbook([TITLES, *ROWS])))
    for sheet in (book.active, book.create_chartsheet()):
        chart = openpyxl.chart.LineChart()
        chart.add_data(openpyxl.chart.Reference(book.worksheets[0], 2, 2, 2, 9))
        sheet.add_chart(chart)
    book.save(stream := io.BytesIO())
    assert_points(inspect(stream.getvalue()))


def test_strings_run_on_through_several_records(inspect):
    notes = [[f"Note {i}: " + "aΩ"[i % 2] * 3000] for i in range(9)]
    assert_points(inspect(old_workbook([*notes, TITLES, *ROWS])))


def test_a_damaged_old_workbook_is_read_or_refused(inspect):
    draw = random.Random(1)
    for sound in (old_workbook([TITLES, *ROWS]), excel_95(ROWS)):
        for _ in range(10):
            book = bytearray(sound)
            for _ in range(12):
                book[draw.randrange(8, len(book))] = draw.choice([0, 1, 127, 255])
            assert inspect(bytes(book), code=None).returncode in (0, 2)
