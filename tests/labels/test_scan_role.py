"""The role of deploy/database.sql, on a server of its own, as roles belong to a whole server."""

import re
from contextlib import closing, contextmanager
from threading import Event

import psycopg
import pytest
from fastapi.testclient import TestClient
from psycopg.conninfo import make_conninfo

from carbonline.labeling.labels.publishing import public_form
from carbonline.service.app import create_app
from carbonline.store.database import Database, connect
from carbonline.store.migrate import migrate
from carbonline.streams.exchange.callbacks import prepare
from tests.exchange.partners import event
from tests.labels.test_scan import JSON
from tests.ops.deployment import DEPLOY, Processes
from tests.ops.test_deploy import PASSWORDS, PSQL
from tests.support.api import bearer
from tests.support.plants import PLANT, energy
from tests.support.timescale import Unavailable, own_timescale
from tests.support.works import Works

FOR_PACT = '[report]\ncompany_ids = ["urn:example:works"]\nproducts.M1.fossil_carbon_kg = 0\n'
RELEASED = range(1, 12)
RELEASED_GRANT = "ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT SELECT ON TABLES TO carbonline_scan"
READABLE = """
SELECT c.oid::regclass::text FROM pg_class c
WHERE c.relkind IN ('r', 'p', 'v', 'm') AND c.relowner = 'carbonline'::regrole
  AND (has_any_column_privilege('carbonline_scan', c.oid, 'SELECT, INSERT, UPDATE')
       OR has_table_privilege('carbonline_scan', c.oid, 'DELETE, TRUNCATE'))"""


@contextmanager
def installed(folder):
    """Yields the addresses of the owner and of the scan pages."""
    try:
        with own_timescale(fsync="off") as server, closing(Processes(folder)) as processes:
            processes.run([PSQL, "--no-psqlrc", server.url, "--file", DEPLOY / "database.sql"], PASSWORDS)
            roles = {"carbonline": "DB_PASSWORD", "carbonline_scan": "SCAN_DB_PASSWORD"}
            yield [
                make_conninfo(server.url, dbname="carbonline", user=role, password=PASSWORDS[name])
                for role, name in roles.items()
            ]
    except Unavailable as reason:
        pytest.skip(str(reason))


def as_the_release_left_it(owner, scanner):
    with connect(owner) as conn:
        conn.execute(RELEASED_GRANT)
        migrate(conn, RELEASED)
        conn.execute("INSERT INTO events VALUES (now(), NULL, now(), 'old', '', 'e1', 'energy', 'M1', '{}')")
    with connect(scanner) as conn:
        assert conn.execute("SELECT FROM events").rowcount == 1


@pytest.mark.parametrize("upgraded", [False, True], ids=["new", "upgraded"])
def test_the_role_serves_every_scan_page_and_buyer_and_reads_nothing_else(tmp_path, upgraded):
    with installed(tmp_path) as (owner, scanner):
        if upgraded:
            as_the_release_left_it(owner, scanner)
        with Database(owner) as database:
            works = Works(database, PLANT.replace("pv-export", "polysilicon") + FOR_PACT)
            works.send(*(energy(f"boiler{n}", 10_000, works.ago(n), stage="utilities") for n in range(30, 361, 30)))
            declaration = works.declare()
            url = works.issue("A1", pallet="P1").url
            buyer = bearer(database, "exchange")["Authorization"].split()[1]
            prepare(database, Event())
            with database.connection() as conn:
                conn.execute("CREATE TABLE of_a_later_migration (secret text)")
                assert conn.execute(READABLE).fetchall() == [("migrations",)]

        with Database(scanner) as database:
            client = TestClient(create_app(database, public_only=True))
            found = client.get(url, headers=JSON).json()
            assert found["declaration"] == public_form(declaration) and found["label"]["pallet"]["serials"] == ["A1"]
            assert client.get(url + "?format=signed").json()["declaration"] == found["declaration"]
            assert client.get(f"/d/{works.declaration.id}", headers=JSON).json()["successors"][0]["status"] == "valid"
            paths = url, "/keys/main.json", "/healthz", "/readyz"
            assert [client.get(path).status_code for path in paths] == [200] * len(paths)

            granted = client.post("/auth/token", auth=("exchange", buyer), data={"grant_type": "client_credentials"})
            client.headers["Authorization"] = f"Bearer {granted.json()['access_token']}"
            [footprint] = client.get("/3/footprints").json()["data"]
            assert declaration.id in client.get(f"/3/footprints/{footprint['id']}").json()["data"]["comment"]
            events = event("RequestCreated", {}), event("Published", {"pfIds": [footprint["id"]]})
            assert [client.post("/3/events", json=one).status_code for one in events] == [200, 200]

        with connect(scanner) as conn:
            tables = "declarations", "plant_versions", "ledger", "events", "tokens", "labels", "secrets.private_keys"
            for table in (*tables, "dashboards.daily_use", "pact_footprints", "buyers", "buyer_requests"):
                with pytest.raises(psycopg.errors.InsufficientPrivilege):
                    conn.execute(f"SELECT FROM {table}")
            assert conn.execute("SELECT FROM pact.footprints('unknown', %s)", [footprint["id"]]).rowcount == 0
            [(everything,)] = conn.execute("SELECT d::text FROM scan.declaration(%s) d", [declaration.id])
            [(stages,)] = conn.execute("SELECT claim -> 'stages' FROM scan.declaration(%s)", [declaration.id])
    assert list(stages) == ["raw_materials", "production"]
    assert not re.search(r'"(grid|cell|lines|functional_units|declared_by)"', everything)
