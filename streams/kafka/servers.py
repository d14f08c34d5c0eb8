"""Which bootstrap servers answer, and what to tell a person when Kafka cannot be used.

Both client libraries try one server at a time, so one that hangs can use up all of their patience.
"""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor

from carbonline.models.text import Refusal, Text
from carbonline.streams.kafka.settings import KafkaSettings

# Once one server has answered, the others get this long.
_GRACE_S = 1
_PAUSE_S = 0.5


class BrokerUnavailable(Refusal):
    """Kafka cannot be reached, or turns us away. Trying again later may help."""


def unavailable(settings: KafkaSettings, error: BaseException) -> BrokerUnavailable:
    servers, protocol = ",".join(settings.servers), settings.security_protocol
    cause = (str(error) or "no answer").rstrip(".")
    return BrokerUnavailable(
        Text(
            f"Kafka at {servers} ({protocol}) cannot be used: {cause}. Check that it runs, CARBONLINE_KAFKA,"
            " the security settings and the account's permissions.",
            f"无法使用 Kafka {servers}（{protocol}）：{cause}。请检查其是否在运行，以及 CARBONLINE_KAFKA、"
            "安全设置和账号权限。",
        )
    )


def not_permitted(settings: KafkaSettings, operation: str, resource: Text) -> BrokerUnavailable:
    """`operation` is as an ACL names it."""
    user = settings.username or settings.cert_file or "ANONYMOUS"
    return BrokerUnavailable(
        Text(
            f"Kafka's ACLs do not give {user} {operation} on {resource.en}. Ask the broker's administrator for it.",
            f"Kafka 的 ACL 未授予 {user} 对{resource.zh} 的 {operation} 权限。请联系 Kafka 管理员授权。",
        )
    )


def topic_named(name: str) -> Text:
    return Text(f"the topic {name}", f"主题 {name}")


def answering_servers(settings: KafkaSettings, timeout_s: float) -> list[str]:
    """At least one, or `BrokerUnavailable`."""
    # In a thread, as the caller's may have an event loop already.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, await_servers(settings, timeout_s)).result()


async def await_servers(settings: KafkaSettings, timeout_s: float) -> list[str]:
    causes: list[Exception] = []
    deadline = time.monotonic() + timeout_s
    greetings = {asyncio.create_task(_greet(settings, server, deadline, causes)): server for server in settings.servers}
    try:
        answered, _ = await asyncio.wait(greetings, timeout=timeout_s, return_when=asyncio.FIRST_COMPLETED)
        if answered:
            answered, _ = await asyncio.wait(greetings, timeout=_GRACE_S)
        if servers := [server for greeting, server in greetings.items() if greeting in answered and greeting.result()]:
            return servers
    finally:
        for greeting in greetings:
            greeting.cancel()
    # A wrong password or certificate says more than another server's being down.
    raise unavailable(settings, min(causes, key=_is_silence, default=TimeoutError()))


def _is_silence(error: Exception) -> bool:
    return isinstance(error, ConnectionError | TimeoutError)


async def _greet(settings: KafkaSettings, server: str, deadline: float, causes: list[Exception]) -> bool:
    """kafka-python reports a wrong password or certificate as a time-out. One bare connection tells them apart."""
    from aiokafka import conn, errors

    options = settings.client_options()
    del options["bootstrap_servers"]
    host, _, port = server.rpartition(":")
    while time.monotonic() < deadline:
        try:
            connection = await conn.create_conn(host.strip("[]"), int(port), **options)
        except (errors.KafkaError, OSError, ValueError) as error:
            causes.append(error)
            await asyncio.sleep(_PAUSE_S)
        else:
            connection.close()
            return True
    return False
