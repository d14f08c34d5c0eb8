"""Take an opened file's records into its plants, or try them: asking first where they overlap earlier tables."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from datetime import UTC, datetime
from typing import Any, Literal

from carbonline.models.plant import Plant
from carbonline.store import former_ids, imports, withdrawn
from carbonline.store.database import Connection, Database
from carbonline.store.events import Arrival
from carbonline.store.imports import Original
from carbonline.streams.imports import history
from carbonline.streams.imports.effects import effects_of
from carbonline.streams.imports.overlap import Overlap
from carbonline.streams.imports.preview import Trial
from carbonline.streams.imports.result import Imported
from carbonline.streams.imports.spool import Spool
from carbonline.streams.imports.wording import OverlapQuestion, irregular_notes
from carbonline.streams.ingest import Scope, ingest_in, ingest_in_turn
from carbonline.streams.reader import Reader
from carbonline.streams.records import Record

OverlapAnswer = Literal["replace", "add"]


class Loading:
    def __init__(
        self, database: Database, stack: ExitStack, known: dict[str, Plant], plant_ids: list[str], scope: Scope
    ) -> None:
        self._database, self._stack, self._known, self._scope = database, stack, known, scope
        self._plant_ids = plant_ids
        self.overlaps: dict[str, Overlap] = {}
        self._replacing: dict[str, Overlap] = {}

    def compare(self, spool: Spool, name: str, answer: OverlapAnswer | None) -> None:
        """Raises the question, if there is one and it has no answer."""
        replacing = answer == "replace"
        with self._database.snapshot() as conn:
            for plant in map(self._known.__getitem__, self._plant_ids):
                search = spool.rough_search(plant)
                if replacing or (search and withdrawn.any_table_row(conn, plant.id, search)):
                    self.overlaps[plant.id] = Overlap(plant, self._stack, replacing=replacing)
            reader = Reader(self._known, self._scope)
            for batch in map(reader.read, spool if self.overlaps else ()):
                for plant_id, overlap in self.overlaps.items():
                    overlap.see(conn, [a for a in batch.arrivals.get(plant_id, ()) if a.position not in batch.objected])
            for overlap in self.overlaps.values():
                overlap.compare(conn)
            if answer is None and (open_ := [one for one in self.overlaps.values() if one.clashes or one.beyond_reach]):
                raise OverlapQuestion(name, open_, _file_names(conn, open_))
        self._replacing = self.overlaps if replacing else {}

    def store(
        self,
        batches: Iterable[list[Record]],
        result: Imported,
        *,
        original: Original,
        actor: str,
        options: Mapping[str, Any],
        is_table: bool,
        after_batch: Callable[[], None],
    ) -> None:
        database = self._database
        result.imports = numbers = history.begin(
            database, self._plant_ids, original, actor, options=options, is_table=is_table, replacing=self._replacing
        )
        with closing(ingest_in_turn(database, batches, self._scope, import_numbers=numbers)) as stored:
            for batch, fates in stored:
                result.count(batch, fates)
                after_batch()
        with database.connection() as conn:
            for plant_id, number in numbers.items():
                imports.finish(conn, plant_id, number)
                result.notes += irregular_notes(imports.irregular_readings(conn, plant_id, number))

    def preview(self, spool: Spool, result: Imported, *, after_batch: Callable[[], None]) -> None:
        """Each batch is rolled back at once, so that the plant's own traffic does not wait for a long file."""
        trials = {key: Trial(self._known[key], self._stack, spool.named("replaces")) for key in self._plant_ids}
        reader = Reader(self._known, self._scope)
        with self._database.connection() as conn:
            for plant_id, overlap in self._replacing.items():
                for keys in overlap.rows.leaving():
                    trials[plant_id].take_out(conn, keys)
            for batch in map(reader.read, spool):
                with conn.transaction(force_rollback=True):
                    for plant_id, overlap in self._replacing.items():
                        _free_leaving(conn, overlap, batch.arrivals.get(plant_id, []))
                    fates = ingest_in(conn, batch.records, self._scope, read=batch)
                result.count(batch.records, fates)
                for plant_id, trial in trials.items():
                    trial.add(
                        conn, (a for a in batch.arrivals.get(plant_id, ()) if fates[a.position].status == "accepted")
                    )
                after_batch()
            for trial in trials.values():
                trial.finish(conn)
        for trial in trials.values():
            result.totals += trial.totals()
            result.declarations += effects_of(self._database, trial, datetime.now(UTC))
            result.notes += irregular_notes(trial.irregular)

    @property
    def replaced(self) -> int:
        return sum(overlap.lacking.total() for overlap in self._replacing.values())


def _free_leaving(conn: Connection, overlap: Overlap, arrivals: list[Arrival]) -> None:
    plant_id = overlap.plant.id
    keys = [*(a.key for a in arrivals), *(former.key for former in former_ids.find(conn, plant_id, arrivals).values())]
    withdrawn.free_ids(conn, plant_id, [key for key in keys if overlap.rows.is_leaving(key)])


def _file_names(conn: Connection, overlaps: Iterable[Overlap]) -> dict[tuple[str, int], str]:
    return {
        (overlap.plant.id, number): imports.get(conn, overlap.plant.id, number).file
        for overlap in overlaps
        for number in overlap.clashes | overlap.beyond_reach
        if number is not None
    }
