"""Labels and shipments."""

from carbonline.grafana.board import BAD_FROM_ONE, ODD_FROM_ONE, Board, Column
from carbonline.grafana.dashboards import common
from carbonline.grafana.dashboards.common import IN_DAYS, OF_PLANT, OF_PRODUCT, amount
from carbonline.models.text import Lang, Text

_AFTER_END = Column(Text("Issued after the end", "终止日起签发的标签"), "locale", steps=BAD_FROM_ONE)
_WHY_AFTER = Text(
    "An end dates from the day its trigger first held, which can be before it was noticed. See `carbonline recall`.",
    "声明自触发条件首次成立之日起终止，该日可能早于被发现之日。召回清单见 `carbonline recall`。",
)


def build(lang: Lang) -> Board:
    board = Board("carbonline-labels", Text("Labels and shipments", "标签与发货"), lang, "90d")
    common.plant_variable(board)
    common.product_variable(board, several=True)
    common.declaration_marks(board)
    labels = f"FROM dashboards.daily_labels WHERE {OF_PRODUCT}"
    jobs = f"SELECT coalesce(sum(jobs), 0) FROM dashboards.open_print_jobs WHERE {OF_PLANT}"
    board.stat(amount("Issued in this period", "本时段签发"), f"SELECT coalesce(sum(labels), 0) {labels} AND {IN_DAYS}")
    board.stat(
        amount("With the low-carbon mark", "其中带低碳标志"),
        f"SELECT coalesce(sum(low_carbon), 0) {labels} AND {IN_DAYS}",
    )
    board.stat(_AFTER_END, f"SELECT coalesce(sum(after_end), 0) {labels}", about=_WHY_AFTER)
    board.stat(
        Column(Text("Serials without a label", "尚无标签的序列号"), "locale", steps=ODD_FROM_ONE),
        f"SELECT coalesce(sum(serials), 0) FROM dashboards.held_labels WHERE {OF_PRODUCT}",
    )
    board.stat(amount("Waiting to print", "等待打印"), f"{jobs} AND state IN ('queued', 'sending')")
    board.stat(
        Column(Text("Prints to look into", "待处理的打印任务"), "locale", steps=ODD_FROM_ONE),
        f"{jobs} AND state IN ('unknown', 'refused')",
    )
    common.pauses_table(board, OF_PRODUCT)
    board.chart(
        amount("Labels a day", "每日签发标签"),
        f"SELECT time, product AS metric, sum(labels) AS value {labels} AND {IN_DAYS} GROUP BY 1, 2 ORDER BY time",
        style="stack",
    )
    board.table(
        Text("Labels by declaration", "各声明下的标签"),
        f"""SELECT product, declaration, status, sum(labels) AS labels, sum(after_end) AS after_end {labels}
            GROUP BY product, declaration, status ORDER BY 5 DESC, max(day) DESC""",
        {
            "product": common.PRODUCT,
            "declaration": common.DECLARATION,
            "status": common.STATUS,
            "labels": amount("Labels", "标签数"),
            "after_end": _AFTER_END,
        },
        about=_WHY_AFTER,
    )
    board.table(
        Text("Made and shipped in this period", "本时段产量与发货量"),
        f"""SELECT product, sum(quantity) FILTER (WHERE flow = 'output') AS made,
                   sum(quantity) FILTER (WHERE flow = 'shipped') AS shipped, unit
            FROM dashboards.daily_goods WHERE {OF_PRODUCT} AND {IN_DAYS} GROUP BY product, unit ORDER BY product""",
        {
            "product": common.PRODUCT,
            "made": amount("Made", "产量"),
            "shipped": amount("Shipped", "发货量"),
            "unit": common.UNIT,
        },
    )
    board.chart(
        amount("Outbound transport a day, t·km", "每日发货运输周转量（吨·公里）"),
        f"""SELECT time, coalesce(name_LANG, mode) AS metric, sum(tonne_km) AS value FROM dashboards.daily_transport
            LEFT JOIN (SELECT id AS mode, name_LANG FROM dashboards.names WHERE {OF_PLANT} AND kind = 'items') n
                USING (mode)
            WHERE {OF_PLANT} AND direction = 'outbound' AND owner = CHOSEN(product) AND {IN_DAYS}
            GROUP BY 1, 2 ORDER BY time""",
        style="stack",
    )
    return board
