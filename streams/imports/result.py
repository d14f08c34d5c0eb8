"""What became of a file's events, or would."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from carbonline.models.text import Text
from carbonline.streams.files.event_files import Part
from carbonline.streams.imports.effects import Effect
from carbonline.streams.imports.preview import Total
from carbonline.streams.ingest import Fate, Tally
from carbonline.streams.records import Record

_SAMPLE = 5
_MOST_TOLD = 20


@dataclass
class Imported(Tally):
    file: str = ""
    parts: list[Part] = field(default_factory=list)
    sample: list[dict[str, Any]] = field(default_factory=list)  # the first events, as they were read
    rejections: list[Text] = field(default_factory=list)  # the first few; the quarantine has all
    notes: list[Text] = field(default_factory=list)  # what was skipped, left out or decided
    imports: dict[str, int] = field(default_factory=dict)  # its number in each plant's history; none in a preview
    replaced: int = 0  # rows of earlier imports that it took out
    waiting: int = 0  # voids and corrections whose target has not arrived
    totals: list[Total] = field(default_factory=list)  # only in a preview
    declarations: list[Effect] = field(default_factory=list)  # only in a preview

    def __post_init__(self) -> None:
        self._awaited: dict[tuple[str, str], Text] = {}  # by source and id of the target

    def count(self, batch: Sequence[Record], fates: Sequence[Fate]) -> None:
        self.add(fates)
        for record, fate in zip(batch, fates, strict=True):
            if fate.reason is None and len(self.sample) < _SAMPLE:
                self.sample.append({**record.fields, "id": fate.id})
            elif fate.reason is not None and len(self.rejections) < _MOST_TOLD:
                self.rejections.append(fate.reason.at(record.place))
            if waiting := fate.waiting:
                self._awaited[_source_of(record), str(record.fields["replaces"]).strip()] = waiting.at(record.place)
        if self._awaited:
            # The target may come later in the same file.
            for record, fate in zip(batch, fates, strict=True):
                if fate.reason is None:
                    self._awaited.pop((_source_of(record), fate.id or ""), None)

    def tell_waiting(self) -> None:
        self.waiting = len(self._awaited)
        self.notes += list(self._awaited.values())[:_MOST_TOLD]
        if (more := self.waiting - _MOST_TOLD) > 0:
            self.notes.append(Text(f"and {more:,} more are waiting.", f"另有 {more:,} 条正在等待。"))

    def to_json(self) -> dict[str, Any]:
        effects = [{**asdict(one), "outcome": asdict(one.outcome)} for one in self.declarations]
        return {**asdict(self), "parts": [part._asdict() for part in self.parts], "declarations": effects}


def _source_of(record: Record) -> str:
    return str(record.fields.get("source") or "")
