"""`[plant]`: the site itself."""

from typing import Annotated, Literal
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, StringConstraints

from carbonline.models.fields import Name
from carbonline.models.plant.section import Section
from carbonline.models.text import Lang, Text, shown

DEFAULT_ID = "main"


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            Text(
                f"unknown time zone {shown(name)}. Use an IANA name such as Asia/Shanghai.",
                f"无法识别时区 {shown(name)}。请使用 IANA 名称，例如 Asia/Shanghai。",
            )
        ) from None
    return name


def _address(url: str) -> str:
    parts = urlsplit(url)
    plain = url.isascii() and not any(c in url for c in ' ?#@"<>\\')
    if parts.scheme not in ("http", "https") or not parts.hostname or not plain:
        raise ValueError(
            Text(
                f"{shown(url)} is not a plain web address. Write one such as https://carbon.example.com.",
                f"{shown(url)} 不是有效的网址。请按 https://carbon.example.com 的形式填写。",
            )
        )
    return url.rstrip("/")


class Site(Section):
    id: Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$", max_length=40)] = DEFAULT_ID
    name: Name
    timezone: Annotated[Name, AfterValidator(_zone)] = "Asia/Shanghai"
    factors: Name | None = None
    products: Name | None = None  # a table of them, beside those of the plant file
    public_url: Annotated[Name, AfterValidator(_address)] | None = None
    settle_days: Annotated[int, Field(ge=0, le=92)] = 3
    pause_after_days: Annotated[int, Field(ge=7, le=90)] = 90
    judge_on: Literal["day", "month_end"] = "day"
    language: Lang = "zh"
    example: bool = False  # marks every page, label and report as example data
