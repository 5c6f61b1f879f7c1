"""How long the stages of a fit take on one rank."""

import re
import subprocess
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

SOURCE = Path(__file__).resolve().parents[2]
REAL_DATA = SOURCE.parent / "shared/data"


class Stage(NamedTuple):
    name: str
    tasks: int
    seconds: float


def timed_fit(build: Path, study: Path, folder: Path, *options: str) -> list[Stage]:
    """The times are those of the log."""
    subprocess.run([build / "tdtfit", "fit", study, "-o", folder, "--quiet", *options], check=True, capture_output=True)
    log = (folder / "run.log").read_text()
    marks = re.findall(r"^(\S+ \S+) info: (?:(\S+): 0 of (\d+) tasks|finished in)", log, re.MULTILINE)
    times = [datetime.fromisoformat(stamp) for stamp, _, _ in marks]
    return [Stage(name, int(tasks), (end - start).total_seconds())
            for (_, name, tasks), start, end in zip(marks, times, times[1:]) if int(tasks) > 0]
