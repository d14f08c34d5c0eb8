"""What a header, or a cell that describes a series, says about the numbers that it stands for."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from carbonline.models.text import Text
from carbonline.streams.files.grid import LONGEST_NAME, fold, plain
from carbonline.streams.files.header_units import base_of, split_unit, stated_in

Measure = Literal["money", "reactive", "ratio", "other", "previous", "count", "use", "power", "plain"]
TOTAL_BAND = "total"

NOT_A_QUANTITY: dict[Measure, Text] = {
    "money": Text("money", "金额"),
    "reactive": Text("reactive or apparent power or energy", "无功或视在电量、功率"),
    "ratio": Text("a transformer ratio", "倍率"),
}


def _any(chinese: str, english: str) -> re.Pattern[str]:
    return re.compile(rf"{chinese}|(?<![a-z])(?:{english})(?![a-z])")


_MONEY = _any(
    r"金额|[电水气运]费|费用|单价|电价|价格|价税|税额|成本|产值|[(/万千]元|(?<![单三])元(?:[)/]|$)|[$€£¥]",
    "costs?|prices?|charges?|usd|eur|gbp|cny|rmb|aud|betrag|kosten|preis|montant|tax|vat|fees?|pence|cents?|spend"
    "|dollars?"
    r"|amount in (?:lc|loc\w*)|amt in loc\w*|amount due|bill(?:ed)? amount|total bill",
)
_REACTIVE = _any("无功|视在|象限|千乏", r"reactive|apparent|blind\w*|[km]? ?v ?a ?rh?|[km] ?vah?|[34]\.8\.\d")
_RATIO = _any("倍率|变比", "ct|pt|multiplier|ratio|constant|wandlerfaktor")
# These may also stand in a meter's name, as in 压力机用电量.
_PHYSICAL = _any(
    r"电压|电流|频率|因数|系数|温度|气温|湿度|压力|天数|容量|瞬时流量|°|\((?:k?v|hz)\)",
    r"volt\w*|amps?|frequency|factor|pf|temp\w*|humidity|pressure|days|duration|current(?= ?(?:\(?a\b|l\d|$))"
    "|^[ui] ?[abc]{1,2}$",
)
_DERIVED = _any(
    r"碳排|排放量|同比|环比|同期|去年|上年|热值|最[大小高低]|占比|(?<![功费频])率|%|计划|预算|目标|定额|余额|变损|线损",
    r"co2e?|carbon|emissions?|calorific|max\w*|(?<!\d)(?<!\d[ -])min(?:imum)?|plan(?:ned)?|budget|target|forecast"
    r"|last year|balance|power factor",
)
_NUMBERING = _any(
    "号$|号码|编[号码]|代码|地址|标志|状态|点数|^[年月日时]$|年份|月份|相别|^时段$",
    r"id|no|nr|number|account|serial|mpan|mprn|esiid|ean|nmi|code|status|quality|flags?|record|seq\w*|row"
    "|^(?:year|month|day|hour|week|interval|period|index|line|channel|phase)$",
)
_EARLIER = _any("上[期次月日]|昨日", "prev(?:ious)?|prior|last")
_OPENING = _any("起[码度数始]|[期月]初", "start(?:ing)?|opening|begin(?:ning)?|old|from")
_COUNT = _any(
    "示[数值度]|表[码底显]|底[数度码]|[起止][码度数]|累[计积]|指数|行度",
    r"counter|cumul\w*|accumulated|(?:zähler|meter)stand|totali[sz]er|lifetime|total yield"
    r"|(?:meter|register) (?:read|index)\w*",
)
_READING = _any("读数", "read(?:ing)?s?|register|index")
_USE = _any(
    "用[电水气汽能]?量|[消能电]耗|耗[电水气]?量|[期日月见算费]电量",
    r"usage|used?|consum\w*|verbrauch|consommation|verbruik|delta",
)
_ENERGY = _any("电量|电能|电度", "energy|energie|volume")
_POWER = _any("功率|负荷|需量", "power|demand|load|leistung|puissance|^p$")
_EXPORT = _any(
    "反向|上网|[返倒反]送|外送",
    r"export\w*|returned|received|injecti\w+|feed ?in|\w*einspeis\w*|teruglever\w*|surplus\w*"
    r"|reverse|2\.8\.\d|a-(?!\w)",
)
_IMPORT = _any("正向|下网|购电", r"import\w*|delivered|offtake|afname|\w*bezug|forward|1\.8\.\d|a\+")
_SIDE = _any("发电|净", r"generat\w*|solar|pv|production|yield|net")
_BAND = _any(
    r"(?:尖峰|高峰|平[段时]|低谷|深谷|尖|峰(?![值谷])|(?<![水电])平(?![均台方米衡板])|(?<!峰)谷|费率\s*[1-8])(?:时段|[段时期])?",
    r"(?:(?:super|critical|on|off|mid|part|partial|semi)[ -]?)*peak|shoulder|valley|flat|sharp|day|night|dag|nacht"
    r"|(?:t|tariff?|rate) ?[1-8](?!\d)|[hn]t|h[pc]|(?:high|low|normal) (?:tariff|rate)|standard|(?<=[12]\.8\.)[1-8]"
    "|(?:hoog|laag) ?tarief|normaal|dal|[白夜早中晚]班",
)
_TOTAL = _any("合计|总计|小计|总", r"total|sum|gesamt|(?<=[12]\.8\.)0")
_FUELS = tuple(map(re.compile, ("蒸汽|steam", "气|gas", "水|water", "油|diesel|oil", "煤|coal")))


class Sense(NamedTuple):
    measure: Measure
    flow: Literal["in", "out", "beside", ""]  # taken from the grid, fed into it, or generated or netted
    unit: str | None
    band: str | None  # a time-of-use band, or TOTAL_BAND
    rest: str  # the same for all bands of one series
    reading: bool  # called a reading, which may be a count or a use
    energy: bool  # so may this


def words_of(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_|(?<=[a-z])\.(?=[A-Za-z])", " ", plain(text[:LONGEST_NAME]))
    return " ".join(spaced.casefold().split())


@lru_cache(maxsize=2048)
def sense_of(text: str) -> Sense:
    words, unit = words_of(text), stated_in(text).unit
    band = _BAND.search(words)
    named = band or _TOTAL.search(words)
    rest = fold(split_unit(_BAND.sub("", words) if band else _TOTAL.sub("", words))[0]).strip("()/")
    return Sense(
        measure=_measure(words, base_of(unit)),
        flow="out"
        if _EXPORT.search(words)
        else "in"
        if _IMPORT.search(words)
        else "beside"
        if _SIDE.search(words)
        else "",
        unit=unit,
        band=named and (fold(band[0]) if band else TOTAL_BAND),
        rest="" if base_of(rest) else rest,
        reading=bool(_READING.search(words)),
        energy=bool(_ENERGY.search(words)),
    )


def _measure(words: str, base: str | None) -> Measure:
    if _REACTIVE.search(words):
        return "reactive"
    if _MONEY.search(words) and (base is None or re.search("cost|price|金额|单价", words)):
        return "money"
    counted, used = _COUNT.search(words), _USE.search(words)
    a_quantity = base or counted or used or _ENERGY.search(words) or _POWER.search(words)
    if not a_quantity and _RATIO.search(words):
        return "ratio"
    if _DERIVED.search(words) or "因数" in words:
        return "other"
    if not (base or used or _ENERGY.search(words)) and _PHYSICAL.search(words):
        return "other"
    if not a_quantity and _NUMBERING.search(words):
        return "other"
    if base == "kW" or (base is None and _POWER.search(words) and not (counted or used or _ENERGY.search(words))):
        return "power"
    if (counted or _READING.search(words)) and (_EARLIER.search(words) or _OPENING.search(words)):
        return "previous"
    if _EARLIER.search(words):
        return "other"
    return "count" if counted else "use" if used else "plain"


def fuel_in(text: str) -> int | None:
    """A number for each carrier other than electricity that a name may speak of."""
    return next((number for number, pattern in enumerate(_FUELS) if pattern.search(fold(text))), None)


def are_bands(names: list[str]) -> bool:
    """Whether these are two or more time-of-use bands of one series, with or without their total."""
    senses = [sense_of(name) for name in names]
    bands = [sense for sense in senses if sense.band != TOTAL_BAND]
    return (
        len({sense.band for sense in bands}) == len(bands) >= max(2, len(senses) - 1)
        and all(sense.band for sense in bands)
        and len({sense.rest for sense in bands}) == 1
        and len({sense.flow == "out" for sense in senses}) == 1
    )
