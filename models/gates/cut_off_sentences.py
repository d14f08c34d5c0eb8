"""What the gate of `cut_off` says."""

from carbonline.models.cutoff import Booked
from carbonline.models.gates import cut_off
from carbonline.models.gates.wording import amount, months_text
from carbonline.models.rounding import percent
from carbonline.models.rules import Rule
from carbonline.models.rules.names import SUBSTANCES
from carbonline.models.text import Text


def _is_booked(name: str, booked: Booked) -> Text:
    much, when = amount(booked.quantity, booked.unit), months_text(booked.months)
    return Text(f"{much.en} of {name} are booked in {when.en}", f"{name} 在 {when.zh} 记录了 {much.zh}")


def breach(fact: cut_off.Breach | cut_off.Listed, rule: Rule) -> Text:
    each = percent(rule.cut_off.each)
    en, zh = ("at most", "不得超过") if rule.cut_off.inclusive else ("under", "须小于")
    match fact:
        case cut_off.NeverLeftOut(name, substance):
            kind = SUBSTANCES[substance]
            return Text(
                f"{name} is {kind.en} and cannot be left out. Book it.", f"{name} 属于{kind.zh}，不得舍弃。请计入。"
            )
        case cut_off.NothingToCompare(name, whole):
            return Text(
                f"{name} cannot be measured against {whole.en}, which is empty. Book it.",
                f"{whole.zh}为零，无法判断 {name} 的占比。请计入。",
            )
        case cut_off.EstimateUnproven(name, booked):
            said = _is_booked(name, booked)
            return Text(
                f"{said.en}, and nothing shows that this is small enough to leave out. Give its mass_kg under [items],"
                " or load a factor for it.",
                f"{said.zh}，无法证明其小到可以舍弃。请在“设置 › 物料与能源”中填写其单位质量，或导入其因子。",
            )
        case cut_off.TooLarge(name, share, whole, booked):
            if booked is None:
                return Text(
                    f"{name} is {percent(share)} of {whole.en}, and must be {en} {each} to be left out. Book it.",
                    f"{name} 占{whole.zh}的 {percent(share)}，舍弃的单项{zh} {each}。请计入。",
                )
            said = _is_booked(name, booked)
            return Text(
                f"{said.en}, more than the plant file's figure allows for. That is {percent(share)} of {whole.en} at"
                f" the least, and must be {en} {each} to be left out. Load a factor for it, or name a proxy.",
                f"{said.zh}，与工厂设置中的估算不符：至少占{whole.zh}的 {percent(share)}，而舍弃的单项{zh} {each}。"
                "请导入其因子，或指定替代项。",
            )
        case cut_off.TooLargeTogether(share, whole, limit):
            return Text(
                f"Together the exclusions are {percent(share)} of {whole.en}, above {percent(limit)}. Get data for the"
                " largest.",
                f"各取舍项合计占{whole.zh}的 {percent(share)}，超过 {percent(limit)}。请为占比最大的项补充数据。",
            )
        case cut_off.Listed(count):
            return Text(f"Exclusions and proxies listed: {count}.", f"已列出的舍弃和替代项：{count} 项。")
