"""What the gates of `balances` say."""

from carbonline.models.gates import balances
from carbonline.models.gates.case import Case
from carbonline.models.gates.wording import amount, named
from carbonline.models.text import Text


def mass(fact: balances.Masses | balances.Unweighed, case: Case) -> Text:
    if isinstance(fact, balances.Unweighed):
        if not fact.items:
            return Text(
                "The mass of the output is not known. Give the product's mass_kg in the plant file.",
                "产出的质量未知。请在工厂设置中填写产品的单件质量。",
            )
        what = named(case, *fact.items)
        return Text(
            f"The mass of {what.en} is not known. Give mass_kg under [items] in the plant file.",
            f"{what.zh} 的质量未知。请在“设置 › 物料与能源”中填写其单位质量。",
        )
    went_in, came_out = amount(fact.materials_kg, "kg").en, amount(fact.out_kg, "kg").en
    found = Text(
        f"{went_in} of materials went in, and {came_out} came out as products, by-products and waste.",
        f"投入物料 {went_in}，产出产品、副产品和废弃物共 {came_out}。",
    )
    if fact.out_kg > 0 and not balances.is_off(case, fact):
        return found
    short = Text("Look for materials that were not booked, and check mass_kg.", "请查找漏记的物料，并核对单件质量。")
    over = Text(
        "Look for waste or output that was not booked, and mark process gases with auxiliary = true.",
        "请查找漏记的废弃物或产量；工艺气体请设为辅助材料。",
    )
    return Text.join([found, short if fact.materials_kg < fact.out_kg else over])


def energy(fact: balances.Metered | balances.NoSubMeters, case: Case) -> Text:
    if isinstance(fact, balances.NoSubMeters):
        return Text(
            "No main meter with sub-meters has readings for this product. Give the sub-meters their parent in the plant"
            " file, and import the readings.",
            "该产品没有带分表的总表读数。请在工厂设置中为分表填写上级总表，并导入读数。",
        )
    whole, parts = amount(fact.main_use, fact.unit).en, amount(fact.subs_use, fact.unit).en
    found = Text(
        f"On {fact.days} days the main meter {fact.main} shows {whole}, and its sub-meters {parts}.",
        f"在 {fact.days} 天内，总表 {fact.main} 计量 {whole}，各分表合计 {parts}。",
    )
    remedy = Text("Check each meter's multiplier, unit and parent.", "请核对各表的倍率、单位和上级总表。")
    return Text.join([found, remedy]) if fact.is_off else found
