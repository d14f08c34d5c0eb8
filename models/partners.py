"""Another company's PACT server, as an admin enters it."""

import re
from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

from carbonline.models.text import Refusal, Text

# The secret goes to an address that was typed on a page, so it cannot be just any variable of the server.
SECRET_PREFIX = "CARBONLINE_PACT_"
_API_PATH = re.compile(r"(/3/(events|footprints))?/*$")


@dataclass(frozen=True)
class Partner:
    address: str  # what stands before `/3/`
    client_id: str
    secret_env: str
    token_address: str = ""  # where that is not `address` + `/auth/token`

    @property
    def token_url(self) -> str:
        return self.token_address or f"{self.address}/auth/token"


def checked_partner(address: str, client_id: str, secret_env: str, token_address: str = "") -> Partner:
    found = Partner(
        _API_PATH.sub("", address.strip()[:400]), client_id.strip(), secret_env.strip(), token_address.strip()
    )
    reasons = [
        Text(
            f"{name.en} cannot be used. Write it as https://host/path, with no password, ? or #.",
            f"{name.zh}不可用。请写成 https://主机/路径，不含密码、? 或 #。",
        )
        for name, is_usable in (
            (Text("The address", "接口地址"), _is_usable(found.address)),
            (Text("The token address", "令牌地址"), not found.token_address or _is_usable(found.token_address)),
        )
        if not is_usable
    ]
    if not (0 < len(found.client_id) <= 200 and found.client_id.isprintable()):
        reasons.append(Text("Give the client id that the other company issued.", "请填写对方分配的 client id。"))
    if not re.fullmatch(rf"{SECRET_PREFIX}[A-Z0-9_]{{1,80}}", found.secret_env):
        # What was typed is not repeated, as it may be the secret itself.
        reasons.append(
            Text(
                f"Name the environment variable that holds the client secret, such as {SECRET_PREFIX}ACME. Its name"
                f" begins with {SECRET_PREFIX} and is in capitals. Do not enter the secret itself.",
                f"请填写存放 client secret 的环境变量名，如 {SECRET_PREFIX}ACME。变量名须以 {SECRET_PREFIX} 开头且全部"
                "大写。请勿填写密钥本身。",
            )
        )
    if reasons:
        raise Refusal(*reasons)
    return found


def is_on_this_machine(url: str) -> bool:
    host = urlsplit(url).hostname or ""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _is_usable(url: str) -> bool:
    """Secrets travel in the clear only within this machine."""
    if len(url) > 300 or not url.isprintable() or re.search(r"[\s?#@\\]", url):
        return False
    try:
        parts = urlsplit(url)
        has_host = bool((parts.hostname or "").encode("idna")) and parts.port != 0
    except ValueError:
        return False
    return has_host and (parts.scheme == "https" or (parts.scheme == "http" and is_on_this_machine(url)))
