"""The unit that a header or a title states, wherever it stands. What only looks like one is kept as a doubt."""

import re
from functools import lru_cache
from typing import NamedTuple

from carbonline.models.text import Refusal
from carbonline.models.units import meanings_of, names_a_unit, parse_unit
from carbonline.streams.files.grid import LONGEST_NAME, plain

_BRACKETS = re.compile(r"[(\[【<]([^()\[\]【】<>]*)[)\]】>]")
_INTRODUCED = re.compile(r"^(?:单位|units?\b|in |en )\s*:?\s*", re.IGNORECASE)
# Where a unit may begin: after a separator, where the script or the case changes, or at a Chinese prefix.
_WORD_START = re.compile(r"(?<=[\s_/,])|(?<=[\u4e00-\u9fff])(?=[A-Za-z万千兆])|(?<=[a-z]{2})(?=[MG]Wh|k?Wh)")
_SCALE = re.compile(
    r"[万千百亿]\s*(?:$|[)\]】§])|\d\s*[万千百亿]|(?<![\d.-])(?:1,?)?000(?:s|\b)|10\s*\^|(?<![a-z])[x×*]\s*10+\b"
    r"|thousand|million|hundred|(?<![\d.])0\.0*1\s*§|(?<![\w.#-])10+\s*§",
    re.IGNORECASE,
)
_TEN_THOUSAND = re.compile(r"[x×]?\s*10(?:\^?4|000)\s*(?=[A-Za-z])")
_CHINESE_UNIT = (
    r"[万亿]?(?:百万)?(?:[千兆吉]瓦[·.]?小?时|瓦时|[千兆吉]焦|[千兆]瓦|标准?立方米|立方米|标方|千克|公斤|吨(?:公里)?)"
    r"|[万亿千]度|[万千][方件个片只块]|(?:(?<=[量数/:,\s])|^)[度方升克](?![\u4e00-\u9fff])"
)
_TOKEN = re.compile(
    rf"{_CHINESE_UNIT}|[万亿]?(?:(?i:[kmgt]w[·.]?h(?!r|s\b))|(?<![A-Z])Wh(?![a-z])|N?m\^?[23](?!\d)"
    r"|(?i:[nd]?m\^?3|ft\^?3)(?!\d)|[A-Z]?[a-z]+(?:W(?![a-z]))?|[A-Z]+(?![a-z]))"
)
_MEASURES = frozenset({"kg", "kWh", "m3", "Nm3", "kW", "t.km"})
_ENDINGS = _MEASURES | {"piece", "m2", "m", "h"}
# Units that are more often plain words, outside brackets.
_WORDS = frozenset("to st set sets item items meter meters metre metres mi hr hrs ha cf pound pounds".split())  # noqa: SIM905
_RATE = re.compile(
    r"§\s*(?:/|per\b|每)\s*(?!(?:d|day|hh|half|month|interval|period|year|a|\d+\s*min\w*)\b|[日天月年])(\w+)"
)
_OTHER_UNITS = re.compile(
    r"(?<![a-z])(?:[km]?va(?:rh?|h)?|tons?|mt|gal|gallons?|mbtu|[kt]g?ce|toe|sm3|mmcf|mmscf|barrels?|oz|ah)(?![a-z])"
    r"|(?<![a-z])(?:joules?|(?<=energy[ _])j|k?w[ ·]?min|kgal)(?![a-z])|标准?煤|千乏|千伏安|(?<!公)斤|[十百]度",
    re.IGNORECASE,
)
_UNIT_LIKE = re.compile(r"[a-zµ°]{1,12}[23]?|[^a-z]*[吨斤升米瓦焦卡磅克两打尺码][^a-z]*", re.IGNORECASE)
_HARMLESS = re.compile(
    r"[abcn]|net|gross|total|sum|avg|average|mean|actual|estimated|measured|metered|billed|raw|import(?:ed)?|export(?:ed)?"
    r"|delivered|received|peak|offpeak|day|night|hourly|daily|monthly|active|cumulative|counter|base|issued|used|good|ok"
    r"|required|optional|utc|local|[lt][123]|[hn]t|in|out|main|grid|gas|water|electricity|new|current|buom|uom|qty"
    r"|quantity|value|reading|usage|consumption|energy|mass|weight|distance|hours|shoulder|valley|flat|sharp",
    re.IGNORECASE,
)
_TITLE_UNIT = re.compile(
    r"(?:单位|\bunits?(?: of measure\w*)?|\buom|\beinheit)\s*[:\t,;][\s,;\"]*([^\t,;、()\"]+)", re.I
)


class Stated(NamedTuple):
    unit: str | None = None
    doubt: str | None = None  # a scale, a rate, or a unit that is not known


def is_unit(text: str) -> bool:
    return text == "%" or names_a_unit(text)


def base_of(unit: str | None) -> str | None:
    try:
        return parse_unit(unit).base if unit else None
    except Refusal:
        return None


def split_unit(header: str) -> tuple[str, str | None]:
    """`用电量（万kWh）` and `Usage_kWh` as a name and a unit."""
    text = plain(header)
    inside = (_INTRODUCED.sub("", part.strip()) for part in _BRACKETS.findall(text))
    name, unit = _BRACKETS.sub(" ", text).strip(), next(filter(is_unit, inside), None)
    if unit is None:
        # The longest ending first, so that `k Wh` and `万 kWh` are not cut short.
        for start in (0, *(found.start() for found in _WORD_START.finditer(name))):
            ending = name[start:].replace("_", " ").strip()
            # A single letter is more often a name, as in "Line M".
            stands_out = len(ending) > 1 or (start and (not ending.isascii() or name[start - 1] == "/"))
            is_measure = is_unit(ending) and (base_of(ending) or "kg") in _ENDINGS
            if stands_out and is_measure and ending.casefold() not in _WORDS:
                return name[:start].rstrip(" _/,") or name, ending
    return name, unit


@lru_cache(maxsize=1024)
def stated_in(header: str) -> Stated:
    text = _TEN_THOUSAND.sub("万", plain(header[:LONGEST_NAME]))
    units: list[str] = []

    def mark(bracket: re.Match[str]) -> str:
        if is_unit(inside := _INTRODUCED.sub("", bracket[1].strip())) and not re.fullmatch("(?i)sets?|items?", inside):
            units.append(inside)
            return " (§) "
        return bracket[0]

    rest = _marked(_BRACKETS.sub(mark, text), units, letters=not units)
    if not units:
        name, ending = split_unit(text)
        # "Quantity in base unit" and a column called "Units" count no pieces.
        if ending and ending.casefold() != "unit" and (name != ending or ending.casefold() != "units"):
            units, rest = [ending], rest.replace(ending, "§")
    if other := _OTHER_UNITS.search(rest):
        return Stated(doubt=other[0])
    if _SCALE.search(rest) or (units and _RATE.search(rest)) or re.search(r"/\s*§.*§|§.*/\s*§", rest):
        return Stated(doubt=header)
    if len({parse_unit(unit) if base_of(unit) else unit for unit in units}) > 1:
        return Stated(doubt=header)
    if units:
        return Stated(units[0])
    return Stated(doubt=next((part for part in map(str.strip, _BRACKETS.findall(rest)) if _looks_like_one(part)), None))


def is_faint(header: str, doubt: str) -> bool:
    """Only a word in brackets, such as SAP's `(GMEIN)`, and no scale or unit of another system."""
    return doubt != header and doubt.isascii() and not _OTHER_UNITS.search(doubt)


def _looks_like_one(text: str) -> bool:
    return bool(meanings_of(text) or (_UNIT_LIKE.fullmatch(text) and not _HARMLESS.fullmatch(text)))


def _marked(text: str, units: list[str], *, letters: bool) -> str:
    """The text with § for each unit among its words. `letters` lets a lone t, L or W count."""
    tokens = list(_TOKEN.finditer(text))
    rest, done, at = "", 0, 0
    while at < len(tokens):
        for last in range(min(at + 2, len(tokens) - 1), at - 1, -1):
            start, end = tokens[at].start(), tokens[last].end()
            word = text[start:end].replace("_", " ")
            alone = len(word) == 1 and word.isascii()
            if alone and not (letters and word in "tLW" and not text[end : end + 1].isdigit()):
                continue
            is_measure = is_unit(word) and ((base_of(word) or "kg") in _MEASURES or word[0] in "万千")
            if is_measure and word.casefold() not in _WORDS and "(" not in word:
                units.append(word)
                rest, done, at = rest + text[done:start] + "§", end, last
                break
        at += 1
    return rest + text[done:]


def stated_in_title(text: str) -> Stated:
    """`单位：万kWh`, or a title that ends in a unit in brackets. `单位` also means an organisation."""
    text = plain(text[: 4 * LONGEST_NAME])
    doubt = None
    for found in _TITLE_UNIT.findall(text):
        first = found.split()[0] if found.split() else ""
        if unit := next(filter(is_unit, (found.strip(), first)), None):
            return Stated(unit)
        if re.fullmatch("[万千]?元", first):
            doubt = doubt or first
        elif len(first) <= 12 and not re.search("公司|[厂部局所站]$", first):
            stated = stated_in(first)
            if stated.unit:
                return stated
            doubt = doubt or stated.doubt
    ending = re.fullmatch(r"[^:,;\t]{2,}[(\[]([^()\[\]]+)[)\]]", text.strip(',;\t" '))
    if ending and (base_of(ending[1]) in _MEASURES or (base_of(ending[1]) and ending[1][0] in "万千")):
        return Stated(ending[1])
    return Stated(doubt=doubt)
