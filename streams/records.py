"""What a source hands to ingest, and how a JSON message becomes that."""

import json
import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from carbonline.models.text import Text

MAX_MESSAGE_BYTES = 16 * 2**20
MAX_MESSAGE_EVENTS = 50_000

_DECODER = json.JSONDecoder(parse_float=Decimal)
_BETWEEN_ELEMENTS = re.compile(r"[\s,]*")


class Record(NamedTuple):
    """One event as its source read it."""

    fields: Any  # the event's fields by name; None where there is a `problem`
    origin: str  # such as "meters.csv row 7" or "carbonline.energy[2] offset 118"
    raw: bytes
    element: int | None = None  # where `raw` is a JSON array, this event's place in it
    problem: Text | None = None  # why the source could not read it
    # For table rows, which need no id: given a row's content hash, how many such rows its file has had, with this one.
    occurrence: Callable[[bytes], int] | None = None
    document: str | None = None  # the number of a table row's slip. Equal rows of two slips are two events
    former: dict[str, Any] | None = None  # the fields as version 0.1 read this row, where it read them otherwise

    @property
    def place(self) -> str:
        return self.origin if self.element is None else f"{self.origin} event {self.element + 1}"

    @property
    def own_bytes(self) -> bytes:
        return self.raw if self.element is None else _elements(self.raw)[self.element]


def split_message(raw: bytes | None, origin: str) -> list[Record]:
    """The events of a message that holds one, or an array of them. Never raises."""
    parsed = _parse(raw or b"")
    if isinstance(parsed, Text):
        return [Record(None, origin, raw or b"", problem=parsed)]
    if isinstance(parsed, list):
        return [Record(fields, origin, raw or b"", index) for index, fields in enumerate(parsed)]
    return [Record(parsed, origin, raw or b"")]


def _parse(raw: bytes) -> Any:
    if not raw:
        return Text("is empty. Send an event as JSON.", "内容为空。请以 JSON 发送事件。")
    if len(raw) > MAX_MESSAGE_BYTES:
        return Text("is larger than 16 MiB. Send smaller messages.", "超过 16 MiB。请拆分后发送。")
    try:
        parsed = _DECODER.decode(raw.decode().removeprefix("\ufeff"))
    except UnicodeDecodeError as error:
        at = error.start + 1
        return Text(f"is not UTF-8 at byte {at}. Send UTF-8.", f"第 {at} 字节不是 UTF-8。请使用 UTF-8 编码。")
    except json.JSONDecodeError as error:
        return Text(
            f"is not JSON at character {error.pos + 1} ({error.msg}). Check that it is whole.",
            f"第 {error.pos + 1} 个字符处不是有效的 JSON（{error.msg}）。请检查内容是否完整。",
        )
    except RecursionError:
        return Text("is nested too deeply. Send flat events.", "嵌套过深。请发送扁平的事件。")
    except (ValueError, ArithmeticError):
        return Text("has a number too long to read. Correct it.", "含有过长而无法读取的数字，请更正。")
    if isinstance(parsed, list) and len(parsed) > MAX_MESSAGE_EVENTS:
        most = f"{MAX_MESSAGE_EVENTS:,}"
        return Text(f"has more than {most} events. Send smaller messages.", f"事件超过 {most} 条。请拆分后发送。")
    return parsed


@lru_cache(maxsize=1)
def _elements(raw: bytes) -> list[bytes]:
    """Each element's own bytes. Only rejected events need them, so they are cut out on demand."""
    text = raw.decode()
    at, found = text.index("[") + 1, []
    while (gap := _BETWEEN_ELEMENTS.match(text, at)) and text[gap.end()] != "]":
        _, at = _DECODER.raw_decode(text, gap.end())
        found.append(text[gap.end() : at].encode())
    return found
