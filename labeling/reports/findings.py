"""A check's details, which speak to the plant, as a Chinese report states them to its reader."""

import re
from collections.abc import Iterable

from carbonline.models.text import Text

# From a request to its sentence's end, with the condition that leads to it and the consequence that follows.
_ADVICE = re.compile(r"(^|(?<=。)|[，；])\s*(?:若[^，。]*，)?请[^。]*(?:。否则[^。]*)?(?:。|$)")
# Stored declarations keep the words of their day.
_SETTINGS = re.compile("工厂(?:文件|设置)")


def findings(details: Iterable[Text]) -> list[Text]:
    return [Text(detail.en, _stated(detail.zh)) for detail in details]


def _stated(chinese: str) -> str:
    found = _ADVICE.sub(lambda advice: "。" if advice[1] else "", chinese)
    return _SETTINGS.sub("生产者填报资料", found or chinese)
