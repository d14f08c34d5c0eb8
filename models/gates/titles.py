"""What each check is called."""

from carbonline.models.rounding import display, percent
from carbonline.models.rules import Rule
from carbonline.models.text import Text

_TITLES = {
    "complete": Text("The result is complete", "结果完整"),
    "period": Text("The plant's data span the period", "工厂数据覆盖核算期"),
    "cover": Text("The bookings cover the output", "用量记录与产量相符"),
    "bill_dates": Text("The bill of materials is in force for all output", "物料清单的生效期覆盖全部产量"),
    "unallocated": Text("Every process's burdens are shared out", "各工序的消耗均已分配"),
    "named_inputs": Text("The inputs that the standard names are there", "标准列明的投入齐全"),
    "positive": Text("The result is above zero", "结果大于零"),
    "mass": Text("Materials make up at least 80% of the product's mass", "物料不少于产品质量的 80%"),
    "flash_power": Text("Flash power is within 10% of rated power", "实测功率与额定功率相差不超过 10%"),
    "use": Text("Use is no less than rated power over rated life", "使用阶段用电不低于额定功率乘额定寿命"),
    "cut_off": Text("The cut-off rule holds", "符合取舍准则"),
    "electricity": Text("Electricity has a life-cycle factor", "电力采用生命周期因子"),
    "renewables": Text("Renewable power has evidence", "可再生电力有凭证"),
    "assurance": Text("The assurance is not older than the data", "核证日期不早于核算期截止日"),
    "groups": Text("Materials have groups", "材料已标明类别"),
    "transport": Text("Materials have inbound transport", "材料有进厂运输记录"),
    "packaging": Text("Packaging is accounted for", "包装材料已计入或已说明"),
    "chemicals": Text("Chlorides and hydrogen are accounted for", "氯化物和氢气已计入或已说明"),
    "regional_grid": Text("Grid power has a regional factor", "电网电力采用区域因子"),
    "mass_balance": Text("Material balance", "物料平衡"),
    "energy_balance": Text("Energy balance", "能量平衡"),
    "bill": Text("Booked use is near the bill of materials", "记录的用量与物料清单相近"),
    "factor_years": Text("The factors' years fit their TiR", "因子年份与 TiR 评分相符"),
    "reasons": Text("The reasons that the standard asks for are given", "已说明标准要求的理由"),
    "primary_share": Text("Primary data", "初级数据"),
    "attestations": Text("Low-carbon verdict: basic requirements", "低碳评价：基本要求"),
    "unreserved": Text("Low-carbon verdict: no reservation", "低碳评价：无保留事项"),
}


def title(code: str, rule: Rule) -> Text:
    if code == "dqr" and rule.max_dqr:
        return Text(f"Data quality is {rule.max_dqr.value} or better", f"数据质量不劣于 {rule.max_dqr.value}")
    if code == "coverage" and rule.min_coverage:
        least = percent(rule.min_coverage.value)
        return Text(f"Meters or bookings cover at least {least} of the period", f"计量或台账数据覆盖率不低于 {least}")
    if code == "sampling" and rule.min_sampling:
        least = percent(rule.min_sampling.value)
        return Text(f"Sampled lines hold at least {least} of capacity", f"抽样覆盖至少 {least} 的产能")
    if code == "low_carbon_value" and rule.low_carbon:
        most = f"{display(rule.low_carbon.value)} {rule.unit}"
        return Text(f"Low-carbon verdict: at most {most}", f"低碳评价：不高于 {most}")
    return _TITLES[code]
