"""Telling whether days of the ledger have changed, without reading them.

The database gives a day a new random stamp with each write to it, by whichever process. Unlike a counter, such a stamp
cannot come back with other content after a rollback or a restore.
"""

from collections.abc import Callable, Hashable, Sized
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from carbonline.models.periods import Period
from carbonline.store.database import Connection, Statements, scalar
from carbonline.store.recent import Recent

Stamps = NDArray[np.int64]  # one a day; zero for a day that was never written to
Answer = TypeVar("Answer", bound=Sized)

_SQL = Statements("stamps")
_PACKED = np.dtype([("day", ">i4"), ("stamp", ">i8")])
# Counted in the values that they hold. A question may name every product, and so counts for something too.
_answers: Recent[tuple[int, Any]] = Recent(100_000)
_SIZE_OF_QUESTION = 400


def of_days(conn: Connection, plant_id: str, span: Period) -> Stamps:
    asked = {"plant": plant_id, "first": span.start, "last": span.end}
    return unpacked(scalar(conn.execute(_SQL.of_days, asked, binary=True)), span)


def unpacked(packed: bytes | None, span: Period) -> Stamps:
    rows, stamps = np.frombuffer(packed or b"", _PACKED), np.zeros(span.length, dtype=np.int64)
    np.add.at(stamps, rows["day"].astype(np.intp), rows["stamp"].astype(np.int64))
    return stamps


def remembered(
    conn: Connection, plant_id: str, period: Period, question: Hashable, read: Callable[[], Answer]
) -> Answer:
    """The answer to a question about these days of the ledger alone. It is read again once one of them has changed."""
    asked = {"plant": plant_id, "first": period.start, "last": period.end}
    stamp, key = scalar(conn.execute(_SQL.of_period, asked)), (plant_id, period, question)
    known: tuple[int, Answer] | None = _answers.get(key)
    if known and known[0] == stamp:
        return known[1]
    answer = read()
    # An answer that was read during a write belongs to neither stamp.
    if scalar(conn.execute(_SQL.of_period, asked)) == stamp:
        _answers.keep(key, (stamp, answer), size=len(answer) + _SIZE_OF_QUESTION)
    return answer
