import pytest

from tests.faults.run import run
from tests.support.timescale import Unavailable


@pytest.mark.timeout(900)
def test_nothing_is_lost_or_counted_twice_under_faults(kafka_java):
    try:
        run(seed=1, events=30_000, faults=6)
    except Unavailable:
        pytest.skip("The fault test restarts a TimescaleDB of its own, which needs root on Debian and debootstrap.")
