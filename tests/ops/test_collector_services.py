"""The collector's unit and its Compose service, as plain processes."""

import shlex
from contextlib import closing

import pytest

from carbonline.service.demo.modbus_simulator import modbus_simulator
from tests.collect.meters import device, modbus, plant_with
from tests.ops.checks import rows
from tests.ops.deployment import CARBONLINE, DEPLOY, Processes, compose, env_file, moved, unit
from tests.support.api import bearer, served
from tests.support.plants import set_up
from tests.support.waiting import eventually


@pytest.fixture
def processes(database, tmp_path):
    with modbus_simulator([device(1, [0, 5])]) as port, closing(Processes(tmp_path)) as processes:
        set_up(database, plant_with(E1=modbus(port)))
        yield processes


def wait_for_a_reading(processes, database):
    assert eventually(lambda: processes.all_run() and rows(database.url, "SELECT value FROM readings"))[0] == (5,)


def test_the_unit_sends_to_a_server_and_writes_only_to_its_state_folder(processes, database, tmp_path):
    values = unit("carbonline-collect.service")
    assert "PrivateDevices" not in values, "it would hide the serial ports"
    with served(database) as address:
        places = {"/opt/carbonline/bin/carbonline": CARBONLINE, "https://carbon.plant.example": address}
        places[f"/var/lib/{values['StateDirectory'][0]}"] = tmp_path / "state"
        settings = dict(line.split("=") for line in values["Environment"])
        settings |= env_file(DEPLOY / "systemd" / f"{values['EnvironmentFile'][0].rpartition('/')[2]}.example")
        settings["CARBONLINE_TOKEN"] += bearer(database, "ingest")["Authorization"].split()[1]
        command = shlex.split(moved(*values["ExecStart"], places))
        processes.start("collect", command, {key: moved(value, places) for key, value in settings.items()})
        wait_for_a_reading(processes, database)
        assert processes.stop("collect") == [0]
    assert [file.name for file in (tmp_path / "state").rglob("*.*")] == ["spool.sqlite"]
    assert list(processes.home.iterdir()) == []


def test_the_compose_service_reads_into_the_database_and_becomes_healthy(processes, database, tmp_path):
    service = compose(dict.fromkeys(env_file(DEPLOY / ".env.example"), "unused"))["collect"]
    assert ".[collect]" in (DEPLOY / "Dockerfile").read_text()
    places = {"/tmp/collecting": tmp_path / "collecting"}
    check = [moved(word, places) for word in service["healthcheck"]["test"][1:]]
    assert processes.run(check, {}, check=False).returncode != 0
    settings = service["environment"] | {"CARBONLINE_DATABASE_URL": database.url}
    processes.start("collect", [CARBONLINE, *(moved(word, places) for word in service["command"])], settings)
    wait_for_a_reading(processes, database)
    processes.run(check, {})
    assert processes.stop("collect") == [0]
    assert list(processes.home.iterdir()) == []
