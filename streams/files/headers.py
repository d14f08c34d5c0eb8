"""What a header row says: which column holds which field, and in which unit."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches

from carbonline.models.text import Text, shown
from carbonline.models.units import names_a_unit
from carbonline.streams.files.grid import LONGEST_NAME, Row, as_text, fold, plain

_BRACKETS = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
# Where a unit may begin: after a separator, where the script or the case changes, or at a Chinese prefix.
_WORD_START = re.compile(r"(?<=[\s_/,])|(?<=[\u4e00-\u9fff])(?=[A-Za-z万千兆])|(?<=[a-z]{2})(?=[MG]Wh|k?Wh)")
_SCALE = re.compile(r"[万千百亿]|000|10\^|[x×]\s*10|thousand|million|\b(?:tons?|mt|miles?|mi)\b", re.IGNORECASE)
_LOOSE_SCALE = re.compile(r"[万千百亿]$|[x×*]\s*10+\b|10\^|thousand|million", re.IGNORECASE)
_TWO_LANGUAGES = re.compile(r"[\u4e00-\u9fff]+|[^\u4e00-\u9fff/]+")


@dataclass
class Layout:
    header: Row
    columns: dict[str, int] = field(default_factory=dict)  # by field
    meters: dict[str, int] = field(default_factory=dict)  # where each meter has a column of its own
    units: dict[int, str] = field(default_factory=dict)  # stated in or around the header, by column
    missing: list[Text] = field(default_factory=list)  # why this row is not the header
    mistakes: list[Text] = field(default_factory=list)  # why it cannot be used, although it is

    def name(self, column: int) -> str:
        return " ".join(as_text(self.header.cell(column))[:LONGEST_NAME].split())

    @property
    def used(self) -> set[int]:
        return {*self.columns.values(), *self.meters.values()}

    @property
    def unused(self) -> list[int]:
        used = self.used
        return [column for column, cell in enumerate(self.header.cells) if cell != "" and column not in used]

    def find(self, wanted: str) -> int | None:
        """The column with this header, with or without its unit."""
        cells = self.header.cells
        for key in (str, fold, lambda name: fold(split_unit(name)[0])):
            found = [column for column in range(len(cells)) if key(self.name(column)) == key(wanted)]
            if len(found) > 1:
                self.mistakes.append(self.twice(wanted, found[0], found[1]))
            if found:
                return found[0]
        return None

    def twice(self, meaning: str, one: int, other: int) -> Text:
        first, second = (f"{column + 1} ({shown(self.name(column))})" for column in (one, other))
        return Text(
            f"columns {first} and {second} both mean {meaning}. Rename or remove one.",
            f"第 {first} 列和第 {second} 列都表示 {meaning}。请重命名或删除其中一列。",
        )

    def recognise(self, known: Mapping[str, tuple[str, int]], exact: Collection[str], skip: Collection[int]) -> None:
        """Give the free columns their fields. For the `exact` fields, two candidates are one too many."""
        found: dict[str, list[tuple[int, int]]] = {}
        for column in self.unused:
            meaning = next((known[key] for key in _keys(self.name(column)) if key in known), None)
            if meaning and meaning[0] not in self.columns and column not in skip:
                found.setdefault(meaning[0], []).append((meaning[1], column))
        for name, candidates in found.items():
            (rank, column), *others = sorted(candidates)
            self.columns[name] = column
            if others and (others[0][0] == rank or (rank and name in exact)):
                self.mistakes.append(self.twice(name, column, others[0][1]))

    def read_unit(self, column: int) -> None:
        """Take a number column's unit from its header."""
        name = self.name(column)
        bare, unit = split_unit(name)
        if unit:
            self.units[column] = unit
        others = [part for part in _BRACKETS.findall(plain(name)) if not unit or unit not in part]
        if _LOOSE_SCALE.search(bare) or any(map(_SCALE.search, others)):
            self.mistakes.append(
                Text(
                    f"the unit in {shown(name)} is not known. Write one such as kg, t, kWh or 万kWh.",
                    f"无法识别 {shown(name)} 中的单位。请使用 kg、t、kWh 或 万kWh 等。",
                )
            )

    def check_spelling(self, fields: Collection[str], skip: Collection[int] = ()) -> None:
        """A misspelt optional column would be left out, and change the result."""
        absent = {fold(name): name for name in fields if name not in self.columns}
        for column in self.unused:
            close = get_close_matches(fold(self.name(column)[:100]), absent, n=1, cutoff=0.85)
            if close and column not in skip:
                name, meant = shown(self.name(column)), absent[close[0]]
                self.mistakes.append(
                    Text(
                        f"column {name} is not known. Did you mean {meant!r}? If not, give it a clearly other name.",
                        f"无法识别列 {name}。是否应为 {meant!r}？如果不是，请改用差别更明显的列名。",
                    )
                )


def is_unit(text: str) -> bool:
    return text == "%" or names_a_unit(text)


def split_unit(header: str) -> tuple[str, str | None]:
    """`用电量（万kWh）` and `Usage_kWh` as a name and a unit."""
    text = plain(header)
    inside = (re.sub(r"^(?:单位|unit|in )\s*:?", "", part.strip()) for part in _BRACKETS.findall(text))
    name, unit = _BRACKETS.sub(" ", text).strip(), next(filter(is_unit, inside), None)
    if unit is None:
        # The longest ending first, so that `k Wh` and `万 kWh` are not cut short.
        for start in (0, *(found.start() for found in _WORD_START.finditer(name))):
            ending = name[start:].replace("_", " ").strip()
            # A single letter is more often a name, as in "Line M".
            if (
                ending.casefold() not in ("to", "st", "set", "item", "meter")
                and (len(ending) > 1 or (start and (not ending.isascii() or name[start - 1] == "/")))
                and is_unit(ending)
            ):
                return name[:start].rstrip(" _/,") or name, ending
    return name, unit


def _keys(header: str) -> Iterator[str]:
    """The header whole, without its unit, and in each of its languages."""
    yield fold(header)
    name = split_unit(header)[0]
    yield fold(name)
    parts = [part for part in _TWO_LANGUAGES.findall(name) if part.strip()]
    if len(parts) == 2 and re.search(r"[\s/]", name):
        yield from map(fold, sorted(parts, key=str.isascii, reverse=True))
