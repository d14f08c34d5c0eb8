"""One product's footprint, and its drift from the declared value."""

from carbonline.grafana.board import Board, Column
from carbonline.grafana.dashboards import common
from carbonline.grafana.dashboards.common import IN_RANGE, OF_PRODUCT, amount, share
from carbonline.models.rules.names import STAGES, TRIGGERS
from carbonline.models.text import Lang, Text

_OF_RULE = f"{OF_PRODUCT} AND rule = CHOSEN(rule)"
_SERIES = {
    "value": Column(Text("Footprint", "碳足迹")),
    "incomplete_value": Column(Text("Incomplete result", "不完整的结果"), dashed="orange"),
    "declared_value": Column(Text("Declared", "声明值"), dashed="blue"),
    "band_high": Column(Text("Upper limit", "上限"), dashed="red"),
    "band_low": Column(Text("Lower limit", "下限"), dashed="red"),
}
_BAND = Text(
    "These are the figures as booked, so a crossing is no verdict. Drift is judged on the matched effect less its"
    " margin, for the year or for single months, and without factor updates.",
    "图中为按入账计算的数值，越过限值线不等于声明失效。偏离按匹配后影响扣除时间差容差判定（滚动一年或单月），且不含排放因子更新的影响。",
)
_FIGURES = (
    (common.STATUS_OR_PAUSE, common.STATUS),
    ("value", amount("Rolling, ${unit}", "滚动值（${unit}）")),
    ("declared_value", amount("Declared, ${unit}", "声明值（${unit}）")),
    ("complete::text", common.COMPLETE),
    ("headroom", common.HEADROOM),
    ("days_to_expiry", common.DAYS_LEFT),
)
_EFFECTS = (
    ("activity_effect", share("Activity effect, as booked", "活动数据影响（按入账）")),
    ("matched_effect", common.MATCHED_EFFECT),
    ("margin", common.MARGIN),
    ("factor_effect", share("Factor effect", "因子影响")),
)


def build(lang: Lang) -> Board:
    board = Board("carbonline-product", Text("Product footprint and drift", "产品碳足迹与偏离"), lang, "18M")
    common.plant_variable(board)
    common.product_variable(board)
    board.variable(
        "rule",
        Text("Rule", "规则"),
        f"SELECT rule FROM dashboards.products WHERE {OF_PRODUCT} ORDER BY urgency, rule",
    )
    board.variable("unit", common.UNIT.title, f"SELECT unit FROM dashboards.products WHERE {_OF_RULE}")
    common.declaration_marks(board, _OF_RULE)
    common.alert_marks(board, OF_PRODUCT)
    for row in (_FIGURES, _EFFECTS):
        for name, column in row:
            board.stat(column, f"SELECT {name} FROM dashboards.products WHERE {_OF_RULE}", width=24 // len(row))
    common.pauses_table(board, _OF_RULE)
    for span, column in (
        ("rolling", amount("Rolling year, ${unit}", "滚动一年碳足迹（${unit}）")),
        ("month", amount("Each month alone, ${unit}", "单月碳足迹（${unit}）")),
    ):
        sql = f"""SELECT time, {", ".join(_SERIES)} FROM dashboards.footprint_history
                  WHERE {_OF_RULE} AND span = '{span}' AND {IN_RANGE} ORDER BY time"""
        board.chart(column, sql, _SERIES, size=(12, 10), about=_BAND)
    board.chart(
        amount("Stages by month, ${unit}", "各阶段月度碳足迹（${unit}）"),
        f"""SELECT time, stage AS metric, value FROM dashboards.stage_months
            WHERE {_OF_RULE} AND {IN_RANGE} ORDER BY time""",
        {stage: Column(name) for stage, name in STAGES.items()},
        style="stack",
    )
    board.table(
        Text("Stages today", "当前各阶段碳足迹"),
        f"SELECT stage, value, unit, part FROM dashboards.stages WHERE {_OF_RULE} ORDER BY value DESC",
        {
            "stage": Column(Text("Stage", "阶段"), words={stage: (name, "text") for stage, name in STAGES.items()}),
            "value": amount("Footprint", "碳足迹"),
            "unit": common.UNIT,
            "part": share("Share", "占比"),
        },
    )
    board.table(
        Text("Declarations", "历次声明"),
        f"""SELECT declaration, value, issued_on::text, valid_until::text, status, trigger, since::text
            FROM dashboards.declarations WHERE {_OF_RULE} ORDER BY number DESC""",
        {
            "declaration": common.DECLARATION,
            "value": amount("Declared", "声明值"),
            "issued_on": Column(Text("Issued", "签发日")),
            "valid_until": Column(Text("Valid until", "有效期至")),
            "status": common.STATUS,
            "trigger": Column(
                Text("Trigger", "终止原因"), words={code: (name, "text") for code, name in TRIGGERS.items()}
            ),
            "since": Column(Text("Ended", "终止日")),
        },
    )
    common.warnings_table(board, OF_PRODUCT)
    return board
