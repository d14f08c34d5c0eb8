"""Print the simulation's scores: python -m tests.simulation [--seeds N] [WORD...]"""

import argparse
import sys
from statistics import median

from tests.simulation.replay import score
from tests.simulation.scenarios import SCENARIOS

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--seeds", type=int, default=3)
parser.add_argument("--every", type=int, default=7, help="days between looks")
parser.add_argument("words", nargs="*", help="only the plants whose names hold one of these")
options = parser.parse_args()


def line(name, scores):
    waits = [one.days_to_stop for one in scores if one.days_to_stop is not None]
    sums = (sum(getattr(one, field) for one in scores) for field in ("false_end", "missed_end", "days_paused"))
    print(f"{name:50}", *(f"{number:12}" for number in sums), f"{median(waits):9.0f} {max(waits):5}", flush=True)


print(f"{'':50}   false ends  missed ends  days paused   days to stop: median, most")
every = []
for name, scenario in SCENARIOS.items():
    if any(word in name for word in options.words or [""]):
        plants = (scenario.plant(seed, name, rise) for seed in range(1, options.seeds + 1) for rise in (False, True))
        scores = [score(plant, options.every) for plant in plants]
        every += scores
        line(name, scores)
line(f"All {len(every)} plant-years", every)
sys.exit(any(one.false_end or one.missed_end for one in every))
