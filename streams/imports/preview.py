"""What storing a file would do to a plant's ledger, worked out without storing it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from decimal import Decimal

from carbonline.models.exact import ZERO
from carbonline.models.meters.outcome import Sample, Verdict, meter_postings
from carbonline.models.plant import Plant
from carbonline.models.postings import Sums, Timed
from carbonline.store import events
from carbonline.store.database import Connection
from carbonline.store.events import Arrival, Identity, key_of
from carbonline.store.meters import Readings
from carbonline.streams.booking import latest_by_source, samples_of
from carbonline.streams.files.scratch import Occurrences
from carbonline.streams.metering import judge_history

# These lines of the ledger describe others, and are nothing that a sheet adds up to.
_NO_TOTAL = frozenset({"hours", "flashed", "flash_power", "covered", "counts"})


@dataclass(frozen=True)
class Total:
    month: str
    owner: str
    flow: str
    item: str
    unit: str
    added: Decimal
    taken_out: Decimal


class Trial:
    """`add` the file's new events and `take_out` what it replaces, then `finish`."""

    def __init__(self, plant: Plant, stack: ExitStack, corrected_ids: Collection[str]) -> None:
        self.plant, self.added, self.taken_out = plant, Sums(), Sums()
        self.changes: list[Arrival] = []  # reported ones, which the ledger does not hold
        self.latest: list[Arrival] = []  # of each source
        self.irregular: Counter[tuple[str, Verdict]] = Counter()  # the new readings, by meter
        self._seen, self._corrected_ids = Occurrences(stack), corrected_ids
        self._targets: set[Identity] = set()
        self._named: list[Arrival] = []  # by a correction of the same file, which may come after them
        self._gone: set[Identity] = set()
        self._samples: dict[str, tuple[set[Sample], set[Sample]]] = defaultdict(lambda: (set(), set()))

    def add(self, conn: Connection, arrivals: Iterable[Arrival]) -> None:
        new = [arrival for arrival in arrivals if self._seen(arrival.key.encode()) == 1]
        replaced = events.replaced_among(conn, self.plant.id, new)
        for arrival in new:
            if arrival.timed and (target := arrival.timed.event.replaces):
                self._targets.add((arrival.source, target))
            if (arrival.source, arrival.id) in replaced:
                continue
            if arrival.id in self._corrected_ids:
                self._named.append(arrival)
            else:
                self._book(arrival)
        times = latest_by_source([*self.latest, *new])
        self.latest = list({a.source: a for a in (*self.latest, *new) if a.time == times[a.source]}.values())

    def take_out(self, conn: Connection, keys: Collection[str]) -> None:
        found = events.find_all(conn, self.plant.id, keys)
        not_live = events.replaced_among(conn, self.plant.id, found)
        live = [timed for timed in found if timed[:2] not in not_live and timed[:2] not in self._gone]
        self._gone.update(timed[:2] for timed in live if timed.id in self._corrected_ids)
        self._post(live, self.taken_out, side=1)

    def finish(self, conn: Connection) -> None:
        for arrival in self._named:
            if (arrival.source, arrival.id) not in self._targets:
                self._book(arrival)
        self.take_out(conn, [key_of(*target) for target in self._targets])
        for name, (added, removed) in self._samples.items():
            meter, stored = self.plant.meters[name], Readings(conn, self.plant.id, name).between(None, None)
            before = {row[:2] for row in stored}
            after = set(judge_history(meter, sorted({row.sample for row in stored} - removed | added))[0])
            self.irregular.update((name, o.verdict) for sample, o in after if o.verdict != "good" and sample in added)
            for sums, judged in (self.added, after - before), (self.taken_out, before - after):
                sums.add(meter_postings(name, meter, [outcome for _, outcome in judged], self.plant.zone))

    @property
    def change(self) -> Sums:
        change = Sums(self.added)
        change.subtract(self.taken_out.items())
        return change

    def totals(self) -> list[Total]:
        """By month and item. A quantity that covers a span is spread over its days."""
        sides: dict[tuple[str, str, str, str, str], list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
        for side, sums in enumerate((self.added, self.taken_out)):
            for (day, _, owner, _, flow, _, item, unit, _, _), quantity in sums.items():
                if flow not in _NO_TOTAL:
                    sides[f"{day:%Y-%m}", owner, "material" if flow == "recycled" else flow, item, unit][side] += (
                        quantity
                    )
        return [Total(*what, added=added, taken_out=taken_out) for what, (added, taken_out) in sorted(sides.items())]

    def _book(self, arrival: Arrival) -> None:
        if arrival.posting:
            self.added.add([arrival.posting])
        elif arrival.sample:
            self._samples[arrival.owner][0].add(arrival.sample)
        elif arrival.type == "change":
            self.changes.append(arrival)
        elif arrival.timed:
            self._post([arrival.timed], self.added, side=0)

    def _post(self, found: Sequence[Timed], sums: Sums, *, side: int) -> None:
        sums.add_events(found, self.plant.zone)
        for name, sample in samples_of(self.plant, found):
            self._samples[name][side].add(sample)
