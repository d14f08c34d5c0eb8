"""A verdict is reused only while all that it rests on stays the same, so no label follows an end or a pause.

Each test begins with labels, which leave a verdict to reuse, and then changes one thing.
"""

import json
import os
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pytest
from pytest import approx

from carbonline.labeling import bills, confirmations, declarations, validity, verdicts
from carbonline.labeling.labels.issuing import Ended, NotYet, issue
from carbonline.labeling.labels.orders import Order
from carbonline.labeling.pauses import Paused
from carbonline.models.periods import Period
from carbonline.models.recipes.bills import BillLine
from carbonline.store import factors, plants
from carbonline.store.loading import loading
from carbonline.streams.imports.undo import undo_import
from tests.support.plants import FACTORS, PLANT, factor, send, set_up

SITE, PRODUCT = PLANT.split("[products.M1]")
TEXT = f"""{SITE}
[processes.line]
allocate_by = "count"
[parts.C1]
name = "Cell"
unit = "piece"
[products.M2]{PRODUCT}
[products.M1]{PRODUCT}"""


class Line:
    """Each day M1 and M2 make 10 pieces, which is 6 kWp, and share 2,000 kWh. M1 takes 100 cells of 1 wafer each,
    200 kg of glass, and by its bill 130 kg of frame: (600 + 200 + 200 + 260) ÷ 6 = 210 kgCO2e/kWp.
    """

    def __init__(self, database, text=TEXT):
        self.database, self.now, self.serials = database, datetime.now(UTC), iter(range(999))
        self.factors = FACTORS[0], factor("wafer", 2, "kgCO2e/piece"), factor("glass", 1, "kgCO2e/kg")
        set_up(database, text, (*self.factors, factor("frame", 2, "kgCO2e/kg")))
        self.load_bill(13)
        self.send(*self.days(500, 0))
        with database.transaction() as conn:
            assert declarations.declare(conn, "main", "M1", "test", day=self.day(130)).value == approx(210)
        self.label()
        self.label()

    @property
    def plant(self):
        with self.database.connection() as conn:
            return plants.get_plant(conn)

    def day(self, days_ago):
        return self.plant.day_of(self.now) - timedelta(days_ago)

    def days(self, first, last):
        for ago in range(first, last - 1, -1):
            yield from (
                self.event(f"made-{ago}", ago, "production", 10, "piece", product="M1", process="line"),
                self.event(f"mate-{ago}", ago, "production", 10, "piece", product="M2", process="line"),
                self.event(f"part-{ago}", ago, "production", 100, "piece", product="C1"),
                self.event(f"power-{ago}", ago, "energy", 2000, "kWh", process="line", item="grid"),
                self.event(f"wafer-{ago}", ago, "material", 100, "piece", product="C1", item="wafer"),
                self.event(f"cell-{ago}", ago, "material", 100, "piece", product="M1", item="C1"),
                self.event(f"glass-{ago}", ago, "material", 200, "kg", product="M1", item="glass"),
            )

    def event(self, id, ago, type, quantity, unit, **more):
        time = (self.now - timedelta(ago)).isoformat()
        return {"id": id, "type": type, "time": time, "quantity": quantity, "unit": unit, **more}

    def since_issue(self, type, quantity, unit, **more):
        return [self.event(f"more-{ago}", ago, type, quantity, unit, **more) for ago in range(1, 130)]

    def more_glass(self):
        """Three times as much for 129 days of 365 adds 400 × 129 ÷ 365 ÷ 6 = 23.6, or 11%."""
        return self.since_issue("material", 400, "kg", product="M1", item="glass")

    def send(self, *events):
        assert {fate.status for fate in send(self.database, *events)} == {"accepted"}

    def load_bill(self, frame_kg, **more):
        with self.database.transaction() as conn:
            bills.load(conn, "main", [BillLine("M1", "frame", frame_kg, "kg", **more)], "test")

    def label(self, later=timedelta()):
        order = Order("M1", (f"S{next(self.serials)}",))
        return issue(self.database, "main", order, "test", clock=lambda: self.now + later)

    def look(self, later=timedelta()):
        plant = self.plant
        with self.database.connection() as conn:
            return validity.assess_latest(conn, plant, "M1", now=self.now + later)[0]

    def assert_refused(self, how=Ended):
        with pytest.raises(how):
            self.label()


@pytest.fixture
def line(database):
    return Line(database)


def test_nothing_is_judged_again_while_only_others_data_arrive(line, monkeypatch):
    monkeypatch.setattr(verdicts, "assess", lambda *_: pytest.fail("judged again"))
    line.send(line.event("other", 0, "material", 5, "kg", product="M2", item="glass"))
    assert line.label().claim.value == "210"


def test_its_own_bookings(line):
    line.send(*line.more_glass())
    line.assert_refused()


def test_the_output_of_a_line_mate(line):
    """Beside three times the output, M1 bears 300 kgCO2e less a day: 300 × 129 ÷ 365 ÷ 6 is 8% of 210."""
    line.send(*line.since_issue("production", 20, "piece", product="M2", process="line"))
    line.assert_refused()


def test_the_bookings_of_a_part(line):
    line.send(*line.since_issue("material", 200, "piece", product="C1", item="wafer"))
    line.assert_refused()


def test_a_corrected_factor(line):
    with line.database.transaction() as conn:
        factors.add(conn, "main", [factor("glass", 3, "kgCO2e/kg")], "test")
    line.assert_refused(Paused)


def test_the_plant_file(line):
    set_up(line.database, TEXT.replace("rated_power_w = 600", "rated_power_w = 500"), line.factors)
    line.assert_refused()


def test_a_bill(line):
    line.load_bill(39, valid_from=line.day(129))
    line.assert_refused()


def test_a_confirmation(line):
    line.send(line.event("huge", 10, "material", 60_000, "kg", product="M1", item="glass"))
    line.label()
    plant, days = line.plant, Period(line.day(10), line.day(10))
    with line.database.transaction() as conn:
        confirmations.confirm(conn, plant, owner=("product", "M1"), item="glass", days=days, reason="True", actor="t")
    line.assert_refused()


def test_a_stock_count(line):
    """12,000 kg more than was booked have been used: 12,000 ÷ 365 ÷ 6 is 2.6% of 210."""
    line.send(line.event("opening", 129, "stock", 12_000, "kg", product="M1", item="glass"))
    assert line.look().matched_effect == 0
    line.send(line.event("closing", 5, "stock", 0, "kg", product="M1", item="glass"))
    assert line.look().matched_effect == approx(0.026, abs=0.0002)


def test_an_undone_import(line, cli, tmp_path):
    """The file's returns cancel the glass that was sent beside it."""
    returns = [event | {"id": f"back-{event['id']}", "quantity": -400} for event in line.more_glass()]
    (tmp_path / "returns.json").write_text(json.dumps(returns))
    cli("import", tmp_path / "returns.json")
    line.send(*line.more_glass())
    line.label()
    undo_import(line.database, "main", None, "test")
    line.assert_refused()


def test_the_end_of_a_bulk_load(line):
    with loading(line.database, "main"):
        line.send(*line.more_glass())
        line.assert_refused(NotYet)
        line.assert_refused(NotYet)
    line.assert_refused()


def test_a_withdrawal(line):
    plant, declared = line.plant, line.look().declaration
    with line.database.transaction() as conn:
        declarations.withdraw(conn, plant, declared.id, "A mistake", "test")
    line.assert_refused()


def test_the_day(line):
    with pytest.raises(Paused):
        line.label(later=timedelta(100))
    with pytest.raises(Ended):
        line.label(later=timedelta(3660))


def test_a_source_that_falls_silent_within_the_day(database):
    line = Line(database, TEXT + "[sources.mes]\ncadence_hours = 1\n")
    line.now = datetime.combine(line.day(1), datetime.min.time(), line.plant.zone) + timedelta(hours=8)
    line.send(line.event("heard", 0, "material", 1, "kg", product="M2", item="glass", source="mes"))
    assert line.look(timedelta(hours=1)).holds.silent == {}
    assert line.look(timedelta(hours=2)).holds.silent == {"mes": line.now}


def test_what_another_process_stores(line, tmp_path):
    (tmp_path / "more.json").write_text(json.dumps(line.more_glass()))
    command = [sys.executable, "-m", "carbonline.service", "import", tmp_path / "more.json"]
    subprocess.run(command, env={**os.environ, "CARBONLINE_DATABASE_URL": line.database.url}, check=True)
    line.assert_refused()
