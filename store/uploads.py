"""Files that wait between their preview and their import."""

from datetime import timedelta

from carbonline.models.text import NotFound, Text
from carbonline.models.uploads import Upload as Upload
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("uploads")

KEPT_FOR = timedelta(days=1)
MOST_KEPT = 10  # for each plant


def add(conn: Connection, plant_id: str, upload: Upload) -> int:
    number = int(scalar(conn.execute(_SQL.add, [plant_id, *upload])))
    conn.execute(_SQL.sweep, [KEPT_FOR, plant_id, MOST_KEPT])
    return number


def get(conn: Connection, plant_id: str, number: int) -> Upload:
    row = conn.execute(_SQL.one, [plant_id, number, KEPT_FOR], binary=True).fetchone()
    if row is None:
        raise NotFound(
            Text(
                "This file was imported already, or has waited too long. Upload it again; repeats add nothing.",
                "该文件已导入，或等待时间过长。可重新上传，重复的数据不会再次入账。",
            )
        )
    return Upload(*row)


def drop(conn: Connection, plant_id: str, number: int) -> None:
    conn.execute(_SQL.drop, [plant_id, number])
