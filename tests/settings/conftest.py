import pytest

from carbonline.service.app import create_app
from tests.pages.conftest import address, chromium, page  # noqa: F401
from tests.support.people import person


@pytest.fixture
def app(database):
    return create_app(database)


@pytest.fixture
def logged_in(app):
    """Gives the browser of a new person with this role in the plant `main`."""
    return lambda role="manager": person(app, role, main=role)
