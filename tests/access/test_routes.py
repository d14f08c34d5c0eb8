"""Every route against every role. `tables/` says who may call each, in one file for each group of routes."""

import hmac
import re
from pathlib import Path

import pytest
from fastapi.routing import iter_route_contexts
from fastapi.testclient import TestClient

from carbonline.service.access import SESSION_COOKIE, login_link
from tests.support.api import bearer
from tests.support.people import Browser, person

TABLES = Path(__file__).parent / "tables"
ROLES = {
    "readers": {"view", "verifier", "manager", "admin"},
    "auditors": {"verifier", "manager", "admin"},
    "printers": {"print", "manager", "admin"},
    "senders": {"ingest", "manager", "admin"},
    "managers": {"manager", "admin"},
    "admins": {"admin"},
    "buyers": {"exchange"},
}
WORDS = {*ROLES, "anyone", "people", "group-admins", "read-only", "comments"}
TOKEN_ROLES = ("ingest", "print", "view", "verifier", "manager", "admin", "exchange")
PERSON_ROLES = ("print", "view", "verifier", "manager", "admin")
HOW = """
Add each line to a file in tests/access/tables/, or to a new one for a new group of routes, and put one or more of
these for WHO:
  readers (view, verifier, manager, admin)   auditors (verifier, manager, admin)   printers (print, manager, admin)
  senders (ingest, manager, admin)           managers (manager, admin)             admins      buyers (exchange)
  people (any account, no token)             group-admins
  anyone (public, or it checks a secret of its own: no role's token or session changes the answer)
A route open to verifiers that is no GET must also say `read-only` or `comments`.
"""


def table():
    rows = {}
    for file in sorted(TABLES.glob("*.txt")):
        for line in filter(None, (line.partition("#")[0].strip() for line in file.read_text().splitlines())):
            method, path, *who = line.split()
            assert who and set(who) <= WORDS, f"{file.name}: {line}{HOW}"
            assert (method, path) not in rows, f"{file.name}: {method} {path} stands twice"
            rows[method, path] = set(who)
    return rows


def roles_of(who):
    return set().union(*(ROLES.get(word, ()) for word in who))


def test_the_tables_list_every_route_and_no_other(one_app):
    routes = {(method, route.path) for route in iter_route_contexts(one_app.routes) for method in route.methods}
    missing = "\n".join(f"{method:<5}{path:<48} WHO" for method, path in sorted(routes - table().keys()))
    assert not missing, f"These routes are in no table:\n{missing}{HOW}"
    assert not table().keys() - routes, "These routes are gone: take their lines out of tests/access/tables/"


def test_a_verifier_writes_nothing_but_comments():
    for (method, path), who in table().items():
        if method not in ("GET", "HEAD") and "verifier" in roles_of(who):
            assert who & {"read-only", "comments"}, f"{method} {path} is open to verifiers{HOW}"


def as_page_would(browser):
    secret = browser.cookies[SESSION_COOKIE]
    return {
        "Cookie": f"{SESSION_COOKIE}={secret}",
        "X-CSRF-Token": hmac.new(secret.encode(), b"csrf", "sha256").hexdigest(),
    }


def callers(app, database):
    """Each one's headers, role in the plant `main`, and what else the tables may call it."""
    bearer(database, "view", name="spare")  # the first, which the route that revokes token 1 takes
    for role in TOKEN_ROLES:
        yield f"{role} token", bearer(database, role), role, set()
    for role in PERSON_ROLES:
        yield f"{role} person", as_page_would(person(app, role, main=role)), role, {"people"}
    chief = person(app, "chief", is_group_admin=True)
    yield "group admin", as_page_would(chief), "admin", {"people", "group-admins"}
    yield "other plant's admin", as_page_would(person(app, "stranger", other="admin")), None, {"people"}
    yield "other plant's token", bearer(database, "admin", plant="other"), None, set()
    wall = Browser(app)
    wall.get(
        login_link("", [bearer(database, "view", name="wall")["Authorization"].split()[1]]), follow_redirects=False
    )
    yield "view token's session", as_page_would(wall), "view", set()


@pytest.mark.usefixtures("group")
def test_every_route_holds_against_every_role(app, database):
    everyone, faults = list(callers(app, database)), []
    with TestClient(app, follow_redirects=False) as client:

        def status(method, path, headers):
            client.cookies.clear()
            address = re.sub(r"\{[^}]*\}", "1", path.replace("{gtin:gtin}", "06901234567892"))
            return client.request(method, address, params={"plant": "main"}, headers=headers).status_code

        # Logging out comes last, as it ends the sessions.
        for (method, path), who in sorted(table().items(), key=lambda row: row[0][1] == "/logout"):
            unnamed = status(method, path, {})
            if "anyone" not in who and unnamed not in (401, 403):
                faults.append(f"{method} {path} answers {unnamed} without a login")
            for name, headers, role, kinds in everyone:
                answer = status(method, path, headers)
                if "anyone" in who:
                    holds = answer == unnamed
                else:
                    holds = (answer not in (401, 403)) == bool(role in roles_of(who) or kinds & who)
                if not holds:
                    faults.append(f"{method} {path} is for {' '.join(sorted(who))}, and answers {answer} to: {name}")
    assert not faults, "\n".join(faults)
