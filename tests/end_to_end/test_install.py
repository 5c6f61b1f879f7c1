"""An installed prefix, after it has been moved. scripts/check-install.sh goes further, and takes minutes."""

import os
import re
import subprocess
import sys

import pytest

from conftest import HAS_PYTHON_MODULE


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(build, tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", build, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved away")


def test_it_holds_all_parts(prefix):
    for part in ["man/man1/tdtfit.1", "bash-completion/completions/tdtfit", "tdtfit/jobs/fit.sbatch",
                 "doc/tdtfit/docs/slurm.md"]:
        assert (prefix / "share" / part).stat().st_size > 0


def test_nothing_points_back_to_the_checkout(prefix, source, build):
    (library,) = prefix.glob("lib*/**/libtdtfit.so")
    texts = [file.read_text() for file in prefix.rglob("*.cmake")]
    texts += [run("readelf", "-d", file) for file in (library, prefix / "bin/tdtfit")]
    assert not [text for text in texts if str(source) in text or str(build) in text]


def test_the_library_exports_the_functions_of_its_headers_and_nothing_else(prefix):
    headers = re.sub(r"//.*", "", "".join(file.read_text() for file in prefix.glob("include/tdtfit/*")))
    declared = set(re.findall(r"^(?!constexpr|inline|using|template)\w[^(=\n{]* (\w+)\(", headers, re.MULTILINE))
    classes = set(re.findall(r"^class (\w+)", headers, re.MULTILINE))
    (library,) = prefix.glob("lib*/**/libtdtfit.so")
    symbols = run("nm", "--dynamic", "--defined-only", "--demangle", "--just-symbols", library).splitlines()
    # Each is a function or class directly in the namespace: an internal one would give the name of its layer.
    exported = {re.sub(r"^(?:[a-z ]+ for )?tdtfit::(\w+).*", r"\1", symbol) for symbol in symbols}
    assert {"fit_study", "simulate", "version"} < declared
    assert exported - classes == declared, "src/api/exports.map lists what is exported"


@pytest.mark.skipif(not HAS_PYTHON_MODULE, reason="the Python module is not built for this Python")
def test_the_python_module_fits_from_where_it_was_installed(prefix, source, tmp_path):
    (package,) = prefix.glob("lib/python3*/site-packages/tdtfit")
    assert (package / "py.typed").exists() and (package / "_core.pyi").exists()
    script = "import sys, tdtfit; print(tdtfit.__file__, tdtfit.fit(sys.argv[1], intervals=False).complete)"
    printed = run(sys.executable, "-c", script, source / "tests/fixtures/format-1/study.toml", cwd=tmp_path,
                  env={"PYTHONPATH": str(package.parent)})
    assert printed == f"{package / '__init__.py'} True\n"


def build_outside(project, folder, prefix, build, warnings):
    # The same compiler, and the sanitizers' run-time libraries if the library needs them.
    cache = (build / "CMakeCache.txt").read_text()
    compiler = re.search(r"^CMAKE_CXX_COMPILER:\w+=(.*)", cache, re.MULTILINE)[1]
    flags = "-fsanitize=address,undefined" if "TDTFIT_SANITIZE:BOOL=ON" in cache else ""
    run("cmake", "-S", project, "-B", folder, f"-DCMAKE_PREFIX_PATH={prefix}",
        env={**os.environ, "CXX": compiler, "CXXFLAGS": f"{warnings} -Werror {flags}"})
    run("cmake", "--build", folder)


def test_a_program_for_the_first_version_builds_and_runs_unchanged(prefix, source, build, tmp_path):
    build_outside(source / "tests/api/version-0.1", tmp_path, prefix, build, "-Wall")
    assert "All is as it was" in run(tmp_path / "user_program", source / "tests/fixtures/format-1", tmp_path / "run")


def test_a_program_for_the_second_version_builds_and_runs_unchanged(prefix, source, build, tmp_path):
    build_outside(source / "tests/api/version-0.2", tmp_path, prefix, build, "-Wall")
    assert "All is as it was" in run(tmp_path / "user_program", source / "tests/fixtures/version-0.2", tmp_path / "run")


@pytest.mark.skipif(not HAS_PYTHON_MODULE, reason="the Python module is not built for this Python")
def test_a_script_for_the_second_version_runs_unchanged(prefix, source, tmp_path):
    (packages,) = prefix.glob("lib/python3*/site-packages")
    words = [source / "tests/api/version-0.2/user_script.py", source / "tests/fixtures/version-0.2", tmp_path / "run"]
    assert "All is as it was" in run(sys.executable, *words, env={"PYTHONPATH": str(packages)})


def test_an_outside_project_gets_the_result_of_the_program(prefix, build, tmp_path):
    build_outside(prefix / "share/tdtfit/examples", tmp_path, prefix, build, "-Wall -Wextra")

    study = prefix / "share/tdtfit/experiments/demo.toml"
    fixed = {"T_P": 28911, "s": 0.0156, "chi0": 0.243, "k0": 4.31e-7, "k1": 1.79e8, "rho_i": 6e-5, "chi_i": 0.178}
    with study.open("a") as text:  # Two free parameters keep it quick.
        print("\n[parameters]", *(f"{name} = {value}" for name, value in fixed.items()), sep="\n", file=text)
    printed = run(tmp_path / "fit_and_predict", study, tmp_path / "by-library")
    measured, faster = map(float, re.findall(r"Last point.*: (.*)", printed))
    assert measured < faster < 1.3 * measured
    run(prefix / "bin/tdtfit", "fit", study, "-o", "by-program", cwd=tmp_path)
    assert (tmp_path / "by-library/result.json").read_bytes() == (tmp_path / "by-program/result.json").read_bytes()
