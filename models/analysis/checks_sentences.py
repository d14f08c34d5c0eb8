"""The titles and remarks of the completeness and consistency checks."""

from collections.abc import Sequence

from carbonline.models.footprint.result import Unallocated
from carbonline.models.rounding import display, percent
from carbonline.models.text import Text

TITLES = {
    "gaps": Text("Every stage has data, and every item a factor", "各阶段均有数据，各项目均有因子"),
    "months": Text("Regular inputs appear in every month with output", "经常性投入在各生产月份均有记录"),
    "meters": Text("Meters cover at least 95% of the period", "计量覆盖率不低于 95%"),
    "transport": Text("Materials have inbound transport", "原材料均有进厂运输记录"),
    "unallocated": Text("No shared burden is left over", "共用工序无未分配的消耗"),
    "units": Text("Each item is booked in one kind of unit", "同一项目的量纲一致"),
    "boundaries": Text("No factor is generation-only", "无仅含发电或产热环节的因子"),
    "allocation": Text("Shared processes use one basis", "共用工序的分配依据一致"),
    "intensity": Text(
        "No month is over 25% from the median, cradle to gate", "各月从摇篮到大门的结果偏离中位数不超过 25%"
    ),
}
TOO_FEW_MONTHS = Text("Fewer than three whole months had output.", "有产量的完整月份不足三个。")
NO_METER = Text("No meter feeds this product.", "该产品没有关联的计量表。")


def verdict(*, made: bool, passed: bool) -> Text:
    if not made:
        return Text("Not checked", "未检查")
    return Text("Passed", "通过") if passed else Text("With remarks", "有待说明")


def not_booked(item: Text, months: Sequence[str]) -> Text:
    return Text(
        f"{item.en} is not booked in {', '.join(months)}, although there was output.",
        f"{'、'.join(months)} 有产量，但没有“{item.zh}”的记录。",
    )


def low_coverage(meter: str, share: float) -> Text:
    return Text(f"Meter {meter} covers {percent(share)}.", f"计量表 {meter} 的覆盖率为 {percent(share)}。")


def unallocated(left: Unallocated) -> Text:
    amount = f"{display(left.quantity)} {left.unit}"
    return Text(
        f"{left.process} used {amount} of {left.item} and had no output.",
        f"{left.process} 消耗 {left.item} {amount}，但没有产量。",
    )


def several_units(item: Text, units: Sequence[str]) -> Text:
    return Text(f"{item.en} is booked in {' and '.join(units)}.", f"“{item.zh}”同时按 {'、'.join(units)} 记录。")


def generation_only(item: Text) -> Text:
    return Text(
        f"The factor of {item.en} covers generation only, without fuel supply and delivery.",
        f"“{item.zh}”的因子仅含发电或产热环节，不含燃料供应和输配。",
    )


def split_by(process: Text, basis: Text) -> Text:
    return Text(f"{process.en} is split by {basis.en}.", f"“{process.zh}”按{basis.zh}分配。")


def unusual_month(month: str, *, value: float, unit: str, off: float) -> Text:
    found, moved = f"{display(value)} {unit}", percent(off, signed=True)
    return Text(f"{month} is {found}, {moved} from the median.", f"{month} 为 {found}，偏离中位数 {moved}。")
