"""Where a collector gets its meters' settings and hands in its readings: the database, or a server over HTTP."""

from typing import Protocol, TypeVar

import httpx
from pydantic import TypeAdapter, ValidationError

from carbonline.models.polling.messages import Assignment, Report, ReportReceipt
from carbonline.models.text import Refusal, Text, one_line
from carbonline.store.database import Database, Outage
from carbonline.streams.collect import receiving
from carbonline.streams.ingest import Scope, Tally

T = TypeVar("T")

METERS_PATH, REPORTS_PATH = "/v1/collector/meters", "/v1/collector/reports"
_TIMEOUT = httpx.Timeout(30, connect=5)
_ASSIGNMENT, _RECEIPT = TypeAdapter(Assignment), TypeAdapter(ReportReceipt)

_NOT_A_URL = Text(
    "--server must be the address of Carbonline's pages, such as https://carbon.plant.example, with no password in it.",
    "--server 须为 Carbonline 页面的网址，例如 https://carbon.plant.example，其中不能含有密码。",
)
_TOKEN = Text(
    "Set CARBONLINE_TOKEN to a token from `carbonline token create NAME --role ingest`.",
    "请用 `carbonline token create 名称 --role ingest` 创建令牌，并填入 CARBONLINE_TOKEN。",
)
_WHICH_SERVER = Text(
    "Check that it runs, and that this is the address of its pages, in the same version as this collector.",
    "请检查服务是否在运行、该网址是否为其页面地址，且版本与本采集器一致。",
)


class Away(Refusal):
    """The destination cannot be used now. Readings wait."""


class NotAdmitted(Away):
    """The server turns the token away."""


class Destination(Protocol):
    def assignment(self) -> Assignment: ...
    def report(self, report: Report) -> Tally: ...


class OwnDatabase:
    def __init__(self, database: Database, plant_id: str | None) -> None:
        self._database, self._plant_id = database, plant_id

    def assignment(self) -> Assignment:
        try:
            found = receiving.assignment(self._database, self._plant_id)
        except Outage as error:
            raise _database_away(error) from None
        # A second plant may be added while this one is being read.
        self._plant_id = found.plant
        return found

    def report(self, report: Report) -> Tally:
        try:
            return receiving.receive(self._database, report, Scope(), "collector")
        except Outage as error:
            raise _database_away(error) from None


def _database_away(error: Exception) -> Away:
    cause = one_line(str(error))
    return Away(Text(f"The database cannot be used: {cause}", f"无法使用数据库：{cause}"))


class Server:
    def __init__(self, url: str, token: str, plant_id: str | None = None) -> None:
        try:
            address = httpx.URL(url)
        except httpx.InvalidURL:
            raise Refusal(_NOT_A_URL) from None
        if address.scheme not in ("http", "https") or not address.host or address.userinfo or address.query:
            raise Refusal(_NOT_A_URL)
        if not (token and token.isascii() and token.isprintable()):
            raise Refusal(_TOKEN)
        self._url = url
        self._client = httpx.Client(
            base_url=address,
            headers={"Authorization": f"Bearer {token}", "Content-Type": "application/json"},
            params={"plant": plant_id} if plant_id else {},
            timeout=_TIMEOUT,
        )

    def assignment(self) -> Assignment:
        return self._call("GET", METERS_PATH, None, _ASSIGNMENT)

    def report(self, report: Report) -> Tally:
        return Tally(**self._call("POST", REPORTS_PATH, report.model_dump_json(), _RECEIPT).model_dump())

    def close(self) -> None:
        self._client.close()

    def _call(self, method: str, path: str, body: str | None, expected: TypeAdapter[T]) -> T:
        try:
            reply = self._client.request(method, path, content=body)
        except (httpx.HTTPError, UnicodeError) as error:
            cause = one_line(str(error)) or type(error).__name__
            said = Text(f"{self._url} cannot be reached: {cause}.", f"无法连接 {self._url}（{cause}）。")
            raise Away(Text.join([said, _WHICH_SERVER])) from None
        status = reply.status_code
        if status in (401, 403):
            said = Text(f"{self._url} refuses the token ({status}).", f"{self._url} 拒绝了该令牌（{status}）。")
            raise NotAdmitted(Text.join([said, _TOKEN]))
        if status == 200 and (answer := _read(reply, expected)) is not None:
            return answer
        said = Text(f"{self._url} gives an unusable answer ({status}).", f"{self._url} 的应答无法使用（{status}）。")
        refused = _read(reply, TypeAdapter(dict[str, list[Text]])) or {}
        raise Away(Text.join([said, *refused.get("refused", [_WHICH_SERVER])[:1]]))


def _read(reply: httpx.Response, expected: TypeAdapter[T]) -> T | None:
    try:
        return expected.validate_json(reply.content)
    except ValidationError:
        return None
