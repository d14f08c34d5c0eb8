"""The running example plants: their flow of events, and the process change that a visitor can cause."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from threading import Lock

from carbonline.service.demo.simulation import Fields, Simulation

PLANT, PRODUCT = "solar", "M600"
_OWN_CELLS, _BOUGHT_CELLS = "own-cell", "cell"
_NEW_SUPPLIER = "Example Cells B"
# One day cannot move a year's window by 5%, so the change is booked as if it had been made this long ago.
CHANGE_AGE = timedelta(days=90)


class LivePlants:
    def __init__(self, simulations: dict[str, Simulation], send: Callable[[list[Fields]], None]) -> None:
        self._simulations, self._send = simulations, send
        self._lock = Lock()
        self.is_changed = False
        self.sent = 0

    def tick(self) -> None:
        with self._lock:
            now = datetime.now(UTC)
            events = [event for simulation in self._simulations.values() for event in simulation.advance(now)]
            self._deliver([_from_new_supplier(e) if self.is_changed and _is_cells(e) else e for e in events])

    def change_process(self) -> None:
        """Switch from its own cells to bought ones of a higher footprint. A second call does nothing."""
        with self._lock:
            if not self.is_changed:
                self._deliver(list(self._change()))
                self.is_changed = True

    def _change(self) -> Iterator[Fields]:
        simulation = self._simulations[PLANT]
        marks = [mark for mark in simulation.marks if mark >= simulation.started - CHANGE_AGE]
        reported = {"kind": "main_supplier", "substantial": True, "note": _NEW_SUPPLIER}
        yield {"id": "change", "type": "change", "plant": PLANT, "product": PRODUCT, "time": marks[0], **reported}
        for start, end in pairwise(marks):
            for booked in filter(_is_cells, simulation.made_of(PRODUCT, start, end)):
                yield {**_from_new_supplier(booked), "id": f"{booked['id']}-corrected", "replaces": booked["id"]}

    def _deliver(self, events: list[Fields]) -> None:
        self._send(events)
        self.sent += len(events)


def _is_cells(event: Fields) -> bool:
    return (event.get("product"), event.get("item")) == (PRODUCT, _OWN_CELLS)


def _from_new_supplier(event: Fields) -> Fields:
    return {**event, "item": _BOUGHT_CELLS, "supplier": _NEW_SUPPLIER}
