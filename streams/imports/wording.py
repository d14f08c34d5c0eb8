"""What is said about overlaps, previews and undoing."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import asdict
from datetime import datetime
from decimal import Decimal
from typing import Any

from carbonline.models.meters.outcome import VERDICTS, Verdict
from carbonline.models.rules.names import FLOWS
from carbonline.models.text import Text
from carbonline.streams.files.questions import Answer, Question
from carbonline.streams.imports.overlap import Difference, ImportNumber, Overlap

KINDS: dict[str, Text] = {
    **FLOWS,
    "waste": Text("Waste", "废弃物"),
    "byproduct": Text("By-product", "副产品"),
    "output": Text("Output", "产量"),
    "production": Text("Output", "产量"),
    "shipped": Text("Shipped", "发货量"),
    "shipment": Text("Shipment", "运输"),
    "stock": Text("Stock count", "库存盘点"),
    "reading": Text("Reading", "读数"),
}
_REPLACE = Answer.of("overlap", "replace", Text("Replace the earlier rows", "替换先前的行"))
_ADD = Answer.of("overlap", "add", Text("Add to them, so that both count", "追加，两者都计入"))
_MOST_METER_NOTES = 20
_NO_ROW = Text("no row", "无记录")


class OverlapQuestion(Question):
    """`asked` leaves the differences to the page's own table. `reasons` list them."""

    def __init__(self, name: str, overlaps: Collection[Overlap], files: Mapping[tuple[str, int], str]) -> None:
        found = [overlap.differences() for overlap in overlaps]
        self.differences = [difference for first, _ in found for difference in first]
        self.more = sum(count for _, count in found) - len(self.differences)
        asked = Text.join(sentence for overlap in overlaps for sentence in _cause(overlap, files)).at(name)
        answers = [_REPLACE, _ADD] if any(overlap.clashes for overlap in overlaps) else [_ADD]
        super().__init__(Text.join([asked, Text("Nothing was stored.", "未保存任何数据。")]), answers)
        more = [Text(f"  and {self.more:,} more.", f"  另有 {self.more:,} 处。")] if self.more else []
        offers = Question(Text.same(""), answers).text
        self.reasons = (Text.join([self.asked, *map(_line, self.differences), *more, offers], "\n", "\n"),)


def _cause(overlap: Overlap, files: Mapping[tuple[str, int], str]) -> Iterator[Text]:
    names = {number: name for (plant_id, number), name in files.items() if plant_id == overlap.plant.id}
    if overlap.clashes:
        which, count = imports_named(overlap.clashes, names), overlap.lacking.total()
        yield Text(
            f"has other rows than {which.en} for the same items and days. Earlier rows that replacing would take"
            f" out: {count:,}.",
            f"在相同的项目和日期上与{which.zh}不一致。若替换，将撤下先前的 {count:,} 行。",
        )
    if overlap.beyond_reach:
        yield _beyond_reach(overlap, names)


def _beyond_reach(overlap: Overlap, names: Mapping[int, str]) -> Text:
    which = imports_named(overlap.beyond_reach, names)
    remedy = (
        Text("If they are wrong, void them.", "如其有误，请用 void 事件撤销。")
        if None in overlap.beyond_reach
        else Text("If they are wrong, undo that import.", "如其有误，请撤销该次导入。")
    )
    cause = Text(
        f"may repeat rows of {which.en} that name another item or owner, or reach past this file's days. Replacing"
        " leaves those in place.",
        f"可能与{which.zh}中的某些行重复：这些行的项目或归属不同，或超出本文件的日期范围，替换不会将其撤下。",
    )
    return Text.join([cause, remedy])


def overlap_notes(overlap: Overlap, *, answer: str | None) -> Iterator[Text]:
    """What the user should know although nothing had to be asked."""
    if answer == "replace" and overlap.beyond_reach:
        yield _beyond_reach(overlap, {})
    if answer is None and overlap.lacking:
        which, count = imports_named(overlap.lacking, {}), overlap.lacking.total()
        yield Text(
            f"rows of {which.en} for the same items and days that this file lacks, and that still count: {count:,}."
            " If this file is their correction, import it as a replacement.",
            f"{which.zh}中有 {count:,} 行属于相同的项目和日期，本文件没有这些行，它们仍被计入。"
            "若本文件是对其的更正，请以替换方式导入。",
        )
    if answer != "replace" and (count := overlap.read_otherwise):
        yield Text(
            f"rows that are stored as an earlier version read them, which is otherwise than now: {count:,}. To correct"
            " them, import the file as a replacement.",
            f"有 {count:,} 行已按旧版本的读法保存，与现在的读法不同。如需更正，请以替换方式导入本文件。",
        )


def irregular_notes(counts: Mapping[tuple[str, Verdict], int]) -> Iterator[Text]:
    for (meter, verdict), count in sorted(counts.items())[:_MOST_METER_NOTES]:
        said = VERDICTS[verdict]
        yield Text(f"{count:,} of its readings: {said.en}.", f"{count:,} 个读数：{said.zh}。").at(meter)


def imports_named(numbers: Iterable[ImportNumber], names: Mapping[int, str]) -> Text:
    ordered = sorted(numbers, key=lambda number: number or 0)
    named = [_import_named(number, names) for number in ordered[:3]]
    return Text.join([*named, *([Text("others", "其他导入")] if ordered[3:] else [])], " and ", "、")


def _import_named(number: ImportNumber, names: Mapping[int, str]) -> Text:
    if number is None:
        return Text("tables from before the history of imports", "导入记录之前的表格")
    if name := names.get(number):
        return Text(f"import {number} ({name})", f"第 {number} 次导入（{name}）")
    return Text(f"import {number}", f"第 {number} 次导入")


def when(difference: Difference) -> str:
    if isinstance(difference.first, datetime):
        return f"{difference.first:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
    return " – ".join(map(str, dict.fromkeys((difference.first, difference.last))))


def exactly(amount: Decimal) -> str:
    """With every figure that a sheet would have, so that it can be checked against one."""
    return f"{round(amount, 6).normalize() if abs(amount) < 10**20 else amount:,f}"


def _line(difference: Difference) -> Text:
    earlier, now = (
        _NO_ROW if amount is None else Text.same(f"{exactly(amount)} {difference.unit}")
        for amount in (difference.earlier, difference.now)
    )
    what = Text.join([Text.same(difference.owner), Text.same(difference.item)], " ", " ")
    return Text(
        f"  {when(difference)} {difference.type} {what.en}: {earlier.en} earlier, {now.en} in this file",
        f"  {when(difference)} {KINDS[difference.type].zh} {what.zh}：先前 {earlier.zh}，本文件 {now.zh}",
    )


def described(question: Question) -> dict[str, Any]:
    """For programs. An answer's options are those to add to the request."""
    answers = [{"label": asdict(answer.label), "options": answer.options} for answer in question.answers]
    found: dict[str, Any] = {"asked": asdict(question.asked), "answers": answers}
    if isinstance(question, OverlapQuestion):
        found |= {"differences": list(map(asdict, question.differences)), "more_differences": question.more}
    return found
