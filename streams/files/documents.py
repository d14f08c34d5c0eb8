"""Columns that are not read can say that a row is a return, a cancelled slip or no use at all. That is asked about."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files.context import Context
from carbonline.streams.files.document_questions import all_returns, as_toml, mostly_negative, unknown_values
from carbonline.streams.files.erp_columns import returns_question
from carbonline.streams.files.grid import Row, as_text, fold
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.movements import Movement, may_name_a_movement, movement_of, numbers_returns
from carbonline.streams.files.numbers import roughly
from carbonline.streams.files.questions import ANY, EVERY_ROW, NO_ROW, Answer, Option, Question
from carbonline.streams.files.senses import sense_of
from carbonline.streams.files.tables import Table
from carbonline.streams.files.words import keyword

Role = Literal["type", "direction", "state", "void flag", "return flag", "number", "text"]

_ROLES: tuple[tuple[Role, re.Pattern[str]], ...] = (
    ("void flag", re.compile(r"作废|取消|删除|^(?:is)?(?:cancel|void|delet)")),
    ("return flag", re.compile(r"红字|红冲|冲销|退[料货库](?:标|$)|是否退|^(?:is)?(?:return|revers|storno)")),
    (
        "direction",
        re.compile(
            r"方向|借贷|^收发(?:标志)?$|^出入库?$|红蓝|debit/?credit|^d/?c(?:ind\w*)?$|shkzg|^s/h$|direction|^in/?out$"
            "|^sign$|^正负号?$"
        ),
    ),
    ("state", re.compile(r"状态|status$|^state$|是否审核|审核标志|检验结果|质量等级")),
    (
        "type",
        re.compile(
            r"(?:单据|业务|出入?库|入库|收发|移动|交易|事务|事务处理|凭证|领料|操作|变动)(?:类型|类别)|单据名称|^类型$|^type$|^mvt$|bwart|bwa$"
            r"|bewegungsart|(?:movement|mvm?t|transaction|trans|txn|document|doc|entry|posting|voucher|operation)type|^movement$"
        ),
    ),
)
_NAMES_SOMETHING = re.compile(
    r"物料|材料|存货|产品|品名|规格|型号|仓|库位|部门|车间|供应商|客户|[人员]$|单位|数量|金额|日期|时间"
    r"|material|item|product|name|vendor|supplier|customer|warehouse|location|user|unit|date|qty|quantity"
)
_YES = frozenset({"x", "y", "yes", "true", "1", "是", "√", "✓"})
_BACKS = ("back", "issue back", "receipt back")
_OF_FIGURES = re.compile("项目|指标|类别|measure|metric|figure|indicator", re.IGNORECASE)
_LETTERS = re.compile(r"[\W\d_]")
_MOST_VALUES = 200
_LONGEST_REMARK = 40
_CODE = re.compile(r"[\dXYZ]\d\d")  # a movement type of SAP's, or one that its user has added


@lru_cache(maxsize=256)
def _role(name: str) -> Role | None:
    key = fold(name)
    if re.search("[人员]$|日期|时间|原因|数量|金额|date|reason|qty|quantity|by$", key):
        return None if _NAMES_SOMETHING.search(key) or "by" in key else "text"
    role = next((role for role, pattern in _ROLES if pattern.search(key)), None)
    return role or (None if _NAMES_SOMETHING.search(key) else "text")


def describes_documents(name: str) -> bool:
    return _role(name) not in (None, "text")


def _movement(role: Role, text: str) -> Movement:
    if role == "number":
        return "back" if numbers_returns(text.removesuffix(ANY)) else "fine"
    if role in ("void flag", "return flag") and (
        fold(text) in _YES or (text and not movement_of(text) and not text.isalpha())
    ):
        return "void" if role == "void flag" else "back"
    if role == "text" and (len(text) > (_LONGEST_REMARK if text.isascii() else 16) or not may_name_a_movement(text)):
        return ""
    return movement_of(text, coded=role == "type")


@dataclass
class _Finding:
    """What one column says about the rows of one type."""

    column: str
    skip: list[str] = field(default_factory=list)
    keep: list[str] = field(default_factory=list)  # where all other values are to be left out
    negate: list[str] = field(default_factory=list)
    negates_all: bool = False
    unknown: list[str] = field(default_factory=list)
    understood: bool = False


class DocumentSurvey:
    """Sees each row that counts, with the sign that it has after the mapping and the answers."""

    def __init__(self, table: Table, context: Context, default_type: str | None) -> None:
        self._table, self._context, self._default = table, context, default_type
        self._layout: Layout | None = None
        self._watched: list[tuple[int, str, Role]] = []
        # By type of event, column and role: for each value, its positive less its negative rows.
        self._values: dict[tuple[str, str, Role], Counter[str]] = {}
        self._answered: set[str] = set()
        self._signs: Counter[int] = Counter()

    @staticmethod
    def watched(layout: Layout, context: Context) -> list[tuple[int, str, Role]]:
        if layout.meters:
            return []
        # A mapping may call both an issue and a return "material".
        fields = ("note", "type") if "type" in context.mapping.values else ("note",)
        read = [layout.columns[name] for name in fields if name in layout.columns]
        columns = [column for column in [*layout.unused, *read] if column not in layout.ignored]
        watched = [(c, layout.name(c), role) for c in columns if (role := _role(layout.name(c)))]
        if layout.document is not None:
            watched.append((layout.document, layout.name(layout.document), "number"))
        return watched

    def see(self, layout: Layout, row: Row, sign: int) -> None:
        if layout is not self._layout:
            self._layout, self._watched = layout, self.watched(layout, self._context)
            self._answered |= {layout.name(column) for column in layout.chosen}
        for column in layout.returns:
            if roughly(row.cell(column)) and layout.amount is not None:
                raise returns_question(layout.name(column), layout.name(layout.amount))
        said = []
        for column, name, role in self._watched:
            text = as_text(row.cell(column))
            text = _LETTERS.split(text, 1)[0] + ANY if role == "number" else text
            movement = _movement(role, text)
            if movement == "figure" and role == "text" and not (row.part or _OF_FIGURES.search(name)):
                continue
            if role not in ("text", "number") or movement not in ("", "fine"):
                said.append((name, role, text, movement))
        typed = "type" in layout.columns
        if typed and not said:
            return
        try:
            amount = self._table.number(row.cell(layout.amount))[0] * sign
        except Refusal:
            return
        word = as_text(row.cell(layout.columns.get("type")))
        kind = keyword("type", self._context.mapping.values.get("type", {}).get(word, word)) or layout.implied_type
        direction = (amount > 0) - (amount < 0)
        returned = any(movement in _BACKS for *_, movement in said)
        self._signs[direction] += not returned and not typed
        for name, role, text, movement in said:
            values = self._values.setdefault((kind or self._default or "", name, role), Counter())
            if text in values or len(values) < _MOST_VALUES or movement in (*_BACKS, "void"):
                # A red slip of an issue says nothing about how issues are signed.
                values[text] += direction if movement in _BACKS or not returned else 0

    def settle(self) -> None:
        findings = [self._judged(*key, values) for key, values in self._values.items() if key[0] != "reading"]
        roles = {name: role for _, name, role in self._values}
        if acted := [each for each in findings if each.skip or each.keep or each.negate]:
            # A remark is weak evidence beside a column that is made for this.
            raise self._question([each for each in acted if roles[each.column] not in ("text", "number")] or acted)
        typed = any(roles[f.column] == "type" and (f.understood or f.column in self._answered) for f in findings)
        for finding in (each for each in findings if each.unknown and each.column not in self._answered):
            role = roles[finding.column]
            if role == "state" or not typed or (role == "direction" and not self._signs[-1] and not self._answered):
                raise unknown_values(finding.column, finding.unknown)
        rules = self._context.rules
        if self._signs[-1] > max(self._signs[1], 1) and not rules.sign_is_settled:
            raise mostly_negative(negated=rules.negate_all)
        if self._signs[1] and not (self._signs[-1] or self._answered or rules.sign_is_settled or rules.negate_all):
            self._check_title()

    def _check_title(self) -> None:
        """Some systems list their returns in a report of its own, with positive quantities."""
        titles = [self._table.grid.sheet or "", *(as_text(row.cells[0]) for row in self._table.titles)]
        for title in titles if self._default == "material" else ():
            if _movement("text", title) == "issue back" and not re.search("[领发]|issue", title, re.IGNORECASE):
                raise all_returns(title)

    def _judged(self, kind: str, name: str, role: Role, values: Counter[str]) -> _Finding:
        found = _Finding(name)
        said = {text: _movement(role, text) for text in values}
        chosen = {
            fold(value)
            for column, kept in self._context.rules.keep.items()
            if fold(column) == fold(name)
            for value in kept
        }
        moved = set(said.values())
        unwanted: set[Movement] = {"void", "figure"} if kind in ("material", "production", "energy") else {"void"}
        if kind == "production":
            unwanted |= {"scrap", "issue", "issue back", "other"} if "receipt" in moved else {"scrap"}
        elif kind == "material" and moved & {"issue", "issue back"}:
            unwanted |= {"receipt", "receipt back", "other", "scrap"} if "issue" in moved or role != "text" else set()
        elif kind == "material" and role != "text":
            unwanted |= {"other", "scrap"}
        elif kind == "energy":
            unwanted |= {"export"}
            said |= {text: "export" for text in values if sense_of(text).flow == "out"}
        if role in ("text", "state"):
            unwanted -= {"other"} if kind == "production" else {"other", "scrap"}
        found.skip = [text for text in values if said[text] in unwanted and fold(text) not in chosen]
        counted = [text for text in values if text not in found.skip]
        if kind in ("material", "production", "waste", "byproduct"):
            wrong = [text for text in counted if said[text] in _BACKS and values[text] > 0]
            if role in ("type", "direction"):
                wrong += [text for text in counted if said[text] in ("issue", "receipt") and values[text] < 0]
            found.negate = [text for text in counted if text in wrong]
            found.negates_all = found.negate == counted and any(said[text] not in _BACKS for text in counted)
        elif kind in ("shipment", "energy"):
            found.skip += [text for text in counted if said[text] in _BACKS and values[text] > 0]
        unknown = [text for text in counted if not said[text] and text]
        found.understood = not unknown
        may_matter = role in ("type", "direction", "state") and kind in ("material", "production")
        if unknown and len(counted) > 1 and may_matter:
            found.unknown = [text for text in counted if text]
        if role == "type" and found.skip and counted and all(map(_CODE.match, filter(None, values))):
            found.keep, found.skip = [text for text in counted if said[text]] or counted, []
            found.negate = [text for text in found.negate if text in found.keep]
            found.negates_all = found.negate == found.keep and any(said[text] not in _BACKS for text in found.keep)
        return found

    def _question(self, findings: list[_Finding]) -> Question:
        causes: list[Text] = []
        rules: dict[Option, dict[str, list[str]]] = {"where": {}, "skip": {}, "negate": {}}
        # Two columns often mark the same returns, and a row is negated once whichever names it.
        negates_all = any(each.negates_all for each in findings) and not self._context.rules.negate_all
        for each in findings:
            column = shown(each.column)
            if each.keep or each.skip:
                listed = ", ".join(map(shown, (each.keep or each.skip)[:8]))
                rules["where" if each.keep else "skip"].setdefault(each.column, []).extend(each.keep or each.skip)
                causes.append(
                    Text(
                        f"by column {column}, only the rows with {listed} seem to count.",
                        f"从 {column} 列看，只有 {listed} 的行应计入。",
                    )
                    if each.keep
                    else Text(
                        f"by column {column}, the rows with {listed} seem not to count.",
                        f"从 {column} 列看，{listed} 的行不应计入。",
                    )
                )
            if each.negate and (each.negates_all or not negates_all):
                listed = ", ".join(map(shown, each.negate[:8]))
                rules["negate"] |= {} if negates_all else {each.column: each.negate}
                causes.append(
                    Text(
                        f"by column {column}, the rows with {listed} seem to have the wrong sign: use is positive,"
                        " and a return negative.",
                        f"从 {column} 列看，{listed} 的行正负号相反：耗用和产出应为正数，退回应为负数。",
                    )
                )
        options = [(option, f"{c}={v}") for option, rule in rules.items() for c, values in rule.items() for v in values]
        saved = [
            f"{'keep' if option == 'where' else option} = {as_toml(rule)}" for option, rule in rules.items() if rule
        ]
        if negates_all:
            options, saved = [*options, ("negate", EVERY_ROW)], [*saved, "negate = true"]
        as_it_stands: list[tuple[Option, str]] = [
            ("ignore", name) for name in dict.fromkeys(each.column for each in findings)
        ]
        as_it_stands += [("negate", NO_ROW)] * negates_all
        answers = [
            Answer(Text("read it so", "照此读取"), tuple(options)),
            Answer(Text("every row counts as it stands", "所有行均按原数计入"), tuple(as_it_stands)),
        ]
        if flags := [each for each in findings if each.negate and _role(each.column) == "return flag"]:
            # Such a flag marks the reversal in some systems, and the slip that was reversed in others.
            left_out: list[tuple[Option, str]] = [("skip", f"{f.column}={value}") for f in flags for value in f.negate]
            answers.append(Answer(Text("leave those rows out", "不计入这些行"), tuple(left_out)))
        asked = [causes[0], *(Text(cause.en[0].upper() + cause.en[1:], cause.zh) for cause in causes[1:])]
        return Question(Text.join([*asked, Text("Is that so?", "是否如此？")]), answers, "\n".join(saved))
