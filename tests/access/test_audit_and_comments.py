"""What a verifier reads and writes."""

import html
import re
from datetime import UTC, datetime, timedelta

import psycopg
import pytest

from carbonline.store import audit
from tests.pages.daily import declared_works
from tests.support.people import person
from tests.support.plants import energy, send, set_up


def actions_on(page):
    return re.findall(r'data-action="([\w.]+)"', page.text)


def marks_on(page):
    """Each line's number of comments, and the address of them."""
    found = re.findall(r'data-comments="(\d+)" href="([^"]+)"', page.text)
    return [(int(count), html.unescape(link)) for count, link in found]


def link_on(page, beginning):
    return html.unescape(re.search(rf'href="({re.escape(beginning)}[^"]*)"', page.text)[1])


def test_voids_and_corrections_are_logged_once(app, database):
    set_up(database)
    send(database, *(energy(name, 10, source="erp") for name in "abc"))
    void = {"type": "void", "time": "2025-08-10T10:00:00", "source": "erp"}
    batch = {**void, "id": "v1", "replaces": "a"}, {**void, "id": "v2", "replaces": "b"}
    for _ in range(2):
        send(database, *batch, energy("c2", 12, source="erp", replaces="c"), energy("d", 1, source="erp"))
    with database.connection() as conn:
        entries = audit.page(conn, "main", action="events")
    assert [(one.actor, one.action, one.detail) for one in entries] == [
        ("source:erp", "events.voided", {"count": 2, "events": ["a", "b"]}),
        ("source:erp", "events.corrected", {"count": 1, "events": ["c"]}),
    ]
    assert "来源 erp" in person(app, "chen", main="verifier").get("/audit?lang=zh").text


def test_the_audit_page_filters_and_finds_an_altered_entry(app, database, group):
    manager, verifier = person(app, "li", name="李雷", main="manager"), person(app, "chen", main="verifier")
    with database.transaction() as conn:
        for number in range(60):
            audit.record(conn, "main", "user:li", "import.loaded", str(number), {"file": f"<i>{number}.csv"})
        audit.record(conn, "main", "token:erp", "made.later", "x", {"product": "M1"})
        audit.record(conn, "other", "user:li", "import.undone", "1", {})
    first = verifier.get("/audit")
    assert actions_on(first) == ["made.later"] + ["import.loaded"] * 49
    assert "李雷 (li)" in first.text and "&lt;i&gt;59.csv" in first.text and "<i>" not in first.text
    assert actions_on(verifier.get("/audit?action=import&offset=50")) == ["import.loaded"] * 10
    for query in ("actor=token:erp", "about=M1&action=&until="):
        assert actions_on(manager.get(f"/audit?{query}")) == ["made.later"]
    today = datetime.now(UTC).date()
    assert [bool(actions_on(manager.get(f"/audit?until={today + timedelta(n)}"))) for n in (-2, 2)] == [False, True]

    assert "All 63 entries match" in verifier.get("/audit?check=1").text
    with database.transaction() as conn:
        conn.execute("SET LOCAL session_replication_role = replica")
        conn.execute("UPDATE audit_log SET actor = 'user:chen' WHERE plant_id = 'main' AND number = 7")
    assert "Audit entry 7 does not match" in verifier.get("/audit?check=1").text


def test_a_verifier_comments_on_each_kind_of_line_and_the_plant_answers(app, database):
    declared_works(database, 30)
    verifier, manager, viewer = (person(app, role, main=role) for role in ("verifier", "manager", "view"))
    cell = link_on(verifier.get("/months/M1"), "/month/M1")
    pages = "/trace/M1", "/trace/M1?item=cell", "/months/M1", cell, "/declare/M1"
    for page in pages:
        marks = marks_on(verifier.get(page))
        assert len(set(marks)) == len(marks) > 0 and marks_on(manager.get(page)) == [], page
        saved = verifier.submit(marks[-1][1], body="请提供<发票>\0。\n第二行")
        assert "<p>请提供&lt;发票&gt;。</p>" in saved.text and "M1 · " in saved.text
        assert verifier.get(html.unescape(re.search(r'href="([^"]+)">See the line', saved.text)[1])).status_code == 200
        assert [count for count, _ in marks_on(verifier.get(page))] == [0] * (len(marks) - 1) + [1]
        assert marks_on(manager.get(page)) == [(1, marks[-1][1])] and marks_on(viewer.get(page)) == []
    declared = link_on(verifier.get("/declare/M1"), "/trace/M1?plant=main&amp;declaration=")
    assert {count for count, _ in marks_on(verifier.get(declared))} == {0}

    def waiting():
        return manager.get("/comments?waiting=1").text.count("/comments/line?")

    assert waiting() == 5
    thread = link_on(manager.get("/comments"), "/comments/line")
    assert "请提供" in manager.submit(thread, body="发票已附。").text
    assert waiting() == 4
    assert actions_on(verifier.get("/audit?action=comment")) == ["comment.added"] * 6
    with database.connection() as conn, pytest.raises(psycopg.Error, match="append-only"):
        conn.execute("DELETE FROM comments")


def test_a_comment_needs_words_and_a_line_of_this_plant(app, group):
    verifier, line = person(app, "chen", main="verifier"), "/comments/line?line=/trace/M1"
    assert verifier.submit(line, body=" \n").status_code == 422
    refused = verifier.submit(line, body="长" * 4001)
    assert refused.status_code == 422 and "长" * 4001 in refused.text
    for address in ("//example.com/trace/", "javascript:alert(1)", "/logout", "/trace/%00"):
        assert verifier.submit(f"/comments/line?line={address}", body="x").status_code == 404
    verifier.submit(line, body="Where is the invoice?")
    stranger = person(app, "zhao", other="admin")
    assert all("invoice" not in stranger.get(page).text for page in (line, "/comments"))
