from datetime import UTC, datetime
from decimal import Decimal
from typing import Annotated

import typer

from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.models.meters.outcome import VERDICTS
from carbonline.models.plant import Plant
from carbonline.models.rounding import percent
from carbonline.models.text import Text
from carbonline.service.console import JsonFlag, PlantOption, print_json, print_table, say
from carbonline.service.wiring import open_database
from carbonline.store.review import Irregular
from carbonline.streams.meter_states import MeterState, irregular_readings, meter_states

_VALUE = Text("Value", "读数")


def command(
    meter: Annotated[str | None, typer.Argument(help="Show this meter alone, with its irregular readings.")] = None,
    limit: Annotated[int, typer.Option(min=1, max=100_000, help="How many irregular readings, newest first.")] = 50,
    plant: PlantOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show each meter's last reading, its coverage of the last year, and its irregular readings."""
    with open_database() as database, plant_snapshot(database, plant) as (conn, chosen):
        irregular = [] if meter is None else irregular_readings(conn, chosen, meter, limit=limit)[0]
        states = [state for state in meter_states(conn, chosen, datetime.now(UTC)) if meter in (None, state.meter)]

    if as_json and meter:
        print_json({**states[0]._asdict(), "readings": [reading._asdict() for reading in irregular]})
    elif as_json:
        print_json([state._asdict() for state in states])
    elif not states:
        say(Text("The plant file has no meters.", "工厂文件中没有计量表。"))
    else:
        _print_states(chosen, states)
        if irregular:
            _print_readings(chosen, irregular)


def _print_states(plant: Plant, states: list[MeterState]) -> None:
    headers = [Text("Meter", "计量表"), Text("Last read", "最近读数时间"), _VALUE, Text("Coverage", "覆盖率")]
    rows = [
        (
            state.meter,
            state.last_time and f"{state.last_time.astimezone(plant.zone):%Y-%m-%d %H:%M}",
            None if state.last_value is None else f"{_plain(state.last_value)} {state.unit}",
            percent(state.coverage),
            sum(state.irregular.values()),
            _condition(plant, state),
        )
        for state in states
    ]
    print_table([*headers, Text("Irregular", "异常读数"), Text("State", "状态")], rows, numeric=[2, 3, 4])


def _condition(plant: Plant, state: MeterState) -> Text:
    if plant.meters[state.meter].retired:
        return Text("retired", "已停用")
    return Text("silent", "已中断") if state.silent else Text("reporting", "正常上报")


def _print_readings(plant: Plant, irregular: list[Irregular]) -> None:
    rows = [
        (f"{r.time.astimezone(plant.zone):%Y-%m-%d %H:%M:%S}", _plain(r.value), VERDICTS[r.verdict]) for r in irregular
    ]
    say("")
    print_table([Text("Time", "时间"), _VALUE, Text("Verdict", "判定")], rows, numeric=[1])
    say(
        Text(
            "With --json, each has the id and source that a correction needs.",
            "加 --json 可查看更正所需的 id 和 source。",
        )
    )


def _plain(value: Decimal) -> str:
    return f"{value.normalize():f}"
