"""The groups of materials that the standards name, and how plants spell them."""

import re
from functools import lru_cache

from carbonline.models.text import Text

MODULE_GROUPS = {
    "cells": Text("Cells", "太阳能电池"),
    "glass": Text("Glass", "封装玻璃"),
    "frame": Text("Frame", "边框"),
    "backsheet_encapsulant": Text("Backsheet and encapsulant", "背板与胶膜"),
    "other": Text("Other parts and materials", "其他元件与材料"),
    "packaging": Text("Packaging", "包装材料"),
}
MODULE_INPUTS = ("cells", "glass", "frame", "backsheet_encapsulant")
GROUPS = {**MODULE_GROUPS, "chlorides": Text("Chlorides", "氯化物"), "hydrogen": Text("Hydrogen", "氢气")}

_SPELLINGS = {
    "cells": "cell solarcell solarcells 电池 电池片",
    "glass": "玻璃",
    "frame": "frames",
    "backsheet_encapsulant": "backsheet encapsulant 背板 胶膜 背板胶膜",
    "other": "其他 其它",
    "packaging": "包装 包材",
    "chlorides": "chloride",
}


def _plain(name: str) -> str:
    return re.sub(r"[\W_]|\band\b", "", name.casefold().replace("_", " "))


_KEYS = {
    _plain(spelling): key
    for key, name in GROUPS.items()
    for spelling in (key, name.en, name.zh, *_SPELLINGS.get(key, "").split())
}


@lru_cache(maxsize=1024)
def material_group(stated: str | None) -> str | None:
    """The key of the group that is meant, or None if no standard names it."""
    return _KEYS.get(_plain(stated or ""))
