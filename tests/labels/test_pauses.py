from contextlib import ExitStack
from dataclasses import replace
from datetime import timedelta

import pytest

from carbonline.labeling import pauses, validity
from carbonline.labeling.labels import automatic, watch
from carbonline.labeling.labels.issuing import utc_now
from carbonline.labeling.labels.spooling import send_next
from carbonline.labeling.verdicts import verdict_on
from carbonline.models.text import Refusal
from carbonline.store import alerts, checks, declarations, findings, heard, label_events, labels
from carbonline.store.loading import loading
from carbonline.streams.alerts.message import compose
from carbonline.streams.monitor import catch_up
from tests.labels.silent import SilentWorks, drain, told
from tests.labels.test_scan import JSON, visible
from tests.support.plants import PLANT, energy, plant_of, send, set_up
from tests.support.works import Works

LATER_STAGES = "".join(
    f'[[products.M1.scenario]]\nstage = "{stage}"\nitem = "grid"\nquantity = 1\nunit = "kWh"\n'
    for stage in ("distribution", "use", "end_of_life")
)


def label_the_events(works):
    drain(lambda: automatic.issue_next(works.database))


def held(works):
    with works.database.connection() as conn:
        return [(event.id, event.paused) for event in label_events.held(conn, "main")]


def troubles(works):
    with works.database.connection() as conn:
        watch.report_troubles(conn, "main", utc_now() + timedelta(hours=1))
        return [one.finding.code for one in findings.open_findings(conn, "main", scope="labels")]


def test_no_path_gives_a_label_while_paused_and_each_does_afterwards(cli, database, tmp_path):
    works, out = SilentWorks(database), tmp_path / "a.zpl"
    works.issue("OLD", at=works.ago(119))
    client, printing = works.client(), works.headers("print")
    orders = [
        (["--serial", "A1"], {"serial": "H1"}),
        (["--serial", "OLD"], {"serial": "OLD"}),
        (["--batch", "B1"], {"batch": "B2"}),
        (["--pallet", "P1", "--serial", "OLD"], {"pallet": "P2", "pieces": 3}),
    ]
    for arguments, wanted in orders:
        assert "Labels of M1 are paused" in cli("label", "M1", *arguments, "--out", out, status=1).err
        answer = client.post("/v1/labels", json={"product": "M1", **wanted}, headers=printing)
        assert answer.status_code == 409 and "暂停签发" in answer.json()["refused"][0]["zh"]
    assert (works.reprints, works.status, list(tmp_path.iterdir())) == ({"OLD": 0}, "valid", [])
    works.wake()
    for arguments, wanted in orders:
        cli("label", "M1", *arguments, "--out", out)
        assert client.post("/v1/labels", json={"product": "M1", **wanted}, headers=printing).is_success


def test_a_pause_is_recorded_and_told_once_and_so_is_its_lifting(cli, any_database):
    works = SilentWorks(any_database)
    look = works.recheck()
    works.recheck()
    [began] = told(works, "paused", "resumed")
    assert (began.alert.severity, began.acknowledged_at) == ("critical", None)
    with any_database.connection() as conn:
        assert checks.paused(conn, "main") == {works.declaration.id: (works.today, look.pauses)}
        assert [(state.status, state.paused) for state in declarations.states(conn, "main")] == [("valid", True)]
        message = compose(conn, works.plant, began, "http://pages").text("en")
    assert look.pauses[0].action.en in message and "standard is silent" not in message

    works.wake()
    catch_up(any_database)
    catch_up(any_database)
    began, lifted = told(works, "paused", "resumed")
    assert (lifted.alert.kind, lifted.alert.data["about"]) == ("resumed", began.alert.key)
    with any_database.connection() as conn:
        assert checks.paused(conn, "main") == {}
        assert alerts.get(conn, "main", began.id).acknowledged_by == "carbonline"
    channel = '[channels.boss]\ntype = "wecom"\nurl_env = "ROBOT"\nmin_severity = "critical"'
    assert all(plant_of(PLANT + channel).channels["boss"].wants(one.alert) for one in (began, lifted))


def test_check_prints_the_pause_and_only_looks_with_a_day(cli, database):
    works = SilentWorks(database)
    [found] = cli("check", "--as-of", works.today, "--json").json
    assert (found["status"], found["paused"], told(works, "paused")) == ("valid", True, [])
    printed = " ".join(cli("check").out.split())
    assert "labels are paused" in printed and "Matched" in printed and "Margin" in printed
    assert found["pauses"][0]["action"]["en"] in printed
    assert len(told(works, "paused")) == 1


def test_events_wait_and_get_their_labels_in_order_when_the_claim_proves_intact(database, printer):
    works = SilentWorks(database, PLANT + printer.section(more='automatic = ["production"]'))
    works.made("first", "A1", "A2")
    works.made("second", "A3")
    label_the_events(works)
    assert (held(works), works.reprints, troubles(works)) == ([("first", True), ("second", True)], {}, [])
    assert automatic.retry(database, "main", None) == (0, 2)
    for role, status in ("print", 403), ("manager", 200):
        answer = works.client().post("/v1/labels/held/retry", json={"ids": [1]}, headers=works.headers(role))
        assert answer.status_code == status
    works.wake()
    catch_up(database)
    label_the_events(works)
    assert (held(works), [job.serial for job in works.jobs]) == ([], ["A1", "A2", "A3"])
    assert "their labels: 2" in told(works, "resumed")[0].alert.detail.en


@pytest.mark.parametrize("how", ["invalid", "superseded"])
def test_events_that_waited_need_a_person_where_the_claim_did_not_last(database, how):
    works = SilentWorks(database)
    works.made("first", "A1")
    label_the_events(works)
    works.wake()
    if how == "invalid":
        works.drift(days_ago=30)
        works.recheck()
    works.declare()
    catch_up(database)
    label_the_events(works)
    assert (works.status, works.reprints, held(works)) == (how, {}, [("first", False)])
    assert (troubles(works), told(works, "resumed")) == (["labels_held"], [])
    assert told(works, "paused")[0].acknowledged_at
    assert automatic.retry(database, "main", None) == (1, 0)


def test_print_jobs_wait_and_go_on(cli, database, printer):
    works = SilentWorks(database, PLANT + printer.switch_on().section())
    urls = [one.marking.url for one in works.issue("A1", "A2", printer="line", at=works.ago(119)).labels]
    assert "labels are paused" in cli("printers", "send", status=1).err
    assert ([(job.state, job.paused) for job in works.jobs], printer.received) == ([("queued", True)] * 2, [])
    assert troubles(works) == []
    works.wake()
    assert send_next(database, "main", "line", is_monitored=True) == "idle"
    assert cli("printers", "send", "--json").json == {"sent": 2, "not_sent": 0}
    assert (printer.urls, works.reprints) == (urls, {"A1": 0, "A2": 0})


def test_a_paused_job_holds_up_no_other_and_is_refused_after_an_end(database, printer):
    works = Works(database, PLANT + 'also_rules = ["pv-lifecycle"]\n' + LATER_STAGES + printer.switch_on().section())
    works.declare(rule="pv-lifecycle")
    works.issue("A1", printer="line")
    with database.connection() as conn:
        conn.execute("UPDATE declaration_checks SET paused_since = day WHERE declaration = %s", [works.declaration.id])
    assert send_next(database, "main", "line", is_monitored=True) == "idle"
    later = works.issue("A2", printer="line", rule="pv-lifecycle")
    assert send_next(database, "main", "line", is_monitored=True) == "done"
    assert ([job.state for job in works.jobs], printer.urls) == (["queued", "sent"], [later.url])
    with database.transaction() as conn:
        works.withdraw(conn)
    send_next(database, "main", "line", is_monitored=True)
    assert [job.state for job in works.jobs] == ["refused", "sent"]


def test_half_of_a_load_neither_begins_nor_lifts_a_pause(database):
    works = SilentWorks(database)
    with loading(database, "main"), pytest.raises(Refusal, match="Try again shortly"):
        works.issue("A1")
    assert told(works, "paused") == []
    works.recheck()
    with loading(database, "main"):
        works.wake()
        assert works.recheck().paused
        with pytest.raises(Refusal, match="Try again shortly"):
            works.issue("A1")
    assert told(works, "resumed") == []
    assert works.issue("A1").url and told(works, "resumed")


def test_an_end_that_was_read_during_a_load_waits_even_if_the_load_is_over_by_then(database, monkeypatch):
    works, verdicts = Works(database), []
    works.drift()
    with ExitStack() as load:
        load.enter_context(loading(database, "main"))

        def judge_while_the_load_ends(*inputs):
            verdicts.append(verdict_on(*inputs))
            # The first verdict is only a reason to read again, and the second is the one that would be recorded.
            if len(verdicts) == 2:
                load.close()
            return verdicts[-1]

        monkeypatch.setattr(validity, "verdict_on", judge_while_the_load_ends)
        assert (works.recheck().provisional, len(verdicts), works.status) == (True, 2, "valid")
    assert (works.recheck().provisional, works.status) == (False, "invalid")


def test_the_scan_page_says_under_review_and_when_it_was_checked_but_not_why(database):
    works = SilentWorks(database)
    client = works.client(public_only=True)
    assert "No check is on record" in client.get(f"/d/{works.declaration.id}").text
    url, reason = works.issue("A1", at=works.ago(119)).url, works.recheck().pauses[0]
    page, found = client.get(url), client.get(url, headers=JSON).json()
    assert "<h1>Under review</h1>" in page.text and "This declaration holds" not in page.text
    assert "<h1>复核中</h1>" in client.get(url + "?lang=zh").text
    assert (found["status"], found["paused"]) == ("valid", True)
    assert reason.detail.en not in visible(page) + str(found) and reason.code not in str(found)
    with database.connection() as conn:
        conn.execute("UPDATE declaration_checks SET checked_at = '2025-03-01 20:30Z'")
    assert "Last checked against the plant's data on 2025-03-02 04:30, plant time." in visible(client.get(url))
    works.wake()
    works.recheck()
    assert "<h1>Valid</h1>" in client.get(url).text
    assert client.get(url, headers=JSON).json()["checked_at"] > "2025-03-03"


def test_the_situation_knows_the_days_of_events_and_labels_up_to_its_own(database):
    works = Works(database, declared_days_ago=60)
    for serial, days_ago in (("A1", 50), ("A2", 50), ("A3", 40), ("A4", 5)):
        works.issue(serial, at=works.ago(days_ago))
    works.issue("A1", at=works.ago(45))
    with database.snapshot() as conn:
        found = validity.inputs_of(conn, works.plant, works.declaration, works.today - timedelta(35), utc_now())
        assert labels.days_issued(conn, "main", "another", works.today) == []
    assert found.plant_heard_on == works.today - timedelta(60)
    assert list(found.labelled_on) == [works.today - timedelta(50), works.today - timedelta(40)]


def test_what_a_source_used_to_send(database):
    meter = '[processes.line]\nallocate_by = "count"\n[meters.E1]\nprocess = "line"\nitem = "grid"\nunit = "kWh"\n'
    plant = set_up(database, PLANT + meter + 'kind = "register"')
    common, leg = {"time": "2025-08-09T10:00:00", "product": "M1"}, {"mode": "ship", "distance_km": 9}
    send(
        database,
        energy("long-ago", 1, "2025-06-01T10:00:00", item="steam"),
        {"id": "o", "type": "production", "quantity": 1, "unit": "piece", **common},
        {"id": "m", "type": "material", "item": "glass", "quantity": 1, "unit": "kg", "legs": [leg], **common},
        {"id": "g", "type": "emission", "gas": "SF6", "quantity": 1, "unit": "kg", **common},
        {"type": "reading", "meter": "E1", "value": 5, "time": common["time"]},
        source="erp",
    )
    send(database, energy("other", 1, item="gas"), source="scada")
    with database.connection() as conn:
        sent = {("M1", ""), ("M1", "glass"), ("M1", "ship"), ("M1", "SF6"), ("line", "grid")}
        assert (heard.sent_by(conn, plant, "erp"), heard.sent_by(conn, plant, "never")) == (sent, set())
        send(database, energy("late", 1, "2025-08-01T10:00:00"), source="erp")
        assert heard.sent_by(conn, plant, "erp") == {*sent, ("M1", "grid")}


def test_people_are_warned_30_days_before_and_the_warning_is_not_called_cleared_when_it_comes_true(database):
    def check(days_ago):
        with database.transaction() as conn:
            validity.recheck(conn, works.plant, "M1", now=works.ago(days_ago))
            conn.execute("UPDATE findings SET absent_since = absent_since - interval '1 hour'")
            findings.settle(conn, "main", ["M1"])
        return [one.alert.kind for one in told(works, "pause_ahead", "paused", "cleared")]

    works = SilentWorks(database)
    # It fell silent 120 days ago, so labels pause about 30 days ago.
    assert (check(63), check(58), check(33)) == ([], ["pause_ahead"], ["pause_ahead"])
    assert check(28) == ["pause_ahead", "paused"]


def test_only_a_new_kind_of_cause_is_told_again(database):
    works = SilentWorks(database)
    look = works.recheck()
    [silence] = look.pauses
    glass, frame = (replace(silence, code="item_missing", subject=item) for item in ("glass", "frame"))
    for reasons in ((silence, glass), (silence, glass, frame), (frame,)):
        with database.transaction() as conn:
            pauses.record(conn, replace(look, pauses=reasons), checks.pause_of(conn, works.declaration.id))
    assert [len(one.alert.data["reasons"]) for one in told(works, "paused", "resumed")] == [1, 2]
    with database.connection() as conn:
        rows = conn.execute("SELECT product, code, subject, action_zh FROM dashboards.pauses").fetchall()
    assert rows == [("M1", "item_missing", "frame", frame.action.zh)]
