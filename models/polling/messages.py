"""What a collector and its server tell each other."""

from datetime import UTC, datetime, timedelta
from typing import Annotated, Literal

from pydantic import AwareDatetime, BaseModel, Field

from carbonline.models.fields import Amount, Key, Name, Prose
from carbonline.models.plant import Plant
from carbonline.models.plant.poll import FORWARD_ACTIVE_ENERGY, TOTAL_ACTIVE_POWER, Poll
from carbonline.models.text import Text

MOST_IN_A_REPORT = 2000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

_Moment = Annotated[AwareDatetime, Field(ge=_EPOCH, lt=datetime(9000, 1, 1, tzinfo=UTC))]


def slot_of(moment: datetime, every_seconds: float) -> tuple[datetime, datetime]:
    """Time is cut into slots of a meter's period, the same for every collector. A slot has one reading at most."""
    length = timedelta(seconds=every_seconds)
    start = _EPOCH + (moment - _EPOCH) // length * length
    return start, start + length


class PolledMeter(BaseModel):
    kind: Literal["register", "interval", "power"]
    unit: str
    poll: Poll

    @property
    def data_id(self) -> str:
        return self.poll.data_id or (TOTAL_ACTIVE_POWER if self.kind == "power" else FORWARD_ACTIVE_ENERGY)


def polled_meters(plant: Plant) -> dict[str, PolledMeter]:
    return {
        name: PolledMeter(kind=meter.kind, unit=meter.unit, poll=meter.poll)
        for name, meter in plant.meters.items()
        if meter.poll and not meter.retired
    }


class Assignment(BaseModel):
    """All that a collector needs of the plant file."""

    plant: str
    now: AwareDatetime = Field(description="The server's time, by which readings are stamped.")
    meters: dict[str, PolledMeter]

    def meters_of(self, collector: str | None) -> dict[str, PolledMeter]:
        return {name: meter for name, meter in self.meters.items() if meter.poll.collector == collector}

    def as_json(self) -> str:
        return self.model_dump_json(by_alias=True, exclude_defaults=True)


class PolledReading(BaseModel):
    meter: Key
    time: _Moment
    value: Amount
    every_seconds: float = Field(ge=0.1, le=86_400)


class Problem(BaseModel):
    en: Prose
    zh: Prose

    @property
    def text(self) -> Text:
        return Text(self.en, self.zh)


class Attempt(BaseModel):
    """A meter's latest poll."""

    meter: Key
    time: _Moment
    problem: Problem | None = None


class Report(BaseModel):
    plant: Name
    readings: list[PolledReading] = Field([], max_length=MOST_IN_A_REPORT)
    attempts: list[Attempt] = Field([], max_length=MOST_IN_A_REPORT)


class ReportReceipt(BaseModel):
    """A collector lets go of its readings only against this."""

    accepted: int
    duplicates: int
    rejected: int
