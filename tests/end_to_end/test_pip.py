"""`pip install` of a miniature bundle: the project's own backend and rules for installing, around a few lines of C++.

scripts/check-bundle.sh does the same with the whole, and takes minutes.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import venv
from pathlib import Path

import pytest

from conftest import HAS_PYTHON_MODULE

pytest.importorskip("pip")
pytestmark = pytest.mark.skipif(not HAS_PYTHON_MODULE, reason="the Python module is not built for this Python")

MINIATURE = {
    "CMakeLists.txt": """cmake_minimum_required(VERSION 3.20)
project(tdtfit VERSION 0.0.1 LANGUAGES CXX)
include(cmake/Bundle.cmake)
find_library(carried carried REQUIRED)
add_library(tdtfit_api INTERFACE)
target_link_libraries(tdtfit_api INTERFACE ${carried})
add_executable(tdtfit main.cpp)
target_link_libraries(tdtfit PRIVATE tdtfit_api)
install(TARGETS tdtfit)
add_subdirectory(src/python)
add_custom_target(tdtfit_product DEPENDS tdtfit tdtfit_python)
""",
    "carried.cpp": "int answer() { return 42; }",
    "main.cpp": "int answer(); int main() { return answer() != 42; }",
    "src/python/convert.cpp": "",
    "src/python/module.cpp": """#include <Python.h>
int answer();
PyMODINIT_FUNC PyInit__core() {
  static PyModuleDef definition{PyModuleDef_HEAD_INIT, "_core"};
  return answer() == 42 ? PyModule_Create(&definition) : nullptr;
}
""",
    "src/python/tdtfit/__init__.py": "from . import _core",
    "third-party/README": "",
    "third-party/common-licenses/text": "",
    "third-party/carried/licences/carried": "",
}


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def bundle(source, tmp_path):
    top = tmp_path / "bundle"
    for folder in ("cmake", "src/python"):
        shutil.copytree(source / folder, top / folder)
    shutil.copy(source / "pyproject.toml", top)
    for name, text in MINIATURE.items():
        (top / name).parent.mkdir(parents=True, exist_ok=True)
        (top / name).write_text(text)
    libraries = top / "third-party/carried/lib"
    libraries.mkdir()
    run("c++", "-shared", "-fPIC", "-Wl,-soname,libcarried.so.1", top / "carried.cpp", "-o",
        libraries / "libcarried.so.1")
    (libraries / "libcarried.so").symlink_to("libcarried.so.1")
    return top


@pytest.fixture
def prefix(tmp_path):
    """A virtual environment, which borrows the system's pip."""
    venv.create(tmp_path / "venv", system_site_packages=True, symlinks=True)
    return tmp_path / "venv"


def imitate_tool_from_pip(name, prefix):
    """As on PyPI, it is a script that imports its package, which runs the real program."""
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": prefix}))
    (packages / f"{name}.py").write_text(f"import os, sys\ndef main(): os.execv({shutil.which(name)!r}, "
                                         f"[{shutil.which(name)!r}, *sys.argv[1:]])\n")
    (prefix / "bin" / name).write_text(f"#!{prefix}/bin/python\nfrom {name} import main\nmain()\n")
    (prefix / "bin" / name).chmod(0o755)


def test_pip_builds_with_its_own_cmake_and_installs_what_the_bundle_carries(bundle, prefix):
    for tool in filter(shutil.which, ("cmake", "ninja")):
        imitate_tool_from_pip(tool, prefix)
    environment = {**os.environ, "PATH": f"{prefix}/bin:{os.environ['PATH']}"}
    environment.pop("TDTFIT_BUILD", None)
    run(prefix / "bin/python", "-m", "pip", "install", "--no-index", "--no-deps", "--no-cache-dir", bundle,
        env=environment)
    shutil.rmtree(bundle)

    run(prefix / "bin/tdtfit")
    (package,) = prefix.glob("lib/python3*/site-packages/tdtfit")
    elsewhere = package.rename(prefix.parent / "tdtfit")  # As with `pip install --target`.
    assert str(elsewhere) in run(sys.executable, "-c", "import tdtfit; print(tdtfit._core)", cwd=elsewhere.parent)


def test_the_source_archive_of_a_bundle_keeps_its_libraries(bundle, source, tmp_path):
    for part in source.iterdir():
        (bundle / part.name).exists() or (bundle / part.name).touch()
    run(sys.executable, "-c", f"import build_backend; build_backend.build_sdist({str(tmp_path)!r})",
        cwd=bundle / "src/python")
    with tarfile.open(tmp_path / "tdtfit-0.0.1.tar.gz") as archive:
        assert "tdtfit-0.0.1/third-party/carried/lib/libcarried.so.1" in archive.getnames()


def test_a_cmake_that_cannot_run_is_named(bundle, tmp_path):
    (tmp_path / "cmake").write_text(f"#!{sys.executable}\nimport a_package_that_is_missing\n")
    (tmp_path / "cmake").chmod(0o755)
    done = subprocess.run([sys.executable, "-c", "import build_backend; build_backend.build_wheel('.')"],
                          cwd=bundle / "src/python", env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert done.returncode != 0 and f"{tmp_path}/cmake does not run" in done.stderr
