#!/usr/bin/env python3
"""Packs the source, and the libraries that a cluster seldom has, into one archive that builds without root.

    scripts/bundle.py [ARCHIVE]

The libraries are taken from the installed Debian packages. Each becomes a prefix of its own under third-party/, with
its licence, and with the small file by which CMake or pkg-config finds it wherever the bundle is unpacked.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Library:
    name: str  # For find_package or pkg-config.
    packages: tuple[str, ...]  # The first has the headers.
    binaries: tuple[str, ...] = ()  # The sonames of those that cannot be used as headers alone.
    target: str = ""  # Of its CMake package, if it is found that way.
    definitions: tuple[str, ...] = ()
    needs: str = ""  # Another target.
    include: str = "include"
    pkg_config: bool = False
    optional: bool = False  # Carried only if it is installed.


LIBRARIES = (
    Library("Boost", ("libboost1.74-dev",)),
    Library("chart.js", ("libjs-chart.js",)),
    Library("CLI11", ("libcli11-dev",), target="CLI11::CLI11"),
    Library("Eigen3", ("libeigen3-dev",), target="Eigen3::Eigen", include="include/eigen3"),
    Library("fmt", ("libfmt-dev",), target="fmt::fmt", definitions=("FMT_HEADER_ONLY",)),
    Library("hwy", ("libhwy-dev", "libhwy1"), ("libhwy.so.1",), "hwy::hwy", ("HWY_SHARED_DEFINE",)),
    Library("libzip", ("libzip-dev", "libzip4", "libbz2-1.0"), ("libzip.so.4", "libbz2.so.1.0"), pkg_config=True),
    Library("mustache", ("libkainjow-mustache-dev",)),
    Library("nlohmann_json", ("nlohmann-json3-dev",), target="nlohmann_json::nlohmann_json"),
    Library("nlopt", ("libnlopt-dev", "libnlopt0"), ("libnlopt.so.0",), pkg_config=True),
    Library("pugixml", ("libpugixml-dev", "libpugixml1v5"), ("libpugixml.so.1",), "pugixml::pugixml"),
    Library("pybind11", ("pybind11-dev",), target="pybind11::headers", optional=True),
    Library("spdlog", ("libspdlog-dev",), target="spdlog::spdlog", needs="fmt::fmt"),
    Library("tomlplusplus", ("libtomlplusplus-dev",), target="tomlplusplus::tomlplusplus"),
    Library("utf8cpp", ("libutfcpp-dev",)),
    Library("zlib", ("zlib1g-dev", "zlib1g"), ("libz.so.1",)),
)

CHART_JS = Path("/usr/share/javascript/chart.js/chart.min.js")

# Boost makes up the names of some headers by macros, which no search of the text can follow.
WHOLE_BOOST_FOLDERS = ("config", "mpl", "predef", "preprocessor")

CMAKE_PACKAGE = """\
if(NOT TARGET {target})
  add_library({target} INTERFACE IMPORTED)
  get_filename_component(_prefix "${{CMAKE_CURRENT_LIST_DIR}}" DIRECTORY)
  set_target_properties({target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${{_prefix}}/{include}"
                        INTERFACE_COMPILE_DEFINITIONS "{definitions}" INTERFACE_LINK_LIBRARIES "{links}")
endif()
"""
CMAKE_VERSION = """\
set(PACKAGE_VERSION {version})
if(PACKAGE_VERSION VERSION_GREATER_EQUAL "${{PACKAGE_FIND_VERSION}}")
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
endif()
"""
PKG_CONFIG = """\
Name: {name}
Description: {name}, as the bundle of tdtfit carries it
Version: {version}
Cflags: -I${{pcfiledir}}/../../{include}
Libs: -L${{pcfiledir}}/.. {links}
"""
NOTICE = """\
These libraries are other people's work, copied unchanged from Debian packages. Each folder has its terms in licences/,
and those refer to the texts in common-licenses/. Debian publishes the source of each under the name and version below.
To use a module in place of one, remove its folder.

"""


def output_of(*words: str | Path) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def field_of(package: str, name: str) -> str:
    return output_of("dpkg-query", "--show", f"--showformat=${{{name}}}\n", package).splitlines()[0]


def files_of(package: str) -> list[Path]:
    return [path for path in map(Path, output_of("dpkg-query", "--listfiles", package).splitlines()) if path.is_file()]


def copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)


def write(target: Path, text: str) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(text)


def boost_headers_in_use(sources: Iterable[Path]) -> set[Path]:
    """Those that the sources name, and that these name in turn, for any compiler. All would be 15 000 files."""
    include = Path("/usr/include")
    found = {include / "boost/version.hpp"}
    found.update(file for name in WHOLE_BOOST_FOLDERS for file in (include / "boost" / name).rglob("*.*"))
    unread = [*sources, *found]
    while unread:
        for name in re.findall(r'[<"](boost/[\w/.+-]+)[>"]', unread.pop().read_text(errors="replace")):
            if (header := include / name) not in found and header.is_file():
                found.add(header)
                unread.append(header)
    return found


def headers_of(library: Library, sources: list[Path]) -> Iterable[Path]:
    if library.name == "Boost":
        return boost_headers_in_use(file for file in sources if file.suffix in (".cpp", ".hpp", ".inc"))
    if library.name == "chart.js":
        return [CHART_JS]
    return [file for file in files_of(library.packages[0]) if file.is_relative_to("/usr/include")]


def stem_of(soname: str) -> str:
    """What follows -l."""
    return soname.removeprefix("lib").partition(".so")[0]


def write_finders(library: Library, prefix: Path) -> None:
    version = re.findall(r"\d+(?:\.\d+)*", field_of(library.packages[0], "source:Upstream-Version"))[0]
    if library.pkg_config:
        links = " ".join(f"-l{stem_of(soname)}" for soname in library.binaries)
        write(prefix / f"lib/pkgconfig/{library.name}.pc",
              PKG_CONFIG.format(name=library.name, version=version, include=library.include, links=links))
    if library.target:
        links = ";".join(filter(None, [*(f"${{_prefix}}/lib/{soname}" for soname in library.binaries), library.needs]))
        write(prefix / f"cmake/{library.name}Config.cmake",
              CMAKE_PACKAGE.format(target=library.target, include=library.include, links=links,
                                   definitions=";".join(library.definitions)))
        write(prefix / f"cmake/{library.name}ConfigVersion.cmake", CMAKE_VERSION.format(version=version))


def carry(library: Library, prefix: Path, sources: list[Path]) -> None:
    for header in headers_of(library, sources):
        copy(header, prefix / header.relative_to("/usr"))
    for soname in library.binaries:
        copy(next(file for package in library.packages for file in files_of(package) if file.name == soname),
             prefix / "lib" / soname)
        (prefix / f"lib/lib{stem_of(soname)}.so").symlink_to(soname)
    for package in library.packages:
        copy(Path("/usr/share/doc", package, "copyright"), prefix / "licences" / package)
    write_finders(library, prefix)


def assemble(top: Path) -> None:
    names = [name for name in output_of("git", "-C", ROOT, "ls-files", "-z").split("\0") if (ROOT / name).is_file()]
    for name in names:
        copy(ROOT / name, top / name)
    write(top / "COMMIT", output_of("git", "-C", ROOT, "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"))

    notice = NOTICE
    for library in LIBRARIES:
        if library.optional and not Path("/usr/share/doc", library.packages[0], "copyright").exists():
            continue
        carry(library, top / "third-party" / library.name, [ROOT / name for name in names])
        for package in library.packages:
            source = " ".join(field_of(package, name) for name in ("source:Package", "source:Version"))
            notice += f"{library.name:15}{package:26}{source}\n"
    write(top / "third-party/README", notice)
    shutil.copytree("/usr/share/common-licenses", top / "third-party/common-licenses")


def anonymous(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def main() -> None:
    name = "tdtfit-" + re.findall(r"project\(tdtfit VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("archive", nargs="?", type=Path, default=ROOT / "build" / f"{name}-bundle.tar.gz",
                        help="the .tar.gz to write (default: in build/)")
    archive = parser.parse_args().archive
    with tempfile.TemporaryDirectory() as scratch:
        try:
            assemble(Path(scratch, name))
        except (subprocess.CalledProcessError, FileNotFoundError) as error:
            sys.exit(f"error: {error}\nThis takes a git checkout on Debian 12, after 'scripts/setup.sh build'.")
        with tarfile.open(Path(scratch, "whole"), "w:gz", compresslevel=6) as file:
            file.add(Path(scratch, name), name, filter=anonymous)
        copy(Path(scratch, "whole"), archive)
    print(archive)


if __name__ == "__main__":
    main()
