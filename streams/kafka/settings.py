"""How to reach Kafka. The names follow Apache Kafka's own client settings."""

import re
import ssl
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from carbonline.models.mistakes import explain_settings
from carbonline.models.text import Refusal, Text, shown

Inbound = Literal["energy", "material", "shipment", "production", "plant"]
Topic = Inbound | Literal["footprints", "alerts"]

_PREFIX = "CARBONLINE_KAFKA_"
_SERVER = re.compile(r"(?:[\w.-]+|\[[0-9a-fA-F:.]+\])(?::(\d{1,5}))?", re.ASCII)
_LegalName = Annotated[str, Field(pattern=r"^[a-zA-Z0-9._-]+$", max_length=200)]


class KafkaSettings(BaseSettings):
    """Read from `CARBONLINE_KAFKA_*`. Get one from `kafka_settings`, which checks it."""

    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True, frozen=True)

    servers: tuple[str, ...]
    prefix: _LegalName = "carbonline"
    group: _LegalName | None = None
    partitions: Annotated[int, Field(ge=1, le=1000)] = 4
    replication_factor: Annotated[int, Field(ge=1, le=10)] | None = None
    compression: Literal["none", "gzip", "snappy", "lz4", "zstd"] = "none"
    session_timeout_s: Annotated[float, Field(ge=1, le=300)] = 15
    security_protocol: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] = "PLAINTEXT"
    sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] | None = None
    username: str | None = None
    password: SecretStr | None = None
    ca_file: Path | None = None
    check_hostname: bool = True
    cert_file: Path | None = None
    key_file: Path | None = None
    key_password: SecretStr | None = None

    def topic(self, name: Topic) -> str:
        return f"{self.prefix}.{name}"

    @property
    def group_id(self) -> str:
        return self.group or self.prefix

    def client_options(self) -> dict[str, Any]:
        """Arguments that kafka-python and aiokafka spell alike."""
        options: dict[str, Any] = {
            "bootstrap_servers": list(self.servers),
            "client_id": "carbonline",
            "security_protocol": self.security_protocol,
        }
        if self.security_protocol.endswith("SSL"):
            options["ssl_context"] = self._ssl_context()
        if self.password:
            options["sasl_mechanism"] = self.sasl_mechanism
            options["sasl_plain_username"] = self.username
            options["sasl_plain_password"] = self.password.get_secret_value()
        return options

    def kafka_python_options(self, servers: Sequence[str]) -> dict[str, Any]:
        """For a client that starts from these of the servers."""
        return self.client_options() | {"bootstrap_servers": list(servers), "ssl_check_hostname": self.check_hostname}

    def _ssl_context(self) -> ssl.SSLContext:
        """It checks the broker's certificate, and no setting turns that off."""
        setting = "CA_FILE"
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
            context.check_hostname = self.check_hostname
            if self.cert_file:
                setting = "CERT_FILE, KEY_FILE, KEY_PASSWORD"
                # With no password at all, OpenSSL would ask for one at the terminal.
                password = self.key_password.get_secret_value() if self.key_password else ""
                context.load_cert_chain(self.cert_file, self.key_file, password)
        except OSError as error:
            cause = Text(
                f"cannot be loaded ({error.strerror}). Give readable PEM files, and the key's password if it has one.",
                f"无法加载（{error.strerror}）。请提供可读取的 PEM 文件；私钥如有口令，请一并设置。",
            )
            raise Refusal(cause.at(_PREFIX + setting)) from None
        return context


def kafka_settings(servers: str | None, **overrides: Any) -> KafkaSettings:
    """`servers` is the value of CARBONLINE_KAFKA. Refuses with every mistake at once."""
    try:
        settings = KafkaSettings(servers=_parse_servers(servers or ""), **overrides)
    except ValidationError as error:
        raise Refusal(*explain_settings(error, KafkaSettings, _PREFIX)) from None
    if mistakes := _security_mistakes(settings):
        raise Refusal(*mistakes)
    settings.client_options()
    return settings


def _parse_servers(text: str) -> tuple[str, ...]:
    servers = []
    for server in text.replace(",", " ").replace(";", " ").split() or [""]:
        found = _SERVER.fullmatch(server.removeprefix("kafka://"))
        if not found or not 0 < int(found[1] or 9092) < 65536:
            given = shown(server.rpartition("@")[2])  # What comes before an @ is a password.
            cause = Text(f"has {given}, which is not host:port.", f"中的 {given} 不是“主机:端口”格式。")
            cause = cause if server else Text("is not set.", "未设置。")
            raise Refusal(
                Text(
                    f"CARBONLINE_KAFKA {cause.en} List the bootstrap servers, such as kafka-1:9092,kafka-2:9092.",
                    f"CARBONLINE_KAFKA {cause.zh}请列出引导服务器，例如 kafka-1:9092,kafka-2:9092。",
                )
            )
        servers.append(found[0] if found[1] else f"{found[0]}:9092")
    return tuple(servers)


def _security_mistakes(settings: KafkaSettings) -> list[Text]:
    """A setting that the protocol would ignore is refused: whoever set it believes that it protects them."""
    protocol, mistakes = settings.security_protocol, {}
    with_sasl, with_tls = protocol.startswith("SASL"), protocol.endswith("SSL")
    ignored = Text(
        f"has no effect with {protocol}. Remove it, or change {_PREFIX}SECURITY_PROTOCOL.",
        f"在 {protocol} 下不起作用。请删除，或更改 {_PREFIX}SECURITY_PROTOCOL。",
    )
    for name in ("sasl_mechanism", "username", "password"):
        if with_sasl != (getattr(settings, name) is not None):
            required = Text(f"is required with {protocol}. Set it.", f"使用 {protocol} 时必须设置。")
            mistakes[name] = required if with_sasl else ignored
    for name in ("ca_file", "cert_file", "key_file", "key_password"):
        if getattr(settings, name) is not None and not with_tls:
            mistakes[name] = ignored
    if not settings.check_hostname and not with_tls:
        mistakes["check_hostname"] = ignored
    elif not settings.check_hostname and not settings.ca_file:
        mistakes["ca_file"] = Text(
            "is required when the host name is not checked, or any public certificate would pass."
            " Give the provider's own authority.",
            "不校验主机名时必须设置，否则任何公开签发的证书都能通过。请提供服务商自己的 CA 证书。",
        )
    if settings.key_file and not settings.cert_file:
        mistakes["cert_file"] = Text("is required with a key file. Set it.", "设置私钥文件时必须同时设置。")
    return [cause.at(_PREFIX + name.upper()) for name, cause in mistakes.items()]
