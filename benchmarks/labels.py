"""ZPL labels a second in one batch, and the time for one label over HTTP, on the example module plant."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median, quantiles
from time import monotonic, perf_counter, sleep

import httpx

from benchmarks.frame import Row, sized
from carbonline.service.demo import seed
from carbonline.store import tokens
from carbonline.store.database import Database
from carbonline.store.embedded import embedded_database
from tests.support.waiting import free_port

PRODUCT = "M600"
BATCH = 5000
REQUESTS = 200
LEAST_PER_S = 300
MOST_P95_MS = 150
COMMAND = [sys.executable, "-m", "carbonline.service"]


def batch_rate(environment: dict[str, str], out: Path) -> float:
    """The whole command: starting, checking, recording, drawing and writing."""
    arguments = ["label", PRODUCT, "--range", "BATCH000001", f"BATCH{sized(BATCH):06}", "--out", str(out)]
    began = perf_counter()
    subprocess.run([*COMMAND, *arguments], env=environment, check=True, stdout=subprocess.DEVNULL)
    seconds = perf_counter() - began
    if out.read_bytes().count(b"^XZ") != sized(BATCH):
        raise RuntimeError("the file lacks labels")
    return sized(BATCH) / seconds


@contextmanager
def served(environment: dict[str, str]) -> Iterator[httpx.Client]:
    """`carbonline serve`, with its background jobs."""
    port = free_port()
    server = subprocess.Popen([*COMMAND, "serve", "--port", str(port)], env=environment, stdout=subprocess.DEVNULL)
    try:
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False) as client:
            deadline = monotonic() + 120
            while server.poll() is None and monotonic() < deadline:
                with suppress(httpx.TransportError):
                    if client.get("/healthz").is_success:
                        break
                sleep(0.2)
            yield client
    finally:
        server.terminate()
        server.wait()


def request_time_ms(client: httpx.Client, token: str, product: str, serial: str) -> float:
    """For one new serial, answered with its ZPL."""
    wanted, began = {"product": product, "serial": serial, "format": "zpl"}, perf_counter()
    client.post("/v1/labels", json=wanted, headers={"Authorization": f"Bearer {token}"}).raise_for_status()
    return 1000 * (perf_counter() - began)


def main() -> list[Row]:
    with tempfile.TemporaryDirectory(prefix="carbonline-") as home, embedded_database(Path(home)) as url:
        with Database(url) as database:
            seed(database, plant_ids=["solar"])
            with database.transaction() as conn:
                token = tokens.create(conn, "solar", "benchmark", "print", "benchmark")
        environment = {name: value for name, value in os.environ.items() if not name.startswith("CARBONLINE_")}
        environment |= {"CARBONLINE_DATABASE_URL": url, "CARBONLINE_HOME": home}
        rate = batch_rate(environment, Path(home, "batch.zpl"))
        with served(environment) as client:
            # The first, with cold caches, counts too.
            times = [request_time_ms(client, token, PRODUCT, f"LINE{n:06}") for n in range(max(sized(REQUESTS), 2))]
    p95 = quantiles(times, n=20)[-1]
    print(f"One label over HTTP, {len(times)} requests: median {median(times):.0f} ms")
    return [
        Row(f"ZPL batch of {sized(BATCH):,}", f"{rate:,.0f} labels/s", f"≥ {LEAST_PER_S}", rate >= LEAST_PER_S),
        Row("One label over HTTP, p95", f"{p95:.0f} ms", f"< {MOST_P95_MS} ms", p95 < MOST_P95_MS),
    ]
