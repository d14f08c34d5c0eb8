"""The result of one check."""

from typing import Literal, NamedTuple

from carbonline.models.text import Text

Part = Literal[
    "database",
    "settings",
    "backups",
    "broker",
    "topics",
    "clock",
    "plants",
    "jobs",
    "printer",
    "channel",
    "mqtt",
    "meter",
    "public_url",
]
Status = Literal["ok", "warning", "failed", "skipped"]


class Check(NamedTuple):
    part: Part
    status: Status
    said: Text  # what was found and, unless it is ok, how to fix it
    name: str | None = None  # of a printer, a channel, or some meters
    plant: str | None = None
