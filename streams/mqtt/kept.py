"""The session in which the broker keeps messages while nobody is connected, and the alert when it has not."""

import logging
from datetime import UTC, datetime

from carbonline.models.alerts import Alert
from carbonline.models.plant import Plant
from carbonline.models.plant.mqtt import Mqtt
from carbonline.models.text import Text
from carbonline.store import alerts, mqtt
from carbonline.store.database import Connection
from carbonline.streams.mqtt.session import Session, client_id_of

log = logging.getLogger(__name__)

_SEND_AGAIN = Text(
    "Have the gateways send that time again, or import it from a file; a register's next reading makes up for it by"
    " itself. Then let the broker keep sessions longer: session_expiry_interval in EMQX, persistence in Mosquitto.",
    "请让网关补发该时段的数据，或从文件导入；累计读数表会由下一个读数自动补齐。然后请延长消息代理保留会话的时间："
    "EMQX 中为 session_expiry_interval，Mosquitto 中为 persistence。",
)


def resume(conn: Connection, plant: Plant, config: Mqtt, session: Session) -> None:
    """Right after connecting. A first connection, or one to another broker or by another name, has lost nothing."""
    with conn.transaction():
        if not session.was_kept:
            if expected := mqtt.expected(conn, plant.id, _name(plant, config)):
                alerts.record(conn, plant.id, lost := _lost(plant, config, expected.seen_at))
                log.warning("%s", lost.detail)
            mqtt.save_filters(conn, plant.id, ())
        note_seen(conn, plant, config)


def note_seen(conn: Connection, plant: Plant, config: Mqtt) -> None:
    mqtt.note_seen(conn, plant.id, _name(plant, config))


def subscribe(conn: Connection, plant_id: str, session: Session, wanted: dict[str, int]) -> None:
    # A session keeps its subscriptions, and MQTT has no way to list them.
    held = mqtt.filters(conn, plant_id)
    mqtt.save_filters(conn, plant_id, held.union(wanted))
    session.subscribe(wanted, held.difference(wanted))
    mqtt.save_filters(conn, plant_id, wanted)


def _name(plant: Plant, config: Mqtt) -> str:
    return "{}:{} {}".format(*config.address, client_id_of(plant))


def _lost(plant: Plant, config: Mqtt, seen_at: datetime | None) -> Alert:
    now = datetime.now(UTC)
    until = f"{now.astimezone(plant.zone):%Y-%m-%d %H:%M}"
    since = (
        Text.same(f"{seen_at.astimezone(plant.zone):%Y-%m-%d %H:%M}")
        if seen_at
        else Text("the last connection", "上次连接")
    )
    broker = "{}:{}".format(*config.address)
    return Alert(
        key=f"mqtt_session_lost/{now.isoformat()}",
        kind="mqtt_session_lost",
        severity="warning",
        title=Text("MQTT messages may have been lost", "MQTT 消息可能已丢失"),
        detail=Text(
            f"The broker {broker} no longer had Carbonline's session. What was published from {since.en} to {until},"
            " plant time, may be missing.",
            f"消息代理 {broker} 上已没有 Carbonline 的会话。从 {since.zh} 到 {until}（工厂时间）发布的消息可能缺失。",
        ),
        action=_SEND_AGAIN,
        data={"broker": broker, "since": seen_at and seen_at.isoformat(), "until": now.isoformat()},
    )
