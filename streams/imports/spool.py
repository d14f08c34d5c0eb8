"""A file's records, read once and kept on disk, so that they can be looked through before any is stored."""

import pickle
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from datetime import UTC, datetime
from typing import Any

from carbonline.models.days import DAY
from carbonline.models.names import OWNERS, marked_spellings, visible
from carbonline.models.plant import Plant
from carbonline.store.withdrawn import Search
from carbonline.streams.files.scratch import Occurrences
from carbonline.streams.records import Record

_NAMING = ("plant", "type", *OWNERS, "replaces")
_YEARS = range(1990, 9000)
_OCCURRENCE = Record._fields.index("occurrence")


class Spool:
    def __init__(self, stack: ExitStack, batches: Iterable[list[Record]]) -> None:
        self._file = stack.enter_context(tempfile.TemporaryFile(prefix="carbonline-"))  # noqa: SIM115
        self.count = 0
        self._named: dict[str, set[str]] = {name: set() for name in _NAMING}
        self._times: list[datetime] = []
        for batch in filter(None, batches):
            self._skim([record.fields for record in batch if isinstance(record.fields, dict)])
            self.count += len(batch)
            columns = list(zip(*batch, strict=True))
            columns[_OCCURRENCE] = tuple(map(bool, columns[_OCCURRENCE]))
            pickle.dump(columns, self._file, pickle.HIGHEST_PROTOCOL)

    def __iter__(self) -> Iterator[list[Record]]:
        """Each pass numbers equal rows afresh."""
        self._file.seek(0)
        with ExitStack() as stack:
            occurrences = Occurrences(stack)
            while self._file.peek(1):
                columns = pickle.load(self._file)
                columns[_OCCURRENCE] = [occurrences if is_row else None for is_row in columns[_OCCURRENCE]]
                yield list(map(Record._make, zip(*columns, strict=True)))

    def named(self, field: str) -> set[str]:
        """Every value that the records give for `plant` or `replaces`."""
        return self._named[field]

    def rough_search(self, plant: Plant) -> Search | None:
        """Wide enough to hold whatever the records may overlap, without having validated them."""
        if not self._times:
            return None
        marked = marked_spellings({*plant.products, *plant.processes, *plant.meters})
        owners = [marked.get(name, name) for field in OWNERS for name in self._named[field]]
        return Search(list(self._named["type"]), owners, self._times[0] - 3 * DAY, self._times[-1] + 3 * DAY)

    def _skim(self, events: list[dict[str, Any]]) -> None:
        fields = set[str]().union(*events)
        for field, named in self._named.items():
            if field not in fields:
                continue
            given = {value for event in events if type(value := event.get(field)) is str}
            named.update(name for name in map(visible, given) if name.isprintable())
        stamps = [
            stamp
            for key in fields.intersection(("time", "start"))
            for event in events
            if isinstance(stamp := event.get(key), datetime) and stamp.year in _YEARS
        ]
        # As clocks show them, whatever their zone.
        clocks = [stamp.replace(tzinfo=None) if stamp.tzinfo else stamp for stamp in stamps]
        times = [*self._times, *(end(clocks).replace(tzinfo=UTC) for end in (min, max) if clocks)]
        self._times = [min(times), max(times)] if times else []
