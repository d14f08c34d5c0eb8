import pytest
from argon2 import PasswordHasher

from carbonline.service.accounts import passwords
from carbonline.service.app import create_app
from tests.support.plants import PLANT, set_up


@pytest.fixture(scope="session")
def one_app():
    """Building the routes takes longer than most of these tests."""
    return create_app(None)


@pytest.fixture
def app(one_app, database):
    one_app.state.database = database
    return one_app


@pytest.fixture
def group(database):
    """The plants `main` and `other`."""
    set_up(database)
    set_up(database, PLANT.replace('name = "Example Works"', 'id = "other"\nname = "Other Works"').replace("M1", "X9"))


@pytest.fixture
def quick_hashes(monkeypatch):
    monkeypatch.setattr(passwords, "_HASHER", PasswordHasher(time_cost=1, memory_cost=8, parallelism=1))
