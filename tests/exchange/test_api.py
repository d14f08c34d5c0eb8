"""What a buyer's system gets from the PACT API."""

from datetime import datetime, timedelta
from urllib.parse import quote_plus

from carbonline.labeling.declarations import reinstate
from carbonline.labeling.validity import recheck
from carbonline.store import tokens
from tests.exchange.example import ID
from tests.exchange.partners import M_ID, P_ID, event
from tests.reports import works
from tests.support.plants import send, set_up

MODULE, SILICON, ENDED = ("Module", "Active"), ("Polysilicon", "Active"), ("Polysilicon", "Deprecated")
PAUSE = "UPDATE declaration_checks SET paused_since = %s WHERE declaration = %s"


def refusal(reply):
    return reply.status_code, reply.json()["code"]


def test_only_a_buyer_s_name_and_token_give_access_and_only_for_a_time(host):
    name = "示例: buyer"
    secret, admin = host.token(name), host.token("chief", "admin")
    assert [host.log_in(typed, secret).json()["expires_in"] for typed in (name, quote_plus(name))] == [3600, 3600]
    form = {"grant_type": "client_credentials", "client_id": name, "client_secret": secret}
    access = host.client.post("/auth/token", data=form).json()["access_token"]
    for wrong in ("wafers", secret), (name, "x"), ("chief", admin), (name, access), ("\0", secret):
        reply = host.log_in(*wrong)
        assert (reply.status_code, reply.json()["error"]) == (401, "invalid_client")
    reply = host.client.post("/auth/token", data=form | {"grant_type": "password"})
    assert (reply.status_code, reply.json()["error"]) == (400, "unsupported_grant_type")

    def call(token, path="/3/footprints"):
        return host.client.get(path, headers={"Authorization": f"Bearer {token}"})

    assert call(access).status_code == 200 and call(access, "/v1/products").status_code == 401
    assert refusal(call(admin)) == (401, "BadRequest")
    with host.database.transaction() as conn:
        tokens.revoke(conn, "main", name, "test")
    assert refusal(call(access)) == (401, "BadRequest")
    host.sql("UPDATE pact_access_tokens SET expires_at = now()")
    assert refusal(host.client.get("/3/footprints")) == (401, "TokenExpired")


def test_filters_and_pages(host):
    silicon = host.polysilicon
    assert silicon["pcf"]["pcfExcludingBiogenicUptake"] == "42.2299"
    assert host.get(silicon).json() == {"data": silicon}
    start, end = (datetime.fromisoformat(silicon[f"validityPeriod{side}"]) for side in ("Start", "End"))
    second = timedelta(seconds=1)
    assert host.listed() == host.listed(productid=[P_ID, M_ID, "urn:x:y"], geography="") == [MODULE, SILICON]
    for name, meets, misses in [
        ("companyId", "urn:pact:carbon.example.com:company-id:main", "urn:x:y"),
        ("geography", ["DE", "CN"], "DE"),
        ("classification", "", "urn:x:y"),
        ("status", "Active", "Deprecated"),
        ("validOn", start.isoformat(), (start - second).isoformat()),
        ("validOn", end.isoformat(), (end + second).isoformat()),
        ("validAfter", (start - second).isoformat(), start.isoformat()),
        ("validBefore", (end + second).isoformat(), end.isoformat()),
    ]:
        assert [host.listed(productId=P_ID, **{name: value}) for value in (meets, misses)] == [[SILICON], []], name
    for query in "limit=0", "limit=x", "validOn=soon", "product=P", "$filter=x", f"after={ID}", "geography=%00":
        assert refusal(host.client.get(f"/3/footprints?{query}")) == (400, "BadRequest"), query

    first = host.client.get("/3/footprints?limit=1&geography=CN", headers={"X-Forwarded-Proto": "https"})
    link = first.links["next"]["url"]
    assert link.startswith("https://testserver/3/footprints?limit=1&geography=CN&")
    works.declared(host.database, "M")
    last = host.client.get(link)
    assert (last.json()["data"], last.links) == ([silicon], {})


def test_a_buyer_sees_its_own_products_of_its_own_plant_also_with_a_new_token(host):
    silicon = host.polysilicon
    works.build(host.database, "second", rules=["polysilicon"])
    stranger = {"Authorization": f"Bearer {host.token('wafers', plant='second')}"}
    [theirs] = host.client.get("/3/footprints", headers=stranger).json()["data"]
    assert refusal(host.get(theirs)) == refusal(host.get({"id": "P"})) == (404, "NotFound")

    host.set_up(products=["M"])
    with host.database.transaction() as conn:
        tokens.revoke(conn, "main", "wafers", "test")
    host.client.headers["Authorization"] = f"Bearer {host.token('wafers')}"
    assert host.listed() == [MODULE] and refusal(host.get(silicon)) == (403, "AccessDenied")
    host.set_up(products=[])
    assert host.listed() == []


def test_an_end_shows_at_once_and_is_for_good(host):
    silicon = host.polysilicon
    host.report_change()
    with host.database.transaction() as conn:
        recheck(conn, host.plant, "P")
    assert host.get(silicon).json()["data"] == silicon | {"status": "Deprecated"}
    send(host.database, {"id": "void", "type": "void", "time": works.at(works.TODAY), "replaces": "change"})
    with host.database.transaction() as conn:
        reinstate(conn, host.plant, host.declared["polysilicon"].id, "a mistake", "test")
    assert host.get(silicon).json()["data"]["status"] == "Deprecated"
    assert host.listed(productId=P_ID) == [SILICON, ENDED]
    assert host.polysilicon["precedingPfIds"] == [silicon["id"]]

    revived = host.polysilicon
    works.declared(host.database, "P")
    assert host.get(revived).json()["data"]["status"] == "Deprecated"
    assert host.listed(productId=P_ID) == [SILICON, ENDED, ENDED]


def test_expiry_needs_no_job(host):
    silicon = host.polysilicon
    with host.database.transaction() as conn:
        conn.execute("SET LOCAL session_replication_role = replica")
        conn.execute("UPDATE declarations SET valid_until = %s", [works.TODAY - timedelta(1)])
    assert host.get(silicon).json()["data"]["status"] == "Deprecated"


def test_a_paused_result_is_neither_handed_out_nor_ended(host):
    silicon, declaration = host.polysilicon, host.declared["polysilicon"].id
    host.sql(PAUSE, works.TODAY, declaration)
    assert host.listed() == [MODULE] and host.get(silicon).json()["data"] == silicon
    host.sql(PAUSE, None, declaration)
    assert host.polysilicon == silicon


def test_a_changed_plant_file_gives_a_new_footprint_and_marks_an_example(host):
    silicon = host.polysilicon
    set_up(host.database, works.PLANT.format(id="main", x="").replace("[plant]", "[plant]\nexample = true"), ())
    assert host.listed(productId=P_ID) == [SILICON, ENDED]
    assert "EXAMPLE" not in silicon["comment"] and host.polysilicon["comment"].startswith("EXAMPLE DATA")

    works.declared(host.database, "P")
    assert host.listed(productId=P_ID, status="Active") == [SILICON]
    set_up(host.database, works.PLANT.format(id="main", x=""), ())
    assert host.listed(status="Active") == [MODULE]


def test_events_are_checked_and_requests_are_bounded(host):
    def post(body):
        return host.client.post("/3/events", **{"content" if isinstance(body, bytes) else "json": body})

    assert (post(event("Published", {"pfIds": [ID]})).status_code, post(b"").status_code) == (200, 400)
    for body in (
        b"[" * 5000,
        b'{"id": "\\ud800"}',
        event("Published", {"pfIds": ["urn:gtin:1"]}),
        event("Published", {"pfIds": []}),
        event("Deleted", {}),
        event("RequestCreated", {"validOn": 2025}),
        event("RequestCreated", {"productId": ["a\0"]}),
        event("RequestCreated", {}, id="x" * 201),
        event("RequestFulfilled", {"requestEventId": "never sent", "pfs": []}),
    ):
        assert refusal(post(body)) == (400, "BadRequest"), body

    host.sql(
        "INSERT INTO buyer_requests (plant_id, buyer, source, event_id, asked)"
        " SELECT 'main', 'wafers', '', n, '{}' FROM generate_series(1, 999) n"
    )
    asked = [post(event("RequestCreated", {"comment": "a\0b"}, id)).status_code for id in ("a", "b", "a")]
    assert asked == [200, 429, 200]
