"""People, and their browsers without scripts."""

import re

from fastapi.testclient import TestClient

from carbonline.service.access import SESSION_COOKIE
from carbonline.store import accounts, sessions

PASSWORD = "lamps on the east line"


class Browser(TestClient):
    def __init__(self, app, address="10.0.0.7"):
        super().__init__(app, headers={"Accept": "text/html", "Accept-Language": "en"}, client=(address, 50000))

    def log_in(self, login, password=PASSWORD, **more):
        return self.post("/login", data={"login": login, "password": password, **more})

    def choose(self, link, password=PASSWORD, **more):
        return self.post(link, data={"password": password, "again": password, **more})

    def submit(self, path, **fields):
        page = self.get("/account")
        page = page if page.status_code == 200 else self.get("/")
        return self.post(path, data={"csrf": re.search(r'name="csrf" value="(\w+)"', page.text)[1], **fields})

    @property
    def is_in(self):
        return self.get("/account").url.path == "/account"


def person(app, login, *, name=None, is_group_admin=False, **roles):
    """The browser of a new account, with a role for each plant named. It is logged in without a password."""
    with app.state.database.transaction() as conn:
        account = accounts.create(conn, login, name or login.title())
        accounts.set_group_admin(conn, account, is_group_admin)
        for plant_id, role in roles.items():
            accounts.set_role(conn, account, plant_id, role)
        browser = Browser(app)
        browser.cookies.set(SESSION_COOKIE, sessions.begin_as(conn, account), domain="testserver.local")
    return browser
