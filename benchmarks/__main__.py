"""python -m benchmarks [--runs 3] [NAME...]

A benchmark is any module here with a `main` that returns rows. One that sets `ONCE = True` is not repeated.
"""

import argparse
import os
import pkgutil
import signal
import sys
import time
from collections import defaultdict
from importlib import import_module

import benchmarks
from benchmarks import frame
from carbonline.service.console import print_table
from tests.support.apache_kafka.jars import NoKafka
from tests.support.timescale import Unavailable


def main():
    names = [info.name for info in pkgutil.iter_modules(benchmarks.__path__) if not info.name.startswith("_")]
    modules = {name: module for name in names if hasattr(module := import_module(f"benchmarks.{name}"), "main")}
    arguments = _arguments(modules)
    frame.SIZE = arguments.size
    for name in [name for name in os.environ if name.startswith("CARBONLINE_") and "_TEST_" not in name]:
        del os.environ[name]
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    print(frame.hardware(), flush=True)
    runs = defaultdict(list)
    try:
        with frame.SHARED:
            # In turns, so that a slow minute of the machine costs each measure one run at most.
            for turn in range(1, arguments.runs + 1):
                for name in arguments.names or modules:
                    if turn == 1 or not getattr(modules[name], "ONCE", False):
                        for row in _run(f"{name}, run {turn}", modules[name]):
                            runs[name, row.measure].append(row)
    except (Unavailable, NoKafka) as reason:
        sys.exit(str(reason))
    finally:
        # Also after a failure or Ctrl-C, for what was measured until then.
        rows = [(frame.median_row(of_measure), len(of_measure)) for of_measure in runs.values()]
        cells = [(row.measure, row.result, str(count), row.target, _verdict(row)) for row, count in rows]
        if cells:
            print()
            print_table(["Measure", "Median result", "Runs", "Target", ""], cells)
    sys.exit(0 if all(row.met for row, _ in rows) else 1)


def _arguments(modules):
    parser = argparse.ArgumentParser(prog="make bench ARGS=", description=benchmarks.__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(modules)}; all by default")
    parser.add_argument("--size", type=float, default=1, help="a share of the full size, such as 0.1 for a trial")
    parser.add_argument("--runs", type=int, default=1, choices=(1, 3, 5), help="report the median of this many")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - modules.keys():
        parser.error(f"no benchmark is called {', '.join(sorted(unknown))}. Choose from {', '.join(modules)}.")
    return arguments


def _run(title, module):
    print(f"\n== {title} (load average {os.getloadavg()[0]:.1f})", flush=True)
    began = time.monotonic()
    rows = module.main() or []
    for row in rows:
        print(f"{row.measure}: {row.result}")
    print(f"took {time.monotonic() - began:.0f} s", flush=True)
    return rows


def _verdict(row):
    if not row.target:
        return ""
    return "met" if row.met else "MISSED"


main()
