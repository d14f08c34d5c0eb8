"""What the gates of `plausibility` say."""

from carbonline.models.gates import balances, balances_sentences, plausibility
from carbonline.models.gates.case import Case
from carbonline.models.gates.wording import amount, months_text, named
from carbonline.models.rounding import display, percent
from carbonline.models.text import Text


def value(fact: plausibility.Valued, case: Case) -> Text:
    if fact.value is None:
        return Text("There is no result.", "没有结果。")
    shown = f"{display(fact.value)} {case.rule.unit}"
    found = Text(f"The result is {shown}.", f"结果为 {shown}。")
    if fact.value > 0:
        return found
    credits = [item for item, part in case.result.by(lambda line: line.item).items() if part < 0]
    if not credits:
        return Text.join([found, Text("Correct the factors, which are zero.", "各因子均为零，请更正。")])
    what = named(case, *credits)
    remedy = Text(
        f"These count below zero in {case.period}: {what.en}. Correct their quantities or factors.",
        f"{what.zh} 在 {case.period} 期间为负值。请核对其用量和因子。",
    )
    return Text.join([found, remedy])


def mass(fact: plausibility.Weighed | balances.Unweighed, case: Case) -> Text:
    if isinstance(fact, balances.Unweighed):
        return balances_sentences.mass(fact, case)
    went_in, whole, share = (
        display(fact.materials_kg),
        display(fact.product_kg),
        percent(fact.materials_kg / fact.product_kg),
    )
    found = Text(
        f"In {case.period}, {went_in} kg of materials went into each {whole} kg of product, or {share}.",
        f"{case.period} 期间，每 {whole} kg 产品投入物料 {went_in} kg，即 {share}。",
    )
    remedy = Text(
        "Book the materials that are lacking, or correct their units or mass_kg.",
        "请补记缺少的物料，或更正其单位或单件质量。",
    )
    return found if fact.enough else Text.join([found, remedy])


def flash(fact: plausibility.Flashed, case: Case) -> Text:
    mean, rated = f"{display(fact.mean_w, grouped=True)} W", f"{display(fact.rated_w)} W"
    if not fact.months:
        return Text(f"It is {mean}, against {rated}.", f"实测平均 {mean}，额定 {rated}。")
    when, off = months_text(fact.months), percent(fact.mean_w / fact.rated_w - 1, signed=True)
    return Text(
        f"In {when.en} the flash power is {mean} a module, {off} from the rated {rated}. flash_power_w is the mean of"
        " one module, in W. Correct those production events, or rated_power_w.",
        f"{when.zh} 的单块实测功率为 {mean}，与额定功率 {rated} 相差 {off}。"
        "实测功率应填写单块组件的平均功率（W）。请更正相应的产量事件或额定功率。",
    )


def use(fact: plausibility.Use, case: Case) -> Text:
    match fact:
        case plausibility.TooLittleUse(kwh, rated_kwh) | plausibility.Used(kwh, rated_kwh):
            used, rated = amount(kwh, "kWh").en, amount(rated_kwh, "kWh").en
            found = Text(
                f"The use stage has {used} a piece; rated power over rated life is {rated}.",
                f"使用阶段每件用电 {used}，额定功率乘额定寿命为 {rated}。",
            )
            remedy = Text("Set use_electricity to the grid's item.", "请将“使用阶段电力”设为电网电力的项目名。")
            return found if isinstance(fact, plausibility.Used) else Text.join([found, remedy])
        case plausibility.UseTooClean(item, factor, rated_kwh):
            what, rated, priced = named(case, item), amount(rated_kwh, "kWh").en, f"{display(factor)} kgCO2e/kWh"
            return Text(
                f"The use stage's {rated} a piece are priced with {what.en} at {priced}, far below any grid. Set"
                " use_electricity to the item of the buyers' grid.",
                f"使用阶段每件 {rated} 的用电按 {what.zh} 的 {priced} 计算，远低于任何电网。"
                "请将“使用阶段电力”设为用户所在电网的项目名。",
            )
    return Text(
        "Without output and rated_power_w, the use stage cannot be checked. Give rated_power_w in the plant file.",
        "缺少产量或额定功率，无法核对使用阶段。请在工厂设置中填写额定功率。",
    )
