#!/usr/bin/env bash
# Checks both ways of installing, as an ordinary user who can read neither this checkout nor any build folder.
#   1. A clone of this repository's HEAD is built without a network, installed into a prefix, and deleted.
#   2. Its Debian package is installed on this machine, and removed again.
# Each must fit the example under mpirun and build the example program. Run it as root; it takes a few minutes.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
((EUID == 0)) || { echo "error: only root can install the package" >&2; exit 2; }
if dpkg-query --status tdtfit &>/dev/null; then
  echo "error: the package tdtfit is installed, and this check would remove it" >&2
  exit 2
fi
"$root/scripts/setup.sh" build package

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
rm -rf clone
mv prefix moved
try "$work/moved" from-prefix
rm -rf moved

dpkg-deb --field package/tdtfit_*.deb Depends
dpkg --install package/tdtfit_*.deb
try /usr from-package
cmp from-prefix/program/result.json from-package/program/result.json
echo "Both installations work."
