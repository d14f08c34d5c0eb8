"""Text for people, in both of the product's languages, and the error that carries it."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

from carbonline.models.places import in_chinese

Lang = Literal["zh", "en"]


@dataclass(frozen=True, slots=True)
class Text:
    en: str
    zh: str

    @classmethod
    def same(cls, text: str) -> "Text":
        return cls(text, text)

    @classmethod
    def join(cls, parts: Iterable["Text"], en: str = " ", zh: str = "") -> "Text":
        texts = list(parts)
        return cls(en.join(t.en for t in texts if t.en), zh.join(t.zh for t in texts if t.zh))

    def __call__(self, lang: Lang) -> str:
        return self.zh if lang == "zh" else self.en

    def __str__(self) -> str:
        return self.en

    def at(self, place: str) -> "Text":
        return Placed(place, self) if place else self

    @property
    def place(self) -> str:
        """The outermost place that was given with `at`, such as `products.M1.mass_kg`. Else empty."""
        return ""

    @property
    def cause(self) -> "Text":
        """What is said about that place."""
        return self


class Placed(Text):
    """A text that begins with a place, and keeps it as data. It is compared, stored and sent as any other text."""

    _parts: tuple[str, Text]

    def __init__(self, place: str, cause: Text) -> None:
        super().__init__(f"{place}: {cause.en}", f"{in_chinese(place)}：{cause.zh}")
        object.__setattr__(self, "_parts", (place, cause))

    @property
    def place(self) -> str:
        return self._parts[0]

    @property
    def cause(self) -> Text:
        return self._parts[1]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Text) and (self.en, self.zh) == (other.en, other.zh)

    def __reduce__(self) -> tuple[type["Placed"], tuple[str, Text]]:
        return Placed, self._parts

    __hash__ = Text.__hash__


class Refusal(Exception):
    """A request that cannot be met. Each reason names its place, cause and remedy."""

    def __init__(self, *reasons: Text) -> None:
        super().__init__(*reasons)
        self.reasons = reasons

    @property
    def text(self) -> Text:
        return Text.join(self.reasons, "\n", "\n")

    @property
    def places(self) -> tuple[str, ...]:
        """One for each reason."""
        return tuple(reason.place for reason in self.reasons)

    def __str__(self) -> str:
        return self.text.en

    def at(self, place: str) -> "Refusal":
        return Refusal(*(reason.at(place) for reason in self.reasons))


class NotFound(Refusal):
    """The thing that a request names does not exist."""


def shown(value: object) -> str:
    """Quote a user's value for a message, short and free of control characters."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def one_line(text: str) -> str:
    """With one space for each run of white space or control characters."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def did_you_mean(word: str, known: Iterable[str]) -> Text:
    by_case = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold()[:200], by_case, n=1)
    if not close:
        return Text.same("")
    return Text(f"Did you mean {by_case[close[0]]!r}?", f"是否应为 {by_case[close[0]]!r}？")


def unknown(kind: Text, name: str, known: Iterable[str]) -> Text:
    """Say that the plant file has no product, process, meter or the like of this name."""
    cause = Text(
        f"{kind.en} {shown(name)} is not in the plant file. Correct the name, or add it and apply the file.",
        f"工厂设置中没有{kind.zh} {shown(name)}。请更正名称，或先在工厂设置中添加。",
    )
    return Text.join([cause, did_you_mean(name, known)])


PRODUCT = Text("product", "产品")
PROCESS = Text("process", "工序")
METER = Text("meter", "计量表")
