"""Study files as people type and save them, through `inspect`."""

import pytest

from lab_tables import CLEAN, RATE, SPECIMEN, assert_points
from lab_tables import inspect_fixture  # noqa: F401


def test_a_study_saved_on_windows(tdtfit, tmp_path):
    (tmp_path / "tests").mkdir()
    (tmp_path / "tests" / "bar.csv").write_text(CLEAN)
    text = SPECIMEN.replace("curve.csv", r"tests\bar.csv").replace("4.76 mm", "4760 µm").replace("295 K", "21,85 °C")
    for encoding in ("cp1252", "utf-16", "utf-8-sig"):
        (tmp_path / "study.toml").write_text(text + 'rate = "10 °/s"\n', encoding=encoding, newline="\r\n")
        assert_points(tdtfit("inspect", tmp_path / "study.toml", "--csv"))


BAD_STUDIES = [
    ('lenght = "1 mm"', 10, 'Did you mean "length"'),
    ('radius = "1 mm"', 6, "both given"),
    ('inner_radius = "3 mm"', 10, "between zero and the outer size"),
    ("noise = 0.1", 10, "has no unit"),
    ("noise = 0,1", 10, "go in quotes"),
    ('kind = "uniaxial"\ntwist = 1', 11, "no place in a uniaxial test"),
    ('measure = "true"', 10, 'is for kind = "uniaxial"'),
    ("adiabatic = true", 1, "needs density and specific_heat"),
    ("[specimens]\nscatter = 2", 11, "as a percentage"),
    ("[parameters]\nK = { prior = { median = 9, factor = 1 } }", 11, "must be above 1"),
    ("[parameters]\nK = { prior = { median = 1e6, factor = 2 } }", 11, "median = 1e+06, outside"),
    ("[parameters]\ntau = {}", 11, 'Did you mean "tau_a"'),
    ("corrections = { slak = false }", 10, 'Did you mean "slack"'),
    (SPECIMEN[SPECIMEN.index("[[test]]"):] + RATE, 10, "name \"curve\" of an earlier one"),
    ("[parameters]\ns = { min = 0.5 }", 11, "not below max"),
    ("[parameters]\nK = { start = 1e6 }", 11, "outside its bounds"),
    ("[parameters]\nK = nan", 11, "finite number"),
    ("[parameters]\nk0 = 1e-8\nk1 = 1e5", 10, "must exceed 2"),
    ("[parameters]\nT_P = 900", 10, "T_P is too low"),
    ("[search]\nstarts = 1000001", 11, "from 1 to 1000000"),
    ("[[test]]\n" * 1000, 1009, "limit of 1000 tests"),
]


@pytest.mark.parametrize("keys, line, cause", BAD_STUDIES, ids=[cause for _, _, cause in BAD_STUDIES])
def test_a_bad_study_names_its_line_and_cause(inspect, keys, line, cause):
    message = inspect(CLEAN, RATE + keys, code=2).stderr
    assert f"study.toml:{line}:" in message and cause in message


def test_the_printed_study_reads_the_same_points(tdtfit, tmp_path):
    (tmp_path / '=a "b".csv').write_text(CLEAN)
    options = ["--material", "aluminium", "--diameter", "4.76mm", "--length", "180mm", "--rate", "10deg/s"]
    for count, code in ((2, 2), (len(options), 0)):
        printed = tdtfit("inspect", '=a "b".csv', "--study", *options[:count], cwd=tmp_path).stdout
        (tmp_path / "study.toml").write_text(printed)
        result = tdtfit("inspect", tmp_path / "study.toml", "--csv", code=code)
    assert_points(result)
    assert result.stdout.splitlines()[1].startswith('"\'=a ""b""",1,')
