"""A plant's printers, alert channels and MQTT broker, and the settings that its jobs need."""

from collections.abc import Iterator
from urllib.parse import urlsplit

from carbonline.labeling.labels.printers import survey
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text
from carbonline.service.doctor.address import is_loopback
from carbonline.service.doctor.check import Check, Status
from carbonline.service.logs import structured_logs
from carbonline.store import deliveries
from carbonline.store.database import Connection
from carbonline.streams.alerts.channels import check_channel
from carbonline.streams.alerts.follow_up import FAILING_AFTER
from carbonline.streams.alerts.settings import alert_settings
from carbonline.streams.mqtt.session import check_connection

_NO_CHANNEL = Text(
    "There is none, so nobody is told when a declaration ends. Add a [channels.ID] section to the plant file.",
    "未设置告警渠道，声明失效时不会通知任何人。请在工厂文件中添加 [channels.ID]。",
)
_CHANNEL_SOUND = Text(
    "Its settings pass, and nothing was sent. `carbonline alerts test` sends a message.",
    "设置检查通过，未发送消息。可用 `carbonline alerts test` 发送测试消息。",
)


def own_settings() -> Iterator[Check]:
    """Those that would stop `serve` and `worker`, and the address that alerts link to."""
    try:
        with structured_logs():
            url = alert_settings().pages_url
    except Refusal as refusal:
        yield from (Check("settings", "failed", reason) for reason in refusal.reasons)
        return
    said = Text(f"Alerts link to {url}.", f"告警中的链接指向 {url}。")
    if is_loopback(urlsplit(url).hostname or ""):
        remedy = Text(
            "That opens only on this machine. Set CARBONLINE_PAGES_URL to where staff open the pages.",
            "该地址只能在本机打开。请将 CARBONLINE_PAGES_URL 设为员工访问页面的地址。",
        )
        yield Check("settings", "warning", Text.join([said, remedy]))
    else:
        yield Check("settings", "ok", said)


def printers(plant: Plant) -> Iterator[Check]:
    if not plant.printers:
        yield Check("printer", "skipped", Text("The plant file has none.", "工厂文件中未设置打印机。"))
    for report in survey(plant):
        name, address, problem = report.check
        if report.error is None:
            status: Status = "failed" if problem else "warning" if report.doubt else "ok"
            yield Check("printer", status, report.said.at(f"{report.reply.model} {address}".strip()), name)
            continue
        down = Text(
            f"{address} cannot be reached: {problem}. Check its power and cable, that raw TCP printing is on, and"
            f" host and port under [printers.{name}].",
            f"无法连接 {address}：{problem}。请检查电源、网线、是否已启用 RAW 打印，以及 [printers.{name}] 中的"
            " host 和 port。",
        )
        yield Check("printer", "failed", down, name)


def channels(conn: Connection, plant: Plant) -> Iterator[Check]:
    if not plant.channels:
        yield Check("channel", "warning", _NO_CHANNEL)
    troubles = deliveries.troubles(conn, plant.id, FAILING_AFTER)
    for name, channel in plant.channels.items():
        # A receiver may take connections and still turn every message away.
        errors = [troubles[name, to].at(to) for to in channel.recipients if (name, to) in troubles]
        if problem := check_channel(plant, name):
            yield Check("channel", "failed", problem, name)
        elif errors:
            yield Check("channel", "failed", Text.join([Text("Alerts fail:", "告警发送失败："), *errors]), name)
        else:
            yield Check("channel", "ok", _CHANNEL_SOUND, name)
    if error := troubles.get((deliveries.TOPIC, "")):
        yield Check("channel", "failed", error, deliveries.channel_name(deliveries.TOPIC))


def mqtt(plant: Plant) -> Check:
    if plant.mqtt is None:
        return Check("mqtt", "skipped", Text("The plant file has no [mqtt].", "工厂文件中未设置 [mqtt]。"))
    if problem := check_connection(plant):
        return Check("mqtt", "failed", problem)
    address = "{}:{}".format(*plant.mqtt.address)
    return Check("mqtt", "ok", Text(f"{address} accepts the login and topics.", f"{address} 已接受登录和订阅。"))
