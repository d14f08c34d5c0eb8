from carbonline.models.rules.names import CRADLE_TO_GRAVE
from carbonline.models.rules.rule import FIVE_STAGES, CutOff, Rule, Trigger
from carbonline.models.text import Text

RULE = Rule(
    id="glass-insulator",
    name=Text("Glass insulators", "玻璃绝缘子"),
    standard=Text(
        "Greenhouse gases — Carbon footprint of products — Quantification methods and requirements — Glass insulators",
        "温室气体 产品碳足迹 量化方法和要求 玻璃绝缘子",
    ),
    number=Text("Guangdong low-carbon association standard", "广东省低碳发展促进会团体标准"),
    functional_unit=Text("1 t of the insulators' glass parts", "1 t 玻璃绝缘子的玻璃件"),
    unit="kgCO2e/t",
    unit_text=Text("kgCO2e/t of glass part", "kgCO2e/t 玻璃件"),
    boundary=CRADLE_TO_GRAVE,
    stages=FIVE_STAGES,
    term_years=2,
    cut_off=CutOff(
        "6.3",
        Text(
            "The inputs left out are together at most 1% of the material or energy input, and proxies are together"
            " at most 5% of the footprint.",
            "忽略的输入合计不超过物料或能源总输入的 1%；替代过程的累计贡献不超过碳足迹的 5%。",
        ),
        of="input",
        inclusive=True,
        counted=("proxy", "conservative"),
        dropped_together=0.01,
    ),
    triggers=(Trigger("drift", "9", up=0.05, inclusive=True), Trigger("expiry", "9")),
    clauses={
        "functional_unit": "5.1",
        "boundary": "5.2.1",
        "period": "6.1.4",
        "allocation": "6.2",
        "data": "6.1.1",
        "renewables": "6.1.3",
        "balances": "6.1.1.2",
    },
    specs=("glass_mass_kg",),
    divisor=1000,
    reports_gate=True,
)
