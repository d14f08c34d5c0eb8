import pytest

from tests.imports.sheets import Desk


@pytest.fixture
def desk(database, tmp_path):
    return Desk(database, tmp_path)
