"""How the build takes in its dependencies. scripts/check-bundle.sh builds the bundle, which is too slow for here."""

import runpy
import subprocess

import pytest

# What a cluster's modules provide, and what the build can do without.
NOT_CARRIED = {"g++", "cmake", "ninja-build", "pkgconf", "openmpi-bin", "libopenmpi-dev", "libpetsc-real-dev",
               "libhdf5-openmpi-dev", "libnlopt-cxx-dev"}

BANNER = "/*!\n * Chart.js v{}\n */\n"
SCRIPT = '!function(t,e){"object"==typeof exports}'


def test_the_bundle_carries_each_package_of_the_build(source):
    libraries = runpy.run_path(source / "scripts/bundle.py")["LIBRARIES"]
    carried = {library.packages[0].replace("boost1.74", "boost") for library in libraries}
    rows = [line.split() for line in (source / "scripts/packages.txt").read_text().splitlines()]
    assert {row[1] for row in rows if row[:1] == ["build"]} - NOT_CARRIED - carried == set()


@pytest.mark.parametrize("name, text, usable", [
    ("chart.umd.js", BANNER.format("4.4.0") + SCRIPT, True),
    ("chart.js", BANNER.format("4.4.0") + "import { color } from './chunks/helpers.js';", False),
    ("Chart.min.js", BANNER.format("2.9.4") + SCRIPT, False)])
def test_chart_js_gets_the_name_that_the_page_knows_or_is_refused(source, tmp_path, name, text, usable):
    (tmp_path / name).write_text(text)
    (tmp_path / "try.cmake").write_text(f"include([[{source}/cmake/ChartJs.cmake]])\n"
                                        f"tdtfit_copy_chart_js([[{tmp_path / name}]] copy.js)\n")
    done = subprocess.run(["cmake", "-P", "try.cmake"], cwd=tmp_path, capture_output=True, text=True)
    assert (tmp_path / "copy.js").read_text() == text if usable else done.returncode != 0 and "CHART_JS" in done.stderr
