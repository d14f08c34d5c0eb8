"""How long the command line takes to answer, as a new process with its modules compiled."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks import declared_plant, frame
from benchmarks.frame import Row
from carbonline.store.database import Database
from carbonline.store.embedded import embedded_database

RUNS, MOST_S = 7, 0.4


def main():
    with tempfile.TemporaryDirectory(prefix="carbonline-") as home, embedded_database(Path(home)) as url:
        with Database(url) as database:
            declared_plant.book_history(database, declared_plant.set_up_products(database, 1))
        environment = {**os.environ, "CARBONLINE_DATABASE_URL": url, "CARBONLINE_HOME": home}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)

        def seconds(command):
            arguments = [sys.executable, "-m", "carbonline.service", *command.split()]
            run = partial(subprocess.run, arguments, env=environment, check=True, stdout=subprocess.DEVNULL)
            run()
            return frame.median_ms(run, frame.sized(RUNS)) / 1000

        overview, start, whole = map(seconds, ("--help", "footprint --help", "footprint M0 --json"))
    return [
        Row("carbonline --help", f"{overview:.2f} s", f"< {MOST_S} s", overview < MOST_S),
        Row("A command's start: footprint --help", f"{start:.2f} s", f"< {MOST_S} s", start < MOST_S),
        Row("A whole command: footprint --json, on a running server", f"{whole:.2f} s", "", True),
    ]
