"""A cheap answer to whether an open page is out of date."""

from typing import NamedTuple

from carbonline.store.database import Connection, Statements

_SQL = Statements("live_status")


class LiveStatus(NamedTuple):
    critical_alerts: int  # unacknowledged
    stamp: str  # changes with the plant's data, and every 15 seconds for what time alone changes, such as expiry


def live_status(conn: Connection, plant_id: str) -> LiveStatus:
    return LiveStatus(*conn.execute(_SQL.live_status, {"plant": plant_id}).fetchall()[0])
