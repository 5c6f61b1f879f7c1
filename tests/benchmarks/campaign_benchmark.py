"""The lengths of the synthetic campaign's tasks, and from them an estimate of its time on a thousand ranks."""

import math
import re
import subprocess
import sys
import tempfile
from datetime import datetime
from pathlib import Path

STUDY = Path(__file__).resolve().parents[2] / "experiments/campaign.toml"
RANKS = 1000
STARTS = 10_000
# An assumption: a stage ends with its longest task, which is taken as this many times its mean one.
LONGEST_OVER_MEAN = 4
# The chains of the sampler all make the same number of moves.
LONGEST_CHAIN = 1.3


def stages(program: Path) -> list[tuple[str, int, float]]:
    """The name, the number of tasks and the seconds of each stage on one rank, from the log."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([program, "fit", STUDY, "-o", folder, "--quiet"], check=True, stdout=subprocess.DEVNULL)
        log = Path(folder, "run.log").read_text()
    marks = re.findall(r"^(\S+ \S+) info: (?:(\S+): 0 of (\d+) tasks|finished in)", log, re.MULTILINE)
    times = [datetime.fromisoformat(stamp) for stamp, _, _ in marks]
    return [(name, int(tasks), (end - start).total_seconds())
            for (_, name, tasks), start, end in zip(marks, times, times[1:]) if int(tasks) > 0]


def main() -> None:
    serial = parallel = 0.0
    for name, tasks, seconds in stages(Path(sys.argv[1], "tdtfit")):
        mean = seconds / tasks
        print(f"The campaign: milliseconds for each of the {tasks} tasks of {name}\t{1000 * mean}\t")
        count = STARTS if name == "search" else tasks
        serial += count * mean
        longest = LONGEST_CHAIN if name.startswith("sample/") else LONGEST_OVER_MEAN
        parallel += (math.ceil(count / RANKS) - 1 + min(count, longest)) * mean
    print(f"Estimate for the campaign with {STARTS} starts: seconds on one rank\t{serial}\t")
    print(f"Estimate for the campaign with {STARTS} starts: seconds on {RANKS} ranks\t{parallel}\t")


if __name__ == "__main__":
    main()
