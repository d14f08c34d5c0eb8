from carbonline.models.outlines import Outline, common, section
from carbonline.models.text import Text

OUTLINE = Outline(
    rule="led-luminaire",
    clause="9.2, B",
    title=Text("Product carbon footprint report", "产品碳足迹报告"),
    numerals="chinese",
    by_chapter=True,
    sections=(
        *common.OPENING,
        common.inventory_analysis("数据质量评价"),
        section("Impact assessment", "影响评价", common.CHARACTERISATION, common.CALCULATION),
        section("Interpretation", "结果解释", common.RESULTS, common.LIMITS, common.IMPROVEMENTS),
    ),
    annexes=(common.ASSURANCE, common.MONTHLY, common.REFERENCES),
    stages={
        "raw_materials": Text(
            "Making the bought-in parts, base materials and packaging, and bringing them to the plant.",
            "外购零部件、基础原材料和包装材料的生产及其进厂运输。",
        ),
        "production": Text(
            "The energy, fuels and auxiliaries of making the luminaire, and the treatment of its waste.",
            "灯具制造消耗的能源、燃料和辅助材料，以及生产废弃物的处理。",
        ),
        "distribution": Text(
            "Delivering the luminaire, chiefly from the plant to the first distributor.",
            "灯具的交付，主要为生产工厂至一级分销商的运输。",
        ),
        "use": Text("The electricity that the luminaire draws over its rated life.", "灯具在额定寿命内消耗的电力。"),
        "end_of_life": Text(
            "Carrying the spent luminaire away, taking it apart and treating its materials.",
            "废弃灯具的清运、拆解及物料处置。",
        ),
    },
)
