"""What the gates of `data` say."""

from carbonline.models.gates import data
from carbonline.models.gates.case import LATEST_START_DAYS, Case
from carbonline.models.gates.wording import amount, months_text, named
from carbonline.models.rounding import display, percent
from carbonline.models.text import Text


def complete(fact: data.Incomplete | data.Complete, case: Case) -> Text:
    if isinstance(fact, data.Incomplete):
        reason = next(gap.reason for gap in case.result.gaps if gap.name == fact.name)
        much, when = amount(fact.quantity, fact.unit), months_text(fact.months)
        stake = Text(f"Until then, {much.en} in {when.en} count as nothing.", f"否则 {when.zh} 的 {much.zh} 无法计入。")
        return Text.join([reason, stake]) if fact.months else reason
    return Text("Every stage has data, and every item a factor.", "各阶段均有数据，各项目均有排放因子。")


def span(fact: data.Span, case: Case) -> Text:
    match fact:
        case data.NoOutput(period):
            return Text(
                f"{period} has no output. Choose a day with output before it.", f"{period} 期间没有产量。请另选日期。"
            )
        case data.BeginsLate(first, days):
            return Text(
                f"The plant's data begin on {first}, {days} days after the period's start on {case.period.start};"
                f" {LATEST_START_DAYS} are allowed. Import the earlier events, or set production_start if the product"
                " is new.",
                f"工厂的数据始于 {first}，比核算期起始日 {case.period.start} 晚 {days} 天，"
                f"最多允许 {LATEST_START_DAYS} 天。请导入更早的事件；若为新产品，请填写投产日期。",
            )
        case data.EndsEarly(last, days):
            return Text(
                f"The plant's data end on {last}, {days} days before the period's end on {case.period.end};"
                f" {LATEST_START_DAYS} are allowed. Import the later events, or choose an earlier last day.",
                f"工厂的数据止于 {last}，比核算期截止日 {case.period.end} 早 {days} 天，"
                f"最多允许 {LATEST_START_DAYS} 天。请导入此后的事件，或提前核算期的截止日。",
            )
        case data.Spanned(first, last):
            return Text(f"The plant has data from {first} to {last}.", f"工厂自 {first} 至 {last} 有数据。")


def allocation(fact: data.Allocation, case: Case) -> Text:
    remedy = Text(
        "List the process's products in the plant file, or name the process in its production events.",
        "请在“设置 › 产线与工序”中勾选该工序生产的产品，或在产量事件中注明工序。",
    )
    match fact:
        case data.Unshared(process, items, months, kgco2e, share):
            what, when = named(case, *items), months_text(months) if months else Text.same(str(case.period))
            burden, part = display(kgco2e, grouped=True), percent(share)
            cause = Text(
                f"No output shares {what.en} booked on {process} in {when.en}: {burden} kgCO2e, which"
                f" would add {part}.",
                f"工序 {process} 在 {when.zh} 记录的 {what.zh} 未分配给任何产量，"
                f"共 {burden} kgCO2e，计入后结果将增加 {part}。",
            )
            return Text.join([cause, remedy])
        case data.UnsharedWithoutFactor(process, item, quantity, unit):
            what, much = named(case, item), amount(quantity, unit)
            cause = Text(
                f"No output shares {much.en} of {what.en} booked on {process} in {case.period}, and it has no factor to"
                " show that it is small.",
                f"工序 {process} 在 {case.period} 记录的 {much.zh} {what.zh} 未分配给任何产量，"
                "且没有因子可证明其影响很小。",
            )
            return Text.join([cause, remedy])
        case data.Shared(left):
            if left:
                return Text(
                    f"What no output shares would add {percent(left)}.", f"未分配的部分相当于结果的 {percent(left)}。"
                )
            return Text("No burden is left over.", "没有未分配的消耗。")


def coverage(fact: data.Coverage, case: Case) -> Text:
    least = percent(case.rule.min_coverage.value if case.rule.min_coverage else None)
    match fact:
        case data.MeterLacks(meter, item, share, months):
            what, when = named(case, item), months_text(months) if months else Text.same(str(case.period))
            return Text(
                f"The coverage of meter {meter} is {percent(share)}, under {least}: {what.en} is lacking in {when.en}."
                " Import the missing readings, or book that use from the bills.",
                f"计量表 {meter} 的数据覆盖率为 {percent(share)}，低于 {least}：{when.zh} 缺少 {what.zh} 的数据。"
                "请导入缺失的读数，或按账单补记用量。",
            )
        case data.RecordsLack(share, months):
            when = months_text(months)
            return Text(
                f"The plant's records cover {percent(share)} of the period, under {least}: days are lacking in"
                f" {when.en}. Import them. If the plant stood still, list its power under not_used for those days.",
                f"工厂的记录仅覆盖核算期的 {percent(share)}，低于 {least}：{when.zh} 有缺漏。请导入这些数据；"
                "若当时停产，请在产品设置的“未使用的投入”中注明停用电力的起止日期。",
            )
        case data.Covered(share, 0):
            return Text(
                f"No meter feeds this product. Bookings cover {percent(share)} of the period.",
                f"该产品没有关联的计量表。台账记录覆盖核算期的 {percent(share)}。",
            )
        case data.Covered(share):
            return Text(
                f"Meters and bookings cover at least {percent(share)} of the period.",
                f"计量数据和台账记录至少覆盖核算期的 {percent(share)}。",
            )
    return Text("No meter feeds this product.", "该产品没有关联的计量表。")


def sampling(fact: data.Sampled | data.NoSampling, case: Case) -> Text:
    if isinstance(fact, data.NoSampling):
        return Text(
            "The plant file states no sampling, so the data are taken to be of all lines.",
            "未采用抽样，数据视为涵盖全部生产线。",
        )
    share = percent(fact.share)
    found = Text(f"The lines measured hold {share} of capacity.", f"所计量的生产线占总产能的 {share}。")
    return found if fact.enough else Text.join([found, Text("Measure more lines.", "请增加抽样的生产线。")])


def assurance(fact: data.Assured, case: Case) -> Text:
    on, end = fact
    if on >= end:
        return Text(f"It is dated {on}.", f"核证日期为 {on}。")
    return Text(
        f"The assurance is dated {on}, before the period's end on {end}, so it cannot cover these data. Correct the"
        " date, or declare for the last day that was examined.",
        f"核证日期 {on} 早于核算期截止日 {end}，不可能涵盖这些数据。请更正日期，或以核证所涵盖的最后一天作出声明。",
    )
