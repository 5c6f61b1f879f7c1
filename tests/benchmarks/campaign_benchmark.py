"""The lengths of the synthetic campaign's tasks, and from them an estimate of its time on a thousand ranks."""

import math
import sys
import tempfile
from pathlib import Path

from stages import SOURCE, timed_fit

RANKS = 1000
STARTS = 10_000
# An assumption: a stage ends with its longest task, which is taken as this many times its mean one.
LONGEST_OVER_MEAN = 4
# The chains of the sampler all make the same number of moves.
LONGEST_CHAIN = 1.3


def main() -> None:
    serial = parallel = 0.0
    with tempfile.TemporaryDirectory() as folder:
        stages = timed_fit(Path(sys.argv[1]), SOURCE / "experiments/campaign.toml", Path(folder))
    for name, tasks, seconds in stages:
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
