"""What every kind of channel has in common."""

import os
from collections.abc import Iterable
from typing import Protocol

from carbonline.models.text import Refusal, Text, one_line
from carbonline.streams.alerts.message import Message

TIMEOUT_S = 15.0


class Undelivered(Refusal):
    """A failed attempt. Its text holds no secret. `pause_s` is how long the service wants to be left alone."""

    def __init__(self, cause: Text, pause_s: float = 0) -> None:
        super().__init__(cause)
        self.pause_s = pause_s


class Courier(Protocol):
    spacing_s: float  # between messages, to stay under the service's rate limit

    def send(self, message: Message, recipient: str) -> None: ...


class ChannelCourier(Courier, Protocol):
    """Making one reads its secrets, and raises `Undelivered` if they are missing or malformed."""

    def probe(self) -> None:
        """Find out what can be found out without sending anything."""


def secret(variable: str | None) -> str:
    if variable is None:
        return ""
    value = os.environ.get(variable, "").strip()
    if not value:
        raise Undelivered(
            Text(
                f"The environment variable {variable} is not set. Have IT set it for the service and its workers.",
                f"未设置环境变量 {variable}。请 IT 人员为本服务及其工作进程设置该变量。",
            )
        )
    if not (value.isascii() and value.isprintable()):
        raise Undelivered(
            Text(
                f"{variable} holds a character that is not printable ASCII. Copy its value again.",
                f"{variable} 含有非 ASCII 或不可见字符，请重新复制其取值。",
            )
        )
    return value


def redacted(said: object, secrets: Iterable[str]) -> str:
    """What a server or library said, made safe to log and store."""
    text = str(said)
    for hidden in sorted(filter(None, secrets), key=len, reverse=True):
        text = text.replace(hidden, "***")
    return one_line(text[:200])
