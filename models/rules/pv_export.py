from carbonline.models.rules.groups import MODULE_GROUPS, MODULE_INPUTS
from carbonline.models.rules.names import CRADLE_TO_GATE
from carbonline.models.rules.rule import CutOff, Limit, Rule, Trigger
from carbonline.models.text import Text

RULE = Rule(
    id="pv-export",
    name=Text("Exported PV modules", "出口光伏组件"),
    standard=Text(
        "Low carbon evaluation requirements for photovoltaic module export products", "光伏组件出口产品低碳评价要求"
    ),
    number=Text("WM/T (draft)", "WM/T（草案）"),
    functional_unit=Text("1 kWp of PV module", "1 kWp 光伏组件"),
    unit="kgCO2e/kWp",
    unit_text=Text.same("kgCO2e/kWp"),
    boundary=CRADLE_TO_GATE,
    stages=("raw_materials", "production"),
    term_years=2,
    cut_off=CutOff(
        "5.4",
        Text(
            "Each flow left out is at most 1% of its stage, and together they are at most 5% of that stage.",
            "舍弃的单项不超过所在阶段排放的 1%，合计不超过该阶段的 5%。",
        ),
        of="stage",
        inclusive=True,
    ),
    triggers=(Trigger("drift", None, up=0.05, down=0.05), Trigger("expiry", None)),
    clauses={
        "functional_unit": "4",
        "boundary": "5.1",
        "period": "6.2",
        "allocation": "6.3",
        "data": "6.1",
        "inputs": "7.2",
        "requirements": "9.1",
    },
    specs=("rated_power_w",),
    divisor=1000,
    family="pv",
    by_power=True,
    flash_power=True,
    groups=MODULE_GROUPS,
    named_inputs=MODULE_INPUTS,
    reasons={"secondary": "6.2"},
    life_cycle_electricity="7.3",
    max_dqr=Limit(3.0, "8"),
    low_carbon=Limit(415, "9.2"),
    requirements={
        "pollutants": ("9.1.1", Text("Pollutant discharge is within the legal limits", "污染物排放达标")),
        "no_incidents": (
            "9.1.2",
            Text(
                "No major safety, environmental or quality incident in three years", "近三年无重大安全、环保、质量事故"
            ),
        ),
        "environment_system": ("9.1.3", Text("Environmental management, GB/T 24001", "环境管理体系（GB/T 24001）")),
        "quality_system": ("9.1.3", Text("Quality management, GB/T 19001", "质量管理体系（GB/T 19001）")),
        "energy_system": ("9.1.3", Text("Energy management, GB/T 23331", "能源管理体系（GB/T 23331）")),
        "energy_meters": ("9.1.4", Text("Energy meters, GB 17167", "能源计量器具配备（GB 17167）")),
        "performance": ("9.1.5 a", Text("Quality and performance, IEC 61215", "产品质量与性能（IEC 61215）")),
        "safety": ("9.1.5 b", Text("Product safety, IEC 61730", "产品安全性能（IEC 61730）")),
        "materials": ("9.1.5 c", Text("Glass, GB/T 30984 and GB/T 34328", "配套材料（GB/T 30984、GB/T 34328）")),
    },
)
