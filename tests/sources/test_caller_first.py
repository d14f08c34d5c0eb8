"""Nobody without the right token gets a body read."""

import pytest
from fastapi.testclient import TestClient

from carbonline.service.app import create_app
from tests.support.api import bearer
from tests.support.plants import set_up

UPLOADS = ["/v1/imports", "/v1/factors", "/upload", "/factors"]
FILE = {"file": ("events.csv", b"type,time\n" * 1000)}


@pytest.fixture
def client(database):
    """Counts the bytes of bodies that the application asks for."""
    set_up(database)
    app = create_app(database)

    async def counting(scope, receive, send):
        async def counted():
            message = await receive()
            client.bytes_read += len(message.get("body", b""))
            return message

        await app(scope, counted, send)

    client = TestClient(counting, follow_redirects=False)
    client.bytes_read = 0
    return client


def test_an_upload_is_turned_away_unread(client, database):
    callers = [
        ({}, 401),
        ({"Authorization": "Bearer cl_unknown"}, 401),
        ({"Cookie": "carbonline_session=old", "Accept": "text/html"}, 303),
        (bearer(database, "view"), 403),
    ]
    for path in [*UPLOADS, "/v1/events"]:
        assert [client.post(path, files=FILE, headers=sent).status_code for sent, _ in callers] == [
            status for _, status in callers
        ]
    assert client.bytes_read == 0
    client.post("/v1/imports", files=FILE, headers=bearer(database, "admin"))
    assert client.bytes_read > 10_000


def test_a_logged_in_browser_is_read_only_from_our_own_pages(client, database):
    client.get("/login", params={"token": bearer(database, "admin")["Authorization"].split()[1]})
    assert client.post("/upload", files=FILE, headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    assert client.bytes_read == 0
    assert client.post("/upload", files=FILE, data={"csrf": "wrong"}).status_code == 403


def test_an_outage_is_not_blamed_on_the_body(client, database):
    admin = bearer(database, "admin")
    database.close()
    assert (client.post("/v1/imports", files=FILE, headers=admin).status_code, client.bytes_read) == (503, 0)
