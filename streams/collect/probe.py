"""Read one meter and show every way of understanding its reply, to be matched with its display. Stores nothing."""

from contextlib import closing, suppress
from decimal import Decimal
from typing import NamedTuple, get_args

from carbonline.models.exact import EXACT
from carbonline.models.plant.poll import LAST_REGISTER, Format, Poll, WordOrder, words_in
from carbonline.models.polling.messages import Assignment, PolledMeter
from carbonline.models.polling.values import NoReading, dlt645_number, register_number
from carbonline.models.text import NotFound, Refusal, Text, did_you_mean, shown
from carbonline.streams.collect import modbus
from carbonline.streams.collect.line import Line

_ENERGY_ITEMS = {
    "00010000": Text("Forward active energy", "正向有功总电能"),
    "00020000": Text("Reverse active energy", "反向有功总电能"),
    "00000000": Text("Combined active energy", "组合有功总电能"),
}
_POWER_ITEMS = {"02030000": Text("Total active power", "总有功功率")}


class Interpretation(NamedTuple):
    """None stands for no value."""

    format: Format
    word_order: WordOrder
    number: Decimal | None
    scaled: Decimal | None
    is_set: bool


class Registers(NamedTuple):
    first: int
    words: list[int]
    interpretations: list[Interpretation]


class DataItem(NamedTuple):
    data_id: str
    name: Text
    data: str
    value: Decimal | None
    is_set: bool


def meter_to_probe(assignment: Assignment, name: str, collector: str | None) -> PolledMeter:
    meter = assignment.meters.get(name)
    if meter is None:
        cause = Text(
            f"{shown(name)} is no meter in use with a [meters.ID.poll] table. Correct the name, or add the table.",
            f"{shown(name)} 不是设置了 [meters.ID.poll] 的在用计量表。请更正名称或补充设置。",
        )
        raise NotFound(Text.join([cause, did_you_mean(name, assignment.meters)]))
    if (own := meter.poll.collector) and own != collector:
        # The same port of another machine leads to other meters.
        raise Refusal(
            Text(
                f"{name} is wired to the collector {own}. Probe it on that machine, with --name {own}.",
                f"{name} 接在采集器 {own} 上。请在那台机器上加 --name {own} 试读。",
            )
        )
    return meter


def probe_registers(poll: Poll, first: int) -> Registers:
    words = _as_many_as_given(poll, first)
    found = []
    for format in get_args(Format):
        size = words_in(format)
        for order in () if size > len(words) else get_args(WordOrder)[:size]:
            number = None
            with suppress(NoReading):
                number = register_number(words[:size], format, order)
            scaled = None if number is None else EXACT.multiply(number, poll.scale)
            is_set = (first, format) == (poll.first_register, poll.format) and (size == 1 or order == poll.word_order)
            found.append(Interpretation(format, order, number, scaled, is_set))
    return Registers(first, words, found)


def _as_many_as_given(poll: Poll, first: int) -> list[int]:
    """Meters refuse a read that runs past a value, or that takes half of one."""
    with closing(Line()) as line:
        for words in 4, 2:
            if first + words - 1 <= LAST_REGISTER:
                with suppress(NoReading):
                    return modbus.read_registers(line, poll, first=first, words=words)
        return modbus.read_registers(line, poll, first=first, words=1)


def probe_items(meter: PolledMeter) -> list[DataItem]:
    """The item that is set, and then the usual others that the meter has."""
    from carbonline.streams.collect import dlt

    names = _POWER_ITEMS if meter.kind == "power" else _ENERGY_ITEMS
    found, failures = [], []
    with closing(Line()) as line:
        for data_id in dict.fromkeys([meter.data_id, *names]):
            try:
                data, value = dlt.read_item(line, meter.poll, data_id), None
            except NoReading as failure:
                failures.append(failure)
                continue
            with suppress(NoReading):
                value = dlt645_number(data_id, data)
            name = names.get(data_id, Text.same(""))
            found.append(DataItem(data_id, name, data.hex(" ").upper(), value, is_set=data_id == meter.data_id))
    if not found:
        raise failures[0]
    return found
