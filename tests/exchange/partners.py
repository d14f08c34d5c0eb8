"""A polysilicon maker with a buyer, and a stand-in for another company's PACT server."""

import json
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler
from threading import Event

from fastapi.testclient import TestClient

from carbonline.labeling import declarations
from carbonline.labeling.exchange import buyers
from carbonline.models.partners import Partner
from carbonline.store import tokens
from carbonline.streams.exchange.callbacks import Callbacks, prepare
from tests.reports import works
from tests.support.api import local_server
from tests.support.plants import send

VARIABLE, SECRET = "CARBONLINE_PACT_OTHER", "their-secret-0123"
P_ID, M_ID = (f"urn:pact:carbon.example.com:supplier-id:main-{product}" for product in "PM")


def event(kind, data, id="e1"):
    kind = f"org.wbcsd.pact.ProductFootprint.{kind}Event.3"
    return {"type": kind, "specversion": "1.0", "id": id, "source": "//buyer.example/3/events", "data": data}


class Host:
    """Polysilicon at 42.2299 kgCO2e/kg, and a module at 288.35 × 0.6 = 173.01 kgCO2e a piece, declared after it."""

    def __init__(self, app, database):
        app.state.database = self.database = database
        self.app = app
        self.plant, self.declared = works.build(database, rules=["polysilicon", "pv-export"])
        self.secret = self.token("wafers")
        self.client = TestClient(app)
        self.client.headers["Authorization"] = f"Bearer {self.log_in('wafers', self.secret).json()['access_token']}"

    def token(self, name, role="exchange", plant="main"):
        with self.database.transaction() as conn:
            return tokens.create(conn, plant, name, role, "test")

    def log_in(self, name, secret):
        return self.client.post("/auth/token", auth=(name, secret), data={"grant_type": "client_credentials"})

    def listed(self, **query):
        """Each footprint's name and status."""
        found = self.client.get("/3/footprints", params=query).json()["data"]
        return [(one["productNameCompany"], one["status"]) for one in found]

    @property
    def polysilicon(self):
        return self.client.get("/3/footprints", params={"productId": P_ID}).json()["data"][0]

    def get(self, footprint):
        return self.client.get(f"/3/footprints/{footprint['id']}")

    def ask(self, id="e1", **criteria):
        assert self.client.post("/3/events", json=event("RequestCreated", criteria, id)).status_code == 200

    def set_up(self, **settings):
        buyers.set_up(self.database, "main", "wafers", "test", **settings)

    def withdraw(self):
        with self.database.transaction() as conn:
            declarations.withdraw(conn, self.plant, self.declared["polysilicon"].id, "a secret reason", "test")

    def report_change(self):
        """It ends the polysilicon's declaration at the next check."""
        change = {"type": "change", "product": "P", "kind": "recipe", "substantial": True}
        send(self.database, {"id": "change", "time": works.at(works.TODAY), **change})

    def sql(self, statement, *values):
        with self.database.connection() as conn:
            conn.execute(statement, values)

    def run_jobs(self):
        """Once, as if every wait were over."""
        self.sql("UPDATE buyer_messages SET due_at = now()")
        self.sql("DELETE FROM delivery_turns")
        prepare(self.database, Event())
        callbacks = Callbacks(self.database, Event())
        callbacks.step()
        callbacks.join()


class StandIn:
    """`replies` holds a status, a body and headers by path."""

    def __init__(self):
        self.calls, self.events = [], []
        self.replies = {"/auth/token": (200, {"access_token": "their-token"}, {}), "/3/events": (200, {}, {})}

    @property
    def partner(self):
        return Partner(self.address, "us", VARIABLE)

    def news(self):
        """The kind and data of each event since the last look."""
        taken, self.events = self.events, []
        return [(one["type"].split(".")[-2].removesuffix("Event"), one["data"]) for one in taken]


@contextmanager
def stand_in():
    other = StandIn()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("content-length", 0)))
            other.calls.append((self.path, self.headers["authorization"], body))
            status, reply, headers = other.replies.get(self.path, (404, {}, {}))
            if self.path == "/3/events" and status == 200:
                other.events.append(json.loads(body))
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(reply if isinstance(reply, bytes) else json.dumps(reply).encode())

        do_GET = do_POST

    with local_server(Handler) as other.address:
        yield other
