"""Whether events arrive, are judged, and lead to alerts that reach people."""

from carbonline.grafana.board import BAD_FROM_ONE, ODD_FROM_ONE, Board, Column, Steps
from carbonline.grafana.dashboards import common
from carbonline.grafana.dashboards.common import IN_RANGE, OF_PLANT, amount
from carbonline.models.meters.outcome import VERDICTS
from carbonline.models.text import Lang, Text

_WAIT: Steps = ((None, "green"), (60, "orange"), (900, "red"))
_FIGURES = (
    ("min(event_age_s)", Column(Text("Since the last event", "距最近一次收到事件"), "s")),
    ("max(recheck_wait_s)", Column(Text("Oldest change not yet checked", "数据待复核时长"), "s", steps=_WAIT)),
    ("max(alert_wait_s)", Column(Text("Oldest alert not yet sent", "告警待发送时长"), "s", steps=_WAIT)),
    ("sum(silent)", Column(Text("Silent sources and meters", "中断的数据来源与计量表"), steps=BAD_FROM_ONE)),
)
_TYPES = {
    "energy": Text("Energy", "能源"),
    "material": Text("Material", "物料"),
    "waste": Text("Waste", "废弃物"),
    "byproduct": Text("By-product", "副产品"),
    "emission": Text("Emission", "直接排放"),
    "shipment": Text("Shipment", "运输"),
    "production": Text("Production", "产量"),
    "stock": Text("Stock count", "库存盘点"),
    "reading": Text("Meter reading", "计量表读数"),
    "change": Text("Change", "变更"),
    "void": Text("Void", "作废"),
}
# Messages of an unknown plant belong to whoever looks.
_QUARANTINED = f"FROM dashboards.quarantine WHERE (plant_id = '' OR {OF_PLANT})"


def build(lang: Lang) -> Board:
    board = Board("carbonline-pipeline", Text("Pipeline health", "数据链路状态"), lang, "7d")
    common.plant_variable(board, several=True)
    common.alert_marks(board, OF_PLANT)
    for figure, column in _FIGURES:
        board.stat(column, f"SELECT {figure} FROM dashboards.pipeline WHERE {OF_PLANT}", width=5)
    board.stat(Column(Text("In quarantine", "隔离区事件"), steps=ODD_FROM_ONE), f"SELECT count(*) {_QUARANTINED}")
    board.chart(
        amount("Events an hour, by their own time", "每小时事件数（按事件时间）"),
        f"""SELECT date_trunc('hour', time) AS time, type AS metric, count(*) AS value FROM dashboards.events
            WHERE {OF_PLANT} AND {IN_RANGE} GROUP BY 1, 2 ORDER BY 1""",
        {code: Column(name) for code, name in _TYPES.items()},
        style="stack",
        size=(24, 8),
    )
    board.table(
        Text("Sources and meters, quietest first", "数据来源与计量表（最久未上报的在前）"),
        f"""SELECT plant_id, kind, name, silent::text, last_time, age_s FROM dashboards.senders
            WHERE {OF_PLANT} ORDER BY silent DESC, age_s DESC LIMIT 2000""",
        {
            "plant_id": common.PLANT,
            "kind": Column(
                Text("Kind", "类别"),
                words={"source": (Text("Source", "数据来源"), "text"), "meter": (Text("Meter", "计量表"), "text")},
            ),
            "name": Column(Text("Name", "名称")),
            "silent": Column(
                Text("Warning", "预警"),
                words={"true": (Text("Silent", "数据中断"), "red"), "false": (Text("None", "无"), "green")},
            ),
            "last_time": Column(Text("Latest event", "最新事件")),
            "age_s": Column(Text("Its age", "距今"), "s"),
        },
    )
    board.table(
        Text("Quarantine", "隔离区"),
        f"SELECT time, origin, reason_LANG AS reason {_QUARANTINED} ORDER BY time DESC LIMIT 200",
        {"time": common.TIME, "origin": Column(Text("From", "来源")), "reason": common.REASON},
    )
    board.table(
        Text("Irregular readings in this period", "本时段异常读数"),
        f"""SELECT plant_id, meter, verdict, count(*) AS readings FROM dashboards.irregular_readings
            WHERE {OF_PLANT} AND {IN_RANGE} GROUP BY 1, 2, 3 ORDER BY 4 DESC LIMIT 200""",
        {
            "plant_id": common.PLANT,
            "meter": Column(Text("Meter", "计量表")),
            "verdict": Column(Text("Verdict", "判定"), words={code: (name, "text") for code, name in VERDICTS.items()}),
            "readings": amount("Readings", "读数条数"),
        },
    )
    states = {"sent": amount("Sent", "已发送"), "pending": amount("Waiting", "待发送")}
    states["failed"] = Column(Text("Given up", "已放弃"), steps=BAD_FROM_ONE)
    counts = ", ".join(f"count(*) FILTER (WHERE state = '{state}') AS {state}" for state in states)
    board.table(
        Text("Alert delivery in this period", "本时段告警发送情况"),
        f"""SELECT plant_id, channel, {counts} FROM dashboards.deliveries
            WHERE {OF_PLANT} AND {IN_RANGE} GROUP BY 1, 2 ORDER BY 1, 2""",
        {"plant_id": common.PLANT, "channel": Column(Text("Channel", "渠道")), **states},
    )
    return board
