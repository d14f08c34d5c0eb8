"""Invitations, roles, resets and the limit on wrong passwords."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from argon2 import PasswordHasher

from carbonline.service.access import login_link
from carbonline.service.accounts import passwords
from carbonline.store import accounts, audit, tokens
from tests.support.people import PASSWORD, Browser, person

pytestmark = pytest.mark.usefixtures("group", "quick_hashes")

NEW = "a new start in spring"


def link_on(page):
    return re.search(r'value="http://testserver(/password/[\w-]+)"', page.text)[1]


def invited(app, admin, login, role="view", plant="main"):
    browser = Browser(app)
    browser.choose(link_on(admin.submit(f"/people/invite?plant={plant}", login=login, name="李雷", role=role)))
    return browser


def logged(database, action, plant="main"):
    with database.connection() as conn:
        return [(one.actor, one.action, one.subject) for one in reversed(audit.page(conn, plant, action=action))]


def turn_back(database, table, column, minutes):
    with database.connection() as conn:
        conn.execute(f"UPDATE {table} SET {column} = {column} - make_interval(mins => %s)", [minutes])


@pytest.fixture
def admin(app):
    return person(app, "wang", main="admin")


def test_an_invitation_works_once_and_leads_to_the_roles_own_page(app, database, admin):
    link = link_on(admin.submit("/people/invite", login=" Li.Lei\u200b", name="<b>李雷</b>", role="print"))
    listed = admin.get("/people").text
    assert link not in listed and "&lt;b&gt;李雷" in listed and "Has yet to choose a password" in listed
    li = Browser(app)
    assert li.log_in("li.lei", "").status_code == 401
    assert li.choose(link, "short").status_code == 422
    assert li.choose(link).url.path == "/labels"
    assert "Your role in this plant is label printing" in li.get("/").text
    assert Browser(app).choose(link, NEW).status_code == 403
    # As a Chinese input method types them.
    assert Browser(app).log_in("ＬＩ．lei ", PASSWORD.replace("lamps", "ｌａｍｐｓ")).url.path == "/labels"
    assert "is taken" in admin.submit("/people/invite", login="LI.LEI", name="Another").text
    assert admin.submit("/people/invite", login="buyer", name="Buyer", role="exchange").status_code == 422
    assert logged(database, "account") == [
        ("user:wang", "account.invited", "li.lei"),
        ("user:li.lei", "account.password_set", "li.lei"),
    ]


def test_links_and_idle_sessions_run_out(app, database, admin):
    invitation = link_on(admin.submit("/people/invite", login="late", name="Late"))
    invited(app, admin, "li")
    reset = link_on(admin.submit("/people/reset", login="li"))
    for minutes, expected in ((24 * 60 - 5, [200, 200]), (10, [200, 403]), (6 * 24 * 60, [403, 403])):
        turn_back(database, "password_links", "expires_at", minutes)
        assert [admin.get(link).status_code for link in (invitation, reset)] == expected
    for days, expected in ((13, True), (13, True), (15, False)):
        turn_back(database, "account_sessions", "seen_at", days * 24 * 60)
        assert admin.is_in == expected


def test_one_login_has_a_role_in_each_of_its_plants(app, database, admin):
    li, other_admin = invited(app, admin, "li", "manager"), person(app, "zhao", other="admin")
    assert "no role in the plant" in li.get("/?plant=other").text
    assert "李雷" not in other_admin.get("/people").text
    other_admin.submit("/people/add", login="li", role="view")
    assert li.log_in("li", next="/?plant=other").url.query == b"plant=other"
    acts = [li.submit(f"/data/quarantine?plant={plant}", act="replay_all").status_code for plant in ("main", "other")]
    assert acts == [200, 403]
    assert logged(database, "login", "other") == [("user:li", "login.succeeded", "li")]
    admin.submit("/people/role", login="li", role="view")
    assert li.get("/upload?plant=main").status_code == 403
    admin.submit("/people/remove", login="li")
    assert [li.get(f"/?plant={plant}").status_code for plant in ("main", "other")] == [403, 200]
    other_admin.submit("/people/remove", login="li")
    assert not li.is_in
    assert "no role in any plant" in li.log_in("li").text


def test_a_reset_ends_the_password_and_every_session(app, admin):
    li = invited(app, admin, "li")
    first, second = (link_on(admin.submit("/people/reset", login="li")) for _ in range(2))
    assert not li.is_in and li.log_in("li").status_code == 401
    assert li.choose(first, NEW).status_code == 403
    li.choose(second, NEW)
    assert Browser(app).log_in("li", NEW).url.path == "/"


def test_a_plants_admin_gains_nothing_beyond_the_plant(app, admin):
    chief = person(app, "chief", is_group_admin=True)
    person(app, "both", main="view", other="admin"), person(app, "theirs", other="view")
    for act, login in (
        ("reset", "both"),
        ("reset", "theirs"),
        ("reset", "chief"),
        ("remove", "chief"),
        ("role", "chief"),
        ("demote", "chief"),
        ("promote", "both"),
        ("remove", "wang"),
        ("role", "wang"),
        ("reset", "nobody"),
    ):
        assert admin.submit(f"/people/{act}", login=login).status_code == 409, (act, login)
    assert link_on(chief.submit("/people/reset?plant=main", login="both"))
    for act, plant in (("add", "other"), ("promote", "main")):
        kept = link_on(admin.submit("/people/invite", login=f"to-{act}", name="New"))
        chief.submit(f"/people/{act}?plant={plant}", login=f"to-{act}", role="admin")
        assert Browser(app).choose(kept).status_code == 403
    chief.submit("/people/promote?plant=main", login="wang")
    assert admin.get("/people?plant=other").status_code == 200
    chief.submit("/people/demote?plant=main", login="wang")
    assert [admin.get(f"/people?plant={plant}").status_code for plant in ("main", "other")] == [200, 403]


def test_changing_ones_password_needs_the_old_one_and_logs_the_others_out(app, admin):
    here, there = invited(app, admin, "li"), Browser(app)
    there.log_in("li")
    change = {"password": NEW, "again": NEW}
    assert "current password is wrong" in here.submit("/account/password", current=NEW, **change).text
    assert here.post("/account/password", data={"current": PASSWORD, **change}).status_code == 403
    assert "is changed" in here.submit("/account/password", current=PASSWORD, **change).text
    assert here.is_in and not there.is_in
    assert [there.log_in("li", password).status_code for password in (PASSWORD, NEW)] == [401, 200]
    assert "李蕾" in here.submit("/account/name", name="李蕾").text
    here.submit("/logout")
    assert not here.is_in


def test_five_wrong_passwords_close_a_login_for_a_quarter_of_an_hour(app, database, admin):
    li = invited(app, admin, "li")
    for login in ("li", "nobody"):
        with ThreadPoolExecutor(8) as pool:
            tries = pool.map(lambda n, login=login: Browser(app, f"10.0.1.{n}").log_in(login, "wrong"), range(8))
            assert sorted(answer.status_code for answer in tries) == [401] * 5 + [429] * 3
    refused = Browser(app).log_in("li")
    assert refused.status_code == 429 and 0 < int(refused.headers["retry-after"]) <= 900
    assert li.is_in
    assert logged(database, "login.failed") == [("unknown", "login.failed", "li")] * 5
    turn_back(database, "failed_logins", "at", 10)
    assert Browser(app).log_in("li").status_code == 429
    turn_back(database, "failed_logins", "at", 5)
    assert Browser(app).log_in("li").status_code == 200


def test_one_address_cannot_try_login_after_login(app, admin):
    invited(app, admin, "li")
    with Browser(app, "10.0.2.1") as guesser:
        assert [guesser.log_in(f"user{n}").status_code for n in range(51)] == [401] * 50 + [429]
    assert Browser(app).log_in("li").status_code == 200


def test_a_login_renews_a_hash_of_older_settings(app, database, admin, monkeypatch):
    invited(app, admin, "li")
    monkeypatch.setattr(passwords, "_HASHER", PasswordHasher(time_cost=2, memory_cost=16, parallelism=1))
    assert [Browser(app).log_in("li").status_code for _ in range(2)] == [200, 200]
    with database.connection() as conn:
        assert "m=16,t=2" in accounts.password_hash(conn, accounts.get(conn, "li"))


def test_an_admin_token_invites_and_a_person_inherits_none_of_its_session(app, database):
    with database.transaction() as conn:
        secrets = [tokens.create(conn, plant, "old", "admin", "test") for plant in ("main", "other")]
    browser = Browser(app)
    browser.get(login_link("", secrets))
    browser.choose(link_on(browser.submit("/people/invite?plant=main", login="li", name="Li")))
    assert browser.is_in and browser.get("/?plant=other").status_code == 403


def test_commands_let_a_locked_out_admin_back_in(app, cli, monkeypatch):
    monkeypatch.setenv("CARBONLINE_PAGES_URL", "http://testserver")
    browser = Browser(app)
    browser.choose(cli("account", "invite", "chief", "--group-admin", "--name", "王芳").out.strip())
    assert [browser.log_in("chief", "wrong").status_code for _ in range(6)][-1] == 429
    browser.choose(cli("account", "reset", "Chief", "--json").json["link"], NEW)
    assert Browser(app).log_in("chief", NEW, next="/people?plant=other").url.path == "/people"

    cli("account", "invite", "li", "--role", "view", "--plant", "main")
    cli("account", "grant", "li", "--role", "verifier", "--plant", "other")
    assert "other: verifier" in cli("account", "remove", "li", "--plant", "main").out
    assert {one["login"]: one["roles"] for one in cli("account", "list", "--json").json} == {
        "chief": {"main": "admin", "other": "admin"},
        "li": {"other": "verifier"},
    }
    assert "There is no account" in cli("account", "reset", "lii", status=1).err
    cli("account", "invite", "zhao", status=2)


def test_a_token_is_shown_once_and_revoked_on_its_page(app, admin):
    def make(**fields):
        return admin.submit("/tokens", **{"name": "erp", "role": "view", **fields})

    secret = re.search(r'value="(cl_[\w-]+)"', make().text)[1]
    listed, headers = admin.get("/tokens").text, {"Authorization": f"Bearer {secret}", "Accept": "*/*"}
    assert secret not in listed and Browser(app).get("/v1/products", headers=headers).status_code == 200
    assert [make(**bad).status_code for bad in ({}, {"name": " "}, {"name": "mes", "source": "mes"})] == [409] * 3
    revoke = re.search(r'action="(/tokens/\d+/revoke)', listed)[1]
    assert person(app, "zhao", other="admin").submit(revoke).status_code == 404
    assert "Revoked erp" in admin.submit(revoke).text
    assert Browser(app).get("/v1/products", headers=headers).status_code == 401
    buyers = re.search(r'value="(cl_[\w-]+)"', make(role="exchange").text)[1]
    assert admin.submit(revoke).status_code == 404
    assert "PACT API alone" in Browser(app).post("/login", data={"token": buyers}).text
