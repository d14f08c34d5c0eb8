"""Calls to a partner's PACT server. Each goes to an address that an admin entered, and follows no redirect."""

import json
import time
from base64 import b64encode
from collections.abc import Mapping
from typing import Any, Self, TypeVar
from urllib.parse import quote

import httpx

from carbonline.models.partners import Partner, is_on_this_machine
from carbonline.models.text import Text
from carbonline.streams.alerts.courier import TIMEOUT_S, Undelivered, redacted, secret
from carbonline.streams.alerts.endpoint import retry_after

_Kind = TypeVar("_Kind")

_LONGEST_REPLY = 8 * 2**20
_MOST_PAGES = 100
_MOST_FOOTPRINTS = 5000
_CHECK_LOGIN = Text("Check the client id and the secret.", "请核对 client id 和密钥。")
_BAD_ENVIRONMENT = Text(
    "The server's SSL_CERT_FILE or proxy variables cannot be used. Have plant IT correct them.",
    "服务器的 SSL_CERT_FILE 或代理环境变量不可用。请联系 IT 人员更正。",
)
_REMEDIES = {
    401: _CHECK_LOGIN,
    403: Text("Ask the other company for access.", "请向对方申请访问权限。"),
    404: Text("Check the address, or ask the other company.", "请核对地址，或联系对方。"),
}


class Refused(Undelivered):
    """The server answered, with an error."""


class PactClient:
    """Raises `Undelivered`, whose text holds no secret."""

    def __init__(self, partner: Partner) -> None:
        self._partner, self._secret, self._token = partner, secret(partner.secret_env), ""
        try:
            self._http = httpx.Client(
                headers={"user-agent": "Carbonline", "accept": "application/json", "accept-encoding": "identity"},
                timeout=TIMEOUT_S,
                follow_redirects=False,
                verify=httpx.create_ssl_context(),
                # A proxy would read in the clear what was meant for this machine.
                trust_env=not (is_on_this_machine(partner.address) or is_on_this_machine(partner.token_url)),
            )
        except (OSError, ValueError, ImportError, httpx.InvalidURL):
            raise Undelivered(_BAD_ENVIRONMENT) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    def log_in(self) -> None:
        name, url = self._partner.client_id, self._partner.token_url
        # OAuth 2 has the id escaped, but many servers do not undo that, so it is done only where it must be.
        name = name if name.isascii() and ":" not in name else quote(name, safe="")
        basic = {"authorization": f"Basic {b64encode(f'{name}:{self._secret}'.encode()).decode()}"}
        _, body = self._call("POST", url, basic, remedy=_CHECK_LOGIN, data={"grant_type": "client_credentials"})
        token = _field(url, body, "access_token", str)
        if not (token and token.isascii() and token.isprintable()):
            raise _not_pact(url)
        self._token = token

    def send(self, event: Mapping[str, Any]) -> None:
        headers = {**self._bearer(), "content-type": "application/cloudevents+json; charset=UTF-8"}
        self._call("POST", f"{self._partner.address}/3/events", headers, content=json.dumps(event).encode())

    def footprint(self, footprint_id: str) -> dict[str, Any]:
        url = f"{self._partner.address}/3/footprints/{quote(footprint_id, safe='')}"
        found = _field(url, self._call("GET", url, self._bearer())[1], "data", dict)
        if str(found.get("id")).lower() != footprint_id.lower():
            raise _not_pact(url)
        return found

    def footprints(self, product_id: str | None = None) -> list[dict[str, Any]]:
        """The Active ones, from all pages."""
        query = "status=Active" + (f"&productId={quote(product_id, safe='')}" if product_id else "")
        url, found = f"{self._partner.address}/3/footprints?{query}", {}
        for _ in range(_MOST_PAGES):
            reply, body = self._call("GET", url, self._bearer())
            # Not every server filters.
            for one in _field(url, body, "data", list):
                if isinstance(one, dict) and one.get("status") == "Active":
                    ids = one.get("productIds")
                    if not product_id or (isinstance(ids, list) and product_id in ids):
                        found[str(one.get("id"))] = one
            if "next" not in reply.links:
                return list(found.values())
            if len(found) > _MOST_FOOTPRINTS:
                break
            url = _next_page(reply)
        host = httpx.URL(url).host
        raise Undelivered(
            Text(f"{host} lists too many footprints. Name a product.", f"{host} 列出的碳足迹过多。请指定产品。")
        )

    def _bearer(self) -> dict[str, str]:
        if not self._token:
            self.log_in()
        return {"authorization": f"Bearer {self._token}"}

    def _call(
        self, method: str, url: str, headers: Mapping[str, str], remedy: Text | None = None, **body: Any
    ) -> tuple[httpx.Response, bytes]:
        deadline, content = time.monotonic() + TIMEOUT_S, bytearray()
        try:
            with self._http.stream(method, url, headers=headers, **body) as reply:
                if not reply.is_success:
                    raise _refused(reply, remedy)
                for chunk in reply.iter_raw():
                    content += chunk
                    if len(content) > _LONGEST_REPLY or time.monotonic() > deadline:
                        raise httpx.ReadError("the answer is over 8 MiB, or too slow")
                return reply, bytes(content)
        except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
            cause = redacted(str(error) or type(error).__name__, [self._secret, self._token])
            place = url.partition("?")[0]
            raise Undelivered(
                Text(
                    f"{place} cannot be reached: {cause}. Check the address, the network and its certificate.",
                    f"无法连接 {place}：{cause}。请检查地址、网络及其证书。",
                )
            ) from None


def _next_page(reply: httpx.Response) -> str:
    here = reply.url
    try:
        there = here.join(reply.links["next"]["url"])
    except (httpx.InvalidURL, ValueError):
        raise _not_pact(str(here)) from None
    if (there.scheme, there.netloc, there.userinfo) != (here.scheme, here.netloc, b""):
        raise Undelivered(
            Text(
                f"{here.host} puts its next page on another server, which is not called. Ask for a footprint's id.",
                f"{here.host} 的下一页位于另一台服务器，系统不会访问。请向对方索取碳足迹的 id。",
            )
        )
    return str(there)


def _refused(reply: httpx.Response, remedy: Text | None) -> Refused:
    place, status = str(reply.url).partition("?")[0], reply.status_code
    if 300 <= status < 400:
        remedy = Text("Redirects are not followed: enter the final address.", "系统不跟随重定向，请填写最终地址。")
    elif remedy is None or status not in (400, 401):
        remedy = _REMEDIES.get(status, Text("If it lasts, ask the other company.", "如持续出现，请联系对方。"))
    cause = Text(f"{place} answered HTTP {status}.", f"{place} 返回 HTTP {status}。")
    return Refused(Text.join([cause, remedy]), retry_after(reply.headers.get("retry-after", "")))


def _field(url: str, body: bytes, name: str, kind: type[_Kind]) -> _Kind:
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        raise _not_pact(url) from None
    if isinstance(document, dict) and isinstance(value := document.get(name), kind):
        return value
    raise _not_pact(url)


def _not_pact(url: str) -> Refused:
    place = url.partition("?")[0]
    return Refused(
        Text(
            f"{place} did not answer as PACT version 3 does. Check the address.",
            f"{place} 的应答不符合 PACT 第 3 版。请核对地址。",
        )
    )
