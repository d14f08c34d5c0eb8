"""The words for matched items, their habits and their doubtful days."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from carbonline.models.matching.doubted import Doubted
from carbonline.models.matching.items import ItemKey
from carbonline.models.matching.lots import Habit
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.rounding import percent
from carbonline.models.rules.names import FLOWS
from carbonline.models.text import Text

FROM_THE_BILL = Text("Calculated from the bill of materials or the route", "按物料清单或运输路线计算")

_MOST_LISTED = 4
_HABITS = {
    "same_day": Text("Booked on the days of output", "随产量当日入账"),
    "behind": Text("Each booking is for the output since the one before", "事后入账，对应上次入账以来的产量"),
    "ahead": Text("Each booking is for the output up to the next", "预先入账，对应下次入账之前的产量"),
    "span": Text("Booked for stated periods", "按注明的起止日期入账"),
    "nearest_month": Text("Booked for the nearest calendar month", "按最接近的自然月入账"),
    "own_month": Text("Booked within its calendar month", "在所属自然月内入账"),
    "run": Text("Booked around each production run", "随每批生产前后入账"),
    "occasional": Text("Booked now and then", "不定期入账"),
}
_REASONS = {
    "missing": Text("is missing", "缺失"),
    "awaited": Text("is not booked yet", "尚未入账"),
    "out_of_proportion": Text("is out of proportion", "数量异常"),
    "without_output": Text("is booked without its output", "有消耗而无对应产量"),
    "replaced": Text("is only partly replaced by another item", "仅部分由其他项目替代"),
}


def habit_text(habit: Habit) -> Text:
    days = abs(habit.lead_days)
    if habit.lead_days > 0:
        return Text(f"Booked about {days} days before its output", f"比产量约早 {days} 天入账")
    if habit.lead_days < 0:
        return Text(f"Booked about {days} days after its output", f"比产量约晚 {days} 天入账")
    return _HABITS[habit.kind]


def name_of(key: ItemKey, plant: Plant, product: str) -> Text:
    """With its meter, and with its owner unless that is the product."""
    if key.flow == "output":
        return Text(f"The output of {key.owner}", f"{key.owner} 的产量")
    name = plant.item_name(key.item) if key.item else FLOWS[key.flow]
    notes = [key.item] if key.item and name != Text.same(key.item) else []
    notes += filter(None, (key.via, key.owner if (key.owner_kind, key.owner) != ("product", product) else ""))
    return Text(f"{name.en} ({', '.join(notes)})", f"{name.zh}（{'，'.join(notes)}）") if notes else name


def months_text(periods: Iterable[Period]) -> Text:
    """Such as `2025-03 to 2025-05, 2025-09`."""
    numbers = sorted({12 * month.start.year + month.start.month - 1 for one in periods for month in one.months()})
    texts = []
    for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        first, *rest = (f"{number // 12}-{number % 12 + 1:02}" for _, number in run)
        texts.append(Text(f"{first} to {rest[-1]}", f"{first} 至 {rest[-1]}") if rest else Text.same(first))
    return Text.join(texts, ", ", "、")


def days_text(periods: Sequence[Period]) -> Text:
    """The days themselves, or their months if they are many."""
    if len(periods) > _MOST_LISTED:
        return months_text(periods)
    each = (
        Text(f"{one.start} to {one.end}", f"{one.start} 至 {one.end}") if one.length > 1 else Text.same(str(one.start))
        for one in periods
    )
    return Text.join(each, ", ", "、")


def doubted_texts(data: Sequence[Doubted], plant: Plant, product: str, value: float) -> tuple[Text, ...]:
    """One sentence for each item and reason, with its share of a result of `value`."""
    texts = []
    for (key, reason), same in groupby(
        sorted(data, key=lambda one: (one.key, one.reason)), lambda one: (one.key, one.reason)
    ):
        runs = list(same)
        name, days, why = name_of(key, plant, product), days_text([run.days for run in runs]), _REASONS[reason]
        share = percent(sum(run.stake for run in runs) / (value or 1), signed=True)
        worth = Text(f" That is worth {share}.", f"涉及 {share}。") if any(run.stake for run in runs) else Text.same("")
        texts.append(Text(f"{name.en} {why.en}: {days.en}.{worth.en}", f"{name.zh} {why.zh}：{days.zh}。{worth.zh}"))
    return tuple(texts)
