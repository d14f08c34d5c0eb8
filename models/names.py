"""Names as people see them. Text copied from a web page or a chat carries marks that show as nothing."""

import re
import unicodedata

# Unicode's default-ignorable code points: zero-width marks, direction marks, fillers, variation selectors and tags.
_INVISIBLE = re.compile(
    "[\u00ad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f\u3164"
    "\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufff8\U0001bca0-\U0001bca3\U0001d173-\U0001d17a\U000e0000-\U000e0fff]"
)


def visible(name: str) -> str:
    """Without invisible marks or space around it, and with accents composed, so that what looks alike is alike."""
    return (name if name.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", name))).strip()
