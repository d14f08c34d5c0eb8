"""`[channels.ID]`: where alerts go."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from carbonline.models.alerts import SEVERITIES, Alert, Severity
from carbonline.models.fields import DOMAIN, Host, Name, Port, matching
from carbonline.models.plant.section import Mistake, Names, Section
from carbonline.models.text import Lang, Text

_NOT_A_VARIABLE = Text(
    "must name an environment variable, in capitals such as ALERT_ROBOT_URL. Put the secret in that variable.",
    "须填写环境变量名（大写，例如 ALERT_ROBOT_URL），密钥本身请放在该环境变量中。",
)
_NOT_A_MAILBOX = Text("must be one address such as carbon@example.com.", "须为单个邮箱地址，例如 carbon@example.com。")

Variable = Annotated[str, matching(r"[A-Z_][A-Z0-9_]*", _NOT_A_VARIABLE)]
Mailbox = Annotated[str, matching(rf"[\w+'-]+(\.[\w+'-]+)*@{DOMAIN}", _NOT_A_MAILBOX)]

# For each type: the keys that it needs, and those that it may have.
_KEYS = {
    "webhook": (("url_env", "secret_env"), ()),
    "wecom": (("url_env",), ()),
    "dingtalk": (("url_env",), ("secret_env",)),
    "feishu": (("url_env",), ("secret_env",)),
    "email": (("host", "sender", "to"), ("port", "security", "username", "password_env")),
}
_TYPE_KEYS = {key for needed, optional in _KEYS.values() for key in (*needed, *optional)}


class Channel(Section):
    type: Literal["webhook", "email", "wecom", "dingtalk", "feishu"]
    products: tuple[Name, ...] = ()  # empty for all
    plant_wide: bool = True  # also alerts that are about no one product
    min_severity: Severity = "info"
    language: Lang | None = None  # the plant's by default

    url_env: Variable | None = None
    secret_env: Variable | None = None

    host: Host | None = None
    port: Port | None = None
    security: Literal["tls", "starttls", "none"] = "tls"
    username: Name | None = None
    password_env: Variable | None = None
    sender: Mailbox | None = None
    to: Annotated[tuple[Mailbox, ...], Field(max_length=50)] = ()

    @property
    def recipients(self) -> tuple[str, ...]:
        """Each mailbox is a delivery of its own, so that a full one is retried alone."""
        return tuple(dict.fromkeys(self.to)) or ("",)

    def wants(self, alert: Alert) -> bool:
        # Whoever heard a warning also hears that it cleared, and whoever heard of a pause that it lifted.
        heard_as: dict[str, Severity] = {"cleared": "warning", "resumed": "critical"}
        severity = heard_as.get(alert.kind, alert.severity)
        if SEVERITIES.index(severity) < SEVERITIES.index(self.min_severity):
            return False
        if alert.product is None:
            return self.plant_wide
        return not self.products or alert.product in self.products

    def mistakes(self, names: Names) -> Iterator[Mistake]:
        yield from names.check("products", "products", self.products)
        needed, optional = _KEYS[self.type]
        for key in needed:
            if not getattr(self, key):
                yield (key,), Text(f"is required for {self.type}. Add it.", f"{self.type} 渠道必须填写，请补充。")
        for key in sorted(self.model_fields_set & _TYPE_KEYS - {*needed, *optional}):
            yield (key,), Text(f"does not apply to {self.type}. Remove it.", f"不适用于 {self.type} 渠道，请删除。")
        if self.type != "email":
            return
        if (self.username is None) != (self.password_env is None):
            yield (), Text("needs both username and password_env, or neither.", "username 与 password_env 须同时填写。")
        if self.password_env and self.security == "none":
            cause = Text(
                "would send the password unencrypted. Use tls or starttls.",
                "会以明文发送密码，请改用 tls 或 starttls。",
            )
            yield ("security",), cause
