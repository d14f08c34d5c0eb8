"""The starter factor library: published figures, of which a plant uses only those that it chooses."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache, lru_cache
from importlib.resources import files

from pydantic import ValidationError

from carbonline.models.factors import Factor
from carbonline.models.mistakes import explain
from carbonline.models.text import NotFound, Refusal, Text, did_you_mean, shown
from carbonline.streams.library_words import has, parts_of, words_of

_PARTIAL = {
    "generation-only": Text(
        "It counts generation only. It is not a footprint factor, and pv-export refuses it for electricity.",
        "该因子仅含发电或供热环节，不是碳足迹因子；出口光伏组件标准不接受此类电力因子。",
    ),
    "combustion-only": Text(
        "It counts combustion only. For a footprint, name an upstream-only entry with it.",
        "该因子仅含燃烧排放。用于碳足迹时，请同时指定一个“仅上游”的条目。",
    ),
    "upstream-only": Text(
        "It counts the fuel's supply only. Name a combustion-only entry with it.",
        "该因子仅含燃料上游排放。请同时指定一个“仅燃烧”的条目。",
    ),
    "process-only": Text(
        "It counts the reaction's own CO2 only, and not the making of the material.",
        "该因子仅含过程排放，不含该物料的生产排放。",
    ),
}
_MOST_PARTS = 5
_ALIKE_BY_UNIT = ("kWh", "t.km")  # whatever its name, such a factor is of energy or of freight


@cache
def entries() -> dict[str, Factor]:
    """By id, which stands in for the item."""
    text = files("carbonline.streams.files").joinpath("library.csv").read_text("utf-8")
    rows = ({name: cell for name, cell in row.items() if cell} for row in csv.DictReader(text.splitlines()))
    factors = (Factor.model_validate({"item": row.pop("id"), **row}) for row in rows)
    return {factor.item: factor for factor in factors}


def _names(entry: Factor) -> str:
    return f"{entry.item} {entry.name} {entry.name_zh}"


def search(words: Sequence[str]) -> list[Factor]:
    """The entries that have every word in their id, names, region, year, boundary or source. Names come first."""
    text = " ".join(words).strip()
    if text in entries():
        return [entries()[text]]
    if text and not words_of(text):
        return []
    found = []
    for entry in entries().values():
        rest = f"{entry.region} {entry.year or ''} {entry.boundary} {entry.source}"
        elsewhere = [word for word in words_of(text) if not has(_names(entry), word)]
        # One Chinese character is found in too many titles of sources.
        if all(has(rest, word) and (word.isascii() or len(word) > 1) for word in elsewhere):
            found.append((len(elsewhere), entry))
    return [entry for _, entry in sorted(found, key=lambda pair: pair[0])]


@cache
def _all_names() -> str:
    return " ".join(map(_names, entries().values()))


@lru_cache(maxsize=4096)
def _named(word: str) -> list[Factor]:
    return [entry for entry in entries().values() if has(_names(entry), word)] if has(_all_names(), word) else []


def findable_parts(text: str) -> list[str]:
    """For a name that the library lacks: those words in it that entries are named by."""
    found: list[str] = []
    for part in parts_of(text):
        if not any(part in longer for longer in found) and _named(part):
            found.append(part)
    return found[:_MOST_PARTS]


def peers(factor: Factor, names: Sequence[str]) -> list[Factor]:
    """The entries of the same gas and kind of unit that share a word with one of the names."""

    def alike(found: Iterable[Factor]) -> list[Factor]:
        return list({entry.item: entry for entry in found if entry.measure[:2] == factor.measure[:2]}.values())

    if factor.measure.base in _ALIKE_BY_UNIT:
        return alike(entries().values())
    return alike(entry for name in names for part in findable_parts(name) for entry in _named(part))


def offers(found: Sequence[Factor]) -> list[tuple[tuple[str, ...], Factor]]:
    """Each with the ids that choose it, footprint factors first. A fuel's combustion comes with its supply."""
    ids = dict.fromkeys(_pairs().get(entry.item, (entry.item,)) for entry in found)
    return sorted(((one, choose(one)) for one in ids), key=lambda offer: offer[1].boundary != "life-cycle")


@cache
def _pairs() -> dict[str, tuple[str, ...]]:
    """By either of its ids."""
    supplies = (name for name in entries() if "-upstream-" in name)
    pairs = [(burnt, name) for name in supplies if (burnt := name.replace("-upstream-", "-")) in entries()]
    return {name: pair for pair in pairs for name in pair}


def choose(ids: Sequence[str]) -> Factor:
    """One entry, or the sum of a fuel's combustion and its supply."""
    for name in ids:
        if name not in entries():
            cause = Text(
                f"The library has no {shown(name)}. Search it for an id.",
                f"因子库中没有 {shown(name)}。请搜索因子库查找编号。",
            )
            raise NotFound(Text.join([cause, did_you_mean(name, entries())]))
    parts = sorted((entries()[name] for name in ids), key=lambda entry: entry.boundary)
    if len(parts) == 1:
        return parts[0]
    boundaries, sizes = [part.boundary for part in parts], {part.measure[1:] for part in parts}
    if boundaries != ["combustion-only", "upstream-only"] or len(sizes) > 1:
        raise Refusal(
            Text(
                "Entries add up only as one combustion-only and one upstream-only, in the same unit. Name such a pair.",
                "只有单位相同的一个“仅燃烧”条目和一个“仅上游”条目可以相加。请重新指定。",
            )
        )
    burnt, supplied = parts

    def both(field: str) -> str:
        return " + ".join(dict.fromkeys(str(getattr(part, field)) for part in parts))

    return supplied.model_copy(
        update={
            **{field: both(field) for field in ("item", "name", "name_zh", "source", "region", "evidence", "licence")},
            "value": float(Decimal(str(burnt.value)) + Decimal(str(supplied.value))),
            "boundary": "life-cycle",
            "year": burnt.year if burnt.year == supplied.year else None,
            "note": f"Combustion {burnt.value} plus upstream {supplied.value}",
        }
    )


def copy_for(item: str, entry: Factor, own: Mapping[str, object]) -> Factor:
    """An entry as a plant's factor. `own` is what depends on its use: the first day, the group and the ratings."""
    note = "; ".join(filter(None, [f"Starter library: {entry.item}", entry.note]))
    fixed = {"item": item, "note": note, "group": entry.group or own.get("group")}
    try:
        return Factor.model_validate({**entry.model_dump(), **own, **fixed})
    except ValidationError as error:
        raise Refusal(*explain(error, Factor)) from None


def cautions(entry: Factor) -> list[Text]:
    """What to know before relying on an entry."""
    found = [_PARTIAL[entry.boundary]] if entry.boundary in _PARTIAL else []
    if entry.group == "renewable":
        found.append(
            Text(
                "It is renewable power. To declare with it, list its evidence under the plant's [renewables].",
                "这是可再生电力。用于声明时，须在工厂设置中登记可再生电力凭证。",
            )
        )
    if entry.evidence != "primary":
        found.append(
            Text(
                f"Its evidence is {entry.evidence}: the figure was not read in its publisher's own file. Check it"
                " against the source before declaring.",
                "该数值为转录或推算所得，并非直接读自发布方的原始文件。声明前请与来源核对。",
            )
        )
    return found
