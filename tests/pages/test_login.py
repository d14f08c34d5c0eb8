"""Sessions, roles, and requests from other sites."""

import re

from fastapi.routing import iter_route_contexts

from carbonline.service.access import SESSION_COOKIE, login_link
from carbonline.store import sessions, tokens
from tests.support.plants import PLANT, energy, set_up

OTHER = PLANT.replace('name = "Example Works"', 'id = "other"\nname = "Other Works"\nexample = true').replace(
    "M1", "X9"
)


def test_a_pasted_token_opens_the_page_that_was_asked_for(database, secret, session):
    set_up(database)
    token, browser = secret("view"), session()
    form = browser.get("/products/M1?plant=main")
    assert form.url.path == "/login"
    target = form.url.params["next"]
    refused = browser.post("/login", data={"token": token[:-1], "next": target})
    assert refused.status_code == 401
    assert "unknown or revoked" in refused.text
    opened = browser.post("/login", data={"token": f" {token}\n", "next": target})
    assert str(opened.url).endswith("/products/M1?plant=main")
    cookie = opened.history[0].headers["set-cookie"]
    assert "HttpOnly" in cookie and "SameSite=lax" in cookie and "Secure" not in cookie
    assert token not in cookie
    assert "default-src 'none'" in opened.headers["content-security-policy"]
    assert opened.headers["cache-control"] == "no-store"
    behind_tls = browser.get(login_link("", [token]), headers={"X-Forwarded-Proto": "https"}, follow_redirects=False)
    assert "Secure" in behind_tls.headers["set-cookie"]


def test_login_never_leads_to_another_site(database, secret, session):
    set_up(database)
    token, browser = secret(), session()
    for target in ("//example.com", "https://example.com", "/\\example.com", "/\t/example.com"):
        assert browser.get(login_link("", [token], target), follow_redirects=False).headers["location"] == "/"


def test_a_session_ends_with_its_token_or_a_logout(database, secret, session, cli):
    set_up(database)
    revoked, leaving = session(secret("view")), session(secret())
    assert revoked.get("/").url.path == "/"
    cli("token", "revoke", "view")
    assert revoked.get("/").url.path == "/login"
    cookie = leaving.cookies[SESSION_COOKIE]
    assert leaving.post("/logout").status_code == 403
    leaving.submit("/logout")
    assert leaving.get("/", headers={"Cookie": f"{SESSION_COOKIE}={cookie}"}, follow_redirects=False).is_redirect


def test_a_session_lasts_while_it_is_used(any_database):
    set_up(any_database)
    with any_database.transaction() as conn:
        token = tokens.find(conn, tokens.create(conn, "main", "wall", "view", "test"))
        first = sessions.begin(conn, [token])
        cookie = sessions.begin(conn, [token], first)
        assert sessions.tokens_of(conn, first) == []
        for days, expected in ((13, [token]), (13, [token]), (15, [])):
            conn.execute("UPDATE sessions SET seen_at = seen_at - make_interval(days => %s)", [days])
            assert sessions.tokens_of(conn, cookie) == expected


def test_one_browser_holds_several_plants_and_a_token_only_its_own(database, secret, session, cli):
    set_up(database)
    set_up(database, OTHER)
    main, other = secret(), secret("view", "other")
    browser = session(main)
    assert browser.get("/?plant=other").url.path == "/login"
    assert "Other Works" not in browser.get("/").text
    assert browser.get("/v1/products?plant=other", headers={"Authorization": f"Bearer {main}"}).status_code == 403
    browser.get(login_link("", [other]))
    own, theirs = browser.get("/?plant=main").text, browser.get("/?plant=other").text
    assert re.findall(r'data-product="(\w+)"', own) == ["M1"]
    assert re.findall(r'data-product="(\w+)"', theirs) == ["X9"]
    assert 'class="example"' in theirs and 'class="example"' not in own
    assert browser.get("/products/X9?plant=main").status_code == 404
    # The role is that of the plant named, and an action must name one.
    assert browser.submit("/data/quarantine?plant=main", act="replay_all").status_code == 200
    assert browser.submit("/data/quarantine?plant=other", act="replay_all").status_code == 403
    assert browser.submit("/data/quarantine", act="replay_all").status_code == 400
    cli("token", "revoke", "view", "--plant", "other")
    assert browser.get("/?plant=other").url.path == "/login"
    assert browser.get("/?plant=main").url.path == "/"


def test_another_plants_counts_need_the_right_to_view_it(database, secret, session):
    set_up(database)
    set_up(database, OTHER)
    main = secret()
    for role, is_shown in ("print", False), ("ingest", False), ("view", True):
        page = session(main, secret(role, "other")).get("/?plant=main").text
        assert ("Your other plants" in page) == is_shown, role


def test_each_role_lands_on_a_page_that_it_may_see(database, secret, session):
    set_up(database)
    landed = {role: session().get(login_link("", [secret(role)])) for role in ("view", "print", "ingest")}
    assert {role: (page.status_code, page.url.path) for role, page in landed.items()} == {
        "view": (200, "/"),
        "print": (200, "/labels"),
        "ingest": (200, "/docs"),
    }


def test_no_write_is_taken_on_the_cookie_alone(database, secret, session):
    set_up(database)
    token = secret()
    browser, stranger = session(token), session(token)
    own, foreign = browser.csrf, stranger.csrf
    writes = [route.path for route in iter_route_contexts(browser.app.routes) if route.methods - {"GET", "HEAD"}]
    assert {"/v1/events", "/upload", "/logout"} < set(writes)
    for path in (re.sub(r"\{[^}]*\}", "1", path) for path in writes if path != "/login"):
        for sent, headers in (({}, {}), ({"csrf": foreign}, {}), ({"csrf": own}, {"Sec-Fetch-Site": "same-site"})):
            # The PACT API knows no cookie, and answers as its specification says.
            refusals = (400, 401) if path in ("/auth/token", "/3/events") else (403,)
            assert browser.post(path, data=sent, headers=headers).status_code in refusals, path
    # A proxy's own login is no token.
    behind_proxy = browser.post("/data/quarantine", data={"csrf": own, "act": "replay_all"}, auth=("proxy", "user"))
    assert behind_proxy.status_code == 200
    accepted = browser.post("/v1/events", json=energy("a", 1), headers={"X-CSRF-Token": own})
    assert accepted.json()["accepted"] == 1
    for headers in ({"Sec-Fetch-Site": "cross-site"}, {"Origin": "http://example.com"}):
        assert session().post("/login", data={"token": token}, headers=headers).status_code == 403
