"""Tokens, and that nothing but health and the scan pages is open without one."""

import hashlib
import re

from fastapi.routing import iter_route_contexts
from fastapi.testclient import TestClient

from carbonline.service.app import create_app
from carbonline.store import audit
from tests.support.api import bearer
from tests.support.plants import PLANT, energy, set_up

# Adding to either is a decision to publish something.
PUBLIC_MODULES = {"health", "scan"}
WAYS_IN = ("/login", "/logout", "/static/", "/setup/", "/password/", "/manual", "/auth/token")


def requests_of(app):
    for route in iter_route_contexts(app.routes):
        module = getattr(route.endpoint, "__module__", "").rpartition(".")[2]
        for method in route.methods or ["GET"]:
            yield module, method, re.sub(r"\{[^}]*\}", "1", route.path)


def test_every_route_needs_a_token(database, cli):
    set_up(database)
    revoked = bearer(database, "admin")
    cli("token", "revoke", "admin")
    app = create_app(database)
    guarded = [
        (m, path)
        for module, m, path in requests_of(app)
        if module not in PUBLIC_MODULES and not path.startswith(WAYS_IN)
    ]
    assert {("POST", "/v1/events"), ("GET", "/docs"), ("GET", "/openapi.json")} < set(guarded)
    with TestClient(app, follow_redirects=False) as client:
        for headers in ({}, {"Accept": "text/html"}, {"Authorization": "Bearer cl_unknown"}, revoked):
            for method, path in guarded:
                answer = client.request(method, path, headers=headers)
                to_login = answer.is_redirect and answer.headers["location"].startswith("/login")
                assert answer.status_code == 401 or to_login, (method, path, answer.status_code)
        assert client.get("/healthz").status_code == 200


def test_the_public_server_has_only_the_public_routes(database):
    modules = {module for module, _, _ in requests_of(create_app(database, public_only=True))}
    assert {"health"} <= modules <= {*PUBLIC_MODULES, "pact"}


def test_each_role_reaches_its_own_routes(api, database):
    def reached(role):
        headers = bearer(database, role, name=f"a {role}")
        answers = {
            "send": api.post("/v1/events", json=energy("a", 1), headers=headers),
            "read": api.get("/v1/quarantine", headers=headers),
            "replay": api.post("/v1/quarantine/replay", json={"entries": "all"}, headers=headers),
            "schema": api.get("/v1/events/schema", headers=headers),
        }
        assert {answer.status_code for answer in answers.values()} <= {200, 403}
        return {name for name, answer in answers.items() if answer.is_success}

    assert reached("ingest") == {"send", "schema"}
    assert reached("print") == {"schema"}
    assert reached("view") == {"read", "schema"}
    assert reached("admin") == {"send", "read", "replay", "schema"}


def test_a_view_token_changes_nothing(api, database):
    headers = bearer(database, "view")
    changing = [
        (m, path) for _, m, path in requests_of(api.app) if path.startswith("/v1/") and m not in ("GET", "HEAD")
    ]
    allowed = {path for method, path in changing if api.request(method, path, headers=headers).status_code != 403}
    assert len(changing) >= 3
    # A what-if is posted for its body, and stores nothing.
    assert [path.rpartition("/")[2] for path in allowed] == ["whatif"]


def test_a_token_from_creation_to_revocation(api, database, cli):
    secret = cli("token", "create", "一号线", "--role", "ingest", "--source", "mes").out.strip()

    def send():
        return api.post("/v1/events", json=energy("a", 1), headers={"Authorization": f"Bearer {secret}"}).status_code

    assert send() == 200
    with database.connection() as conn:
        stored, row = conn.execute("SELECT hash, t::text FROM tokens t WHERE name = '一号线'").fetchone()
    assert stored == hashlib.sha256(secret.encode()).digest() and secret not in row
    listed = cli("token", "list", "--json")
    assert [(t["name"], t["role"], t["source"]) for t in listed.json][1:] == [("一号线", "ingest", "mes")]
    assert secret not in listed.out + cli("token", "list").out
    assert "already a token" in cli("token", "create", "一号线", "--role", "view", status=1).err
    cli("token", "revoke", "一号线")
    assert send() == 401
    assert "no active token" in cli("token", "revoke", "一号线", status=1).err
    assert cli("token", "create", "一号线", "--role", "view", "--json").json["token"] != secret
    with database.connection() as conn:
        logged = [entry.action for entry in audit.entries(conn, "main") if entry.subject == "一号线"]
    assert logged == ["token.created", "token.revoked", "token.created"]


def test_token_commands_keep_plants_apart_and_refuse_wrong_usage(api, database, cli):
    set_up(database, PLANT.replace("[plant]", '[plant]\nid = "east"'))
    assert "several plants" in cli("token", "list", status=1).err
    assert cli("token", "list", "--plant", "east", "--json").json == []
    cli("token", "revoke", "admin", "--plant", "east", status=1)
    assert api.get("/v1/quarantine").status_code == 200
    for wrong in (["x", "--role", "view", "--source", "mes"], ["x", "--role", "root"], ["a\nb", "--role", "view"]):
        cli("token", "create", *wrong, "--plant", "main", status=2)
