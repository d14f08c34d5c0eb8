from carbonline.models.rules.groups import MODULE_INPUTS
from carbonline.models.rules.names import CRADLE_TO_GRAVE
from carbonline.models.rules.rule import FIVE_STAGES, CutOff, Rule, Trigger
from carbonline.models.text import Text

RULE = Rule(
    id="pv-lifecycle",
    name=Text("PV modules, whole life", "光伏组件（全生命周期）"),
    standard=Text(
        "Greenhouse gases — Quantification methods and requirements of carbon footprint of products"
        " — Photovoltaic module",
        "温室气体 产品碳足迹量化方法与要求 光伏组件",
    ),
    number=Text("GB/T (draft for comment)", "GB/T（征求意见稿）"),
    functional_unit=Text("PV module of 1 kWp nominal power", "标称功率为 1 kWp 的光伏组件"),
    unit="kgCO2e/kWp",
    unit_text=Text.same("kgCO2e/kWp"),
    boundary=CRADLE_TO_GRAVE,
    stages=FIVE_STAGES,
    term_years=2,
    cut_off=CutOff(
        "5.2.2",
        Text(
            "Each flow left out is under 1% of the total, and together they are at most 5%.",
            "舍弃的单项小于碳足迹总量的 1%，合计不超过 5%。",
        ),
        of="total",
        inclusive=False,
    ),
    triggers=(Trigger("drift", None, up=0.05, down=0.05), Trigger("expiry", None)),
    clauses={
        "functional_unit": "5.1",
        "boundary": "5.2.1",
        "period": "6.2.2",
        "allocation": "6.3",
        "data": "6.2.4",
        "balances": "6.4",
    },
    specs=("rated_power_w",),
    divisor=1000,
    family="pv",
    by_power=True,
    named_inputs=MODULE_INPUTS,
)
