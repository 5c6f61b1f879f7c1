#!/usr/bin/env bash
# Usage: scripts/setup.sh GROUP...
# Installs what is missing from those groups of scripts/packages.txt, as root or through sudo.
# Without either it names what is missing and succeeds, since a cluster's modules may provide it.
set -euo pipefail

list=$(dirname "$0")/packages.txt

installed() { [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2>/dev/null) == installed ]]; }

# Those who may not use sudo are not asked for a password: their administrator would get a mail about it.
may_sudo() {
  command -v sudo >/dev/null || return 1
  sudo -n true 2>/dev/null || { [[ " $(id -Gn) " =~ \ (sudo|admin|wheel)\  ]] && sudo -v; }
}

missing=()
for wanted in "${@:?name a group of $list}"; do
  grep -q "^$wanted " "$list" || { echo "error: $list has no group '$wanted'" >&2; exit 2; }
  while read -r group package program; do
    [[ $group == "$wanted" ]] || continue
    installed "$package" || command -v "$program" >/dev/null || missing+=("$package")
  done <"$list"
done
((${#missing[@]} > 0)) || exit 0

as_root=()
((EUID == 0)) || as_root=(sudo)
if ! command -v apt-get >/dev/null || { ((EUID != 0)) && ! may_sudo; }; then
  cat >&2 <<END
These Debian packages are missing, and installing them takes apt-get and root or sudo:
  ${missing[*]}
Going on, in case modules provide them through CMAKE_PREFIX_PATH and PKG_CONFIG_PATH. See docs/install.md.
END
  exit 0
fi

echo "Installing ${missing[*]}" >&2
apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
"${apt[@]}" update >&2 || echo "warning: the package lists could not all be updated" >&2
"${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2

# Debian starts the daemons that it installs. The tests start private ones, so stop those that were not here before.
for package in "${missing[@]}"; do
  [[ $package =~ ^(slurmctld|slurmd|munge)$ ]] || continue
  if [[ -d /run/systemd/system ]]; then
    "${as_root[@]}" systemctl disable --now "$package" >&2
  else
    "${as_root[@]}" invoke-rc.d "$package" stop >&2 || true
    "${as_root[@]}" update-rc.d "$package" disable >&2 || true
  fi
done
