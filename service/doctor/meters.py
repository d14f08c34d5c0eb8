"""The polled meters, as their collectors last reported them. No meter is asked: its bus has a master already."""

from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import groupby, islice

from carbonline.models.plant import Plant
from carbonline.models.polling.health import copied_polls
from carbonline.models.text import Text
from carbonline.service.doctor.check import Check
from carbonline.store.database import Connection
from carbonline.streams.collect.receiving import health

_MOST_NAMED = 10


def examine(conn: Connection, plant: Plant) -> Iterator[Check]:
    """Meters with the same trouble share a line."""
    polled = health(conn, plant, datetime.now(UTC))
    if count := sum(one.state == "reading" for one in polled):
        said = Text(f"{count} of {len(polled)} are being read.", f"共 {len(polled)} 块，{count} 块采集正常。")
        yield Check("meter", "ok", said)
    troubled = sorted((one for one in polled if one.problem), key=lambda one: (one.state, str(one.problem)))
    for (state, problem), group in groupby(troubled, key=lambda one: (one.state, one.problem)):
        names = [one.meter for one in group]
        named = ", ".join(names[:_MOST_NAMED]) + (f" (+{len(names) - _MOST_NAMED})" if names[_MOST_NAMED:] else "")
        if problem:
            yield Check("meter", "warning" if state == "unfinished" else "failed", problem, named)
    yield from (Check("meter", "warning", said) for said in islice(copied_polls(plant), _MOST_NAMED))
