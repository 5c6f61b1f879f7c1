"""Prints the folder for packages under a prefix: the one that this Python searches, or else the usual one."""

import site
import sys
from pathlib import Path

prefix = Path(sys.argv[1]).absolute()
searched = [Path(folder).relative_to(prefix) for folder in site.getsitepackages() if Path(folder).parents[2] == prefix]
print(searched[0] if searched else f"lib/python{sys.version_info.major}.{sys.version_info.minor}/site-packages")
