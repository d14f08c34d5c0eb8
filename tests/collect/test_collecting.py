"""From a meter to the ledger, beside the database and over HTTP."""

import re
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import psycopg
import pytest

from carbonline.models.polling.messages import Attempt, PolledReading, Problem, Report
from carbonline.service.demo.modbus_simulator import counting_device, modbus_simulator
from carbonline.streams.collect import receiving
from carbonline.streams.collect.destinations import Away, OwnDatabase, Server
from carbonline.streams.collect.spool import Spool
from carbonline.streams.reader import UNLIMITED, Scope
from tests.collect.meters import collecting, device, dlt645_simulator, modbus, plant_with
from tests.ops.checks import rows
from tests.support.api import bearer, client_as, served
from tests.support.plants import set_up, total
from tests.support.waiting import eventually, free_port

NOON = datetime(2025, 8, 9, 4, tzinfo=UTC)


def values(database, meter="E1"):
    return [
        value for (value,) in rows(database.url, "SELECT value FROM readings WHERE meter = %s ORDER BY time", meter)
    ]


def token(database, role="ingest"):
    return bearer(database, role)["Authorization"].split()[1]


def report(*readings, plant="main"):
    """Each reading is seconds after noon, and a value."""
    made = [PolledReading(meter="E1", time=NOON + timedelta(seconds=s), value=v, every_seconds=60) for s, v in readings]
    return Report(plant=plant, readings=made)


def test_once_stores_what_was_read_and_tells_what_was_not(cli, database):
    with modbus_simulator([device(1, [0x0001, 0xE240, 0xFFFF, 0xFFFF])]) as port:
        others = {"unset": modbus(port, format=None), "elsewhere": modbus(port, collector="shop 2")}
        set_up(database, plant_with(E1=modbus(port, scale=0.01), E2=modbus(port, register=2), **others))
        ran = cli("collect", "--once", "--json", status=1)
    assert {one["meter"]: one["value"] for one in ran.json["meters"]} == {"E1": 1234.56, "E2": None, "unset": None}
    assert "E2: The meter sent FF FF FF FF" in ran.err
    assert rows(database.url, "SELECT meter, value, source FROM readings") == [("E1", Decimal("1234.56"), "collect")]

    page = client_as(database, "view").get("/data").text
    states = dict(re.findall(r'data-polled="(\w+)" data-state="(\w+)"', page))
    assert states == {"E1": "reading", "E2": "failing", "unset": "unfinished", "elsewhere": "unattended"}
    assert "FF FF FF FF" in page


def test_doctor_names_the_meters_that_are_not_read(cli, database):
    plant = set_up(database, plant_with(E1=modbus(1), E2=modbus(1), E3=modbus(1, device=2)).replace("public_url", "#"))
    now, silent = datetime.now(UTC), Problem(en="No reply.", zh="没有应答。")

    def tell(meter, seconds, problem=None):
        attempt = Attempt(meter=meter, time=now - timedelta(seconds=seconds), problem=problem)
        receiving.receive(database, Report(plant="main", attempts=[attempt]), UNLIMITED, "test")

    for meter, seconds in ("E1", 60), ("E2", 120), ("E3", 120):
        tell(meter, seconds)
        tell(meter, 0, silent)
    found = [(c["status"], c["name"], c["said"]["en"]) for c in cli("doctor", "--json", status=1).json["checks"]]
    assert {("ok", None, "1 of 3 are being read."), ("failed", "E2, E3", "No reply.")} < set(found)
    assert [said[:30] for _, _, said in found if "booked twice" in said] == ["E2 reads the same value as E1,"]
    with database.connection() as conn:
        assert {one.state for one in receiving.health(conn, plant, now + timedelta(minutes=6))} == {"unattended"}


def test_two_collectors_count_once(database):
    set_up(database, plant_with(E1=modbus(1)))
    reports = {"a": report((1, 100), (61, 110), (181, 130)), "b": report((2, "100.2"), (62, "110.2"), (182, "130.2"))}
    with ThreadPoolExecutor() as pool:
        tallies = list(pool.map(lambda n: receiving.receive(database, reports[n], Scope("main", n), n), "abab"))
    assert sorted((one.accepted, one.duplicates, one.rejected) for one in tallies) == [(0, 3, 0)] * 3 + [(3, 0, 0)]
    assert receiving.receive(database, report((122, 120), (123, 121)), UNLIMITED, "late").accepted == 1
    assert total(database) == 30
    assert rows(database.url, "SELECT DISTINCT verdict FROM readings") == [("good",)]


def test_power_stands_for_its_period_and_not_for_an_outage(database):
    set_up(database, plant_with("power", E1=modbus(1)))
    for one in report((1, 600), (62, 1200), (3601, 600)), report((30, 900), (3602, 900)):
        receiving.receive(database, one, UNLIMITED, "test")
    assert total(database) == 10 + 20 + 10


def test_it_follows_the_plant_file_and_outlasts_a_lost_connection(database):
    count = [1000]
    with modbus_simulator([counting_device(1, lambda: count[0])]) as port:
        poll = modbus(port, format="uint64", every_seconds=0.1)
        set_up(database, plant_with(E1=poll))
        with collecting(OwnDatabase(database, None)):
            eventually(lambda: values(database))
            set_up(database, plant_with(E1=poll, E2=poll))
            eventually(lambda: values(database, "E2"))
            with psycopg.connect(database.url) as conn:
                conn.execute(
                    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
                    " WHERE datname = current_database() AND pid <> pg_backend_pid()"
                )
            count[0] = 1007
            eventually(lambda: 1007 in values(database) and 1007 in values(database, "E2"))
    assert total(database) == 14


def test_a_small_machine_keeps_readings_through_an_outage_and_its_own_restart(database, tmp_path):
    count, path = [1000], tmp_path / "spool"

    def is_spooled(value):
        with closing(Spool(path)) as spool:
            return value in [one.value for one in spool.oldest("main").readings]

    with modbus_simulator([counting_device(1, lambda: count[0])]) as port, served(database) as address:
        set_up(database, plant_with(E1=modbus(port, format="uint64", every_seconds=0.1)))
        secret = token(database)
        with closing(Server(address, secret)) as server, collecting(server, path):
            eventually(lambda: values(database))
        count[0] = 1004
        with closing(Server(f"http://127.0.0.1:{free_port()}", secret)) as away, collecting(away, path):
            eventually(lambda: is_spooled(1004))
        assert set(values(database)) == {1000}
        count[0] = 1009
        with closing(Server(address, secret)) as server, collecting(server, path):
            eventually(lambda: {1004, 1009} < set(values(database)))
            with pytest.raises(Away, match="of the plant 'north'"):
                server.report(report((1, 5), plant="north"))
    assert total(database) == 9
    assert not is_spooled(1004)


def test_a_small_machine_needs_no_database_and_says_what_it_lacks(cli, database, monkeypatch, tmp_path):
    monkeypatch.delenv("CARBONLINE_DATABASE_URL")
    with modbus_simulator([device(1, [0, 5])]) as port, served(database) as address:
        set_up(database, plant_with(E1=modbus(port, collector="shop")))
        assert "Set CARBONLINE_TOKEN" in cli("collect", "--server", address, status=1).err
        monkeypatch.setenv("CARBONLINE_TOKEN", token(database, "view"))
        assert "refuses the token (403)" in cli("collect", "--server", address, status=1).err
        monkeypatch.setenv("CARBONLINE_TOKEN", token(database))
        assert "--server must be" in cli("collect", "--server", "carbon.example", status=1).err
        assert "unusable answer (404)" in cli("collect", "--server", f"{address}/wrong", status=1).err
        assert "Start it with --name shop" in cli("collect", "--server", address, status=1).err
        assert "with --name shop" in cli("collect", "--server", address, "--probe", "E1", status=1).err
        assert cli("collect", "--server", address, "--name", "shop", "--once", "--json").json["accepted"] == 1
    assert [folder.name for folder in (tmp_path / "home").iterdir()] == ["collect"]


def test_the_probe_shows_every_format_and_stores_nothing(cli, database):
    with (
        modbus_simulator([device(1, [0x51EC, 0x449A])]) as port,
        dlt645_simulator(161, {0x00010000: 0.26, 0x00020000: 3}) as other,
    ):
        set_up(database, plant_with(E1=modbus(port, format=None), D1=other, off=modbus(free_port())))
        found = cli("collect", "--probe", "E1", "--json").json
        assert found["registers"] == [0x51EC, 0x449A]
        numbers = {(one["format"], one["word_order"]): one["number"] for one in found["formats"]}
        assert (len(numbers), numbers["float32", "little"], numbers["uint32", "big"]) == (8, 1234.56, 0x51EC449A)
        assert re.search(r"uint16 +big +17562", cli("collect", "--probe", "E1", "--register", 1).out)
        assert re.search(r"00010000 .* 26 00 00 00 +0\.26 +<- set", cli("collect", "--probe", "D1").out)
        assert cli("collect", "--probe", "off", status=1).err.startswith("off: tcp://127.0.0.1")
        assert "Did you mean 'E1'" in cli("collect", "--probe", "e1", status=1).err
    assert rows(database.url, "SELECT FROM events UNION ALL SELECT FROM polls") == []


def test_without_the_extra_it_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "pymodbus", None)
    assert re.search(r"not installed: pymodbus\..*'\.\[collect\]'", cli("collect", status=1).err)
