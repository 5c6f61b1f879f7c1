"""Synthetic lab files, and the points that `inspect` must find in them."""

import csv
import io
import math

import openpyxl
import pytest
import xlwt

ROWS = [(a, round(5 * math.tanh(a / 40) + a / 2000, 3)) for a in [*range(0, 60, 4), *range(90, 2500, 180)]]
HEADER = "Angle (deg),Torque (N m)\n"
SPECIMEN = """[material]
shear_modulus = "25 GPa"
burgers_vector = "0.286 nm"
[[test]]
data = "curve.csv"
diameter = "4.76 mm"
length = "180 mm"
temperature = "295 K"
"""
RATE = 'rate = "10 deg/s"\n'


def table(line, header=HEADER, rows=ROWS):
    return header + "".join(line(*row) + "\n" for row in rows)


CLEAN = table(lambda a, t: f"{a},{t}")


def points(result):
    return [(float(row[2]), float(row[3])) for row in list(csv.reader(io.StringIO(result.stdout)))[1:]]


def assert_points(result, rows=ROWS):
    assert sum(points(result), ()) == pytest.approx(sum(rows, ()), rel=1e-8, abs=1e-12), result.stderr


def workbook(*sheets, formats=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Run {number}")
        for row in rows:
            sheet.append(row)
        for column, number_format in formats:
            for cell in sheet[column]:
                cell.number_format = number_format
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def old_workbook(*sheets, formats=(), change=lambda sheet: None):
    book = xlwt.Workbook()
    styles = {column: xlwt.easyxf(num_format_str=code) for column, code in formats}
    for number, rows in enumerate(sheets, 1):
        sheet = book.add_sheet(f"Run {number}", cell_overwrite_ok=True)
        for line, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(line, column, value, styles.get(column, xlwt.Style.default_style))
        change(sheet)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.fixture(name="inspect")
def inspect_fixture(tdtfit, tmp_path):
    """Inspects a study of one data file."""
    def run(data, keys=RATE, code=0, specimen=SPECIMEN):
        (tmp_path / "curve.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        (tmp_path / "study.toml").write_text(specimen + keys)
        return tdtfit("inspect", "study.toml", "--csv", cwd=tmp_path, code=code)
    return run
