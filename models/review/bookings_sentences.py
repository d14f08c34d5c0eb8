"""What the data review says about bookings that are unusual, missing or out of balance."""

from collections.abc import Sequence
from datetime import date

from carbonline.models.alerts import Finding
from carbonline.models.naming import unit_text
from carbonline.models.plant import Plant
from carbonline.models.review.history import CLAUSE, Owner, Track
from carbonline.models.rounding import display, percent
from carbonline.models.text import Text

_MOST_CAUSES = 10


def _name(plant: Plant, series: Track) -> Text:
    """In Chinese, an item goes by its name."""
    return Text(series.name.en, series._replace(item=plant.item_name(series.item).zh).name.zh)


def odd_month(plant: Plant, series: Track, ratio: float) -> Text:
    share = percent(round(ratio, 2))
    cause = Text(f"{share} of the usual amount for this output.", f"单位产量用量为平时的 {share}。")
    return Text.join([_name(plant, series), cause], ": ", "：")


def outlier(owner: Owner, month: date, found: Sequence[Text]) -> Finding:
    kind, name = owner
    return Finding(
        "outlier",
        f"{kind}/{name}/{month:%Y-%m}",
        Text(f"Unusual data for {name} in {month:%Y-%m}", f"{name} 在 {month:%Y-%m} 的数据异常"),
        Text(f"Quantities that do not fit their history: {len(found)}.", f"有 {len(found)} 项数量与历史数据不符。"),
        Text(
            "Check quantities, units and output against the records. Correct a mistake with `replaces`.",
            "请对照原始记录核对数量、单位和产量。如有错误，请上传更正后的数据并选择替换。",
        ),
        CLAUSE,
        tuple(found[:_MOST_CAUSES]),
    )


def spike(plant: Plant, series: Track, day: date, *, quantity: float, usual: float) -> Text:
    name, unit, booked, high = _name(plant, series), unit_text(series.unit), display(quantity), display(usual)
    return Text(
        f"{name.en}: {booked} {unit.en} on {day}; a high day has {high} {unit.en}.",
        f"{name.zh}：{day} 为 {booked} {unit.zh}，平时较高的一天为 {high} {unit.zh}。",
    )


def months_without_item(item: str, months: Sequence[date]) -> Text:
    return Text.same(_listed(months)).at(item)


def months_without_output(months: Sequence[date]) -> Text:
    return Text(f"output: {_listed(months)}", f"产量：{_listed(months)}")


def _listed(months: Sequence[date]) -> str:
    return ", ".join(f"{month:%Y-%m}" for month in months)


def missing_booking(owner: Owner, causes: Sequence[Text]) -> Finding:
    kind, name = owner
    return Finding(
        "missing_booking",
        f"{kind}/{name}",
        Text(f"Bookings are missing for {name}", f"{name} 存在漏记"),
        Text(
            "Something that is booked nearly every month is absent from a month of production.",
            "几乎每月都有记录的项目，在某些生产月份没有记录。",
        ),
        Text(
            "Send the missing data, or give a booking that covers several months its `start`.",
            "请补发缺失数据；如一笔记录涵盖多个月，请填写其起始日期。",
        ),
        CLAUSE,
        tuple(causes[:_MOST_CAUSES]),
    )


def mass_balance(products: Sequence[str], months: Sequence[date], *, went_in: float, came_out: float) -> Finding:
    names, span = ", ".join(products), f"{months[0]:%Y-%m} – {months[-1]:%Y-%m}"
    if went_in < came_out:
        action = Text(
            "Look for materials that were not booked, which understates the footprint, and check mass_kg.",
            "请查找漏记的物料（漏记会低估碳足迹），并核对单件质量。",
        )
    else:
        action = Text(
            "Look for waste or output that was not booked. Mark water and process gases with auxiliary = true.",
            "请查找漏记的废弃物或产量。水和工艺气体请设为辅助材料。",
        )
    return Finding(
        "mass_balance",
        names,
        Text(f"The mass of {names} does not balance", f"{names} 物料不平衡"),
        Text(
            f"In {span}, {display(went_in)} kg of materials went in, and {display(came_out)} kg came out as"
            " products, by-products and waste.",
            f"{span} 投入物料 {display(went_in)} kg，产出产品、副产品和废弃物共 {display(came_out)} kg。",
        ),
        action,
        CLAUSE,
    )


def meter_balance(main: str, subs: Sequence[str], causes: Sequence[Text]) -> Finding:
    return Finding(
        "meter_balance",
        main,
        Text(f"Meter {main} and its sub-meters do not balance", f"总表 {main} 与分表不平衡"),
        Text(
            f"Months that do not fit: {len(causes)}. Sub-meters: {', '.join(subs)}.",
            f"有 {len(causes)} 个月不平衡。分表：{'、'.join(subs)}。",
        ),
        Text(
            "Check each meter's multiplier, unit and parent, and whether a load was rewired.",
            "请核对各表的倍率、单位和上级总表，并确认是否有负荷改接。",
        ),
        CLAUSE,
        tuple(causes),
    )


def sub_meters_exceed(month: date, *, main: float, subs: float, unit: str) -> Text:
    low, high = f"{display(main)} {unit}", f"{display(subs)} {unit}"
    cause = Text(f"the sub-meters show {high}, the main meter {low}.", f"分表合计 {high}，总表仅 {low}。")
    return cause.at(f"{month:%Y-%m}")


def remainder_shifted(month: date, *, share: float, usual_share: float) -> Text:
    now, usual = percent(share), percent(usual_share)
    cause = Text(f"{now} is on no sub-meter; usually {usual}.", f"未被分表计量的占 {now}，通常为 {usual}。")
    return cause.at(f"{month:%Y-%m}")
