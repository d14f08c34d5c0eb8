"""Keeps a file of tests within one day. Many lay out their data from today, and the product reads the real clock."""

import time
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

# Those of the tests' plants, and of the database.
ZONES = ("Asia/Shanghai", "UTC", "Pacific/Kiritimati", "Pacific/Pago_Pago")
_LONGEST_FILE = timedelta(minutes=2)


def wait_before_a_file(now):
    """Until the next midnight is over, if a file that began now might reach it."""
    for zone in map(ZoneInfo, ZONES):
        ends = (now + _LONGEST_FILE).astimezone(zone)
        if ends.date() != now.astimezone(zone).date():
            return ends.replace(hour=0, minute=0, second=1, microsecond=0) - now
    return timedelta()


@pytest.fixture(scope="module", autouse=True)
def _within_one_day():
    time.sleep(wait_before_a_file(datetime.now(UTC)).total_seconds())
