from carbonline.models.rules.names import CRADLE_TO_GRAVE
from carbonline.models.rules.rule import FIVE_STAGES, CutOff, Rule, Trigger
from carbonline.models.text import Text

RULE = Rule(
    id="led-luminaire",
    name=Text("LED luminaires", "LED 灯具"),
    standard=Text(
        "Greenhouse gases — Quantification methods and requirements for carbon footprint of products — LED luminaire",
        "温室气体 产品碳足迹量化方法与要求 LED 灯具",
    ),
    number=Text.same("T/GDLC 035—2026"),
    functional_unit=Text("1000 lm of light for 1000 h", "提供 1000 lm、持续 1000 h 的光照服务"),
    unit="kgCO2e/(1000 lm·1000 h)",
    unit_text=Text.same("kgCO2e/(1000 lm·1000 h)"),
    boundary=CRADLE_TO_GRAVE,
    stages=FIVE_STAGES,
    term_years=2,
    cut_off=CutOff(
        "5.4.6",
        Text(
            "Each process left out is under 1% of the total. Those left out, replaced or estimated are together at most"
            " 5%. No toxic substance, rare or precious metal or single electronic part is left out.",
            "舍弃的单元过程小于总量的 1%；舍弃、替代和保守估算的过程合计不超过 5%；"
            "有毒有害物质、稀贵金属和单个电子元器件不得舍弃。",
        ),
        of="total",
        inclusive=False,
        counted=("dropped", "proxy", "conservative"),
        never=("toxic", "precious_metal", "electronic_part"),
    ),
    triggers=(Trigger("drift", "9.1", up=0.05, down=0.05), Trigger("expiry", "9.1")),
    clauses={
        "functional_unit": "5.2",
        "boundary": "5.3",
        "period": "6.2 a",
        "allocation": "6.3",
        "data": "6.1.1",
        "balances": "6.1.2",
        "use": "7.5",
    },
    specs=("luminous_flux_lm", "rated_life_h"),
    divisor=1_000_000,
    powered_use=True,
    life_cycle_electricity="6.1.3",
    reasons={"allocation": "8.2"},
)
