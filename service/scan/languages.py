"""The scan page's languages, and how their readers write numbers and days."""

import re
import tomllib
from dataclasses import dataclass
from datetime import date
from importlib.resources import files

from carbonline.models.text import Text

_TRANSLATIONS: dict[str, dict[str, str]] = tomllib.loads(
    files(__package__).joinpath("translations.toml").read_text("utf-8")
)
# A point between thousands could be taken for the decimal point that the printed label has.
_NARROW_SPACE = "\u202f"
_THOUSANDS = re.compile(r"(?<=\d)(?=(\d{3})+$)")
_UNGROUPED_DIGITS = 4


@dataclass(frozen=True)
class Language:
    code: str
    tag: str  # for HTML
    name: str
    day_format: str = "%Y-%m-%d"
    is_translated: bool = False  # from the English. All of these write a decimal comma

    def say(self, text: Text) -> str:
        """English stands in for a missing translation, such as that of a new rule's unit."""
        if self.is_translated and text.en in _TRANSLATIONS:
            return _TRANSLATIONS[text.en][self.code]
        return self.own(text)

    def own(self, text: Text) -> str:
        """A name that is never translated."""
        return text.zh if self.code == "zh" else text.en

    def day(self, iso: str) -> str:
        return date.fromisoformat(iso[:10]).strftime(self.day_format)

    def number(self, shown: str | int) -> str:
        """The same digits as on the label."""
        if not self.is_translated:
            return str(shown)
        whole, point, decimals = str(shown).partition(".")
        if len(whole.lstrip("-")) > _UNGROUPED_DIGITS:
            whole = _THOUSANDS.sub(_NARROW_SPACE, whole)
        return f"{whole},{decimals}" if point else whole


LANGUAGES = {
    language.code: language
    for language in (
        Language("zh", "zh-CN", "中文"),
        Language("en", "en", "English"),
        Language("de", "de", "Deutsch", day_format="%d.%m.%Y", is_translated=True),
        Language("fr", "fr", "Français", day_format="%d/%m/%Y", is_translated=True),
        Language("es", "es", "Español", day_format="%d/%m/%Y", is_translated=True),
    )
}
