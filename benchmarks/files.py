"""`carbonline import` of a CSV file, and of one ten times as long: time and peak memory."""

import json
import os
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks import frame
from benchmarks.frame import Row, sized
from tests.support.databases import scratch_database

ROWS = 25_000
PLANT = """
[plant]
name = "Example Works"
[products.M1]
name = "Example M1"
rule = "pv-export"
rated_power_w = 600
[meters.E1]
product = "M1"
item = "grid"
unit = "kWh"
kind = "interval"
interval_minutes = 1
"""
HEADER = ("type", "time", "product", "item", "quantity", "unit", "note")
# A child starts with its parent's peak as its own, so a small process stands between.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), used.ru_utime + used.ru_stime, file=sys.stderr)
"""


def rows(count):
    """Without ids and each with a text of its own, which is the most that a reader has to remember."""
    start = datetime.fromisoformat("2024-01-01")
    for number in range(count):
        yield "energy", (start + timedelta(minutes=number)).isoformat(), "M1", "grid", number % 97, "kWh", f"n{number}"


def write_csv(path, count):
    with path.open("w") as file:
        file.write(",".join(HEADER) + "\n")
        file.writelines(",".join(map(str, row)) + "\n" for row in rows(count))


def measure(server, folder, path, count):
    with scratch_database(server) as url:
        settings = {"env": os.environ | {"CARBONLINE_DATABASE_URL": url}, "check": True, "capture_output": True}
        command = [sys.executable, "-m", "carbonline.service"]
        subprocess.run([*command, "apply", folder / "plant.toml"], **settings)
        began = time.perf_counter()
        ran = subprocess.run([sys.executable, "-c", MEASURE, *command, "import", path, "--json"], **settings)
        seconds = time.perf_counter() - began
    if json.loads(ran.stdout)["accepted"] != count:
        raise SystemExit(f"{path.name}: not every row was accepted")
    peak_mib, cpu_s = map(float, ran.stderr.split()[-2:])
    return seconds, cpu_s, peak_mib


def compare(server, file, write, fewest):
    """The rate for the longer file, start-up included, and the row that says whether time and memory scale."""
    runs = []
    with tempfile.TemporaryDirectory(prefix="carbonline-") as name:
        folder = Path(name)
        (folder / "plant.toml").write_text(PLANT)
        for count in (fewest, 10 * fewest):
            write(folder / file, count)
            seconds, cpu_s, peak_mib = measure(server, folder, folder / file, count)
            print(f"{file}, {count:,} rows: {seconds:.1f} s, {cpu_s:.1f} s of CPU, peak {peak_mib:.0f} MiB", flush=True)
            runs.append((seconds, peak_mib))
    longer, larger = (big / small for small, big in zip(*runs, strict=True))
    result, target = f"{longer:.1f} × the time, {larger:.2f} × the memory", "at most 13 ×, 1.15 ×"
    scaling = Row(f"Importing {file}, ten times the rows", result, target, longer <= 13 and larger <= 1.15, larger)
    return count / seconds, scaling


def main():
    with frame.timescale() as server:
        rate, scaling = compare(server, "events.csv", write_csv, sized(ROWS))
    return [Row("Importing CSV", f"{rate:,.0f} rows/s", "≥ 25,000", rate >= 25_000), scaling]
