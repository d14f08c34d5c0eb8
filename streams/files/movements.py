"""What ERP systems call their documents: which way goods moved, and whether a document counts."""

import re
from functools import lru_cache
from typing import Literal

from carbonline.streams.files.senses import sense_of, words_of

Movement = Literal[
    "issue", "issue back", "receipt", "receipt back", "back", "other", "void", "scrap", "export", "figure", "fine", ""
]


def _codes(movement: Movement, codes: str) -> dict[str, Movement]:
    return dict.fromkeys(codes.split(), movement)


# SAP's standard movement types. An even number reverses the odd one before it.
_SAP = {
    **_codes("issue", "201 221 241 261 281 291 543"),
    **_codes("issue back", "202 222 242 262 282 292 544"),
    **_codes("receipt", "101 105 131 501 521"),
    **_codes("receipt back", "102 106 122 132 161 502 522"),
    **_codes(
        "other",
        "103 301 302 309 311 312 313 315 321 322 343 344 411 412"
        " 531 532 541 542 551 552 561 562 601 602 641 701 702 711 712",
    ),
}


def _any(chinese: str, english: str) -> re.Pattern[str]:
    return re.compile(rf"{chinese}|\b(?:{english})\b")


_DENIED = _any(
    "[未无不非](?:作废|退|冲|红|取消|删除)|不含|扣除|已扣",
    r"(?:not|no|non|un|net of|less|excl\w*)[ -](?:return|revers|cancel|void)\w*",
)
_VOID = _any(
    "作废|取消|删除|撤[销回]|驳回|未审|待审|审核中|暂存|草稿|未过[账帐]|未提交|未生效|无效|^(?:创建|开立|保存|已?提交|重新审核|计划|预算|预测)$",
    r"cancell?ed|cancel|void(?:ed)?|draft|deleted|parked|pending|unposted|unapproved"
    r"|not (?:posted|approved)|storniert|dlfl|^(?:plan(?:ned)?|budget|forecast)",
)
_SCRAP = _any(
    "不合格|不良|废品|次品|报废|返工|返修|待检", r"scrap(?:ped)?|reject(?:ed|s)?|defect\w*|rework|ng|nok|fail(?:ed)?"
)
_BACK = _any(
    "退[料库货回还仓]|红[字冲单]|冲[销红回减]|^红$", r"returns?|returned|revers\w+|storno|credit (?:note|memo)|^re(?= )"
)
_OTHER = _any(
    "调[拨入出整]|转[储库移]|移库|盘[盈亏点]|销售|借[出入]|报废|样品|研发|售后",
    r"transfer\w*|sales?|adjust\w*|scrap\w*|count|tf",
)
_BOUGHT = _any("采购|外购|供应商|进货|购入", r"purchas\w+|vendor|supplier|po")
_ISSUE = _any(
    "领[料用]|出库|发料|投料|补料|耗用|消耗|倒冲|发出|^[出发]$", r"issued?|issues|consum\w+|backflush\w*|usage|gi|^out$"
)
_RECEIPT = _any("入库|收[货料入]|完工|产出|^[入收]$", r"receipts?|received?|output|completion|gr|^in$")
_FINE = _any(
    "审核|审批|过[账帐]|记[账帐]|完成|关闭|结案|生效|正常|有效|确认|批准|已[出入]库|已[发领]|蓝|合格|良品|实际|^[否无n0]$",
    r"posted|approved|closed|complete\w*|done|released|confirmed|active|valid|ok|normal|final|good|pass(?:ed)?|actual|no|false"
    r"|rel|teco|clsd",
)
# A report's row that holds another figure than use or output.
_FIGURE = re.compile(
    r"(?:销售?量|销售数量|发货量|(?:库存|结存)(?:数?量)?|(?:良品?|合格|不良|损耗|利用|达成|完成|直通|成品)率|金额|产值|单价|单耗|产能|去年同期|同比|环比"
    r"|sales|sold|shipped|capacity|revenue|cost|price|last year|\w+ rate) ?(?:%|\(.*\))?"
)
# The usual first letters of a return's number: 生产退料, 退料, 退库, 红字.
_RETURN_NUMBER = re.compile(r"(?:[a-z]{2})?t[lk]|hz|ret|rtn|[退红].*", re.IGNORECASE)
_PLAIN: tuple[tuple[Movement, re.Pattern[str]], ...] = (
    ("scrap", _SCRAP),
    ("other", _OTHER),
    ("issue", _ISSUE),
    ("receipt", _RECEIPT),
    ("receipt", _BOUGHT),
    ("fine", _FINE),
)
# A remark matters only if it has one of these, which one search tells for the many that do not.
_ANY_MOVEMENT = re.compile(
    "[作取删撤驳审暂草账提效创开保计预合良废次返检退红冲领出发投补耗入收完产采购供进反上送功销存率额价比期]"
    "|cancel|void|draft|delet|park|pend|post|approv|storn|plan|budget|forecast|scrap|reject|defect|rework|ng$|nok|fail"
    "|return|revers|credit|issue|consum|flush|usage|rece|output|complet|purchas|vendor|supplier|export|inject|feed"
    "|sales|sold|shipped|capacity|revenue|cost|price|last year|rate|reactive|^(?:gi|gr|re|po|in|out)\\b",
    re.IGNORECASE,
)


def may_name_a_movement(text: str) -> bool:
    return bool(_ANY_MOVEMENT.search(text))


def numbers_returns(prefix: str) -> bool:
    return bool(_RETURN_NUMBER.fullmatch(prefix))


@lru_cache(maxsize=4096)
def movement_of(text: str, *, coded: bool = False) -> Movement:
    """Empty where the words tell nothing. `coded` lets a number be one of SAP's movement types."""
    words = words_of(text)
    if coded and (code := re.match(r"\d{3}\b", words)) and code[0] in _SAP:
        return _SAP[code[0]]
    if _FIGURE.fullmatch(words):
        return "figure"
    if _DENIED.search(words):
        return "fine"
    if _VOID.search(words):
        return "void"
    if _BACK.search(words):
        if _OTHER.search(words):
            return "other"
        return "receipt back" if _BOUGHT.search(words) else "issue back" if re.search("退料|领", words) else "back"
    if movement := next((movement for movement, pattern in _PLAIN if pattern.search(words)), None):
        return movement
    return "export" if sense_of(text).flow == "out" or sense_of(text).measure == "reactive" else ""
