import pytest

from tests.picking.manager import Manager


@pytest.fixture
def manager(database):
    return Manager(database)
