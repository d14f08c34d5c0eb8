"""Names as people see them. Text copied from a web page or a chat carries marks that show as nothing."""

import re
import unicodedata
from collections.abc import Callable, Collection
from typing import Any

# Unicode's default-ignorable code points: zero-width marks, direction marks, fillers, variation selectors and tags.
_INVISIBLE = re.compile(
    "[\u00ad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f\u3164"
    "\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufff8\U0001bca0-\U0001bca3\U0001d173-\U0001d17a\U000e0000-\U000e0fff]"
)

OWNERS = ("product", "process", "meter")
# These identify an event or are prose, so they stay as they were sent.
_AS_SENT = frozenset({"id", "source", "replaces", "note"})
_DEEPEST = 8  # deeper than any event or plant file; what lies below is refused anyway


def visible(name: str) -> str:
    """Without invisible marks or space around it, and with accents composed, so that what looks alike is alike."""
    return _unmarked(name).strip()


def with_visible_names(fields: Any, but: Collection[str] = ()) -> Any:
    """An event's fields, with each name as it shows."""
    if not isinstance(fields, dict):
        return fields
    spelled = fields
    for name, value in fields.items():
        may_be_marked = not value.isascii() if type(value) is str else type(value) is list
        if may_be_marked and name not in _AS_SENT and name not in but:
            spelled = {**spelled, name: respelled(value, _unmarked)}
    return spelled


def unmarked(content: Any) -> Any:
    """A plant file's content without invisible marks, in keys and values alike."""
    return respelled(content, _unmarked)


def marked_spellings(names: Collection[str]) -> dict[str, str]:
    """Ids that were stored with invisible marks, by how they show. Events and labels name them, so they keep those."""
    return {visible(name): name for name in names if not name.isascii() and visible(name) not in names}


def with_stored_ids(content: Any, stored: Collection[str]) -> Any:
    """A plant file's content with such ids as they are stored. The same object where there are none."""
    marked = marked_spellings(stored)
    return respelled(content, lambda text: marked.get(text, text)) if marked else content


def respelled(content: Any, spell: Callable[[str], str], depth: int = 0) -> Any:
    """Keys that would become the same keep their spelling, so that no entry is lost."""
    if isinstance(content, str):
        return spell(content)
    if isinstance(content, list | tuple) and depth < _DEEPEST:
        return [respelled(part, spell, depth + 1) for part in content]
    if isinstance(content, dict) and depth < _DEEPEST:
        keys = [spell(key) if isinstance(key, str) else key for key in content]
        values = (respelled(value, spell, depth + 1) for value in content.values())
        return dict(zip(keys if len(set(keys)) == len(keys) else content, values, strict=True))
    return content


def _unmarked(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
