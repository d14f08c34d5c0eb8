"""The long fault run."""

import argparse
import os
import signal
import sys

import pytest

from tests.faults.run import run
from tests.support.apache_kafka.jars import NoKafka
from tests.support.timescale import Unavailable

parser = argparse.ArgumentParser(prog="make soak ARGS=", description=__doc__)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--events", type=int, default=1_000_000)
parser.add_argument("--faults", type=int, default=60)
parser.add_argument("--ack-first", action="store_true", help="with workers that acknowledge before the commit")
parser.add_argument("--blind", action="store_true", help="with workers that take every backlog for read")
arguments = parser.parse_args()
if not 0 < 3000 * arguments.faults <= arguments.events:
    parser.error("give at least one fault, and 3,000 events for each")
for name in [name for name in os.environ if name.startswith("CARBONLINE_")]:
    del os.environ[name]
signal.signal(signal.SIGTERM, signal.default_int_handler)
patched = {"tests.faults.hasty_worker": arguments.ack_first, "tests.faults.blind_worker": arguments.blind}
module = next((name for name, chosen in patched.items() if chosen), "carbonline.service")
try:
    run(arguments.seed, arguments.events, arguments.faults, module)
except Unavailable:
    sys.exit("The fault run restarts a TimescaleDB of its own. Run it as root on Debian, with debootstrap installed.")
except (NoKafka, pytest.skip.Exception) as reason:
    sys.exit(str(reason))
except AssertionError as error:
    sys.exit(f"FAILED with seed {arguments.seed}: {error}")
