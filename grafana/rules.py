"""Grafana's alert rules. A query gives a number for each plant or product, and its rule fires above a threshold."""

from typing import NamedTuple

from carbonline.grafana.board import Json, query
from carbonline.grafana.settings import DATA_SOURCE
from carbonline.models.alerts import Severity
from carbonline.models.text import Lang, Text

GROUP = "carbonline"
INTERVAL_S = 60

_EXPRESSION = {"type": "__expr__", "uid": "__expr__"}


class _Rule(NamedTuple):
    name: str
    severity: Severity
    title: Text
    action: Text
    view: str
    value: str
    above: float = 0
    pending: str = "0s"


_RULES = (
    _Rule(
        "ended",
        "critical",
        Text("A declaration has ended", "声明不再有效"),
        Text("No label is printed for it until it is declared again.", "重新声明之前，不会再为其打印标签。"),
        "products",
        "(urgency = 0)::int",
    ),
    _Rule(
        "paused",
        "critical",
        Text("Labels are paused", "标签已暂停签发"),
        Text("The product's dashboard says what would settle it.", "解除条件见该产品的仪表板。"),
        "products",
        "paused::int",
    ),
    _Rule(
        "near-limit",
        "warning",
        Text("A footprint is near or beyond its limit", "碳足迹接近或超出限值"),
        Text("Look for the causes on the product's page.", "请在产品页面查看主要原因。"),
        "products",
        "(headroom < 0.01 IS TRUE)::int",
        pending="1h",
    ),
    _Rule(
        "expiring",
        "warning",
        Text("A declaration expires within 30 days", "声明将在 30 天内到期"),
        Text("Prepare the next declaration.", "请准备新的声明。"),
        "products",
        "(days_to_expiry <= 30 IS TRUE)::int",
    ),
    _Rule(
        "silent",
        "warning",
        Text("A source or meter is silent", "数据来源或计量表中断"),
        Text("The pipeline dashboard names it.", "具体对象见“数据链路状态”仪表板。"),
        "pipeline",
        "silent",
        pending="15m",
    ),
    _Rule(
        "quarantine",
        "warning",
        Text("Events are in quarantine", "有事件滞留在隔离区"),
        Text("Replay or discard them; until then they do not count.", "请重放或丢弃；在此之前它们不计入碳足迹。"),
        "pipeline",
        "quarantined",
        pending="1h",
    ),
    _Rule(
        "unchecked",
        "critical",
        Text("New data has not been checked for 15 minutes", "新数据已 15 分钟未复核"),
        Text("Check that `carbonline serve` or `worker` runs.", "请检查 `carbonline serve` 或 `worker` 是否在运行。"),
        "pipeline",
        "recheck_wait_s",
        above=900,
    ),
    _Rule(
        "undelivered",
        "critical",
        Text("An alert has not been sent for 15 minutes", "有告警已 15 分钟未发出"),
        Text("`carbonline alerts list` shows why.", "可用 `carbonline alerts list` 查看原因。"),
        "pipeline",
        "alert_wait_s",
        above=900,
    ),
)


def all_rules(lang: Lang) -> list[Json]:
    """With the fields that a provisioning file and the HTTP API share."""
    return [_to_json(rule, lang) for rule in _RULES]


def _to_json(rule: _Rule, lang: Lang) -> Json:
    labels = ("plant_id", "product", "rule") if rule.view == "products" else ("plant_id",)
    sql = f"SELECT {', '.join(labels)}, ({rule.value})::float8 AS value FROM dashboards.{rule.view}"
    threshold = {"refId": "B", "datasource": _EXPRESSION, "type": "threshold", "expression": "A"}
    conditions = [{"evaluator": {"type": "gt", "params": [rule.above]}}]
    # `.Labels`, as some versions of Grafana read `$labels` in a provisioning file as an environment variable.
    subject = " · ".join(f"{{{{ .Labels.{label} }}}}" for label in labels)
    return {
        "uid": f"carbonline-{rule.name}",
        "title": rule.title(lang),
        "condition": "B",
        "data": [
            _step(query(sql, lang), DATA_SOURCE, 600),
            _step({**threshold, "conditions": conditions}, _EXPRESSION, 0),
        ],
        "for": rule.pending,
        "noDataState": "OK",
        "execErrState": "Error",
        "labels": {"service": "carbonline", "severity": rule.severity},
        "annotations": {"summary": rule.title.at(subject)(lang), "description": rule.action(lang)},
    }


def _step(model: Json, source: Json, seconds: int) -> Json:
    span = {"from": seconds, "to": 0}
    return {"refId": model["refId"], "datasourceUid": source["uid"], "relativeTimeRange": span, "model": model}
