"""Broker, Faust worker, TimescaleDB, and the address on a printed label."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import httpx
import pytest
from PIL import Image

from tests.labels.drawn import scanned
from tests.support.kafka import read_topic
from tests.support.plants import PLANT, energy, set_up
from tests.support.waiting import eventually, free_port


def today():
    return datetime.now(ZoneInfo("Asia/Shanghai")).date()


def lot(days_ago):
    """1,000 modules of 600 W: (72,000 cells × 1.59 + 20,000 kWh × 0.6) / 600 kWp = 210.8 kgCO2e/kWp."""
    common = {"time": f"{today() - timedelta(days_ago)}T00:30", "product": "M1"}
    yield {"id": f"output-{days_ago}", "type": "production", "quantity": 1000, "unit": "piece", **common}
    yield {"id": f"cells-{days_ago}", "type": "material", "item": "cell", "quantity": 72_000, "unit": "piece", **common}
    yield energy(f"grid-{days_ago}", 20_000, **common)


def test_a_process_change_on_the_broker_makes_an_earlier_label_read_invalid(
    timescale, kafka, publisher, start_worker, cli, monkeypatch, tmp_path
):
    port = free_port()
    set_up(timescale, PLANT.replace("https://carbon.example.com", f"http://127.0.0.1:{port}"))
    monkeypatch.setenv("CARBONLINE_DATABASE_URL", timescale.url)
    worker = start_worker(timescale.url)
    # This server runs no jobs, so whatever notices the change is the worker.
    server = start_worker(timescale.url, arguments=["serve", "--public", "--port", str(port)])

    def published(value, functional_units):
        latest = dict(read_topic(kafka, "footprints")).get("main/M1/pv-export", {})
        return (latest.get("value"), latest.get("functional_units")) == pytest.approx((value, functional_units))

    # Twelve of these fourteen lots lie in today's window.
    publisher.send_events(event for days_ago in range(20, 411, 30) for event in lot(days_ago))
    eventually(lambda: published(210.8, 7200), "the first footprint")
    declared = cli("declare", "M1", "--as-of", today() - timedelta(20), "--json").json
    assert declared["value"] == pytest.approx(210.8)
    cli("label", "M1", "--serial", "SN-1", "--out", tmp_path / "label.png")
    [address] = scanned(Image.open(tmp_path / "label.png"))

    def page():
        return httpx.get(address, headers={"Accept-Language": "en"}, timeout=60, trust_env=False).text

    eventually(lambda: "Serving on" in server.log_path.read_text(), "the server")
    assert 'data-status="valid"' in page()
    assert "210.8" in page()

    # 325,000 kWh more × 0.6 / 7,800 kWp adds 25 kgCO2e/kWp, or 12%.
    publisher.send_events([*lot(10), energy("new-furnace", 325_000, f"{today() - timedelta(10)}T08:00")])
    eventually(lambda: published(235.8, 7800), "the changed footprint")
    eventually(lambda: [a for _, a in read_topic(kafka, "alerts") if a["kind"] == "drift"], "the alert")
    assert 'data-status="invalid"' in page()
    assert "Invalid" in page()

    with timescale.connection() as conn:
        hypertables = {
            row[0] for row in conn.execute("SELECT hypertable_name FROM timescaledb_information.hypertables")
        }
        history = conn.execute("SELECT value FROM footprint_history WHERE day = %s", [today()]).fetchall()
    assert hypertables >= {"events", "footprint_history"}
    assert history == [(pytest.approx(235.8),)]
    [checked] = cli("check", "M1", "--json").json
    assert (checked["status"], checked["trigger"], checked["since"]) == (
        "invalid",
        "drift",
        str(today() - timedelta(10)),
    )
    assert "5%" in cli("label", "M1", "--serial", "SN-2", "--out", tmp_path / "refused.png", status=1).err
    assert not (tmp_path / "refused.png").exists()
    assert worker.stop() == 0
