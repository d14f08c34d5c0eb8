"""Accounts through a backup."""

from carbonline.service.app import create_app
from carbonline.store.database import Database
from tests.support.people import Browser
from tests.support.plants import set_up


def test_passwords_come_back_and_sessions_and_links_do_not(cli, database, blank, use, tmp_path):
    set_up(database)
    app = create_app(database)
    used, unused = (
        cli("account", "invite", login, "--role", "view").out.split(":8000")[1].strip() for login in ("li", "wu")
    )
    browser = Browser(app)
    browser.choose(used)
    assert browser.is_in and browser.get(unused).status_code == 200
    cli("backup", tmp_path / "plant.backup")
    target = use(blank())
    cli("restore", tmp_path / "plant.backup")
    with Database(target) as app.state.database:
        assert not browser.is_in and browser.get(unused).status_code == 403
        assert browser.log_in("li").url.path == "/"
