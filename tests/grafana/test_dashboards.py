"""Every query, on TimescaleDB with the demo's data, as the read-only role."""

from datetime import UTC, datetime, timedelta

import pytest

from carbonline.grafana import rules
from carbonline.grafana.dashboards import all_dashboards
from carbonline.labeling.footprints import footprint_of, today
from carbonline.models.alerts import Finding
from carbonline.models.text import Text
from carbonline.service.demo import seed
from carbonline.store import deliveries, findings, plants
from carbonline.store.database import Database
from carbonline.streams.review import record_due
from tests.grafana.queries import as_reader, run, selections
from tests.support.databases import scratch_database
from tests.support.plants import energy, send

BOARDS = {f"{board['uid']}-{lang}": board for lang in ("zh", "en") for board in all_dashboards(lang)}


@pytest.fixture(scope="module")
def demo(timescale_server, timescale_template):
    """With one of each fault, which the demo's clean history lacks and the pipeline's tables list."""
    with scratch_database(timescale_server, timescale_template) as url, Database(url) as database:
        solar = seed(database)["solar"].plant
        meter = next(name for name, meter in solar.meters.items() if meter.max_per_hour)
        spike = {"type": "reading", "meter": meter, "value": 9e11, "time": datetime.now(UTC) - timedelta(hours=5)}
        send(database, spike, energy("bad", 1, product="unknown"), plant="solar")
        record_due(database, datetime.now(UTC))
        with database.connection() as conn:
            deliveries.queue_for_topic(conn, "insulators")
            conn.execute("ANALYZE")
        yield database


@pytest.fixture(scope="module")
def reader(demo):
    with as_reader(demo) as conn:
        yield conn


def check_shape(panel, columns, rows):
    kinds, named = list(columns.values()), {o["matcher"]["options"] for o in panel["fieldConfig"]["overrides"]}
    if panel["type"] == "stat":
        assert (len(columns), len(rows)) == (1, 1)
        words = panel["fieldConfig"]["defaults"].get("mappings")
        assert rows[0][0] in words[0]["options"] if words else kinds == ["number"]
    elif panel["type"] == "bargauge":
        assert kinds == ["text", "number"]
    elif panel["type"] == "table":
        assert named == columns.keys(), "each column has a heading in the reader's language"
    else:
        is_long = list(columns) == ["time", "metric", "value"] and kinds == ["time", "text", "number"]
        assert is_long or (set(kinds[1:]) == {"number"} and named == columns.keys() - {"time"})
        assert next(iter(columns.items())) == ("time", "time")
        assert [row[0] for row in rows] == sorted(row[0] for row in rows)
        assert len({row[: 1 + is_long] for row in rows}) == len(rows), "one point for each time and series"
        assert not (is_long and named) or {row[1] for row in rows} <= named


@pytest.mark.parametrize("name", BOARDS)
def test_each_query_gives_rows_of_the_shape_that_it_needs(reader, name):
    board = BOARDS[name]
    since, marks = board["time"]["from"], board["annotations"]["list"]
    empty = {panel["title"] for panel in board["panels"]} | {mark["name"] for mark in marks}
    seen = set()
    for values in selections(reader, board["templating"]["list"], since):
        # The lighting plant takes its materials from bills, and books none.
        offered = [chosen for key, chosen in values.items() if (key, values["plant"]) != ("material", ["lighting"])]
        assert all(all(chosen) and chosen for chosen in offered), values
        for panel in board["panels"]:
            sql = panel["targets"][0]["rawSql"]
            if (asked := (sql, *(str(chosen) for key, chosen in values.items() if f"${{{key}:" in sql))) in seen:
                continue
            seen.add(asked)
            columns, rows = run(reader, sql, values, since)
            check_shape(panel, columns, rows)
            if any(row[-1] is not None for row in rows):
                empty.discard(panel["title"])
        for mark in marks:
            columns, rows = run(reader, mark["target"]["rawSql"], values, "now-3y")
            assert {"time": "time", "text": "text"}.items() <= columns.items()
            assert all(None not in row for row in rows)
            if rows:
                empty.discard(mark["name"])
    assert not empty


def firing(conn):
    found = set()
    for rule in rules.all_rules("en"):
        query, threshold = (step["model"] for step in rule["data"])
        columns, rows = run(conn, query["rawSql"])
        assert list(columns.values()) == ["text"] * (len(columns) - 1) + ["number"]
        assert len({row[:-1] for row in rows}) == len(rows) > 0, "Grafana needs each row's labels to differ"
        assert all(f".Labels.{label} " in rule["annotations"]["summary"] for label in list(columns)[:-1])
        [limit] = threshold["conditions"][0]["evaluator"]["params"]
        found |= {(rule["uid"].removeprefix("carbonline-"), *row[:-1][:2]) for row in rows if row[-1] > limit}
    return found


def test_rules_fire_for_the_demos_stories(reader):
    # How near ROD is to its limit depends on the day of the month.
    assert firing(reader) - {("near-limit", "silicon", "ROD")} == {
        ("ended", "insulators", "U120"),
        ("expiring", "lighting", "SL100"),
        ("paused", "silicon", "GRANULE"),
        ("quarantine", "solar"),
    }


def test_the_other_rules_fire_when_their_condition_is_made(demo, reader):
    before = firing(reader)
    silence = Finding("silent_meter", "E1", *[Text.same("")] * 3)
    with demo.connection() as conn, conn.transaction(force_rollback=True):
        findings.sync(conn, "silicon", "test", [silence])
        conn.execute("INSERT INTO stale (plant_id, marked_at) VALUES ('silicon', now() - interval '16 minutes')")
        conn.execute("UPDATE deliveries SET queued_at = now() - interval '16 minutes'")
        conn.execute(
            "UPDATE declaration_checks SET headroom = 0.009"
            " WHERE declaration IN (SELECT id FROM declarations WHERE product = 'M450')"
        )
        new = firing(conn) - before
    wanted = {("silent", "silicon"), ("unchecked", "silicon"), ("undelivered", "insulators")}
    assert new == {*wanted, ("near-limit", "solar", "M450")}


def test_the_overview_puts_the_worst_first_and_agrees_with_the_footprint(demo, reader):
    board = BOARDS["carbonline-fleet-en"]
    [values] = selections(reader, board["templating"]["list"], "now-1y")
    columns, rows = run(
        reader, next(p for p in board["panels"] if p["type"] == "table")["targets"][0]["rawSql"], values
    )
    products = [dict(zip(columns, row, strict=True)) for row in rows]
    assert (products[0]["product"], products[0]["status"]) == ("U120", "invalid")
    assert (products[1]["product"], products[1]["status"]) == ("GRANULE", "paused")
    assert products[0]["matched_effect"] >= 0.05 + products[0]["margin"]
    with demo.snapshot() as conn:
        for shown in products:
            plant = plants.get_plant(conn, shown["plant_id"])
            value = footprint_of(conn, plant, shown["product"], today(plant), shown["rule"]).value
            assert shown["value"] == pytest.approx(value, rel=1e-3)
            declared = shown["declared_value"]
            assert shown["change"] == (declared and pytest.approx(shown["value"] / declared - 1))
