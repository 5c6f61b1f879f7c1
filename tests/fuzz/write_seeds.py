"""write_seeds.py FOLDER: writes a few inputs for each reader. The first two bytes hold the harness's choices."""

import io
import sys
import zipfile
from pathlib import Path

import openpyxl
import xlwt

ROWS = [(i / 2, 2 * i, min(1.5 * i, 9 + i / 8)) for i in range(14)]
STUDY = """[material]\nname = "copper"\n[parameters]\nk0 = 4e-7\nT_P = { min = 2e4, start = "3e4 K", per_sample = true }
[[test]]\ndata = "."\nname = "a"\ndiameter = "6,35 mm"\ninner_radius = "1 mm"\nlength = "1 in"\ntemperature = "25 °C"
program = [{ twist = "1 rev", rate = "2 rpm" }, { strain = 0.1, rate = "1e-3 1/s" }]\nrows = [1, 9]\ndecimal = ","
torque = { column = "F", scale = 2, unit = "N m" }\nrange = ["0 deg", "9 deg"]\ncompliance = "1 deg/Nm"
corrections = { slack = false }\n[search]\nstarts = 3\n"""
UNIAXIAL_STUDY = """[material]\nname = "steel"\ndensity = "7.8 g/cm³"\nspecific_heat = "450 J/(kg K)"\n[parameters]
tau_a = { prior = { median = 1e-3, factor = 2 } }\n[prior]\nfrom = "run"\n[specimens]\nscatter = "2 %"\n[[test]]
data = "."\nname = "a"\nkind = "uniaxial"\nwidth = "2 mm"\nthickness = "1 mm"\nlength = "9 mm"\ntemperature = "77 K"
rate = "2×10^-3 s⁻¹"\nadiabatic = true\nmeasure = "true"\nforce = { unit = "kN" }\nstrain = { plastic = true }
compliance = "1 µm/N"\n"""
LIST = """name,lot,temperature (°C),rate,held out,program\n,,,1/s,,\na,"x ""y",300,"1,5",no,\n# remark
b,2,300.0,,1,"[{ strain = 0.1, rate = '2/s' }]"\n\nThe end\n"""
FAULTS = Path(__file__).parents[1] / "fixtures" / "faults"


def text(header: str, separator: str) -> str:
    return header + "".join(separator.join(map(str, row)) + "\r\n" for row in ROWS)


def workbook() -> bytes:
    book = openpyxl.Workbook()
    for row in [("Time (s)", "Angle (deg)", "Torque (Nm)"), *ROWS[:5], ("=A1", True, 0.5)]:
        book.active.append(row)
    book.active["C7"].number_format = '0.0%" x"'
    book.active["A6"].number_format = "mm:ss.0"
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def old_workbook() -> bytes:
    book = xlwt.Workbook()
    sheet = book.add_sheet("A")
    for line, row in enumerate([("Time (s)", "Angle (deg)", "Torque (Nm)"), *ROWS]):
        for column, value in enumerate(row):
            sheet.write(line, column, value)
    sheet.write(20, 0, xlwt.Formula("A2"), xlwt.easyxf(num_format_str='0.0%" x"'))
    sheet.row(20).set_cell_error(1, "#N/A!")
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def main() -> None:
    parts = zipfile.ZipFile(io.BytesIO(workbook()))
    sheet = parts.read("xl/worksheets/sheet1.xml").replace(b'"b"', b'"s"')
    strings = b"<sst><si><t>a</t></si><si><r><t>1,5</t></r></si></sst>"
    seeds = {
        "table": [*(b"\1\1" + (FAULTS / name).read_bytes()[:900]
                    for name in ("many-conditions.csv", "aligned-units.asc", "crosshead-hinted.csv")),
                  b"\0\0" + text('Title\n"Time\n(s)",Angle (deg),torque_Nm\n', ",").encode(),
                  b"\1\0" + text("Zeit;Winkel;Moment\ns;°;N·mm\n", ";").replace(".", ",").encode("cp1252"),
                  b"\2\0" + text("# t [s] shear strain [%] T/R^3 [MPa]\n", " ").encode("utf-16"),
                  b"\x09\x0012:00:01\t1 000,5\t2D+1 Nm\n" * 5, b"\1\0" + workbook(),
                  b"\0\1" + text("Tensile test\nt (s),Extensometer (mm),Kraft in kN\n", ",").encode(),
                  b"\2\1" + text("e_true [%],sigma (MPa),Eng stress\n", ",").encode(),
                  b"\1\6" + text("t (s),Shear strain (%),Shear stress (MPa)\n", ",").encode()],
        "xls": [b"\1\0" + old_workbook(), b"\1\1" + (FAULTS / "chart.xls").read_bytes()],
        "list": [b"\0\0" + LIST.encode(), b"\0\0Title\n" + LIST.replace(",", ";").encode("cp1252")],
        "workbook": [b"\1\0" + b"\0".join([sheet, strings, parts.read("xl/styles.xml")])],
        "curve": [bytes([choices, kinds, 1, 30, 4, 5, 9, 1, 4, 31, 0, 0, 4, 9, 246, 200, 4, 3, 246, 255, 4, 31])
                  for choices in (0, 1, 2, 14, 33) for kinds in (0, 1, 6)],
        "study": [STUDY.encode(), STUDY.encode("utf-16"), UNIAXIAL_STUDY.encode()]}
    for reader, inputs in seeds.items():
        folder = Path(sys.argv[1], reader)
        folder.mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(inputs):
            (folder / f"seed-{number}").write_bytes(content)


if __name__ == "__main__":
    main()
