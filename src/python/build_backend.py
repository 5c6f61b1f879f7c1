"""The PEP 517 backend behind `pip install`. It needs only CMake and the standard library, so pip downloads no tool.

CMAKE_ARGS adds options, and CMAKE_BUILD_PARALLEL_LEVEL limits the number of compilers.
"""

import base64
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
(VERSION,) = re.findall(r"^project\(tdtfit VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text(), re.MULTILINE)
NAME = f"tdtfit-{VERSION}"
METADATA = f"""\
Metadata-Version: 2.1
Name: tdtfit
Version: {VERSION}
Summary: Parameter identification for thermodynamic dislocation theory
Requires-Python: >=3.10
Requires-Dist: numpy>=1.21
"""
SOURCES = ["CMakeLists.txt", "README.md", "pyproject.toml", "cmake", "docs", "examples", "experiments", "include",
           "jobs", "scripts", "src"]
BUNDLED = ["COMMIT", "third-party"]  # What scripts/bundle.py adds.


def _tag() -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    return f"{python}-{python}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"


def _runs(tool: str, environment: dict[str, str]) -> bool:
    return bool(shutil.which(tool)) and subprocess.run([tool, "--version"], env=environment,
                                                       capture_output=True).returncode == 0


def _tool_environment() -> dict[str, str]:
    """A cmake or ninja from pip is a Python script, from which pip's build isolation hides its own package."""
    if shutil.which("cmake") is None:
        sys.exit("error: tdtfit is built with CMake and some libraries. `scripts/setup.sh build python` installs them.")
    unisolated = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PYTHONNOUSERSITE")}
    for environment in (unisolated, dict(os.environ)):
        if _runs("cmake", environment):
            return environment
    sys.exit(f"error: {shutil.which('cmake')} does not run. If it needs PYTHONPATH, which pip replaces during a build, "
             "use `pip install --no-build-isolation`.")


def _build_and_install(build: Path, prefix: Path) -> None:
    environment = _tool_environment()
    generator = ["-G", "Ninja"] if _runs("ninja", environment) and not (build / "CMakeCache.txt").exists() else []
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(len(os.sched_getaffinity(0))))
    for step in (["-S", str(ROOT), "-B", str(build), *generator, "-DTDTFIT_TESTS=OFF", "-DTDTFIT_PYTHON=ON",
                  f"-DPython_EXECUTABLE={sys.executable}", "-DTDTFIT_PYTHON_DIR=python",
                  *shlex.split(os.environ.get("CMAKE_ARGS", ""))],
                 ["--build", str(build), "--parallel", jobs, "--target", "tdtfit_product"],
                 ["--install", str(build), "--prefix", str(prefix), "--strip"]):
        if subprocess.run(["cmake", *step], env=environment).returncode != 0:
            sys.exit("error: tdtfit could not be built. `scripts/setup.sh build python` installs what it needs.")


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: Any = None) -> str:
    """The module, the program, any libraries that a bundle carries for them, the example studies and the manual."""
    places = {"python": "", "bin": f"{NAME}.data/scripts/", "share": f"{NAME}.data/data/share/"}
    name, record = f"{NAME}-{_tag()}.whl", []
    with tempfile.TemporaryDirectory() as scratch:
        prefix = Path(scratch, "prefix")
        _build_and_install(Path(os.environ.get("TDTFIT_BUILD", Path(scratch, "build"))), prefix)
        if not any(prefix.glob("python/tdtfit/_core*.so")):
            sys.exit("error: the build has left out the Python module. Check CMAKE_ARGS.")
        for carried in {str(file.parent.relative_to(prefix)) for file in prefix.glob("lib*/**/tdtfit/*.so.*")}:
            places[carried] = f"{NAME}.data/data/{carried}/"
        with zipfile.ZipFile(Path(wheel_directory, name), "w") as wheel:

            def add(path: str, content: bytes, mode: int = 0o100644) -> None:
                entry = zipfile.ZipInfo(path)
                entry.external_attr = mode << 16
                wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
                digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
                record.append(f"{path},sha256={digest},{len(content)}\n")

            for folder, place in places.items():
                for file in sorted(path for path in (prefix / folder).rglob("*") if path.is_file()):
                    add(place + str(file.relative_to(prefix / folder)), file.read_bytes(), file.stat().st_mode)
            info = f"{NAME}.dist-info"
            add(f"{info}/METADATA", METADATA.encode())
            add(f"{info}/WHEEL", f"Wheel-Version: 1.0\nGenerator: tdtfit\nRoot-Is-Purelib: false\nTag: {_tag()}\n".encode())
            add(f"{info}/RECORD", "".join([*record, f"{info}/RECORD,,\n"]).encode())
    return name


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Any = None) -> str:
    """Lets pip find a missing NumPy before the build, and not after it."""
    info = Path(metadata_directory, f"{NAME}.dist-info")
    info.mkdir()
    (info / "METADATA").write_text(METADATA)
    return info.name


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    name = f"{NAME}.tar.gz"
    with tarfile.open(Path(sdist_directory, name), "w:gz") as archive, tempfile.TemporaryDirectory() as scratch:
        for source in [*SOURCES, *(part for part in BUNDLED if (ROOT / part).exists())]:
            archive.add(ROOT / source, f"{NAME}/{source}", filter=lambda file: None if "__pycache__" in file.name else file)
        Path(scratch, "PKG-INFO").write_text(METADATA)
        archive.add(Path(scratch, "PKG-INFO"), f"{NAME}/PKG-INFO")
    return name
