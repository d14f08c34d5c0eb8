"""A plant whose products have serial patterns, and a scanner that posts to it."""

from itertools import count

from carbonline.labeling.labels import voiding
from carbonline.store import labels
from tests.support.api import bearer
from tests.support.plants import PLANT, energy
from tests.support.works import GTIN

PATTERNED = f"""{PLANT}{GTIN}serial_pattern = "A[0-9]+"

[products.M2]
name = "Example M2"
rule = "pv-export"
rated_power_w = 500
serial_pattern = "B[0-9]+"

[label]
call = "Duty engineer, extension 100"
"""
WITH_SSCC = PATTERNED + 'gs1_company_prefix = "9521234"\nsscc_extension = 3\n'
JSON = {"Accept": "application/json"}


def declare_again(works):
    """12,000 kWh more, at 0.6 kg each over 7,200 kWp, give 211.8 for 210.8."""
    works.send(energy("more", 12_000, works.ago(30)))
    return works.declare()


def void(works, serial, reason="torn"):
    with works.database.transaction() as conn:
        return voiding.void(conn, works.plant, "M1", serial=serial, reason=reason, actor="test")


def label_of(works, serial):
    with works.database.connection() as conn:
        return labels.by_serial(conn, "main", "M1", [serial])[serial]


def said(issued):
    return [drawing.text for drawing in issued.drawings()]


class Scanner:
    """Its scans are ten seconds apart unless it is told otherwise."""

    def __init__(self, works, station="S1", **setup):
        self.client, self.setup = works.client(), {"station": station, "product": "M1", **setup}
        with works.database.connection() as conn:
            [(tokens,)] = conn.execute("SELECT count(*) FROM tokens")
        self.client.headers.update(bearer(works.database, "print", name=f"scanner-{tokens}"))
        self._ids, self._at_ms = count(1000 * tokens), 10**9 * (tokens + 1)

    def scan(self, code, *, after_ms=10_000, id=None):
        self._at_ms += after_ms
        sent = {"id": id or str(next(self._ids)), "code": code, "at_ms": self._at_ms, "setup": self.setup}
        answer = self.client.post("/v1/station/scans", json=sent)
        assert answer.status_code == 200, answer.text
        self.last = answer.json()
        return self.last["outcome"]

    def __call__(self, *codes):
        return [self.scan(code) for code in codes]

    def refusal(self, code):
        assert self.scan(code) == "refused", self.last
        return self.last["text"]["en"]

    @property
    def state(self):
        return self.client.get("/station/state", params={k: v for k, v in self.setup.items() if v}).json()

    @property
    def count(self):
        return (self.state["pack"] or {"count": 0})["count"]
