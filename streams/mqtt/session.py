"""One connection to a broker, driven by its caller's thread. Nothing is read while the caller is busy."""

import select
import ssl
import time
import uuid
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.reasoncodes import ReasonCode
from pydantic import SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict

from carbonline.models.plant import Plant
from carbonline.models.plant.mqtt import Mqtt
from carbonline.models.text import Refusal, Text

BATCH_MESSAGES = 500
BATCH_BYTES = 4 * 2**20
_ANSWER_WITHIN_S = 10.0
_LINGER_S = 0.002
FRESH_FOR_S = 5.0


class Credentials(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="CARBONLINE_MQTT_", env_ignore_empty=True)

    username: str | None = None
    password: SecretStr | None = None
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None

    @classmethod
    def of(cls, plant_id: str) -> "Credentials":
        """A plant with any setting of its own takes none of the common ones, which are meant for another broker."""
        own = cls(_env_prefix=f"CARBONLINE_MQTT_{plant_id.replace('-', '_').upper()}_")
        return own if own.model_fields_set else cls()


class BrokerDown(Refusal):
    """The broker cannot be used now. It keeps whatever was not acknowledged."""


class Message(NamedTuple):
    topic: str
    payload: bytes
    arrived: datetime | None  # None where it may be old: retained, queued or delivered again
    mid: int
    qos: int


class Session:
    def __init__(self, config: Mqtt, client_id: str, credentials: Credentials, *, persistent: bool = True) -> None:
        self._address = "{}:{}".format(*config.address)
        self.was_kept = False  # whether the broker still had the session
        self.fell_behind = False  # a message was read too late to be dated, and so may those behind it be
        self._is_persistent, self._drained_at = persistent, time.monotonic()
        self._inbox: list[Message] = []
        self._inbox_bytes = 0
        self._accepted: ReasonCode | None = None
        self._granted: list[ReasonCode] | None = None
        self._client = client = Client(
            CallbackAPIVersion.VERSION2, client_id, not persistent, reconnect_on_failure=False, manual_ack=True
        )
        client.on_connect, client.on_subscribe, client.on_message = self._connected, self._subscribed, self._received
        if credentials.username:
            password = credentials.password
            client.username_pw_set(credentials.username, password.get_secret_value() if password else None)
        try:
            if config.tls:
                client.tls_set_context(self._tls(credentials))
            client.connect(*config.address)
            self._await(lambda: self._accepted is not None)
            self._drained_at = time.monotonic()
        except OSError as error:
            self.close()
            raise self._down(error.strerror or str(error)) from None
        except BrokerDown:
            self.close()
            raise

    def _tls(self, credentials: Credentials) -> ssl.SSLContext:
        try:
            context = ssl.create_default_context(cafile=credentials.ca_file)
            if credentials.cert_file:
                # With no password given, OpenSSL would wait at the terminal for an encrypted key's.
                context.load_cert_chain(credentials.cert_file, credentials.key_file, password="")
        except OSError as error:
            raise BrokerDown(
                Text(
                    f"The TLS files for MQTT cannot be read: {error.strerror}. Check CARBONLINE_MQTT_CA_FILE,"
                    " _CERT_FILE and _KEY_FILE.",
                    f"无法读取 MQTT 的 TLS 文件：{error.strerror}。请检查 CARBONLINE_MQTT_CA_FILE、_CERT_FILE 和"
                    " _KEY_FILE。",
                )
            ) from None
        return context

    def subscribe(self, wanted: Mapping[str, int], unwanted: Collection[str] = ()) -> None:
        if unwanted:
            self._client.unsubscribe(list(unwanted))
        self._granted = None
        self._client.subscribe(list(wanted.items()))
        self._await(lambda: self._granted is not None)

    def shortfall(self, wanted: Mapping[str, int]) -> Text | None:
        """Which of the filters last subscribed to the broker refused, or granted below their QoS."""
        answers = zip(wanted.items(), self._granted or (), strict=False)
        denied = ", ".join(name for (name, qos), code in answers if code.is_failure or code.value < qos)
        if not denied:
            return None
        return Text(
            f"The MQTT broker {self._address} does not grant {denied} with QoS 1. Check its access rules.",
            f"MQTT 代理 {self._address} 未允许以 QoS 1 订阅 {denied}。请检查其访问规则。",
        )

    def receive(self, wait_s: float) -> list[Message]:
        """The messages that are there, up to a batch."""
        self._turn(0 if self._inbox else wait_s)
        before = 0
        while before < len(self._inbox) and not self._is_full():
            before = len(self._inbox)
            self._turn(_LINGER_S)
        if not self._is_full():
            self._drained_at = time.monotonic()
        batch, self._inbox, self._inbox_bytes = self._inbox, [], 0
        return batch

    def acknowledge(self, messages: Iterable[Message]) -> None:
        for message in messages:
            self._client.ack(message.mid, message.qos)

    def close(self) -> None:
        self._client.disconnect()
        if connection := self._client.socket():
            connection.close()

    def fileno(self) -> int:
        connection = self._client.socket()
        return connection.fileno() if connection else -1

    @property
    def needs_no_wait(self) -> bool:
        """TLS may have taken more off the socket than was asked for."""
        connection = self._client.socket()
        return (
            not connection or bool(self._inbox) or (isinstance(connection, ssl.SSLSocket) and connection.pending() > 0)
        )

    def _is_full(self) -> bool:
        return len(self._inbox) >= BATCH_MESSAGES or self._inbox_bytes >= BATCH_BYTES

    def _await(self, answered: Callable[[], bool]) -> None:
        """A backlog may come ahead of the answer. That proves the session, and is taken first."""
        deadline = time.monotonic() + _ANSWER_WITHIN_S
        while not answered() and not self._is_full():
            if time.monotonic() > deadline:
                raise self._down("no answer")
            self._turn(0.2)

    def _turn(self, wait_s: float) -> None:
        if self._client.loop(wait_s) == MQTTErrorCode.MQTT_ERR_SUCCESS:
            return
        if self._accepted is None or not self._accepted.is_failure:
            raise self._down("the connection was closed")
        raise BrokerDown(
            Text(
                f"The MQTT broker {self._address} refuses the login: {self._accepted}. Check"
                " CARBONLINE_MQTT_USERNAME and CARBONLINE_MQTT_PASSWORD.",
                f"MQTT 代理 {self._address} 拒绝登录：{self._accepted}。请检查 CARBONLINE_MQTT_USERNAME 和"
                " CARBONLINE_MQTT_PASSWORD。",
            )
        )

    def _down(self, cause: str) -> BrokerDown:
        return BrokerDown(
            Text(
                f"The MQTT broker {self._address} cannot be used: {cause}. Check that it runs, host, port and tls"
                " under [mqtt], and CARBONLINE_MQTT_CA_FILE.",
                f"无法使用 MQTT 代理 {self._address}：{cause}。请检查其是否在运行，[mqtt] 中的 host、port、tls，"
                "以及 CARBONLINE_MQTT_CA_FILE。",
            )
        )

    def _connected(self, client: Client, data: Any, flags: Any, code: ReasonCode, properties: Any) -> None:
        self._accepted, self.was_kept = code, flags.session_present

    def _subscribed(self, client: Client, data: Any, mid: int, codes: list[ReasonCode], properties: Any) -> None:
        self._granted = codes

    def _received(self, client: Client, data: Any, message: MQTTMessage) -> None:
        self.fell_behind |= time.monotonic() - self._drained_at > FRESH_FOR_S
        arrived = None if message.retain or self._is_persistent or self.fell_behind else datetime.now(UTC)
        self._inbox.append(Message(message.topic, bytes(message.payload), arrived, message.mid, message.qos))
        self._inbox_bytes += len(message.payload)


def wait_for_any(sessions: Collection[Session], wait_s: float) -> None:
    if not any(session.needs_no_wait for session in sessions):
        select.select(sessions, [], [], wait_s)


def check_connection(plant: Plant) -> Text | None:
    """What keeps the plant's broker from being used, if anything. The running session is not disturbed."""
    if plant.mqtt is None:
        return None
    name = f"{client_id_of(plant)}-{uuid.uuid4().hex[:6]}"
    try:
        with closing(Session(plant.mqtt, name, Credentials.of(plant.id), persistent=False)) as session:
            session.subscribe(plant.mqtt.subscriptions)
            return session.shortfall(plant.mqtt.subscriptions)
    except BrokerDown as down:
        return down.text


def client_id_of(plant: Plant) -> str:
    return (plant.mqtt and plant.mqtt.client_id) or f"carbonline-{plant.id}"


def live_client_id_of(plant: Plant) -> str:
    """A plant that has only live topics needs no second name."""
    if plant.mqtt is None or not plant.mqtt.kept_subscriptions:
        return client_id_of(plant)
    return plant.mqtt.live_client_id or f"{client_id_of(plant)}-live"
