"""What `collect --probe` and `collect --once` print."""

from dataclasses import asdict
from decimal import Decimal

import typer

from carbonline.models.polling.messages import Assignment, PolledMeter
from carbonline.models.polling.values import NoReading
from carbonline.models.text import Text
from carbonline.service.console import complain, print_json, print_table, say
from carbonline.streams.collect.collector import Round
from carbonline.streams.collect.probe import meter_to_probe, probe_items, probe_registers

_SET = Text("<- set", "<- 当前设置")
_NO_VALUE = Text("no value", "无效值")
_MATCH = Text(
    "Take the row whose digits match the display, and set scale to place the decimal point. A transformer ratio"
    " belongs in multiplier. If no row matches, try --register with one less or one more.",
    "请选用数字与表盘一致的一行，再用 scale 调整小数点；互感器倍率请填在 multiplier 中。"
    "若都不一致，请用 --register 试读前一个或后一个地址。",
)


def show_probe(
    assignment: Assignment, name: str, *, collector: str | None, register: int | None, as_json: bool
) -> None:
    meter = meter_to_probe(assignment, name, collector)
    try:
        if meter.poll.protocol == "modbus":
            _show_registers(name, meter, (meter.poll.first_register or 0) if register is None else register, as_json)
        elif register is None:
            _show_items(name, meter, as_json)
        else:
            raise typer.BadParameter("--register is for Modbus meters.")
    except NoReading as failure:
        raise failure.at(name) from None


def _show_registers(name: str, meter: PolledMeter, first: int, as_json: bool) -> None:
    poll, found = meter.poll, probe_registers(meter.poll, first)
    if as_json:
        formats = [one._asdict() for one in found.interpretations]
        return print_json({"meter": name, "register": first, "registers": found.words, "formats": formats})
    raw = " ".join(f"{word:04X}" for word in found.words)
    say(
        Text(
            f"{name} at {poll.address}, device {poll.device}\n{poll.table} registers from {first}, in hex: {raw}\n",
            f"{name}：{poll.address}，表地址 {poll.device}\n{poll.table} 寄存器自 {first} 起（十六进制）：{raw}\n",
        )
    )
    rows = [
        (one.format, one.word_order, _plain(one.number), _plain(one.scaled), _SET if one.is_set else None)
        for one in found.interpretations
    ]
    scaled = f"× {_plain(poll.scale)} ({meter.unit})"
    print_table(["format", "word_order", Text("Number", "原始值"), scaled, ""], rows, numeric=[2, 3])
    say("")
    return say(_MATCH)


def _show_items(name: str, meter: PolledMeter, as_json: bool) -> None:
    found = probe_items(meter)
    if as_json:
        return print_json({"meter": name, "items": [one._asdict() for one in found]})
    address, device = meter.poll.address, f"{meter.poll.device:012}"
    say(Text(f"{name} at {address}, device {device}\n", f"{name}：{address}，表地址 {device}\n"))
    rows = [(one.data_id, one.name, one.data, _plain(one.value), _SET if one.is_set else None) for one in found]
    return print_table(["data_id", "", Text("Bytes", "原始字节"), meter.unit, ""], rows, numeric=[3])


def show_round(assignment: Assignment, done: Round, *, as_json: bool) -> None:
    results = sorted(done.results, key=lambda one: one.meter)
    failures = [one.problem.at(one.meter) for one in results if one.problem]
    if as_json:
        meters = [{"meter": one.meter, "time": one.time, "value": one.value, "problem": one.problem} for one in results]
        print_json({**asdict(done.tally), "unsent": done.unsent, "meters": meters})
    else:
        rows = [
            (one.meter, "–" if one.value is None else _plain(one.value), assignment.meters[one.meter].unit)
            for one in results
        ]
        print_table([Text("Meter", "计量表"), Text("Reading", "读数"), Text("Unit", "单位")], rows, numeric=[1])
    for problem in [*failures, *filter(None, [done.unsent])]:
        complain(problem)
    raise typer.Exit(1 if failures or done.unsent or done.tally.rejected else 0)


def _plain(number: Decimal | None) -> Text | str:
    if number is None:
        return _NO_VALUE
    return f"{number.normalize():f}" if -9 < number.adjusted() < 16 or not number else f"{number:.3e}"
