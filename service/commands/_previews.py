"""A file's preview in the terminal."""

from typing import TYPE_CHECKING

from carbonline.models.rounding import display, percent
from carbonline.models.text import Text
from carbonline.service.console import print_indented, print_table, say

if TYPE_CHECKING:
    from carbonline.streams.files.importing import Imported
    from carbonline.streams.imports.effects import Effect


def show_preview(result: "Imported") -> None:
    _show_parts(result)
    if result.totals:
        _show_totals(result)
    for effect in result.declarations:
        _show_effect(effect)


def _show_totals(result: "Imported") -> None:
    from carbonline.streams.imports.wording import KINDS, exactly

    headers = [Text("Month", "月份"), Text("Owner", "归属"), Text("Kind", "类别"), Text("Item", "项目")]
    headers += [Text("Added", "新增"), Text("Taken out", "撤下"), Text("Unit", "单位")]
    rows = [
        [t.month, t.owner, KINDS[t.flow], t.item, exactly(t.added), exactly(t.taken_out) if t.taken_out else "", t.unit]
        for t in result.totals
    ]
    say("")
    print_table(headers, rows, numeric=(4, 5))


def _show_effect(effect: "Effect") -> None:
    before, after = effect.before, effect.after
    say(effect.outcome.at(f"{effect.product} ({effect.declaration})"))
    if before == after:
        return
    rolling = f"{display(before.rolling_value)} → {display(after.rolling_value)} {effect.unit}"
    period = f"{display(before.period_value)} → {display(after.period_value)} {effect.unit}"
    matched = f"{percent(before.matched_effect, signed=True)} → {percent(after.matched_effect, signed=True)}"
    lines = [
        Text(f"Rolling footprint: {rolling}", f"滚动碳足迹：{rolling}"),
        Text(f"Declared period, recomputed: {period}", f"声明核算期重算值：{period}"),
        Text(f"Matched effect: {matched}", f"匹配后影响：{matched}"),
    ]
    print_indented([*lines, *([after.why] if after.why else []), *effect.new_warnings])


def _show_parts(result: "Imported") -> None:
    for part in result.parts:
        facts = [
            (Text("sheet", "工作表"), part.sheet),
            (Text("format", "格式"), "JSON" if part.format == "json" else None),
            (Text("encoding", "编码"), part.encoding),
            (Text("delimiter", "分隔符"), part.delimiter and repr(part.delimiter)),
            (Text("header row", "表头行"), part.header_row),
            (Text("rows", "数据行"), f"{part.rows:,}"),
            (Text("dates", "日期顺序"), part.dates),
            (Text("decimal mark", "小数点"), part.decimal),
        ]
        told = [Text(f"{name.en} {value}", f"{name.zh} {value}") for name, value in facts if value]
        say(Text.join(told, ", ", "，").at(result.file))
        if part.columns:
            say("  " + ", ".join(f"{header} → {meaning}" for header, meaning in part.columns.items()))
    if result.sample:
        fields = list(dict.fromkeys(name for event in result.sample for name in event if name != "id"))
        print_table(fields, [[_sampled(event.get(name)) for name in fields] for event in result.sample])


def _sampled(value: object) -> object:
    if isinstance(value, list):
        return "; ".join(": ".join(map(str, v.values())) if isinstance(v, dict) else str(v) for v in value[:5])
    return value
