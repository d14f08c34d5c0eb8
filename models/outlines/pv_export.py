from carbonline.models.outlines import Outline, common, section
from carbonline.models.text import Text

OUTLINE = Outline(
    rule="pv-export",
    clause="10.1",
    title=Text("Carbon footprint report of a PV module for export", "光伏组件出口产品碳足迹报告"),
    sections=(
        section("Product name and description", "产品名称及描述", common.PRODUCT, common.PRODUCER),
        section("Unit of assessment", "评价单元", "functional_unit", "period"),
        section("Standard applied", "依据的标准", "method", "parties", "purpose"),
        section("Life-cycle stages", "生命周期阶段的确定和描述", "stages"),
        section("Process chart of the system boundary", "系统边界过程图", "boundary", "steps"),
        section("Excluded processes and their justification", "被排除过程的合理性说明", "exclusions"),
        section(
            "Primary data collected",
            "初级数据整理",
            "sources",
            "material_form",
            "energy_form",
            "waste_form",
            "transport_form",
            "bills",
            "own_parts",
        ),
        section("Sources of secondary data", "次级数据来源", "secondary_data"),
        section("Cut-off rules", "取舍准则", "cut_off"),
        section("Allocation method", "分配方法", "allocation"),
        section("Inventory of CO2e emissions", "二氧化碳当量排放清单", "impact", "inventory"),
        section("Data quality assessment", "数据质量评估", "quality", "balances"),
        section(
            "Carbon footprint result",
            "产品碳足迹计算结果",
            section("Results", "结果说明", "calculation", "results", "groups"),
            section("Low-carbon evaluation", "低碳产品评价", "low_carbon"),
            section("Interpretation", "结果解释", "hot_spots", "checks", "sensitivity", "uncertainty"),
            common.LIMITS,
            common.IMPROVEMENTS,
        ),
    ),
    annexes=(common.ASSURANCE, common.MONTHLY, common.REFERENCES),
    stages={
        "raw_materials": Text(
            "Making the cells, glass, frame, backsheet, encapsulant, other parts and packaging, with their transport"
            " and the waste that arises upstream.",
            "电池、玻璃、边框、背板、胶膜、其他元件及包装的上游生产，连同其运输和上游废物的处置。",
        ),
        "production": Text(
            "The energy and water that module making takes, its emissions and their treatment, and transport within"
            " and between sites.",
            "组件制造所用的能源和水、制造排放及其处理，以及厂内和厂区之间的运输。",
        ),
    },
)
