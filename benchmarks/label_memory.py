"""The server's peak memory while it answers one request for 10,000 ZPL labels at 600 dpi. Linux only."""

import os
import re
import tempfile
from pathlib import Path
from time import perf_counter

import psutil

from benchmarks.frame import Row, sized
from benchmarks.labels import served
from carbonline.store.database import Database
from carbonline.store.embedded import embedded_database
from tests.support.works import Works

MOST_MB = 300
ONCE = True


def peak_mb(process):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) * 1024 / 1e6


def main():
    count = sized(10_000)
    wanted = {"product": "M1", "range": ["S00001", f"S{count:05}"], "format": "zpl", "dpi": 600, "layout": "carton"}
    with tempfile.TemporaryDirectory(prefix="carbonline-") as home, embedded_database(Path(home)) as url:
        with Database(url) as database:
            headers = Works(database).headers("print")
        with served({**os.environ, "CARBONLINE_DATABASE_URL": url, "CARBONLINE_HOME": home}) as client:
            [server] = [child for child in psutil.Process().children() if "serve" in child.cmdline()]
            idle, began = peak_mb(server), perf_counter()
            with client.stream("POST", "/v1/labels", json=wanted, headers=headers, timeout=900) as answer:
                answer.raise_for_status()
                first_s, labels, size = perf_counter() - began, 0, 0
                for line in answer.iter_lines():
                    labels, size = labels + (line == "^XZ"), size + len(line) + 1
            peak = peak_mb(server)
    if labels != count:
        raise RuntimeError("the answer lacks labels")
    print(f"{size / 1e6:.0f} MB of ZPL, begun after {first_s:.1f} s; the server held {idle:.0f} MB before")
    return [Row(f"Server memory, {count:,} ZPL labels over HTTP", f"{peak:.0f} MB", f"< {MOST_MB} MB", peak < MOST_MB)]
