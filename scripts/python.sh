#!/usr/bin/env bash
# Runs the first python3 that has the modules which the tests need. The first on the PATH may be a private one.
set -euo pipefail

has_modules='import importlib.util, sys
sys.exit(not all(importlib.util.find_spec(name) for name in ("pytest", "numpy", "scipy", "h5py", "openpyxl")))'

for python in ${PYTHON:+"$PYTHON"} /usr/bin/python3 python3; do
  if "$python" -c "$has_modules" 2>/dev/null; then exec "$python" "$@"; fi
done
echo "error: no python3 has pytest, numpy, scipy, h5py and openpyxl. Install them, or set PYTHON to one that has." >&2
exit 1
