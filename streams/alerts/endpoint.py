"""POST to an address that is itself a secret."""

import logging
import re
import socket
import time
from collections.abc import Mapping
from contextvars import ContextVar
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from urllib.parse import unquote
from urllib.request import getproxies, proxy_bypass

import httpx

from carbonline.models.text import Text
from carbonline.streams.alerts.courier import TIMEOUT_S, Undelivered, redacted, secret

_LONGEST_REPLY = 65_536
_LONGEST_PAUSE_S = 3600.0

# httpx logs each request's whole address.
_posting = ContextVar("posting", default=False)
logging.getLogger("httpx").addFilter(lambda record: not _posting.get())


class Endpoint:
    def __init__(self, variable: str | None, *other_secrets: str) -> None:
        address = secret(variable)
        try:
            self._url = httpx.URL(address)
            usable = self._url.scheme in ("http", "https") and bool(self._url.host.encode("idna"))
        except (httpx.InvalidURL, ValueError):
            usable = False
        if not usable or not 0 < (self._url.port or 1) < 65536:
            raise Undelivered(
                Text(
                    f"{variable} does not hold a web address. Copy the whole address, from https:// on.",
                    f"{variable} 的取值不是网址。请完整复制以 https:// 开头的地址。",
                )
            )
        parts = [part for part in re.split(r"[/?&=:@]", address) if len(part) >= 8 and part != self._url.host]
        self._secrets = [address, self._url.password, *parts, *map(unquote, parts), *other_secrets]

    def redacted(self, said: object) -> str:
        return redacted(said, self._secrets)

    def post(
        self, body: bytes, *, headers: Mapping[str, str] | None = None, query: Mapping[str, str] | None = None
    ) -> bytes:
        """The start of a 2xx reply's body."""
        url = self._url.copy_merge_params(dict(query)) if query else self._url
        sent = {"content-type": "application/json; charset=utf-8", "user-agent": "Carbonline", **(headers or {})}
        token = _posting.set(True)
        try:
            with httpx.stream("POST", url, content=body, headers=sent, timeout=TIMEOUT_S) as reply:
                if not reply.is_success:
                    raise self._refused(reply)
                return _start_of(reply)
        except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
            raise self._unreachable(error) from None
        finally:
            _posting.reset(token)

    def probe(self) -> None:
        url, proxies = self._url, getproxies()
        if (url.scheme in proxies or "all" in proxies) and not proxy_bypass(url.host):
            return  # A direct connection would say nothing about the way that alerts take.
        try:
            port = url.port or (443 if url.scheme == "https" else 80)
            with socket.create_connection((url.host, port), TIMEOUT_S) as connection:
                if url.scheme == "https":
                    httpx.create_ssl_context().wrap_socket(connection, server_hostname=url.host).close()
        except OSError as error:
            raise self._unreachable(error) from None

    def _refused(self, reply: httpx.Response) -> Undelivered:
        # The body is left out, as error pages repeat the address.
        host, status = self._url.host, reply.status_code
        cause = Text(
            f"{host} answered HTTP {status}. Check the channel's address and secret, and that the receiver runs.",
            f"{host} 返回 HTTP {status}。请检查渠道的地址和密钥，以及接收方是否在运行。",
        )
        return Undelivered(cause, retry_after(reply.headers.get("retry-after", "")) or (60 if status == 429 else 0))

    def _unreachable(self, error: Exception) -> Undelivered:
        host, cause = self._url.host, self.redacted(str(error) or type(error).__name__)
        return Undelivered(
            Text(
                f"{host} cannot be reached: {cause}. Check the address, the network and its certificate.",
                f"无法连接 {host}：{cause}。请检查地址、网络及其证书。",
            )
        )


def _start_of(reply: httpx.Response) -> bytes:
    body, deadline = b"", time.monotonic() + TIMEOUT_S
    for chunk in reply.iter_bytes():
        body += chunk
        if len(body) > _LONGEST_REPLY or time.monotonic() > deadline:
            break
    return body


def retry_after(header: str) -> float:
    try:
        seconds = (
            int(header) if header.isdigit() else (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
        )
    except (ValueError, TypeError, OverflowError):
        return 0
    return max(0, min(seconds, _LONGEST_PAUSE_S))
