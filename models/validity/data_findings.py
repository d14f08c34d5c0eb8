"""Findings about data that are set aside, overdue, or far from the bill of materials."""

from collections.abc import Iterator
from datetime import timedelta

from carbonline.models.alerts import Finding
from carbonline.models.days import DAY
from carbonline.models.matching.bill_check import departures
from carbonline.models.matching.doubted import lacking_items, set_aside_items
from carbonline.models.matching.wording import doubted_texts, name_of
from carbonline.models.periods import Period, window
from carbonline.models.rounding import display, percent
from carbonline.models.text import Text
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.look import Look

# Less than this share of the declared value is shown in the month view, and alerts nobody.
WORTH_A_WARNING = 0.005
_BILL_CHECKED_OVER = timedelta(91)


def data_findings(look: Look, effects: Effects) -> Iterator[Finding]:
    declaration, plant, matching = look.declaration, effects.books.plant, effects.matched.matching
    product, year, least = declaration.product, window(look.day), WORTH_A_WARNING * effects.scale
    settled = Period(year.start, look.day - timedelta(plant.site.settle_days))
    aside = list(set_aside_items(matching, settled, year))
    if sum(abs(one.stake) for one in aside) >= least or any(one.key.flow == "output" for one in aside):
        yield Finding(
            "set_aside",
            "",
            Text(f"{product}: doubtful data are set aside", f"{product}：有存疑数据暂不计入"),
            Text("Their days count at the declared rate meanwhile.", "在此期间，相关日期按声明时的单耗计算。"),
            Text("Correct them, or confirm them in the month view.", "请更正这些数据，或在月度数据页确认。"),
            causes=doubted_texts(aside, plant, product, declaration.value),
        )
    since_issue = Period(max(declaration.issued_on + DAY, year.start), look.day)
    gaps = [gap for item in lacking_items(matching, since_issue, year) for gap in item if gap.reason == "missing"]
    if sum(gap.stake for gap in gaps) >= least:
        yield Finding(
            "overdue",
            "",
            Text(f"{product}: bookings are overdue", f"{product}：有消耗记录逾期未报"),
            Text("The output that lacks them counts at the declared rate.", "缺少记录的产量暂按声明时的单耗计算。"),
            Text("Send the missing data. The month view shows what to chase.", "请补报数据，详见月度数据页。"),
            causes=doubted_texts(gaps, plant, product, declaration.value),
        )
    for key, booked, on_bill in departures(matching, Period(settled.end - _BILL_CHECKED_OVER, settled.end)):
        name, off = name_of(key, plant, product), percent(booked / on_bill - 1, signed=True)
        used, called_for = (f"{display(amount, grouped=True)} {key.unit}" for amount in (booked, on_bill))
        yield Finding(
            "far_from_bill",
            "/".join(filter(None, (key.owner, key.item, key.via))),
            Text(f"{product}: {name.en} is far from the bill", f"{product}：{name.zh} 的用量与物料清单相差较大"),
            Text(
                f"Over the last three months {used} were booked, where the bill calls for {called_for} ({off}).",
                f"近三个月入账 {used}，按物料清单应为 {called_for}（{off}）。",
            ),
            Text("Correct the bookings, or load the bill's new version.", "请更正入账数据，或导入新版物料清单。"),
        )
