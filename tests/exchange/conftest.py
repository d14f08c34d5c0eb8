import pytest

from carbonline.service.app import create_app
from tests.exchange.partners import SECRET, VARIABLE, Host, stand_in


@pytest.fixture(scope="session")
def whole_app():
    return create_app(None)


@pytest.fixture
def host(whole_app, database):
    return Host(whole_app, database)


@pytest.fixture
def other(own_settings, monkeypatch):
    monkeypatch.setenv(VARIABLE, SECRET)
    with stand_in() as server:
        yield server
