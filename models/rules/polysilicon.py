from carbonline.models.rules.names import CRADLE_TO_GATE
from carbonline.models.rules.rule import CutOff, Limit, Rule, Trigger
from carbonline.models.text import Text

RULE = Rule(
    id="polysilicon",
    name=Text("Polysilicon", "多晶硅"),
    standard=Text(
        "Greenhouse gases — Product carbon footprint quantification requirements and guidelines — Polysilicon",
        "温室气体 产品碳足迹量化要求和指南 多晶硅",
    ),
    number=Text("T/XJZJXH (draft)", "T/XJZJXH（草案）"),
    functional_unit=Text("1 kg of polysilicon", "1 kg 多晶硅"),
    unit="kgCO2e/kg",
    unit_text=Text.same("kgCO2e/kg"),
    boundary=CRADLE_TO_GATE,
    stages=("raw_materials", "production", "utilities"),
    optional_stages=("distribution", "end_of_life"),
    term_years=3,
    cut_off=CutOff(
        "6",
        Text(
            "Each flow left out is under 1% of the total, together they are at most 5%, and none is toxic.",
            "舍弃的单项低于总排放量的 1%，合计不超过 5%；有毒有害物质不得舍弃。",
        ),
        of="total",
        inclusive=False,
        never=("toxic",),
    ),
    triggers=(
        Trigger("sustained_drift", "11 a", up=0.10, down=0.10),
        Trigger("change", "11 b", kinds=("recipe", "energy_mix", "main_supplier")),
        Trigger("factor_update", "11 c", up=0.05, down=0.05),
        Trigger("expiry", "11"),
    ),
    clauses={"functional_unit": "5.2", "boundary": "5.3", "period": "7.2 a", "allocation": "8.1", "data": "7.3"},
    credits_byproducts=True,
    min_coverage=Limit(0.95, "7.2 d"),
    min_sampling=Limit(0.5, "7.4.2"),
    named_chemicals=("chlorides", "hydrogen"),
    regional_grid="5.4.3",
    reasons={"secondary": "7.1.2", "boundary": "5.4.4"},
)
