#!/usr/bin/env bash
# Checks each way of installing, as an ordinary user who can read neither this checkout nor any build folder.
#   1. A clone of this repository's HEAD is built without a network, installed into a prefix, and deleted.
#   2. pip installs it into one virtual environment from that clone, and into another from its git URL.
#   3. Its Debian package is installed on this machine, and removed again.
# Each must fit the example to the same bytes with all that it installs. Run it as root. It compiles tdtfit twice.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
((EUID == 0)) || { echo "error: only root can install the package" >&2; exit 2; }
if dpkg-query --status tdtfit &>/dev/null; then
  echo "error: the package tdtfit is installed, and this check would remove it" >&2
  exit 2
fi
"$root/scripts/setup.sh" build python package

work=$(mktemp -d)
trap 'dpkg --purge tdtfit &>/dev/null; rm -rf "$work"' EXIT
git clone --quiet "file://$root" "$work/clone"
chown -R nobody: "$work"
cd "$work"

# Runs a command as nobody, with the checkout hidden under an empty folder and no network but a private one.
# shellcheck disable=SC2016
as_user() {
  unshare --mount --net bash -ec '
    mount -t tmpfs -o mode=0 hidden "$0"
    ip link set lo up
    ip link add near type veth peer name far
    ip address add 192.0.2.1/24 dev near
    ip link set near up
    ip link set far up
    exec setpriv --reuid=nobody --regid=nogroup --clear-groups env -i HOME="$PWD" PATH=/usr/bin:/bin "$@"' "$root" "$@"
}

# try_python NAME PREFIX COMMAND...
try_python() {
  as_user "${@:3}" -c 'import sys, tdtfit; print(tdtfit.__file__, tdtfit.fit(*sys.argv[1:]).quality)' \
    "$2/share/tdtfit/experiments/demo.toml" "$1/python"
  cmp from-prefix/program/result.json "$1/python/result.json"
}

# try_pip NAME SOURCE SETTING...
try_pip() {
  as_user python3 -m venv --system-site-packages "$1/venv"
  as_user env "${@:3}" "$1/venv/bin/pip" install "$2"
}

# try PREFIX NAME
try() {
  as_user "$1/bin/tdtfit" --version
  as_user mpirun --oversubscribe -np 2 "$1/bin/tdtfit" fit "$1/share/tdtfit/experiments/demo.toml" -o "$2/program"
  test -s "$2/program/report.html"
  as_user cmake -S "$1/share/tdtfit/examples" -B "$2/example" -DCMAKE_PREFIX_PATH="$1"
  as_user cmake --build "$2/example"
  as_user "$2/example/fit_and_predict" "$1/share/tdtfit/experiments/demo.toml" "$2/library"
  cmp "$2/program/result.json" "$2/library/result.json"
}

as_user clone/scripts/build.sh -DTDTFIT_TESTS=OFF
as_user cmake --install clone/build --prefix "$work/prefix"
as_user cpack --config clone/build/CPackConfig.cmake -B "$work/package"
try_pip from-checkout ./clone TDTFIT_BUILD="$work/clone/build"
try_pip from-url "git+file://$work/clone"
rm -rf clone
mv prefix moved
try "$work/moved" from-prefix
try_python from-prefix moved env PYTHONPATH="$(echo "$work"/moved/lib/python3*/site-packages)" python3
rm -rf moved

for name in from-checkout from-url; do
  try_python "$name" "$name/venv" "$name/venv/bin/python"
  as_user "$name/venv/bin/tdtfit" status "$name/python"
done

dpkg-deb --field package/tdtfit_*.deb Depends
dpkg --install package/tdtfit_*.deb
try /usr from-package
cmp from-prefix/program/result.json from-package/program/result.json
try_python from-package /usr python3
echo "All installations work."
