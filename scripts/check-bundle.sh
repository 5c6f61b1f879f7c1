#!/usr/bin/env bash
# Usage: scripts/check-bundle.sh [--configure-only] [CMAKE_OPTION...] [-- FIT_OPTION...]
# Makes the bundle, and builds, installs and uses it as an ordinary user who has no network, and from whom every package
# that it carries is hidden. Run it as root. It takes a whole build, unless it is told to stop before that.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
((EUID == 0)) || { echo "error: only root can hide the packages" >&2; exit 2; }

# The rest runs in namespaces of its own, as their first process.
if [[ $$ != 1 || ! ${BUNDLE_WORK:-} ]]; then
  BUNDLE_WORK=$(mktemp -d)
  trap 'rm -rf "$BUNDLE_WORK"' EXIT
  BUNDLE_WORK=$BUNDLE_WORK unshare --mount --net --pid --fork --kill-child --mount-proc "$0" "$@"
  exit
fi

configure_only=
[[ ${1:-} != --configure-only ]] || { configure_only=yes && shift; }
options=()
while (($# > 0)) && [[ $1 != -- ]]; do options+=("$1") && shift; done
fit_options=("${@:2}")

cd "$BUNDLE_WORK"
"$root/scripts/bundle.py" bundle.tar.gz
mkdir home
tar -xf bundle.tar.gz -C home --strip-components=1 --one-top-level=source
chmod 755 .
chown -R nobody: home

# Hidden are the carried packages, and the compiled forms of those that are carried as headers. CMake and HDF5 need zlib
# and bzip2 themselves, so those two stay, without their headers.
mapfile -t hidden < <(awk '$2 ~ /^(lib|nlohmann|pybind|zlib)/ && NF == 4 && $2 !~ /^(zlib1g|libbz2-1.0)$/ { print $2 }' \
  home/source/third-party/README)
hidden+=(libfmt9 libspdlog1.10 libtomlplusplus3)
mkdir layers
mount -t tmpfs layers layers
mkdir layers/{changes,work}
mount -t overlay -o "lowerdir=/usr,upperdir=$PWD/layers/changes,workdir=$PWD/layers/work" without-packages /usr
dpkg-query --listfiles "${hidden[@]}" | grep '^/usr/' | while read -r file; do
  [[ -d $file ]] || printf '%s\0' "$file"
done | xargs -0 rm -f
for file in /usr/include/{fmt/format.h,boost/version.hpp,zlib.h} /usr/lib/*/lib{hwy,nlopt,zip}.so*; do
  [[ ! -e $file ]] || { echo "error: $file is not hidden" >&2; exit 1; }
done

# mpirun needs an interface beside lo.
ip link set lo up
ip link add near type veth peer name far
ip address add 192.0.2.1/24 dev near
ip link set near up
ip link set far up

cd home
as_user() { setpriv --reuid=nobody --regid=nogroup --clear-groups env -i HOME="$PWD" PATH=/usr/bin:/bin "$@"; }

as_user cmake -S source -B build -DTDTFIT_TESTS=OFF "${options[@]}"
[[ ! $configure_only ]] || exit 0
as_user cmake --build build --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
as_user build/tdtfit --version
as_user cmake --install build --prefix "$PWD/prefix" >/dev/null
installed=(prefix)
if [[ -d build/python/tdtfit ]]; then
  as_user python3 -m venv --system-site-packages --without-pip --symlinks venv
  as_user env TDTFIT_BUILD="$PWD/build" venv/bin/python -m pip install --no-index ./source
  installed+=(venv)
fi
rm -rf source build
if grep "PATH.*$PWD" <(find "${installed[@]}" -type f \( -path '*/bin/tdtfit' -o -name '*.so*' \) -exec objdump -p {} +); then
  echo "error: what is installed looks for libraries in the unpacked bundle" >&2
  exit 1
fi

as_user mpirun --oversubscribe --bind-to none -np 2 prefix/bin/tdtfit fit prefix/share/tdtfit/experiments/demo.toml \
  -o run "${fit_options[@]}"
grep -q '"complete": true' run/result.json
grep -q 'Chart.js v' run/report.html
as_user cmake -S prefix/share/tdtfit/examples -B example -DCMAKE_PREFIX_PATH="$PWD/prefix"
as_user cmake --build example
for folder in prefix/lib/python3*/*-packages; do
  [[ ! -d $folder ]] || as_user env PYTHONPATH="$folder" python3 -c 'import tdtfit; print("Imported", tdtfit.__file__)'
done
if [[ -d venv ]]; then
  as_user venv/bin/tdtfit status run
  as_user venv/bin/python -c 'import tdtfit; print("Imported", tdtfit.__file__)'
fi
echo "The bundle builds and fits the demo. The SHA-256 of its result.json is $(sha256sum <run/result.json | cut -d' ' -f1)."
