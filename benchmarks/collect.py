"""The processor time of `carbonline collect` for 1,000 meters a minute, beside the database and over HTTP.

Four fifths are Modbus, on buses of 25, half of them through converters. The rest are DL/T 645. The time is the
collector's own, over two whole minutes after its first round; the simulators, server and database are other processes.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import psutil

from benchmarks.frame import Row, sized
from carbonline.service.demo.modbus_simulator import counting_device, modbus_simulator
from carbonline.store.database import Database, scalar
from carbonline.store.embedded import embedded_database
from tests.collect.meters import dlt645_simulator, modbus, plant_with
from tests.support.api import bearer, served
from tests.support.plants import set_up
from tests.support.waiting import eventually

MOST_SHARE = 0.1
ON_A_BUS = 25
MINUTES = 2
ONCE = True


def simulated_polls(stack, count):
    polls = []
    for bus in range(-(-count // ON_A_BUS)):
        if bus % 5 == 4:
            # Its simulator is one meter, so that one is asked for each of the bus's.
            poll = stack.enter_context(dlt645_simulator(161, {0x00010000: 1234.56}))
            polls += [poll] * ON_A_BUS
            continue
        numbers, rtu = range(1, ON_A_BUS + 1), bus % 2 == 1
        devices = [counting_device(number, lambda: int(time.monotonic() * 10)) for number in numbers]
        port = stack.enter_context(modbus_simulator(devices, rtu=rtu))
        polls += [modbus(port, rtu=rtu, device=number, format="uint64", scale=0.01) for number in numbers]
    return polls[:count]


def stored(database, name):
    with database.connection() as conn:
        return scalar(conn.execute("SELECT count(*) FROM readings WHERE meter LIKE %s", [f"{name}-%"]))


def start(stack, name, settings):
    command = [Path(sys.executable).with_name("carbonline"), "collect", "--name", name]
    process = stack.enter_context(subprocess.Popen(command, env=os.environ | settings, stderr=subprocess.DEVNULL))
    stack.callback(process.terminate)
    return psutil.Process(process.pid)


def main():
    count = sized(1000)
    with ExitStack() as stack:
        home = stack.enter_context(tempfile.TemporaryDirectory(prefix="carbonline-"))
        database = stack.enter_context(Database(stack.enter_context(embedded_database(Path(home)))))
        polls = simulated_polls(stack, count)
        ways = {"database": "beside the database", "http": "over HTTP, with a spool"}
        meters = {f"{name}-{n}": poll | {"collector": name} for name in ways for n, poll in enumerate(polls)}
        set_up(database, plant_with(**meters))
        remote = {"CARBONLINE_SERVER": stack.enter_context(served(database)), "CARBONLINE_HOME": home}
        remote["CARBONLINE_TOKEN"] = bearer(database, "ingest")["Authorization"].split()[1]
        processes = {
            "database": start(stack, "database", {"CARBONLINE_DATABASE_URL": database.url}),
            "http": start(stack, "http", remote),
        }
        eventually(lambda: all(stored(database, name) >= count for name in ways), "the first round")
        # Rounds start on the minute, so from one half minute to another there are only whole ones.
        time.sleep((30 - time.time()) % 60)
        before = {name: (sum(process.cpu_times()[:2]), stored(database, name)) for name, process in processes.items()}
        time.sleep(60 * MINUTES)
        rows = []
        for name, process in processes.items():
            share = (sum(process.cpu_times()[:2]) - before[name][0]) / (60 * MINUTES)
            if (readings := stored(database, name) - before[name][1]) != count * MINUTES:
                raise RuntimeError(f"{readings} readings were stored {ways[name]}, not {count * MINUTES}")
            print(f"{ways[name]}: {readings:,} readings, {process.memory_info().rss / 1e6:.0f} MB of memory")
            measure = f"Collector, {count:,} meters a minute, {ways[name]}"
            rows.append(Row(measure, f"{share:.1%} of a core", f"< {MOST_SHARE:.0%}", share < MOST_SHARE))
    return rows
