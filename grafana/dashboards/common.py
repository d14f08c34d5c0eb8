"""Variables, annotations and columns that several dashboards have."""

from carbonline.grafana.board import Board, Colour, Column
from carbonline.models.alerts import SEVERITY_NAMES
from carbonline.models.rules.names import STATUSES
from carbonline.models.text import Text

OF_PLANT = "plant_id = CHOSEN(plant)"
OF_PRODUCT = f"{OF_PLANT} AND product = CHOSEN(product)"
OF_PRODUCT_OR_NONE = f"{OF_PLANT} AND (product IS NULL OR product = CHOSEN(product))"
IN_RANGE = "$__timeFilter(time)"
STATUS_OR_PAUSE = "CASE WHEN paused THEN 'paused' ELSE status END AS status"
# The first half only saves work: it drops old days before their local time is worked out.
IN_DAYS = f"day >= $__timeFrom()::date - 1 AND {IN_RANGE}"

_STATUS_COLOURS: dict[str, Colour] = {"valid": "green", "superseded": "text"}
_SEVERITY_COLOURS: dict[str, Colour] = {"info": "blue", "warning": "orange", "critical": "red"}

PLANT = Column(Text("Plant", "工厂"))
PRODUCT = Column(Text("Product", "产品"))
DECLARATION = Column(Text("Declaration", "声明"))
UNIT = Column(Text("Unit", "单位"))
TIME = Column(Text("Time", "时间"))
REASON = Column(Text("Reason", "原因"))
STATUS = Column(
    Text("Status", "状态"),
    words={
        **{code: (name, _STATUS_COLOURS.get(code, "red")) for code, name in STATUSES.items()},
        "paused": (Text("Valid, labels paused", "有效，暂停签发"), "orange"),
        "undeclared": (Text("Not declared", "未声明"), "text"),
    },
)
SEVERITY = Column(
    Text("Severity", "级别"), words={code: (name, _SEVERITY_COLOURS[code]) for code, name in SEVERITY_NAMES.items()}
)
COMPLETE = Column(
    Text("Result", "结果完整性"),
    words={"true": (Text("Complete", "完整"), "green"), "false": (Text("Incomplete", "不完整"), "orange")},
)
HEADROOM = Column(
    Text("Headroom", "距限值余量"), "percentunit", 2, steps=((None, "red"), (0, "orange"), (0.01, "green"))
)
DAYS_LEFT = Column(
    Text("Days to expiry", "距到期天数"), "none", 0, steps=((None, "red"), (31, "orange"), (91, "green"))
)


def share(en: str, zh: str) -> Column:
    return Column(Text(en, zh), "percentunit", 2)


MATCHED_EFFECT = share("Matched effect", "匹配后影响")
MARGIN = share("Margin", "时间差容差")


def amount(en: str, zh: str) -> Column:
    return Column(Text(en, zh), "locale")


def plant_variable(board: Board, *, several: bool = False) -> None:
    sql = "SELECT name_LANG AS __text, plant_id AS __value FROM dashboards.plants ORDER BY plant_id"
    board.variable("plant", PLANT.title, sql, several=several)


def product_variable(board: Board, *, several: bool = False) -> None:
    sql = f"""SELECT id || ' · ' || min(name_LANG) AS __text, id AS __value FROM dashboards.names
              WHERE {OF_PLANT} AND kind = 'products' GROUP BY id ORDER BY id"""
    board.variable("product", PRODUCT.title, sql, several=several)


def declaration_marks(board: Board, condition: str = OF_PRODUCT) -> None:
    board.annotation(
        Text("Declared", "声明签发"),
        "blue",
        f"""SELECT time, product || ' · ' || declaration AS text FROM dashboards.declarations
            WHERE {condition} AND {IN_RANGE}""",
    )
    board.annotation(
        Text("Ended", "声明终止"),
        "red",
        f"""SELECT end_time AS time, product || ' · ' || declaration AS text, coalesce(trigger, status) AS tags
            FROM dashboards.declarations
            WHERE {condition} AND status <> 'superseded' AND $__timeFilter(end_time)""",
    )


def alert_marks(board: Board, condition: str) -> None:
    board.annotation(
        Text("Alerts", "告警"),
        "orange",
        f"""SELECT time, title_LANG AS text, kind AS tags FROM dashboards.alerts
            WHERE {condition} AND severity <> 'info' AND kind <> 'reminder' AND {IN_RANGE}""",
    )


def pauses_table(board: Board, condition: str) -> None:
    board.table(
        Text("Paused labels", "暂停签发的标签"),
        f"""SELECT product, since::text, detail_LANG AS detail, action_LANG AS action FROM dashboards.pauses
            WHERE {condition} ORDER BY time, product LIMIT 500""",
        {
            "product": PRODUCT,
            "since": Column(Text("Since", "开始日期")),
            "detail": REASON,
            "action": Column(Text("What settles it", "解除条件")),
        },
        size=(24, 5),
    )


def warnings_table(board: Board, condition: str, width: int = 12) -> None:
    board.table(
        Text("Open warnings", "当前预警"),
        f"""SELECT time, title_LANG AS title, detail_LANG AS detail FROM dashboards.warnings
            WHERE {condition} ORDER BY time DESC LIMIT 500""",
        {
            "time": Column(Text("Since", "开始时间")),
            "title": Column(Text("Warning", "预警")),
            "detail": Column(Text("Detail", "详情")),
        },
        size=(width, 8),
    )
