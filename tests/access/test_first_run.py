"""The first account of an installation."""

import time

import pytest

from carbonline.service import serving
from carbonline.service.access import login_link
from carbonline.service.accounts import first_run
from carbonline.service.accounts.first_run import setup_link
from carbonline.store import accounts, audit, tokens
from tests.support.people import PASSWORD, Browser
from tests.support.plants import set_up

FIRST = {"login": "wang", "name": "王芳", "password": PASSWORD, "again": PASSWORD}


@pytest.fixture
def printed(cli, monkeypatch):
    """The links that `serve` prints."""
    monkeypatch.setattr(serving, "serve", lambda *_, **__: None)
    return lambda *flags: [word for word in cli("serve", "--port", 0, *flags).out.split() if "/setup/" in word]


def test_the_printed_link_makes_the_admin_of_every_later_plant(app, database, printed):
    assert printed("--public") == []
    [link] = printed()
    assert link.startswith("http://127.0.0.1:")
    path, browser = link[link.index("/setup/") :], Browser(app)
    assert "There is no account yet" in browser.get("/").text
    assert "创建首个账户" in browser.get(path, params={"lang": "zh"}).text
    assert browser.post(path, data=FIRST, follow_redirects=False).headers["location"] == "/guide"
    assert browser.get("/labels", follow_redirects=False).headers["location"] == "/guide/new"
    assert "王芳" in browser.get("/account").text
    again = Browser(app).post("/login", data=FIRST, follow_redirects=False)
    assert again.headers["location"] == "/guide"
    with database.connection() as conn:
        stored = accounts.password_hash(conn, accounts.get(conn, "wang"))
    assert stored.startswith("$argon2id$v=19$m=65536,t=3,p=4$")

    assert Browser(app).post(path, data={**FIRST, "login": "late"}).status_code == 403
    assert printed() == []
    set_up(database)
    assert browser.submit("/data/quarantine?plant=main", act="replay_all").status_code == 200


def test_only_the_newest_link_works_and_for_a_day(app, database, monkeypatch):
    older, link, browser = setup_link(database, ""), setup_link(database, ""), Browser(app)
    for path in (older, link[:-1], "/setup/链接"):
        assert browser.post(path, data=FIRST).status_code == 403
    assert browser.post(link, data=FIRST, headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    assert browser.get(link).status_code == 200
    tomorrow = time.time() + 24 * 3600 + 1
    monkeypatch.setattr(first_run.time, "time", lambda: tomorrow)
    assert "no longer valid" in browser.get(link).text


def test_a_mistake_keeps_the_link_and_what_was_typed(app, database):
    link, browser = setup_link(database, ""), Browser(app)
    for mistake, said in (
        ({"login": "wang fang"}, "without spaces"),
        ({"login": "wa\0ng"}, "cannot be a login"),
        ({"again": PASSWORD + "s"}, "differ"),
        ({"password": "short", "again": "short"}, "10 to 200"),
        ({"password": "1234567890", "again": "1234567890"}, "too easy"),
        ({"password": "Wang123456", "again": "Wang123456"}, "too easy"),
    ):
        refused = browser.post(link, data=FIRST | mistake)
        assert refused.status_code == 422 and said in refused.text
        assert "王芳" in refused.text and PASSWORD not in refused.text


def test_an_installation_with_tokens_gets_the_link_too_and_keeps_them(app, database, quick_hashes):
    set_up(database)
    with database.transaction() as conn:
        token = tokens.create(conn, "main", "wall", "view", "test")
    browser, wall = Browser(app), Browser(app)
    browser.post(setup_link(database, ""), data=FIRST)
    assert "Example Works" in browser.get("/").text
    assert wall.get(login_link("", [token], "/wall")).url.path == "/wall"
    with database.connection() as conn:
        logins = audit.page(conn, "main", action="login")
    assert [(entry.actor, entry.detail) for entry in logins] == [
        ("token:wall", {"address": "10.0.0.7"}),
        ("user:wang", {"address": "10.0.0.7"}),
    ]
