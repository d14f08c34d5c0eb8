"""Every product of every plant, worst first."""

from carbonline.grafana.board import BAD_FROM_ONE, ODD_FROM_ONE, Board, Column
from carbonline.grafana.dashboards import common
from carbonline.grafana.dashboards.common import IN_RANGE, OF_PRODUCT, OF_PRODUCT_OR_NONE, amount, share
from carbonline.models.text import Lang, Text

_PRODUCT_LINK = (
    "/d/carbonline-product?var-plant=${__data.fields.plant_id:percentencode}"
    "&var-product=${__data.fields.product:percentencode}&var-rule=${__data.fields.rule:percentencode}"
)
_COUNTS = (
    (Column(Text("Valid", "声明有效")), "status = 'valid'"),
    (Column(Text("Ended", "声明不再有效"), steps=BAD_FROM_ONE), "urgency = 0"),
    (Column(Text("Labels paused", "暂停签发"), steps=BAD_FROM_ONE), "paused"),
    (Column(Text("Need attention", "需要关注"), steps=ODD_FROM_ONE), "urgency = 1"),
    (Column(Text("Expiring in 90 days", "90 天内到期"), steps=ODD_FROM_ONE), "days_to_expiry <= 90"),
    (Column(Text("Not declared", "未声明")), "status = 'undeclared'"),
)


def build(lang: Lang) -> Board:
    board = Board("carbonline-fleet", Text("Fleet overview", "产品总览"), lang, "1y")
    common.plant_variable(board, several=True)
    common.product_variable(board, several=True)
    common.declaration_marks(board)
    for column, condition in _COUNTS:
        board.stat(column, f"SELECT count(*) FROM dashboards.products WHERE {OF_PRODUCT} AND {condition}", width=3)
    board.stat(
        Column(Text("Unacknowledged alerts", "未确认告警"), steps=ODD_FROM_ONE),
        f"SELECT count(*) FROM dashboards.alerts WHERE {OF_PRODUCT_OR_NONE} AND unacknowledged",
        width=6,
    )
    board.table(
        Text("Products, worst first", "产品（最需关注的在前）"),
        f"""SELECT plant_id, product, rule, {common.STATUS_OR_PAUSE}, value, declared_value, unit, change,
                   matched_effect, margin, headroom, days_to_expiry, warnings, complete::text, last_data_day::text
            FROM dashboards.products WHERE {OF_PRODUCT}
            ORDER BY urgency, paused DESC, headroom, plant_id, product, rule""",
        {
            "plant_id": common.PLANT,
            "product": common.PRODUCT._replace(link=_PRODUCT_LINK),
            "rule": Column(Text("Rule", "规则")),
            "status": common.STATUS,
            "value": amount("Rolling", "滚动值"),
            "declared_value": amount("Declared", "声明值"),
            "unit": common.UNIT,
            "change": share("Change", "较声明值"),
            "matched_effect": common.MATCHED_EFFECT,
            "margin": common.MARGIN,
            "headroom": common.HEADROOM,
            "days_to_expiry": common.DAYS_LEFT,
            "warnings": Column(Text("Warnings", "预警数"), steps=ODD_FROM_ONE),
            "complete": common.COMPLETE,
            "last_data_day": Column(Text("Latest data", "最新数据")),
        },
        size=(24, 10),
    )
    common.pauses_table(board, OF_PRODUCT)
    board.chart(
        share("Rolling against declared value", "滚动值较声明值的变化"),
        f"""SELECT time, plant_id || ' · ' || product || ' · ' || rule AS metric, change AS value
            FROM dashboards.footprint_history
            JOIN (SELECT plant_id, product, rule FROM dashboards.products WHERE {OF_PRODUCT} AND declaration IS NOT NULL
                  ORDER BY urgency, headroom, plant_id, product, rule LIMIT 10) worst USING (plant_id, product, rule)
            WHERE span = 'rolling' AND change IS NOT NULL AND {IN_RANGE} ORDER BY time""",
        size=(24, 9),
        about=Text("The ten declared products that need most attention.", "已声明产品中最需关注的十个。"),
    )
    common.warnings_table(board, OF_PRODUCT_OR_NONE)
    board.table(
        Text("Latest alerts", "最近告警"),
        f"""SELECT time, severity, title_LANG AS title FROM dashboards.alerts
            WHERE {OF_PRODUCT_OR_NONE} AND {IN_RANGE} ORDER BY id DESC LIMIT 200""",
        {"time": common.TIME, "severity": common.SEVERITY, "title": Column(Text("Alert", "告警"))},
    )
    return board
