from carbonline.models.outlines import Outline, common, section
from carbonline.models.text import Text

OUTLINE = Outline(
    rule="glass-insulator",
    clause="9, B",
    title=Text("Product carbon footprint report", "产品碳足迹报告"),
    numerals="chinese",
    sections=(
        *common.OPENING,
        common.inventory_analysis("数据质量量化"),
        section("Impact assessment", "影响评价", common.CHARACTERISATION, common.CALCULATION, common.RESULTS),
        common.LIMITS,
        common.IMPROVEMENTS,
        common.REFERENCES,
    ),
    annexes=(common.ASSURANCE, common.MONTHLY),
    stages={
        "raw_materials": Text(
            "Making the glass batch, metal fittings, cement and packaging, new or recycled, and their transport.",
            "玻璃原料、金属附件、胶合剂和包装（含回收材料）的生产及运输。",
        ),
        "production": Text(
            "The energy and process emissions of melting, forming, toughening and assembly, and their waste.",
            "熔制、成型、钢化和胶装的能源消耗与过程排放，以及相应的废弃物。",
        ),
        "distribution": Text(
            "Transport from the assembly plant to the first distributor, and no further.",
            "自组装厂至一级分销商销售点的运输，此后的运输和储存不计入。",
        ),
        "use": Text("The energy, water and cleaning agents of maintenance.", "维护和清洗所用的能源、水和清洗剂。"),
        "end_of_life": Text("Transport and disposal of what cannot be recycled.", "不可回收部分的运输与处置。"),
    },
)
