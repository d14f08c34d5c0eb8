"""Whether a text has the words that someone searches for, in English or Chinese."""

import re
from functools import lru_cache

from carbonline.streams.files.grid import plain

# Taiwan's names are kept as published, and found by simplified characters too.
_SIMPLIFIED = str.maketrans(
    "務區單園學對層廢棄業極氣氫氬無純紙級經線處鈉鉛銅銲鋁錠錫鍊陰陽電鹽矽鋼鐵",
    "务区单园学对层废弃业极气氢氩无纯纸级经线处钠铅铜焊铝锭锡炼阴阳电盐硅钢铁",
)
_WORD = re.compile(r"[a-z0-9]+|[\u4e00-\u9fff]+")
# What plants say, and what the publishers do.
_ALSO = {
    "aluminum": "aluminium",
    "galvanized": "galvanised",
    "gasoline": "petrol",
    "lorry": "truck",
    **dict.fromkeys(("电", "市电", "网电", "电能", "用电", "外购电", "外购电力", "电网", "国网"), "电力"),
    **dict.fromkeys(("卡车", "汽运", "公路"), "货车"),
    "海运": "船",
    "空运": "航空",
    "蒸汽": "热力",
    "纯碱": "碳酸钠",
    "烧碱": "氢氧化钠",
    "亚克力": "聚甲基丙烯酸甲酯",
    "电池片": "太阳能电池",
    "硅片": "硅晶片",
    "废水": "污水",
    "污水": "废水",
    "钢材": "钢",
    "铝材": "铝",
}
# A character in one of these words does not name its own thing: 水泥 is no water, and 无铅 no lead.
_OTHER_THINGS = re.compile(
    "水泥|水力|硅酸盐|盐酸|无铅|铁路|碳足迹|碳酸|氢氧化|电解|电池|电路|电子|电力机车|光气|硅胶|硅油"
)
_ELEMENTS = "铝钢铜铁锡硅纸砂煤船"
_LONGEST_RUN = 16


@lru_cache(maxsize=1024)
def words_of(text: str) -> tuple[str, ...]:
    """A run of Chinese characters counts as one."""
    return tuple(_WORD.findall(plain(text).casefold().translate(_SIMPLIFIED)))


def has(text: str, word: str) -> bool:
    """An English word is found only whole, or in the plural. A Chinese one is found inside a longer name."""
    words = words_of(text)
    if word.isascii():
        return any(
            one in (own, f"{own}s") or own == f"{one}s" for one in (word, _ALSO.get(word, word)) for own in words
        )
    return _holds(" ".join(words), word)


def _holds(text: str, word: str) -> bool:
    """Also where it is several words without spaces, in any order: 江苏电力."""

    def found(piece: str) -> bool:
        return any(
            one in (text if len(one) > 1 else _OTHER_THINGS.sub(" ", text)) for one in (piece, _ALSO.get(piece, piece))
        )

    if found(word):
        return True
    ends = {0}
    for end in range(1, min(len(word), _LONGEST_RUN) + 1):
        if any(_stands_alone(word[start:end]) and found(word[start:end]) for start in ends):
            ends.add(end)
    return len(word) in ends


def _stands_alone(piece: str) -> bool:
    return len(piece) > 1 or piece in _ELEMENTS


def parts_of(text: str) -> list[str]:
    """The words that a name may be made of, the longest first: 铝 and 外壳 are among those of 铝合金外壳."""
    found = []
    for word in words_of(text)[:_LONGEST_RUN]:
        if word.isascii():
            found += [word] if word.isalpha() and len(word) > 1 else []
        else:
            run = word[:_LONGEST_RUN]
            pieces = (run[start:end] for start in range(len(run)) for end in range(start + 1, len(run) + 1))
            alone = _OTHER_THINGS.sub("", run)
            found += (piece for piece in pieces if _stands_alone(piece) and (len(piece) > 1 or piece in alone))
    return sorted(dict.fromkeys(found), key=len, reverse=True)
