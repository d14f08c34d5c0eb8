"""Units of activity data. They convert within a dimension only.

The table is closed on purpose: a general unit library reads `ton` as 907 kg, `mt` as a kilogram and
`Nm3` as newton cubic metres, and any of those would put a wrong number on a label.
"""

import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from carbonline.models.exact import EXACT, QUANTUM
from carbonline.models.text import Refusal, Text, shown

# base unit -> symbol -> (size in the base unit, other spellings)
_TABLE: dict[str, dict[str, tuple[str, str]]] = {
    "kg": {
        "mg": ("0.000001", "milligram 毫克"),
        "g": ("0.001", "gram grams 克"),
        "kg": ("1", "kgs kgm kilogram kilograms 千克 公斤"),
        "t": ("1000", "tonne tonnes metricton metrictons metrictonne metrictonnes to tne 吨 公吨"),
        "kt": ("1000000", "千吨"),
        "万t": ("10000000", "万吨"),
        "lb": ("0.45359237", "lbs pound pounds 磅"),
        "short ton": ("907.18474", "shorttons uston ustons 短吨"),
        "long ton": ("1016.0469088", "longtons 长吨"),
    },
    "kWh": {
        "Wh": ("0.001", "watthour watthours 瓦时"),
        "kWh": ("1", "kilowatthour kilowatthours kwhr kwhs 度 千瓦时 千瓦小时 度电"),
        "MWh": ("1000", "megawatthour megawatthours 兆瓦时 千度"),
        "万kWh": ("10000", "万千瓦时 万千瓦小时 万度"),
        "GWh": ("1000000", "gigawatthour gigawatthours 吉瓦时 百万千瓦时"),
        "TWh": ("1000000000", "terawatthour terawatthours 太瓦时"),
        "亿kWh": ("100000000", "亿千瓦时 亿度"),
        "kJ": ("1/3600", "kilojoule kilojoules 千焦"),
        "MJ": ("5/18", "megajoule megajoules 兆焦"),
        "GJ": ("2500/9", "gigajoule gigajoules 吉焦 百万千焦"),
        "TJ": ("2500000/9", "terajoule terajoules 太焦"),
        # The International Table calorie and Btu. The US therm is 0.02% smaller than this one.
        "kcal": ("0.001163", "千卡 大卡"),
        "Gcal": ("1163", "百万大卡"),
        "Btu": ("105505585262/360000000000000", "btus"),
        "kBtu": ("105505585262/360000000000", ""),
        "therm": ("105505585262/3600000000", "therms thm"),
        "MMBtu": ("105505585262/360000000", "millionbtu dth dekatherm dekatherms 百万英热"),
    },
    "m3": {
        "mL": ("0.000001", "毫升"),
        "L": ("0.001", "ltr litre litres liter liters dm3 升 公升"),
        "hL": ("0.1", "hectolitre hectolitres"),
        "m3": ("1", "cubicmetre cubicmetres cubicmeter cubicmeters cbm kl 立方米 立方 方 千升"),
        "megalitre": ("1000", "megalitres millionlitres millionliters"),
        "万m3": ("10000", "万立方米 万立方 万方"),
        "US gal": ("0.003785411784", "usgallon usgallons galus gallonus gallonsus"),
        "UK gal": ("0.00454609", "ukgallon ukgallons galuk gallonuk gallonsuk imperialgallon imperialgallons"),
        "bbl": ("0.158987294928", ""),
        "ft3": ("0.028316846592", "cf cuft cubicfoot cubicfeet 立方英尺"),
        "ccf": ("2.8316846592", "hcf"),
        "Mcf": ("28.316846592", ""),
    },
    "Nm3": {
        "Nm3": ("1", "normalcubicmetre normalcubicmeter 标立方米 标准立方米 标方 标立方"),
        "万Nm3": ("10000", "万标立方米 万标准立方米 万标方"),
        # A cubic foot at 60 °F, as the same gas at 0 °C.
        "scf": ("0.026791125", "standardcubicfoot standardcubicfeet"),
    },
    "piece": {
        "piece": (
            "1",
            "pieces pc pcs pce nos ea each unit units item items item(s) set sets st stk stück"
            " 件 个 片 块 只 台 套 支 盏 颗 根 粒 枚 张 条",
        ),
        "千piece": ("1000", "kpc kpcs 千件 千个 千片 千只 千颗"),
        "万piece": ("10000", "万件 万个 万片 万块 万只 万台 万套 万颗 万根 万支 万粒 万张 万pcs"),
    },
    # A pack holds any number of pieces, so each kind is priced only by a factor of its own.
    "pair": {"pair": ("1", "pairs paa 对 双 副")},
    "roll": {"roll": ("1", "rolls rol 卷")},
    "box": {"box": ("1", "boxes carton cartons ctn kar 箱")},
    "bag": {"bag": ("1", "bags 袋")},
    "pack": {"pack": ("1", "packs pak 包 盒")},
    "drum": {"drum": ("1", "drums 桶")},
    "bottle": {"bottle": ("1", "bottles 瓶")},
    "pallet": {"pallet": ("1", "pallets pal 托")},
    "m2": {
        "ft2": ("0.09290304", "sqft squarefoot squarefeet"),
        "m2": ("1", "sqm squaremetre squaremetres squaremeter squaremeters 平方米 平米 平方"),
        "万m2": ("10000", "ha hectare hectares 万平方米 公顷"),
    },
    "m": {
        "m": ("1", "metre metres meter meters 米"),
        "km": ("1000", "kilometre kilometres kilometer kilometers vehiclekm vkm 千米 公里"),
        "mile": ("1609.344", "miles mi vehiclemile vehiclemiles 英里"),
    },
    "t.km": {
        "kg.km": ("0.001", "千克公里"),
        "t.km": (
            "1",
            "tonnekm tonneskm tonkm metrictonkm tonkilometer tonkilometre tonnekilometre tonnekilometer"
            " metrictonkilometer 吨公里 吨千米",
        ),
        "万t.km": ("10000", "万吨公里"),
        "short ton.mile": ("1.45997231821056", "shorttonmiles tonmile tonmiles"),
    },
    "passenger.km": {
        "passenger.km": ("1", "pkm personkm personkilometer personkilometre passengerkilometre 人公里"),
        "passenger.mile": ("1.609344", "passengermiles"),
    },
    "night": {"night": ("1", "nights roompernight roomnight guestnight")},
    "m.year": {
        "m.year": ("1", "meteryear metreyear"),
        "km.year": ("1000", "kilometeryear kilometreyear"),
    },
    "m2.year": {"m2.year": ("1", "m2a squaremeteryear squaremetreyear")},
    "kg.day": {"kg.day": ("1", "kilogramday")},
    "kW": {
        "W": ("0.001", "Wp watt watts 瓦"),
        "kW": ("1", "kWp kilowatt kilowatts 千瓦"),
        "MW": ("1000", "MWp megawatt megawatts 兆瓦"),
        "万kW": ("10000", "万千瓦"),
    },
    "h": {"h": ("1", "hr hrs hour hours fteworkinghour 小时")},
}


class Unit(NamedTuple):
    symbol: str
    base: str
    size: Fraction

    def to_base(self, quantity: Decimal) -> Decimal:
        if self.symbol == self.base:
            return quantity
        scaled = EXACT.divide(EXACT.multiply(quantity, self.size.numerator), self.size.denominator)
        return EXACT.quantize(scaled, QUANTUM)


def _key(spelling: str) -> str:
    return re.sub(r"[\s·⋅•∙・.*×^()-]", "", unicodedata.normalize("NFKC", spelling)).casefold()


_UNITS = {
    _key(spelling): Unit(symbol, base, Fraction(size))
    for base, symbols in _TABLE.items()
    for symbol, (size, others) in symbols.items()
    for spelling in (symbol, *others.split())
}
SYMBOLS = tuple(symbol for symbols in _TABLE.values() for symbol in symbols)
# Read in any case, these would be off by a factor of a billion: SI means a megagram, a millijoule and so on.
_OTHER_PREFIX = {"Mg", "mJ", "mW", "mWh"}
_GALLONS = "US gal, UK gal, L"
_TONS = "t, short ton, long ton"
# These have more than one size.
_MEANINGS = dict.fromkeys(("ton", "tons", "mt"), _TONS) | dict.fromkeys(("gal", "gallon", "gallons"), _GALLONS)
_MEANINGS["mbtu"] = "kBtu, MMBtu"


def names_a_unit(spelling: str) -> bool:
    """Also one that `parse_unit` refuses as unclear, which must not be passed over as some other word."""
    return _key(spelling) in _UNITS


def meanings_of(spelling: str) -> list[str]:
    """What a word such as `ton` may stand for. Empty for any other."""
    return found.split(", ") if (found := _MEANINGS.get(_key(spelling))) else []


@lru_cache(maxsize=1024)
def parse_unit(spelling: str) -> Unit:
    """Read a unit in any letter case or width, in English or Chinese."""
    if spelling.strip() in _OTHER_PREFIX:
        raise Refusal(
            Text(
                f"unit {shown(spelling)} is unclear, as m is milli and M is mega. Use mg, t, MJ, MW or MWh.",
                f"单位 {shown(spelling)} 有歧义：m 表示毫，M 表示兆。请使用 mg、t、MJ、MW 或 MWh。",
            )
        )
    if unit := _UNITS.get(_key(spelling)):
        return unit
    examples = _MEANINGS.get(_key(spelling)) or "kg, t, kWh, MWh, GJ, m3, Nm3, L, piece, m2, t.km"
    raise Refusal(
        Text(
            f"unknown unit {shown(spelling)}. Use one such as {examples}.",
            f"无法识别单位 {shown(spelling)}。请使用 {examples} 等单位。",
        )
    )
