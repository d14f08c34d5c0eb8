"""What a reader should know about how a footprint was calculated."""

from collections.abc import Iterator

from carbonline.models.footprint.sheet import Sheet
from carbonline.models.naming import clause_text
from carbonline.models.text import Text


def notes_on(sheet: Sheet) -> Iterator[Text]:
    for item in sorted(sheet.as_new):
        yield Text(
            f"{item} has a recycled share and no recycled_value, so all of it is priced as new material.",
            f"{item} 含再生比例但没有 recycled_value，因此全部按原生材料计算。",
        )
    for part, period in dict.fromkeys((use.path[-1], use.period) for use in sheet.parts if use.stands_in):
        yield Text(
            f"The part {part} had no output in the period, so its burden is that of {period}.",
            f"自制件 {part} 在核算期内没有产量，其排放按 {period} 期间计算。",
        )
    rule, own = sheet.inventory.rule, sheet.books.owned_by("product", sheet.inventory.name)
    if not rule.flash_power and any(a.flow == "flashed" and days[sheet.cut].any() for a, days in own.items()):
        clause = rule.cite(rule.clauses["functional_unit"])
        yield Text(
            f"Flash-tested power is not used: {clause} counts nominal power.",
            f"未采用实测功率：{clause_text(clause or rule.id).zh}规定以标称功率计。",
        )
